/**
 * Operations that have two forms. The exact one gives NumPy's or another library's answer on every input. The native
 * one is ONNX's own operator, or the plain formula. The code that offers them knows nothing of targets: it says what
 * the native form costs, and the target that is being compiled for chooses.
 */

/** What a native form gives up. */
export type Concession =
  /** It is right only for finite floats of ordinary size, non-empty arrays and non-zero integer divisors. */
  | 'corners'
  /** It leaves out a check that would fail the run on sizes which do not fit. */
  | 'checks'
  /** It rounds otherwise: by a float's last digits, or by one grey level. */
  | 'rounding'
  /** It takes a dynamic signal to be no shorter than a fixed kernel, and so never reads its size. */
  | 'short signals';

let conceded: readonly Concession[] = [];

/** Runs `body` so that a composite takes its native form wherever that gives up no more than this. */
export function conceding<T>(concessions: readonly Concession[], body: () => T): T {
  const outer = conceded;
  conceded = concessions;
  try {
    return body();
  } finally {
    conceded = outer;
  }
}

/** Whether the target gives this up. For a form that differs from the exact one by a single step. */
export const concedes = (concession: Concession): boolean => conceded.includes(concession);

/** One operation, in the form that the target chooses. Only that form is traced. Eager code gets the exact one. */
export function composite<T>(givesUp: Concession, forms: { exact: () => T; native: () => T }): T {
  return concedes(givesUp) ? forms.native() : forms.exact();
}
