/** Moving axes about. */
import { range, ShapeError } from '../../../ir/index.js';
import { toNDArray, type ArrayLike } from '../../array/coerce.js';
import { describe, type NDArray } from '../../array/ndarray.js';
import { axesOf, axisOf, type Axes } from '../../array/axes.js';
import { transpose } from './reshape.js';

/** Moves axes to new places. The others keep their order. */
export function moveaxis(x: ArrayLike, source: Axes, destination: Axes): NDArray {
  const a = toNDArray(x);
  const [from, to] = [source, destination].map((axes) => axesOf(a, [axes].flat()));
  if (from.length !== to.length)
    throw new ShapeError(`${from.length} axes cannot move to ${to.length} places. List equally many.`);
  const others = range(a.ndim).filter((axis) => !from.includes(axis));
  return transpose(
    a,
    range(a.ndim).map((place) => (to.includes(place) ? from[to.indexOf(place)] : others.shift()!)),
  );
}

/** Exchanges two axes. */
export function swapaxes(x: ArrayLike, axis1: number, axis2: number): NDArray {
  const a = toNDArray(x);
  const [i, j] = [axisOf(a, axis1), axisOf(a, axis2)];
  return transpose(a, range(a.ndim).with(i, j).with(j, i));
}

/** Transposes each matrix of a stack, by exchanging the last two axes. */
export function matrixTranspose(x: ArrayLike): NDArray {
  const a = toNDArray(x);
  if (a.ndim < 2)
    throw new ShapeError(`${describe(a)} is not a matrix or a stack of them. It needs two axes.`);
  return swapaxes(a, -1, -2);
}
