import { createRequire } from 'node:module';
import type { onnx } from 'onnx-proto';

/** onnx-proto's namespace. It is loaded on first use, as it takes longer to load than all of this library. */
export function protoLibrary(): typeof onnx {
  return (createRequire(import.meta.url)('onnx-proto') as { onnx: typeof onnx }).onnx;
}
