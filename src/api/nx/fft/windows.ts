/** NumPy's symmetric windows. The size may be traced, and one below 1 gives an empty array. */
import { describeValue, readOptions } from '../../../arguments/index.js';
import { ArgumentError, DTypeError, isFloat } from '../../../ir/index.js';
import { cast } from '../../array/coerce.js';
import { checkDType, type DType, type FloatDType } from '../../array/dtypes.js';
import type { NDArray } from '../../array/ndarray.js';
import { larger, minus, sizeArray, toSize, type SizeLike } from '../../array/sizes.js';
import { arange } from '../creation/ranges.js';
import * as o from '../elementwise/operators.js';

/** The dtype of a window, by default float32. */
export type WindowOptions = FloatDType | { dtype?: FloatDType };

/** `shape` at `size` evenly spaced points from -1 to 1. A single point is at 0. */
function window(size: SizeLike, options: WindowOptions | undefined, shape: (t: NDArray) => NDArray): NDArray {
  const { dtype = 'float32' } = readOptions<{ dtype: FloatDType }>(['dtype'], options);
  const count = toSize(size);
  const span = sizeArray(larger(minus(count, 1), 1));
  return sampled(arange(minus(1, count), count, 2), dtype, (k) => shape(o.div(k, cast(span, k.dtype))));
}

const wave = (t: NDArray, harmonic: number, weight: number): NDArray =>
  o.mul(o.cos(o.mul(t, harmonic * Math.PI)), weight);

/** The Hann window: a raised cosine that ends at 0. */
export function hanning(size: SizeLike, options?: WindowOptions): NDArray {
  return window(size, options, (t) => o.add(wave(t, 1, 0.5), 0.5));
}

/** The Hamming window: a raised cosine that ends at 0.08. */
export function hamming(size: SizeLike, options?: WindowOptions): NDArray {
  return window(size, options, (t) => o.add(wave(t, 1, 0.46), 0.54));
}

/** The Blackman window: a sum of three cosines. */
export function blackman(size: SizeLike, options?: WindowOptions): NDArray {
  return window(size, options, (t) => o.add(o.add(wave(t, 1, 0.5), 0.42), wave(t, 2, 0.08)));
}

/** The Bartlett window: a triangle that ends at 0. */
export function bartlett(size: SizeLike, options?: WindowOptions): NDArray {
  return window(size, options, (t) => o.sub(1, o.abs(t)));
}

/** Past this the Bessel function overflows float64. */
const GREATEST_BETA = 700;

/** The terms of the power series of the Bessel function I0 at `x`, until they no longer count, scaled to sum to 1. */
function besselShares(x: number): number[] {
  const terms = [1];
  let sum = 1;
  for (let k = 1; k === 1 || terms[k - 1] > sum * 1e-17; k++) {
    terms.push(terms[k - 1] * (x / 2 / k) ** 2);
    sum += terms[k];
  }
  return terms.map((term) => term / sum);
}

/**
 * The Kaiser window, which a greater `beta` makes narrower.
 *
 * @remarks `beta` is a plain number of at most 700.
 */
export function kaiser(size: SizeLike, beta: number, options?: WindowOptions): NDArray {
  if (typeof beta !== 'number' || !(Math.abs(beta) <= GREATEST_BETA)) {
    throw new ArgumentError(`beta must be a number of at most ${GREATEST_BETA}, not ${describeValue(beta)}.`);
  }
  // I0(beta * sqrt(u)) / I0(beta) is a polynomial in u, with those shares as its coefficients.
  return window(size, options, (t) => {
    const u = o.mul(o.sub(1, t), o.add(t, 1));
    const shares = besselShares(beta);
    return shares
      .slice(0, -1)
      .reduceRight((sum, share) => o.add(o.mul(sum, u), share), o.like(u, shares.at(-1)!));
  });
}

/** `f` of integer positions, as `dtype`. Constant ones are computed in float64 and rounded once. */
export function sampled(at: NDArray, dtype: DType, f: (at: NDArray) => NDArray): NDArray {
  if (!isFloat(checkDType(dtype))) throw new DTypeError(`the dtype must be a real float type, not ${dtype}.`);
  return cast(f(cast(at, at.isTraced && dtype !== 'float64' ? 'float32' : 'float64')), dtype);
}
