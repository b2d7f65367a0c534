/**
 * `import 'onnx-array/web'` makes onnxruntime-web the default runtime.
 *
 * @module onnx-array/web
 */
import * as ort from 'onnxruntime-web';
import { setRuntime } from './runtime/ort.js';

setRuntime(ort);
