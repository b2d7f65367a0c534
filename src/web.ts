/**
 * `import 'onnx-array/web'` makes onnxruntime-web the default runtime, and includes `onnx-array/full`.
 *
 * @module onnx-array/web
 */
import * as ort from 'onnxruntime-web';
import './full.js';
import { setRuntime } from './runtime/default-runtime.js';

setRuntime(ort);
