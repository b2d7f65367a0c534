/**
 * A loop that starts from a JS scalar first traces its body with a guessed dtype. Branches and loops inside it may then
 * disagree through no fault of the user's, so while a guess stands they settle on a dtype instead of throwing.
 */
import { DTYPES, type DType } from '../../array/dtypes.js';

let guess: { reconciled: boolean } | undefined;

/** Runs `body` under a guess. If dtypes were `reconciled`, what it recorded must not be kept. */
export function guessing<T>(body: () => T): { result: T; reconciled: boolean } {
  const [outer, own] = [guess, { reconciled: false }];
  guess = own;
  try {
    const result = body();
    return { result, reconciled: own.reconciled };
  } finally {
    guess = outer;
  }
}

/** Under a guess, the one of two dtypes that a JS scalar would not have started as. Otherwise `a`. */
export function reconcile(a: DType, b: DType): DType {
  if (a === b || !guess) return a;
  guess.reconciled = true;
  const rank = (dtype: DType): number =>
    dtype === 'int64' ? -2 : dtype === 'float32' ? -1 : DTYPES.indexOf(dtype);
  return rank(a) > rank(b) ? a : b;
}
