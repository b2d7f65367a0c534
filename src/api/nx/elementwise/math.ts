/** Exponentials, logarithms, roots and special functions. Integers are computed as float32. */
import { ACCURATE_TAIL } from '../../../ops/index.js';
import { concedes } from '../../../trace/index.js';
import { apply } from '../../array/apply.js';
import { inFloat, promote, type ArrayLike } from '../../array/coerce.js';
import { FLOAT_FORMATS, type FloatDType } from '../../array/dtypes.js';
import type { NDArray } from '../../array/ndarray.js';
import { multiply } from './arithmetic.js';
import * as complex from './complex-formulas.js';
import { floatFunction, inRealFloat, realFloat } from './lift.js';
import * as o from './operators.js';
import * as real from './real-formulas.js';
import { sin } from './trigonometry.js';

/** `e ** x`. */
export function exp(x: ArrayLike): NDArray {
  return floatFunction(x, 'Exp', complex.exp);
}

/** `2 ** x`. */
export function exp2(x: ArrayLike): NDArray {
  return floatFunction(
    x,
    (a) => o.pow(2, a),
    (re, im) => complex.exp(o.mul(re, Math.LN2), o.mul(im, Math.LN2)),
  );
}

/** `exp(x) - 1`, accurate for tiny `x` too. */
export function expm1(x: ArrayLike): NDArray {
  return floatFunction(x, real.expm1, complex.expm1);
}

/** The natural logarithm. */
export function log(x: ArrayLike): NDArray {
  return floatFunction(x, 'Log', complex.log);
}

/** `log(1 + x)`, accurate for tiny `x` too. */
export function log1p(x: ArrayLike): NDArray {
  return floatFunction(x, real.log1p, complex.log1p);
}

function logarithm(x: ArrayLike, base: 2 | 10): NDArray {
  const factor = base === 2 ? Math.LOG2E : Math.LOG10E;
  const ofReal = (a: NDArray): NDArray => {
    if (concedes('rounding')) return o.div(o.log(a), Math.log(base));
    const rough = o.mul(o.log(a), factor);
    const whole = o.round(rough);
    // A subnormal number may be the nearest to a power of ten and yet far from it.
    const least = Math.ceil(Math.log10(FLOAT_FORMATS[a.dtype as FloatDType].smallestNormal));
    return o.where(o.eq(o.pow(base, base === 2 ? whole : o.max(whole, least)), a), whole, rough);
  };
  return floatFunction(x, ofReal, (re, im) => {
    const [length, angle] = complex.log(re, im);
    return [o.mul(length, factor), o.mul(angle, factor)];
  });
}

/** The logarithm to base 2, exact at powers of 2. */
export function log2(x: ArrayLike): NDArray {
  return logarithm(x, 2);
}

/** The logarithm to base 10, exact at powers of 10. */
export function log10(x: ArrayLike): NDArray {
  return logarithm(x, 10);
}

/** `-|a - b|`, which is 0 for equal infinities too. */
const negativeGap = (a: NDArray, b: NDArray): NDArray => o.where(o.eq(a, b), 0, o.neg(o.abs(o.sub(a, b))));

/** `log(exp(a) + exp(b))`, without overflow. */
export function logaddexp(a: ArrayLike, b: ArrayLike): NDArray {
  return inRealFloat([a, b], (p, q) => o.add(o.max(p, q), real.log1p(o.exp(negativeGap(p, q)))));
}

/** `log2(2 ** a + 2 ** b)`, without overflow. */
export function logaddexp2(a: ArrayLike, b: ArrayLike): NDArray {
  return inRealFloat([a, b], (p, q) =>
    o.add(o.max(p, q), o.div(real.log1p(o.pow(2, negativeGap(p, q))), Math.LN2)),
  );
}

/** The square root. */
export function sqrt(x: ArrayLike): NDArray {
  return floatFunction(x, 'Sqrt', complex.sqrt);
}

/** The real cube root, exact at whole cubes. */
export function cbrt(x: ArrayLike): NDArray {
  return inRealFloat([x], (a) => {
    const size = o.abs(a);
    const root = o.pow(size, 1 / 3);
    if (concedes('rounding')) return o.mul(o.sign(a), root);
    // One step of Newton's method makes up for the rounding of 1 / 3. It would turn 0 and Infinity into NaN.
    const excess = o.div(o.sub(root, o.div(size, o.square(root))), 3);
    return real.withSignOf(o.sub(root, o.where(o.eq(root, size), 0, excess)), a);
  });
}

/** The error function, as `scipy.special.erf`. */
export function erf(x: ArrayLike): NDArray {
  return apply('Erf', promote([x], realFloat));
}

/** `1 / (1 + exp(-x))`, as `scipy.special.expit`. */
export function sigmoid(x: ArrayLike): NDArray {
  return apply('Sigmoid', promote([x], realFloat), { [ACCURATE_TAIL]: true });
}

/** `log(p / (1 - p))`, the inverse of `sigmoid`, as `scipy.special.logit`. */
export function logit(x: ArrayLike): NDArray {
  return inRealFloat([x], (p) => {
    const rest = o.sub(1, p);
    // Near one half the odds are near 1, and only their distance from 1 keeps the digits.
    const upper = real.log1p(o.div(o.sub(o.add(p, p), 1), rest));
    return o.where(o.lt(p, 0.25), o.log(o.div(p, rest)), o.where(o.gt(p, 1), NaN, upper));
  });
}

/** `sin(πx) / (πx)`, and 1 at 0. */
export function sinc(x: ArrayLike): NDArray {
  return inFloat([x], (a) => {
    const angle = multiply(a, Math.PI);
    return o.where(o.eq(a, 0), 1, o.div(sin(angle), angle));
  });
}

/** The step function: 0 below zero, 1 above, and `atZero` at zero. */
export function heaviside(x: ArrayLike, atZero: ArrayLike): NDArray {
  const [a, middle] = promote([x, atZero], realFloat);
  return o.where(o.eq(a, 0), middle, o.mul(o.add(o.sign(a), 1), 0.5));
}

export { sigmoid as expit };
