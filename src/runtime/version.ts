/** The peer range reaches further back than the version whose faults `emit` works around. */
import { warnOnce } from '../ir/errors.js';
import type { Runtime } from './ort.js';

/** The version that the tables of src/emit/targets/onnxruntime were probed on. */
export const CHECKED_VERSION = '1.31.1';

/** Warns, once for each version, of a runtime that is older than that. */
export function warnIfOld({ env }: Runtime): void {
  const version = env?.versions?.node ?? env?.versions?.web;
  if (!version || version.localeCompare(CHECKED_VERSION, 'en', { numeric: true }) >= 0) return;
  warnOnce(
    `onnxruntime ${version} is older than ${CHECKED_VERSION}, which compiled models are checked against. On 1.20 to 1.27, ` +
      'sorting an empty array kills the process, and models that need a newer kernel, as for narrow integers or ' +
      'float64 Cos, do not load. On 1.20, float32 sqrt(Infinity) and erf(NaN), and all() along an empty axis, ' +
      'are wrong. Upgrade it, or check your models with verify.',
  );
}
