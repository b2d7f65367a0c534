import type { onnx } from 'onnx-proto';
import { ArgumentError } from '../ir/errors.js';

/** Bundles leave onnx-proto out, as few pages need it. Those that do pass it in. */
export function protoLibrary(): typeof onnx {
  throw new ArgumentError(
    "in a browser, pass onnx-proto in: import { onnx } from 'onnx-proto', then give the option { onnx }.",
  );
}
