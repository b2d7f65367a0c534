/** What is particular to floating point: NaN, the infinities, the sign bit, exponents, neighbours and tolerances. */
import { readOptions } from '../../../arguments/index.js';
import { isFloat, isInteger } from '../../../ir/index.js';
import { apply, partsOf } from '../../array/apply.js';
import {
  cast,
  floating,
  inFloat,
  numeric,
  promote,
  real,
  toIndices,
  toNDArray,
  type ArrayLike,
} from '../../array/coerce.js';
import { FLOAT_FORMATS, isComplex, partType, type FloatDType } from '../../array/dtypes.js';
import type { NDArray } from '../../array/ndarray.js';
import { abs, add, multiply } from './arithmetic.js';
import { less, lessEqual } from './comparison.js';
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

/** `x * 2 ** count`. The power may be past the type's range, so it is applied in up to three steps, the largest last. */
function scaled(x: NDArray, count: NDArray, steps = 3): NDArray {
  const limit = -Math.round(Math.log2(FLOAT_FORMATS[x.dtype as FloatDType].smallestNormal));
  const step = o.max(o.min(count, limit), -limit);
  const done = steps === 1 || o.knownTo(count, (n) => Math.abs(n) <= limit);
  return o.mul(done ? x : scaled(x, o.sub(count, step), steps - 1), o.pow(2, step));
}

/** `x * 2 ** exponent` for integer exponents, rounded once. */
export function ldexp(x: ArrayLike, exponent: ArrayLike): NDArray {
  return inRealFloat([x], (a) => scaled(a, cast(toIndices(exponent), a.dtype)));
}

/** A fraction of magnitude from 0.5 up to 1 and an int32 exponent, which `ldexp` joins again. */
export function frexp(x: ArrayLike): [fraction: NDArray, exponent: NDArray] {
  const [given] = promote([x], realFloat);
  const a = given.dtype === 'float16' ? cast(given, 'float32') : given;
  // The logarithm may round either way. Taking the nearest power leaves just one comparison to settle it.
  const log = o.round(o.mul(o.log(o.abs(a)), Math.LOG2E));
  const ordinary = o.lt(o.abs(log), Infinity);
  const nearest = o.where(ordinary, log, 0);
  const fraction = scaled(a, o.neg(nearest));
  const over = o.and(ordinary, o.not(o.lt(o.abs(fraction), 1)));
  return [
    cast(o.mul(fraction, o.where(over, o.like(a, 0.5), 1)), given.dtype),
    o.add(cast(nearest, 'int32'), cast(over, 'int32')),
  ];
}

/** How near two numbers must be. */
export interface CloseOptions {
  /** The tolerance relative to `b`; by default 1e-5. */
  rtol?: ArrayLike;
  /** The absolute tolerance; by default 1e-8. */
  atol?: ArrayLike;
  /** Whether NaN is close to NaN; by default not. */
  equalNan?: boolean;
}

/** Whether `abs(a - b) <= atol + rtol * abs(b)`. An infinity is close only to itself. */
export function isclose(a: ArrayLike, b: ArrayLike, options?: CloseOptions): NDArray {
  const {
    rtol = 1e-5,
    atol = 1e-8,
    equalNan,
  } = readOptions<CloseOptions>(['rtol', 'atol', 'equalNan'], options);
  // float32 would merge integers past 2 ** 24.
  const operands = promote([a, b], (dtype) => (isInteger(dtype) ? 'float64' : floating(dtype)));
  return inFloat(operands, (p, q) => {
    const near = lessEqual(abs(o.sub(p, q)), add(multiply(abs(q), rtol), atol));
    const close = o.or(o.and(near, isfinite(q)), o.eq(p, q));
    return equalNan ? o.or(close, o.and(isnan(p), isnan(q))) : close;
  });
}
