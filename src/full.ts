/**
 * `import 'onnx-array/full'` puts the kits, and all else that is held back, into a browser bundle. In Node nothing is
 * held back, and it does nothing.
 *
 * @module onnx-array/full
 */
export {};
