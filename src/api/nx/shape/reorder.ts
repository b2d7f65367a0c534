/** The same elements in another order along their axes. */
import { readOptions, wholeNumber } from '../../../arguments/index.js';
import { ShapeError } from '../../../ir/index.js';
import { apply } from '../../array/apply.js';
import { axesOf, axisOf, type Axes } from '../../array/axes.js';
import { toNDArray, type ArrayLike } from '../../array/coerce.js';
import type { NDArray } from '../../array/ndarray.js';
import {
  larger,
  minus,
  sizeArray,
  sizeAt,
  sizesOf,
  toSize,
  toSizes,
  withKnownShape,
  type ShapeLike,
  type Size,
} from '../../array/sizes.js';
import { swapaxes } from './axes.js';
import { ravel, reshape } from './reshape.js';
import { sliceAxis, sliceSpans } from './spans.js';

/** Reverses the order along some axes, by default all. */
export function flip(x: ArrayLike, options?: Axes | null | { axis?: Axes | null }): NDArray {
  const a = toNDArray(x);
  const { axis } = readOptions<{ axis: Axes }>(['axis'], options);
  return sliceSpans(
    a,
    axesOf(a, axis).map((each) => ({ axis: each, step: -1 })),
  );
}

/** Reverses the order of the columns. */
export function fliplr(x: ArrayLike): NDArray {
  return flip(x, 1);
}

/** Reverses the order of the rows. */
export function flipud(x: ArrayLike): NDArray {
  return flip(x, 0);
}

function rollAxis(x: NDArray, shift: Size, axis: number): NDArray {
  if (shift === 0) return x;
  const cut = toSize(apply('Mod', [sizeArray(minus(0, shift)), sizeArray(larger(sizeAt(x, axis), 1))]));
  if (cut === 0) return x;
  return withKnownShape(
    apply('Concat', [sliceAxis(x, axis, cut), sliceAxis(x, axis, 0, cut)], { axis }),
    x.shape,
  );
}

/** Shifts elements along axes; those that leave one end enter at the other. With no axis, it rolls the flattened array. */
export function roll(
  x: ArrayLike,
  shift: ShapeLike,
  options?: Axes | null | { axis?: Axes | null },
): NDArray {
  const a = toNDArray(x);
  const { axis } = readOptions<{ axis: Axes }>(['axis'], options);
  if (axis === undefined)
    return a.ndim === 1 ? roll(a, shift, 0) : reshape(roll(ravel(a), shift, 0), sizesOf(a));
  const [shifts, axes] = [toSizes(shift), [axis].flat().map((each) => axisOf(a, each))];
  const count = shifts.length === 1 ? axes.length : shifts.length;
  if (axes.length !== 1 && axes.length !== count)
    throw new ShapeError(
      `there are ${shifts.length} shifts for ${axes.length} axes. Give one, or one for each.`,
    );
  let rolled = a;
  for (let i = 0; i < count; i++) rolled = rollAxis(rolled, shifts[i % shifts.length], axes[i % axes.length]);
  return rolled;
}

/** The optional arguments of `rot90`. */
export interface RotateOptions {
  /** How many quarter turns; by default 1. */
  k?: number;
  /** The plane of rotation; by default `[0, 1]`. */
  axes?: readonly number[];
}

/** Turns an array by quarter turns, from the first of two axes toward the second. */
export function rot90(
  x: ArrayLike,
  turns?: number | RotateOptions,
  plane?: readonly number[] | RotateOptions,
): NDArray {
  const a = toNDArray(x);
  const { k = 1, axes = [0, 1] } = readOptions<RotateOptions>(['k', 'axes'], turns, plane);
  const both = axesOf(a, axes);
  if (both.length !== 2) throw new ShapeError(`axes must list the two axes of a plane, not ${both.length}.`);
  const quarters = ((wholeNumber('k', k) % 4) + 4) % 4;
  const flipped = flip(a, [[], both[1], both, both[0]][quarters]);
  return quarters % 2 === 1 ? swapaxes(flipped, both[0], both[1]) : flipped;
}
