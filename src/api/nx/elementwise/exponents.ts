/** A float as a fraction times a power of two. */
import { cast, promote, toIndices, type ArrayLike } from '../../array/coerce.js';
import { FLOAT_FORMATS, type FloatDType } from '../../array/dtypes.js';
import type { NDArray } from '../../array/ndarray.js';
import { inRealFloat, realFloat } from './lift.js';
import * as o from './operators.js';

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
