/** Reductions that pass over NaN. */
import { isFloat } from '../../../ir/index.js';
import { cast, keepingDigits, promote, type ArrayLike } from '../../array/coerce.js';
import { partType } from '../../array/dtypes.js';
import type { NDArray } from '../../array/ndarray.js';
import { divide, fmax, fmin, subtract } from '../elementwise/arithmetic.js';
import { equal, greater, where } from '../elementwise/comparison.js';
import { isnan } from '../elementwise/floats.js';
import { logicalNot } from '../elementwise/logic.js';
import { sqrt } from '../elementwise/math.js';
import {
  all,
  argmax,
  max,
  min,
  prod,
  squaredMagnitude,
  sum,
  withSpread,
  type SpreadOptions,
  type SumOptions,
  type TotalOptions,
} from './basic.js';
import { cumprod, cumsum, type CumulativeArgument } from './cumulative.js';
import {
  inDType,
  masked,
  readInitial,
  readMoment,
  readReduction,
  type InitialOptions,
  type ReduceArgument,
  type Reduction,
} from './reduction.js';

const mayBeNan = (x: NDArray): boolean => isFloat(partType(x.dtype));

function replaceNan(x: ArrayLike, value: number): NDArray {
  const [a] = promote([x]);
  return mayBeNan(a) ? where(isnan(a), value, a) : a;
}

/** The sum, with NaN counted as 0. */
export function nansum(x: ArrayLike, options?: ReduceArgument<TotalOptions>): NDArray {
  return sum(replaceNan(x, 0), options);
}

/** The product, with NaN counted as 1. */
export function nanprod(x: ArrayLike, options?: ReduceArgument<TotalOptions>): NDArray {
  return prod(replaceNan(x, 1), options);
}

/** The running sum, with NaN counted as 0. */
export function nancumsum(x: ArrayLike, options?: CumulativeArgument): NDArray {
  return cumsum(replaceNan(x, 0), options);
}

/** The running product, with NaN counted as 1. */
export function nancumprod(x: ArrayLike, options?: CumulativeArgument): NDArray {
  return cumprod(replaceNan(x, 1), options);
}

/** The sum of the terms where `x` is not NaN, over their count less `ddof`. */
function meanWhereKnown(terms: NDArray, x: NDArray, { axes, keepdims, mask }: Reduction, ddof = 0): NDArray {
  const along = { axis: axes, keepdims };
  const missing = masked(isnan(x), mask, true);
  const count = cast(sum(logicalNot(missing), along), partType(terms.dtype));
  const total = sum(where(missing, 0, terms), along);
  return divide(total, ddof === 0 ? count : where(greater(count, ddof), subtract(count, ddof), NaN));
}

/** The mean of the elements that are not NaN. */
export function nanmean(x: ArrayLike, options?: ReduceArgument<SumOptions>): NDArray {
  const [a] = promote([x]);
  const reduction = readMoment(a, options);
  return keepingDigits([inDType(a, reduction.dtype)], (wide) => meanWhereKnown(wide, wide, reduction));
}

function varianceOf(a: NDArray, reduction: Reduction, ddof: number): NDArray {
  const centre = meanWhereKnown(a, a, { ...reduction, keepdims: true });
  return meanWhereKnown(squaredMagnitude(subtract(a, centre)), a, reduction, ddof);
}

/** The variance of the elements that are not NaN. */
export function nanvar(x: ArrayLike, options?: ReduceArgument<SpreadOptions>): NDArray {
  return withSpread(x, options, varianceOf);
}

/** The standard deviation of the elements that are not NaN. */
export function nanstd(x: ArrayLike, options?: ReduceArgument<SpreadOptions>): NDArray {
  return withSpread(x, options, (a, reduction, ddof) => sqrt(varianceOf(a, reduction, ddof)));
}

function extreme(
  pick: typeof max,
  worst: number,
  x: ArrayLike,
  options: ReduceArgument<InitialOptions> | undefined,
): NDArray {
  const [a] = promote([x]);
  if (!mayBeNan(a)) return pick(a, options);
  const { axes, keepdims, mask, initial } = readReduction(a, options, ['where', 'initial']);
  const along = { axis: axes, keepdims, where: mask };
  const best = pick(replaceNan(a, worst), { ...along, initial: initial === undefined ? undefined : worst });
  const known = where(all(isnan(a), along), NaN, best);
  return initial === undefined ? known : (worst < 0 ? fmax : fmin)(known, readInitial(initial, a.dtype));
}

/** The greatest element that is not NaN, or NaN if there is none. */
export function nanmax(x: ArrayLike, options?: ReduceArgument<InitialOptions>): NDArray {
  return extreme(max, -Infinity, x, options);
}

/** The least element that is not NaN, or NaN if there is none. */
export function nanmin(x: ArrayLike, options?: ReduceArgument<InitialOptions>): NDArray {
  return extreme(min, Infinity, x, options);
}

function argExtreme(pick: typeof max, x: ArrayLike, options: ReduceArgument | undefined): NDArray {
  const [a] = promote([x]);
  const best = pick(a, { axis: readReduction(a, options).axes, keepdims: true });
  return where(all(isnan(a), options), -1, argmax(equal(a, best), options));
}

/**
 * The index of the first greatest element that is not NaN.
 *
 * @remarks Where all are NaN it gives -1, and NumPy raises an error.
 */
export function nanargmax(x: ArrayLike, options?: ReduceArgument): NDArray {
  return argExtreme(nanmax, x, options);
}

/**
 * The index of the first least element that is not NaN.
 *
 * @remarks Where all are NaN it gives -1, and NumPy raises an error.
 */
export function nanargmin(x: ArrayLike, options?: ReduceArgument): NDArray {
  return argExtreme(nanmin, x, options);
}
