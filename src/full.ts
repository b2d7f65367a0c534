/**
 * Does nothing: the main entry holds the whole library, in Node and in browsers. Programs that import it keep working.
 *
 * @module onnx-array/full
 */
export {};
