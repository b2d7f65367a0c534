/** Comparisons, and choosing elements by their results. */
import { readOptions } from '../../../arguments/index.js';
import { ArgumentError, DTypeError, integerRange, isInteger } from '../../../ir/index.js';
import { apply } from '../../array/apply.js';
import {
  orderable,
  promote,
  promoteToCompare,
  real,
  resultType,
  toNDArray,
  truthOf,
  type ArrayLike,
} from '../../array/coerce.js';
import { describe, type NDArray } from '../../array/ndarray.js';
import { maximum, minimum } from './arithmetic.js';
import * as o from './operators.js';

const ordered = (a: ArrayLike, b: ArrayLike): NDArray[] => promoteToCompare([a, b], orderable);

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

/** The bounds of `clip`. One that is missing or `null` does not limit. */
export interface ClipOptions {
  min?: ArrayLike | null;
  max?: ArrayLike | null;
}

/** Limits values to the range from `min` to `max`. NaN propagates, and `max` wins if the bounds cross. */
export function clip(
  x: ArrayLike,
  min?: ArrayLike | null | ClipOptions,
  max?: ArrayLike | null | ClipOptions,
): NDArray {
  const given = readOptions<Record<'min' | 'max', ArrayLike>>(['min', 'max'], min, max);
  const dtype = real(resultType([x, given.min ?? x, given.max ?? x]));
  // As in NumPy, a plain bound beyond an integer type's range is no bound, and no error.
  const [least, greatest] = isInteger(dtype) ? integerRange(dtype) : [NaN, NaN];
  const isPlain = (bound: unknown): bound is number | bigint =>
    typeof bound === 'number' || typeof bound === 'bigint';
  const [a, low, high] = [
    x,
    isPlain(given.min) && given.min <= least ? undefined : given.min,
    isPlain(given.max) && given.max >= greatest ? undefined : given.max,
  ].map((operand) => (operand === undefined ? undefined : toNDArray(operand, dtype))) as [
    NDArray,
    NDArray?,
    NDArray?,
  ];
  if (low?.ndim === 0 && high?.ndim === 0 && dtype !== 'bool') return apply('Clip', [a, low, high]);
  const floored = low ? maximum(a, low) : a;
  return high ? minimum(floored, high) : floored;
}

/** For each element, the choice whose condition is the first to hold, or else `default`, which is 0. */
export function select(
  conditions: readonly ArrayLike[],
  choices: readonly ArrayLike[],
  options?: ArrayLike | { default?: ArrayLike },
): NDArray {
  const { default: fallback = 0 } = readOptions<{ default: ArrayLike }>(['default'], options);
  if (
    !Array.isArray(conditions) ||
    !Array.isArray(choices) ||
    conditions.length !== choices.length ||
    choices.length === 0
  ) {
    throw new ArgumentError('the conditions and the choices must be lists of one length, and not empty.');
  }
  const [otherwise, ...values] = promote([fallback, ...choices]);
  return values.reduceRight((later, value, i) => {
    const condition = toNDArray(conditions[i]);
    if (condition.dtype === 'bool') return o.where(condition, value, later);
    throw new DTypeError(
      `condition ${i} is ${describe(condition)}, not bool. Use a comparison or astype('bool').`,
    );
  }, otherwise);
}
