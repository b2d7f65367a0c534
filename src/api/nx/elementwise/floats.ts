/** What is particular to floating point: NaN, the infinities, the sign bit and neighbouring numbers. */
import { readOptions } from '../../../arguments/index.js';
import { isFloat } from '../../../ir/index.js';
import { apply, partsOf } from '../../array/apply.js';
import { numeric, promote, real, toNDArray, type ArrayLike } from '../../array/coerce.js';
import { FLOAT_FORMATS, isComplex, partType, type FloatDType } from '../../array/dtypes.js';
import type { NDArray } from '../../array/ndarray.js';
import { less } from './comparison.js';
import { eachPart, inRealFloat, realFloat } from './lift.js';
import * as o from './operators.js';
import * as formulas from './real-formulas.js';

/** A test of floats, which a complex number passes if either part does, and an integer never. */
function holdsOfAPart(x: NDArray, test: (part: NDArray) => NDArray): NDArray {
  if (!isComplex(x.dtype)) return isFloat(x.dtype) ? test(x) : o.filled(x, toNDArray(false));
  const [re, im] = partsOf(x);
  return o.or(test(re), test(im));
}

/** Whether each element is NaN. */
export function isnan(x: ArrayLike): NDArray {
  return holdsOfAPart(promote([x], numeric)[0], o.isNaN);
}

/** Whether each element is infinite, of either sign. */
export function isinf(x: ArrayLike): NDArray {
  return holdsOfAPart(promote([x], numeric)[0], o.isInf);
}

/** Whether each element is +Infinity. */
export function isposinf(x: ArrayLike): NDArray {
  return holdsOfAPart(promote([x], real)[0], (a) => apply('IsInf', [a], { detect_negative: 0 }));
}

/** Whether each element is -Infinity. */
export function isneginf(x: ArrayLike): NDArray {
  return holdsOfAPart(promote([x], real)[0], (a) => apply('IsInf', [a], { detect_positive: 0 }));
}

/** Whether each element is neither infinite nor NaN. */
export function isfinite(x: ArrayLike): NDArray {
  const [a] = promote([x], numeric);
  const finite = (part: NDArray): NDArray => o.lt(o.abs(part), Infinity);
  if (!isComplex(a.dtype)) return isFloat(a.dtype) ? finite(a) : o.filled(a, toNDArray(true));
  const [re, im] = partsOf(a);
  return o.and(finite(re), finite(im));
}

/**
 * Whether the sign is minus, as it is for -0.
 *
 * @remarks Every NaN counts as positive: arithmetic cannot read its sign.
 */
export function signbit(x: ArrayLike): NDArray {
  const [a] = promote([x], real);
  return isFloat(a.dtype) ? inRealFloat([a], formulas.signbit) : less(a, 0);
}

/**
 * The magnitude of `a` with the sign of `b`.
 *
 * @remarks Every NaN counts as positive: arithmetic cannot read its sign.
 */
export function copysign(a: ArrayLike, b: ArrayLike): NDArray {
  return inRealFloat([a, b], (p, q) => formulas.withSignOf(o.abs(p), q));
}

/** The next float after `a` in the direction of `b`. */
export function nextafter(a: ArrayLike, b: ArrayLike): NDArray {
  const operands = promote([a, b], realFloat);
  const { eps, max, smallestSubnormal } = FLOAT_FORMATS[operands[0].dtype as FloatDType];
  return inRealFloat(operands, (from, to) => {
    const size = o.abs(from);
    // Scaling by the float just under 1 moves a normal number by one step. Subnormals are evenly spaced.
    const larger = o.max(o.div(size, 1 - eps / 2), o.add(size, smallestSubnormal));
    const smaller = o.min(o.min(o.mul(size, 1 - eps / 2), o.sub(size, smallestSubnormal)), max);
    const negative = o.or(o.lt(from, 0), o.and(o.eq(from, 0), formulas.signbit(to)));
    const sign = o.where(negative, o.like(from, -1), 1);
    const goal = o.mul(to, sign);
    const reached = o.or(o.eq(goal, size), o.isNaN(to));
    return o.mul(o.where(reached, goal, o.where(o.gt(goal, size), larger, smaller)), sign);
  });
}

/** The step from `x` to the next float away from zero. */
export function spacing(x: ArrayLike): NDArray {
  const [a] = promote([x], realFloat);
  return o.sub(nextafter(a, o.where(o.lt(a, 0), o.like(a, -Infinity), Infinity)), a);
}

/** What `nanToNum` puts in place of each special value. */
export interface NanToNumOptions {
  /** By default 0. */
  nan?: ArrayLike;
  /** By default the greatest finite number. */
  posinf?: ArrayLike;
  /** By default the least finite number. */
  neginf?: ArrayLike;
}

/** Replaces NaN with 0 and the infinities with the largest finite numbers, or with the values given. */
export function nanToNum(x: ArrayLike, options?: NanToNumOptions): NDArray {
  const given = readOptions<NanToNumOptions>(['nan', 'posinf', 'neginf'], options);
  const [a] = promote([x], numeric);
  const dtype = partType(a.dtype);
  if (!isFloat(dtype)) return a;
  const { max } = FLOAT_FORMATS[dtype as FloatDType];
  const { nan = 0, posinf = max, neginf = -max } = given;
  return eachPart(a, (part) => {
    const numbers = o.where(o.isNaN(part), toNDArray(nan, dtype), part);
    const bounded = o.where(isposinf(part), toNDArray(posinf, dtype), numbers);
    return o.where(isneginf(part), toNDArray(neginf, dtype), bounded);
  });
}
