/** The frequencies of a transform's bins, and their order. */
import { readOptions } from '../../../arguments/index.js';
import { ArgumentError, ShapeError } from '../../../ir/index.js';
import { axesOf, type Axes } from '../../array/axes.js';
import { cast, promote, real, toNDArray, type ArrayLike } from '../../array/coerce.js';
import type { FloatDType } from '../../array/dtypes.js';
import { describe, NDArray } from '../../array/ndarray.js';
import {
  over,
  plus,
  positions,
  sizeArray,
  sizeAt,
  toSize,
  type Size,
  type SizeLike,
} from '../../array/sizes.js';
import * as o from '../elementwise/operators.js';
import { roll } from '../shape/index.js';
import { sampled } from './samples.js';

/** The options of `fftfreq` and `rfftfreq`. */
export interface FrequencyOptions {
  /** The time between samples; by default 1. */
  d?: number | NDArray;
  /** By default float32, or float64 if `d` is a float64 array. */
  dtype?: FloatDType;
}

function frequencies(
  n: SizeLike,
  options: number | NDArray | FrequencyOptions | undefined,
  cycles: (points: Size) => NDArray,
): NDArray {
  const { d = 1, dtype } = readOptions<FrequencyOptions>(['d', 'dtype'], options);
  const points = toSize(n);
  if (typeof points === 'number' && points < 1)
    throw new ArgumentError(`n must be at least 1, not ${points}.`);
  const [spacing] = promote([d], (own) => (d instanceof NDArray ? real(own) : 'float64'));
  if (spacing.ndim > 0) throw new ShapeError(`d must be a scalar, not ${describe(spacing)}.`);
  if (o.knownTo(spacing, (value) => value === 0)) throw new ArgumentError('d must not be 0.');
  const usual = d instanceof NDArray && d.dtype === 'float64' ? 'float64' : 'float32';
  return sampled(cycles(points), dtype ?? usual, (k) =>
    o.div(k, o.mul(cast(sizeArray(points), k.dtype), cast(spacing, k.dtype))),
  );
}

/** The frequency of each bin of `fft` on `n` points: zero, the positive ones, then the negative ones. */
export function fftfreq(n: SizeLike, options?: number | NDArray | FrequencyOptions): NDArray {
  return frequencies(n, options, (points) => {
    const k = positions(points);
    return o.where(o.lt(k, sizeArray(over(plus(points, 1), 2))), k, o.sub(k, sizeArray(points)));
  });
}

/** The frequency of each bin of `rfft` on `n` points. */
export function rfftfreq(n: SizeLike, options?: number | NDArray | FrequencyOptions): NDArray {
  return frequencies(n, options, (points) => positions(plus(over(points, 2), 1)));
}

function shifted(x: ArrayLike, options: Axes | { axes?: Axes | null } | undefined, sense: 1 | -1): NDArray {
  const { axes } = readOptions<{ axes: Axes }>(['axes'], options);
  const a = toNDArray(x);
  return axesOf(a, axes).reduce((rolled, axis) => roll(rolled, over(sizeAt(a, axis), 2 * sense), axis), a);
}

/** Moves the zero frequency to the middle of some axes, by default all. */
export function fftshift(x: ArrayLike, options?: Axes | { axes?: Axes | null }): NDArray {
  return shifted(x, options, 1);
}

/** The inverse of `fftshift`, which differs from it for odd sizes. */
export function ifftshift(x: ArrayLike, options?: Axes | { axes?: Axes | null }): NDArray {
  return shifted(x, options, -1);
}
