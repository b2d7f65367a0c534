/** Complex functions in terms of their parts, with the branch cuts and special values of C99, which NumPy follows. */
import type { NDArray } from '../../array/ndarray.js';
import * as o from './operators.js';
import * as real from './real-formulas.js';

/** The real and imaginary parts. */
export type Parts = [re: NDArray, im: NDArray];

/** A function of `x + iy`. */
export type ComplexFormula = (x: NDArray, y: NDArray) => Parts;

/** Up to here `exp` is finite. */
const expLimit = (x: NDArray): number => (x.dtype === 'float64' ? 700 : 80);

/** `(p cos y, q sin y)`, times the part of `exp(exponent)` past the limit, which `p` and `q` leave out. */
function timesCosSin(p: NDArray, q: NDArray, x: NDArray, y: NDArray, exponent: NDArray): Parts {
  const rest = o.exp(o.max(o.sub(exponent, expLimit(x)), 0));
  const [cos, sin] = [o.cos(y), o.sin(y)];
  const noAngle = o.isNaN(cos);
  const endless = o.and(noAngle, o.isInf(x));
  // An exact zero stays zero, even against an angle that has no sine.
  const exact = o.or(endless, o.and(noAngle, o.eq(x, 0)));
  const times = (size: NDArray, wave: NDArray): NDArray =>
    o.where(o.and(exact, o.eq(size, 0)), 0, o.mul(o.mul(size, wave), rest));
  return [times(p, o.where(endless, 1, cos)), o.where(o.eq(y, 0), real.withSignOf(y, q), times(q, sin))];
}

export const exp: ComplexFormula = (x, y) => {
  const size = o.exp(o.min(x, expLimit(x)));
  return timesCosSin(size, size, x, y, x);
};

export const expm1: ComplexFormula = (x, y) => {
  const [re, im] = exp(x, y);
  const near = o.sub(o.mul(real.expm1(x), o.cos(y)), o.mul(o.square(o.sin(o.mul(y, 0.5))), 2));
  return [o.where(o.lt(o.abs(x), 1), near, o.sub(re, 1)), im];
};

const clamped = (x: NDArray): NDArray => o.max(o.min(x, expLimit(x)), -expLimit(x));

export const sinh: ComplexFormula = (x, y) => {
  const t = clamped(x);
  return timesCosSin(o.sinh(t), o.cosh(t), x, y, o.abs(x));
};

export const cosh: ComplexFormula = (x, y) => {
  const t = clamped(x);
  return timesCosSin(o.cosh(t), o.sinh(t), x, y, o.abs(x));
};

/** The addition theorem, which in this form neither overflows nor cancels. */
export const tanh: ComplexFormula = (x, y) => {
  const tan = o.tan(y);
  const t = o.where(o.and(o.isInf(x), o.isNaN(tan)), 0, tan);
  const [h, cosh] = [o.tanh(x), o.cosh(x)];
  const divisor = o.add(o.square(o.mul(t, h)), 1);
  return [
    o.where(o.eq(x, 0), x, o.div(o.mul(h, o.add(o.square(t), 1)), divisor)),
    o.where(o.eq(y, 0), y, o.div(o.div(o.div(t, divisor), cosh), cosh)),
  ];
};

/** `log |x + iy|`. Near the unit circle it is taken from `excess`, which is `x² + y² - 1` found without cancelling. */
function logLength(x: NDArray, y: NDArray, excess?: NDArray): NDArray {
  const [length, scale] = real.scaledHypot(x, y);
  const far = o.sub(o.log(length), o.log(scale));
  return excess ? o.where(o.lt(o.abs(excess), 0.5), o.mul(real.log1p(excess), 0.5), far) : far;
}

export const log: ComplexFormula = (x, y) => {
  const [p, q] = [o.abs(x), o.abs(y)];
  const [long, short] = [o.max(p, q), o.min(p, q)];
  const excess = o.add(o.mul(o.sub(long, 1), o.add(long, 1)), o.square(short));
  return [logLength(x, y, excess), real.atan2(y, x)];
};

export const log1p: ComplexFormula = (x, y) => {
  const sum = o.add(x, 1);
  return [logLength(sum, y, o.add(o.mul(x, o.add(x, 2)), o.square(y))), real.atan2(y, sum)];
};

