/** Circular and hyperbolic functions. Integers are computed as float32. */
import type { ArrayLike } from '../../array/coerce.js';
import type { NDArray } from '../../array/ndarray.js';
import * as complex from './complex-formulas.js';
import { floatFunction, inRealFloat } from './lift.js';
import * as o from './operators.js';
import * as real from './real-formulas.js';

/** The sine of an angle in radians. */
export function sin(x: ArrayLike): NDArray {
  return floatFunction(x, 'Sin', complex.sin);
}

/** The cosine of an angle in radians. */
export function cos(x: ArrayLike): NDArray {
  return floatFunction(x, 'Cos', complex.cos);
}

/** The tangent of an angle in radians. */
export function tan(x: ArrayLike): NDArray {
  return floatFunction(x, 'Tan', complex.tan);
}

/** The inverse sine, from -π/2 to π/2. */
export function asin(x: ArrayLike): NDArray {
  return floatFunction(x, 'Asin', complex.asin);
}

/** The inverse cosine, from 0 to π. */
export function acos(x: ArrayLike): NDArray {
  return floatFunction(x, 'Acos', complex.acos);
}

/** The inverse tangent, from -π/2 to π/2. */
export function atan(x: ArrayLike): NDArray {
  return floatFunction(x, 'Atan', complex.atan);
}

/** The hyperbolic sine. */
export function sinh(x: ArrayLike): NDArray {
  return floatFunction(x, 'Sinh', complex.sinh);
}

/** The hyperbolic cosine. */
export function cosh(x: ArrayLike): NDArray {
  return floatFunction(x, 'Cosh', complex.cosh);
}

/** The hyperbolic tangent. */
export function tanh(x: ArrayLike): NDArray {
  return floatFunction(x, 'Tanh', complex.tanh);
}

/** The inverse hyperbolic sine. */
export function asinh(x: ArrayLike): NDArray {
  return floatFunction(x, 'Asinh', complex.asinh);
}

/** The inverse hyperbolic cosine. */
export function acosh(x: ArrayLike): NDArray {
  return floatFunction(x, 'Acosh', complex.acosh);
}

/** The inverse hyperbolic tangent. */
export function atanh(x: ArrayLike): NDArray {
  return floatFunction(x, 'Atanh', complex.atanh);
}

/** The angle of the point (x, y), from -π to π. The signs of zeros choose the quadrant. */
export function atan2(y: ArrayLike, x: ArrayLike): NDArray {
  return inRealFloat([y, x], real.atan2);
}

/** `sqrt(a * a + b * b)`, without overflow or underflow on the way. */
export function hypot(a: ArrayLike, b: ArrayLike): NDArray {
  return inRealFloat([a, b], real.hypot);
}

/** Degrees as radians. */
export function deg2rad(x: ArrayLike): NDArray {
  return inRealFloat([x], (a) => o.mul(a, Math.PI / 180));
}

/** Radians as degrees. */
export function rad2deg(x: ArrayLike): NDArray {
  return inRealFloat([x], (a) => o.mul(a, 180 / Math.PI));
}

export {
  acos as arccos,
  acosh as arccosh,
  asin as arcsin,
  asinh as arcsinh,
  atan as arctan,
  atan2 as arctan2,
  atanh as arctanh,
  deg2rad as radians,
  rad2deg as degrees,
};
