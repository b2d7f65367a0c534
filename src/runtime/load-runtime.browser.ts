import { RunError } from '../ir/index.js';
import type { Runtime } from './ort.js';

/** onnxruntime-web has no telemetry. */
export function disableTelemetry(): void {}

/** onnxruntime-web, from a script tag or the bundle. Bundlers let an import inside `try` be missing. */
export async function loadRuntime(): Promise<Runtime> {
  const { ort } = globalThis as { ort?: Runtime };
  try {
    return ort ?? (await import('onnxruntime-web'));
  } catch (error) {
    throw new RunError('running a model needs onnxruntime. Install it with: npm install onnxruntime-web', {
      cause: error,
    });
  }
}
