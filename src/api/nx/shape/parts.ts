/** Padding and reshaping some axes of an array, whatever its other axes are. */
import { apply } from '../../array/apply.js';
import type { NDArray } from '../../array/ndarray.js';
import { axisOf } from '../../array/axes.js';
import { sizesOf, sizeVector, type Size } from '../../array/sizes.js';
import { range } from '../../../ir/index.js';
import { reshape } from './reshape.js';

/** Margins of `value`, by default zero, on one axis. The caller makes sure that they are not negative. */
export function padAxis(x: NDArray, axis: number, before: Size, after: Size, value?: NDArray): NDArray {
  if (before === 0 && after === 0) return x;
  const none: Size[] = x.shape.map(() => 0);
  const pads = [before, after].flatMap((width) => none.with(axisOf(x, axis), width));
  return apply('Pad', [x, sizeVector(pads), value]);
}

/** Gives the last `count` axes new sizes. */
export function reshapeLast(x: NDArray, count: number, sizes: readonly Size[]): NDArray {
  return reshape(x, [...sizesOf(x, range(x.ndim - count)), ...sizes]);
}
