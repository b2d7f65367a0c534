import type { NDArray } from './array/ndarray.js';
import type { Signature } from './spec.js';
import type { Traceable } from './trace-function.js';

/** What a front end may know of a traceable function that it made. */
export interface FunctionInfo {
  /** The signature to use when the caller gives none. */
  readonly signature?: Signature;
  /** Computes the expected result from the function's concrete arguments by independent means, for `verify`. */
  readonly reference?: (...args: (NDArray | Record<string, NDArray>)[]) => unknown;
}

export const functionInfo = new WeakMap<Traceable, FunctionInfo>();
