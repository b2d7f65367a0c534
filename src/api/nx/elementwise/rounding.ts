/** Rounding. Integers keep their type. */
import { readOptions, wholeNumber } from '../../../arguments/index.js';
import { integerRange, isFloat, isInteger } from '../../../ir/index.js';
import { cast, floating, inFloat, numeric, promote, real, type ArrayLike } from '../../array/coerce.js';
import { FLOAT_FORMATS, type FloatDType } from '../../array/dtypes.js';
import type { NDArray } from '../../array/ndarray.js';
import { floorDivide } from './arithmetic.js';
import { eachPart, inRealFloat, realFloat } from './lift.js';
import * as o from './operators.js';
import { withSignOf } from './real-formulas.js';

function toWhole(x: ArrayLike, rounding: (x: NDArray) => NDArray): NDArray {
  const [a] = promote([x], real);
  return isFloat(a.dtype) ? rounding(a) : a;
}

/** Rounds down. */
export function floor(x: ArrayLike): NDArray {
  return toWhole(x, o.floor);
}

/** Rounds up. */
export function ceil(x: ArrayLike): NDArray {
  return toWhole(x, o.ceil);
}

/** Rounds toward zero. */
export function trunc(x: ArrayLike): NDArray {
  return toWhole(x, (a) => o.where(o.gt(a, 0), o.floor(a), o.ceil(a)));
}

/** Rounds to the nearest whole number, and a half to the even one. The result is a float. */
export function rint(x: ArrayLike): NDArray {
  return eachPart(promote([x], floating)[0], o.round);
}

function roundFloat(x: NDArray, decimals: number): NDArray {
  const unit = Number(`1e${Math.abs(decimals)}`);
  const { eps, max } = FLOAT_FORMATS[x.dtype as FloatDType];
  if (decimals < 0) return o.mul(o.round(o.div(x, Math.min(unit, max))), Math.min(unit, max));
  const scaled = o.mul(x, unit);
  // From 2 / eps on there is no digit to drop, and the product may have overflowed.
  return o.where(o.lt(o.abs(scaled), 2 / eps), o.div(o.round(scaled), unit), x);
}

function roundInteger(x: NDArray, digits: number): NDArray {
  const wide = cast(x, x.dtype === 'uint64' ? 'uint64' : 'int64');
  const unit = 10n ** BigInt(Math.min(digits, 20));
  if (unit > integerRange(wide.dtype)[1]) return o.filled(x, o.like(x, 0));
  const units = floorDivide(wide, unit);
  // Adding the parity sends a half up just where the count of units is odd.
  const up = o.gt(o.add(o.mod(wide, unit), o.mod(units, 2)), unit / 2n);
  return cast(o.mul(o.add(units, cast(up, wide.dtype)), unit), x.dtype);
}

/**
 * Rounds to `decimals` places, by default none, and a half to the even digit. Negative places give tens, hundreds
 * and so on.
 *
 * @remarks Integers are rounded exactly, and a float too large to scale is returned as it is; NumPy gives Infinity.
 */
export function round(x: ArrayLike, options?: number | { decimals?: number }): NDArray {
  const given = readOptions<{ decimals: number }>(['decimals'], options);
  const decimals = wholeNumber('decimals', given.decimals ?? 0);
  const [a] = promote([x], (dtype) => (dtype === 'bool' ? 'float32' : numeric(dtype)));
  if (isInteger(a.dtype)) return decimals < 0 ? roundInteger(a, -decimals) : a;
  if (decimals === 0) return rint(a);
  return eachPart(a, (part) => inFloat([part], (wide) => roundFloat(wide, decimals)));
}

/** The fractional and whole parts, both with the sign of `x`. */
export function modf(x: ArrayLike): [fraction: NDArray, whole: NDArray] {
  const [a] = promote([x], realFloat);
  const fraction = inRealFloat([a], (wide) => {
    const size = o.abs(wide);
    return withSignOf(o.where(o.isInf(wide), 0, o.sub(size, o.floor(size))), wide);
  });
  return [fraction, trunc(a)];
}

export { round as around, trunc as fix };