export const sqrt: ComplexFormula = (x, y) => {
  const [length, scale] = real.scaledHypot(x, y);
  const root = o.div(o.sqrt(o.mul(o.add(o.mul(o.abs(x), scale), length), 0.5)), o.sqrt(scale));
  const endless = o.isInf(y);
  const large = o.where(endless, Infinity, root);
  const small = o.where(o.or(endless, o.eq(root, 0)), large, o.div(o.abs(y), o.mul(root, 2)));
  const left = o.lt(x, 0);
  return [o.where(left, small, large), real.withSignOf(o.where(left, large, small), y)];
};

/** Smith's quotient for a numerator of 1, in a form that keeps the signs of zeros. */
export const reciprocal: ComplexFormula = (x, y) => {
  const steep = o.lt(o.abs(x), o.abs(y));
  const [p, q] = [o.where(steep, o.div(x, y), 1), o.where(steep, 1, o.div(y, x))];
  const norm = o.add(o.mul(p, x), o.mul(q, y));
  return [o.div(p, norm), o.neg(o.div(q, norm))];
};

export const sign: ComplexFormula = (x, y) => {
  const [length, scale] = real.scaledHypot(x, y);
  const [zero, endless] = [o.eq(length, 0), o.isInf(length)];
  const part = (own: NDArray, other: NDArray): NDArray => {
    const limit = o.where(o.isInf(own), o.where(o.isInf(other), NaN, o.sign(own)), 0);
    return o.where(zero, 0, o.where(endless, limit, o.div(o.mul(own, scale), length)));
  };
  return [part(x, y), part(y, x)];
};

/** What Kahan's forms of asin and acos share: the roots of `1 - z` and `1 + z`, and the imaginary part of asin. */
function inverseSine(x: NDArray, y: NDArray): { minus: Parts; plus: Parts; far: NDArray; im: NDArray } {
  const [minus, plus] = [sqrt(o.sub(1, x), o.neg(y)), sqrt(o.add(x, 1), y)];
  // So far out the 1 is lost in rounding, and the roots' products may overflow.
  const far = o.or(o.gt(o.abs(x), 1e10), o.gt(o.abs(y), 1e10));
  const near = o.asinh(o.abs(o.sub(o.mul(minus[0], plus[1]), o.mul(minus[1], plus[0]))));
  return { minus, plus, far, im: real.withSignOf(o.where(far, o.add(logLength(x, y), Math.LN2), near), y) };
}

export const asin: ComplexFormula = (x, y) => {
  const { minus, plus, far, im } = inverseSine(x, y);
  const cosine = o.sub(o.mul(minus[0], plus[0]), o.mul(minus[1], plus[1]));
  return [real.atan2(x, o.where(o.eq(x, 0), 1, o.where(far, o.abs(y), cosine))), im];
};

export const acos: ComplexFormula = (x, y) => {
  const { minus, plus, far, im } = inverseSine(x, y);
  const angle = real.atan2(o.where(far, o.abs(y), minus[0]), o.where(far, x, plus[0]));
  return [o.where(o.eq(x, 0), Math.PI / 2, o.where(far, angle, o.mul(angle, 2))), o.neg(im)];
};

export const acosh: ComplexFormula = (x, y) => {
  const [re, im] = acos(x, y);
  return [o.abs(im), real.withSignOf(re, y)];
};

export const atanh: ComplexFormula = (x, y) => {
  const size = o.abs(x);
  const [below, above] = [o.sub(1, size), o.add(size, 1)];
  const distance = real.hypot(below, y);
  const usual = o.mul(real.log1p(o.div(o.mul(o.div(size, distance), 4), distance)), 0.25);
  // Beside the pole at 1 that quotient overflows.
  const beside = o.mul(o.sub(o.log(above), o.log(distance)), 0.5);
  const re = o.where(o.or(o.isInf(distance), o.eq(x, 0)), 0, o.where(o.lt(distance, 1e-10), beside, usual));
  const angle = real.atan2(y, o.mul(o.sub(o.mul(below, above), o.square(y)), 0.5));
  const endless = o.or(o.isInf(y), o.and(o.isInf(x), o.not(o.isNaN(y))));
  return [real.withSignOf(re, x), o.where(endless, real.withSignOf(Math.PI / 2, y), o.mul(angle, 0.5))];
};

/** `-i f(iz)` for an odd function, which is `f` with the parts exchanged before and after. */
const rotated =
  (f: ComplexFormula): ComplexFormula =>
  (x, y) => {
    const [re, im] = f(y, x);
    return [im, re];
  };

export const sin = rotated(sinh);
export const tan = rotated(tanh);
export const asinh = rotated(asin);
export const atan = rotated(atanh);
export const cos: ComplexFormula = (x, y) => cosh(o.neg(y), x);
