/** Exponentials, logarithms and trigonometry. Integers are computed as float32. */
import { apply } from '../../array/apply.js';
import { floating, promote, type ArrayLike } from '../../array/coerce.js';
import type { NDArray } from '../../array/ndarray.js';

const floatOp = (opType: string, x: ArrayLike): NDArray => apply(opType, promote([x], floating));

/** `e ** x`. */
export function exp(x: ArrayLike): NDArray {
  return floatOp('Exp', x);
}

/** The natural logarithm. */
export function log(x: ArrayLike): NDArray {
  return floatOp('Log', x);
}

/** The square root. */
export function sqrt(x: ArrayLike): NDArray {
  return floatOp('Sqrt', x);
}

/** The sine of an angle in radians. */
export function sin(x: ArrayLike): NDArray {
  return floatOp('Sin', x);
}

/** The cosine of an angle in radians. */
export function cos(x: ArrayLike): NDArray {
  return floatOp('Cos', x);
}

/** The tangent of an angle in radians. */
export function tan(x: ArrayLike): NDArray {
  return floatOp('Tan', x);
}

/** The inverse sine, from -π/2 to π/2. */
export function asin(x: ArrayLike): NDArray {
  return floatOp('Asin', x);
}

/** The inverse cosine, from 0 to π. */
export function acos(x: ArrayLike): NDArray {
  return floatOp('Acos', x);
}

/** The inverse tangent, from -π/2 to π/2. */
export function atan(x: ArrayLike): NDArray {
  return floatOp('Atan', x);
}

/** The hyperbolic tangent. */
export function tanh(x: ArrayLike): NDArray {
  return floatOp('Tanh', x);
}

export { acos as arccos, asin as arcsin, atan as arctan };
