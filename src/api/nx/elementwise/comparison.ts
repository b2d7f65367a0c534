/** Comparisons, and choosing by their results. */
import { apply } from '../../array/apply.js';
import { truthOf, promoteToCompare, promote, real, type ArrayLike } from '../../array/coerce.js';
import type { NDArray } from '../../array/ndarray.js';

const ordered = (a: ArrayLike, b: ArrayLike): NDArray[] =>
  promoteToCompare([a, b], (dtype) => (dtype === 'bool' ? 'uint8' : real(dtype)));

/** `a == b`. */
export function equal(a: ArrayLike, b: ArrayLike): NDArray {
  return apply('Equal', promoteToCompare([a, b]));
}

/** `a != b`. */
export function notEqual(a: ArrayLike, b: ArrayLike): NDArray {
  return apply('Not', [equal(a, b)]);
}

/** `a < b`. */
export function less(a: ArrayLike, b: ArrayLike): NDArray {
  return apply('Less', ordered(a, b));
}

/** `a <= b`. */
export function lessEqual(a: ArrayLike, b: ArrayLike): NDArray {
  return apply('LessOrEqual', ordered(a, b));
}

/** `a > b`. */
export function greater(a: ArrayLike, b: ArrayLike): NDArray {
  return apply('Greater', ordered(a, b));
}

/** `a >= b`. */
export function greaterEqual(a: ArrayLike, b: ArrayLike): NDArray {
  return apply('GreaterOrEqual', ordered(a, b));
}

/** `a` where the condition holds, and `b` elsewhere. All three broadcast, and both sides are computed. */
export function where(condition: ArrayLike, a: ArrayLike, b: ArrayLike): NDArray {
  return apply('Where', [truthOf(condition), ...promote([a, b])]);
}
