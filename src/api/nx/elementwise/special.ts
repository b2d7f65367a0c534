/** Special functions of statistics and signal processing. Integers are computed as float32. */
import { apply } from '../../array/apply.js';
import { inFloat, promote, type ArrayLike } from '../../array/coerce.js';
import type { NDArray } from '../../array/ndarray.js';
import { multiply } from './arithmetic.js';
import { inRealFloat, realFloat } from './lift.js';
import * as o from './operators.js';
import { log1p } from './real-formulas.js';
import { sin } from './trigonometry.js';

/** The error function, as `scipy.special.erf`. */
export function erf(x: ArrayLike): NDArray {
  return apply('Erf', promote([x], realFloat));
}

/** `1 / (1 + exp(-x))`, as `scipy.special.expit`. */
export function sigmoid(x: ArrayLike): NDArray {
  return apply('Sigmoid', promote([x], realFloat));
}

/** `log(p / (1 - p))`, the inverse of `sigmoid`, as `scipy.special.logit`. */
export function logit(x: ArrayLike): NDArray {
  return inRealFloat([x], (p) => {
    const rest = o.sub(1, p);
    // Near one half the odds are near 1, and only their distance from 1 keeps the digits.
    const upper = log1p(o.div(o.sub(o.add(p, p), 1), rest));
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
