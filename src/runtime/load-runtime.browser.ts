import { RunError } from '../ir/index.js';
import type { Runtime } from './ort.js';

/** onnxruntime-web has no telemetry. */
export function disableTelemetry(): void {}

/** onnxruntime-web from a script tag. Importing it here would put it in every bundle, even one that only compiles. */
export async function loadRuntime(): Promise<Runtime> {
  const { ort } = globalThis as { ort?: Runtime };
  // An element whose id is "ort" is a global too.
  if (ort?.InferenceSession) return ort;
  throw new RunError(
    "running a model in a browser needs onnxruntime-web. Run npm install onnxruntime-web, and add this line: import 'onnx-array/web';",
  );
}
