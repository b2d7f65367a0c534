import type { NDArray } from './array/ndarray.js';
import type { Signature } from './spec.js';

/** What a front end may know of a traceable function that it made. */
export interface FunctionInfo {
  /** The signature to use when the caller gives none. */
  readonly signature?: Signature;
  /**
   * Computes the expected result from the function's concrete arguments by independent means, for `verify`.
   * `unrounded` has float64 twins of those arrays that were made by rounding a user's numbers.
   */
  readonly reference?: (args: readonly unknown[], unrounded: ReadonlyMap<NDArray, NDArray>) => unknown;
}

/** The key under which such a function carries its `FunctionInfo`. */
export const FUNCTION_INFO = Symbol('function info');

export const functionInfoOf = (fn: object): FunctionInfo | undefined =>
  (fn as { [FUNCTION_INFO]?: FunctionInfo })[FUNCTION_INFO];
