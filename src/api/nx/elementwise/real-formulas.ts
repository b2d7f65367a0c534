/** Functions that ONNX has no operator for, on float32 and float64 arrays of one type. */
import { concedes } from '../../../trace/index.js';
import type { NDArray } from '../../array/ndarray.js';
import * as o from './operators.js';

/** Whether the sign is minus. The reciprocal of -0 is -Infinity. */
export function signbit(x: NDArray): NDArray {
  return o.lt(o.add(x, o.reciprocal(x)), 0);
}

/** A magnitude with the sign of `x`. A product keeps the sign of a zero. */
export function withSignOf(magnitude: o.Term, x: NDArray): NDArray {
  return o.mul(magnitude, o.where(signbit(x), o.like(x, -1), 1));
}

/** `log(1 + x)`. The quotient undoes the rounding of `1 + x`. */
export function log1p(x: NDArray): NDArray {
  const sum = o.add(x, 1);
  if (concedes('rounding')) return o.log(sum);
  const [kept, log] = [o.sub(sum, 1), o.log(sum)];
  // The two are equal just where the result is x itself: at Infinity, and for x too small to matter.
  return o.mul(x, o.where(o.eq(log, kept), 1, o.div(log, kept)));
}

/** `exp(x) - 1`. Near 0 the quotient undoes the rounding of `exp(x)`. */
export function expm1(x: NDArray): NDArray {
  const exp = o.exp(x);
  const plain = o.sub(exp, 1);
  if (concedes('rounding')) return plain;
  const near = o.mul(x, o.where(o.eq(exp, 1), 1, o.div(plain, o.log(exp))));
  return o.where(o.gt(o.abs(x), 1), plain, near);
}

/** `hypot(a, b) * scale`, and that scale: an even power of two under which no square overflows or vanishes. */
export function scaledHypot(a: NDArray, b: NDArray): [length: NDArray, scale: NDArray] {
  const [limit, step] = a.dtype === 'float64' ? [2 ** 800, 2 ** 700] : [2 ** 100, 2 ** 90];
  const squares = (p: NDArray, q: NDArray): NDArray => o.add(o.square(p), o.square(q));
  const rough = squares(a, b);
  const scale = o.where(o.gt(rough, limit), 1 / step, o.where(o.lt(rough, 1 / limit), o.like(a, step), 1));
  const length = o.sqrt(squares(o.mul(a, scale), o.mul(b, scale)));
  // An infinite side wins over NaN.
  return [o.where(o.or(o.isInf(a), o.isInf(b)), Infinity, length), scale];
}

/** `sqrt(a² + b²)`. */
export function hypot(a: NDArray, b: NDArray): NDArray {
  return concedes('corners') ? o.sqrt(o.add(o.square(a), o.square(b))) : o.div(...scaledHypot(a, b));
}

/** The angle of the point (x, y). */
export function atan2(y: NDArray, x: NDArray): NDArray {
  if (concedes('corners')) {
    // A reciprocal tells the sign of a zero too.
    const isMinus = (z: NDArray): NDArray => o.lt(o.reciprocal(z), 0);
    const angle = o.atan(o.where(o.eq(y, 0), y, o.div(y, x)));
    return o.where(isMinus(x), o.add(angle, o.where(isMinus(y), o.like(y, -Math.PI), Math.PI)), angle);
  }
  const [height, width] = [o.abs(y), o.abs(x)];
  // 0 / 0 counts as 0, and Infinity / Infinity as 1.
  const acute = o.atan(o.where(o.eq(height, width), o.sign(height), o.div(height, width)));
  return withSignOf(o.where(signbit(x), o.sub(Math.PI, acute), acute), y);
}
