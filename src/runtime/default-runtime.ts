/** The onnxruntime that runs a model when the call names none. */
import { ArgumentError } from '../ir/errors.js';
import { loadRuntime } from './load-runtime.js';
import type { Runtime } from './ort.js';

let chosen: Runtime | undefined;

/**
 * Makes an onnxruntime module the default for sessions opened from now on. The `runtime` option of a call comes first.
 *
 * @example
 * import * as ort from 'onnxruntime-web/wasm';
 * setRuntime(ort);
 */
export function setRuntime(runtime: Runtime): void {
  if (typeof runtime?.InferenceSession?.create !== 'function' || typeof runtime.Tensor !== 'function') {
    throw new ArgumentError(
      "setRuntime: expected an onnxruntime module, as given by: import * as ort from 'onnxruntime-web'.",
    );
  }
  chosen = runtime;
}

/** The runtime that was set, or else the one that the platform finds. */
export async function defaultRuntime(): Promise<Runtime> {
  return chosen ?? loadRuntime();
}
