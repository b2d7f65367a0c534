/** The same elements under another shape or order of axes. */
import { readOptions } from '../../../arguments/index.js';
import {
  dimsDiffer,
  formatShape,
  range,
  sameDim,
  sameShape,
  ShapeError,
  type Dim,
  type Shape,
} from '../../../ir/index.js';
import { apply } from '../../array/apply.js';
import { axesOf, type Axes } from '../../array/axes.js';
import { toNDArray, type ArrayLike } from '../../array/coerce.js';
import { describe, type NDArray } from '../../array/ndarray.js';
import {
  dimOf,
  sizeArray,
  sizeAt,
  sizeVector,
  staticSizeAt,
  toSizes,
  withKnownShape,
  type ShapeLike,
} from '../../array/sizes.js';

/** The size of an axis as an int64 scalar, traced if the size is dynamic. It is accepted wherever a size is. */
export function dim(x: ArrayLike, axis: number): NDArray {
  return sizeArray(sizeAt(toNDArray(x), axis));
}

/** The number of elements, in all or along one axis, as an int64 scalar. It is traced if the shape is dynamic. */
export function size(x: ArrayLike, options?: number | { axis?: number }): NDArray {
  const { axis } = readOptions<{ axis: number }>(['axis'], options);
  return axis === undefined ? apply('Size', [toNDArray(x)]) : dim(x, axis);
}

/** The dimensions, as `x.shape` gives them: a dynamic one is its name, or `null`. */
export function shape(x: ArrayLike): Shape {
  return toNDArray(x).shape;
}

/** The number of dimensions. */
export function ndim(x: ArrayLike): number {
  return toNDArray(x).ndim;
}

/** The same elements in a new shape. One size may be -1, and sizes may be traced. */
export function reshape(x: ArrayLike, shape: ShapeLike): NDArray {
  const sizes = toSizes(shape);
  // Without allowzero, ONNX reads a 0 as "the size that the input has there".
  const mayHoldZero = sizes.some((size) => size === 0 || typeof size !== 'number');
  return apply('Reshape', [toNDArray(x), sizeVector(sizes)], mayHoldZero ? { allowzero: 1 } : undefined);
}

/** The elements in one dimension. */
export function ravel(x: ArrayLike): NDArray {
  const a = toNDArray(x);
  return a.ndim === 1 ? a : reshape(a, [-1]);
}

/** The axes in a new order; by default reversed. */
export function transpose(x: ArrayLike, options?: readonly number[] | { axes?: readonly number[] }): NDArray {
  const a = toNDArray(x);
  const { axes } = readOptions<{ axes: readonly number[] }>(['axes'], options);
  const perm = axes ? axesOf(a, axes) : range(a.ndim).reverse();
  if (perm.length !== a.ndim)
    throw new ShapeError(`the axes [${String(axes)}] must list all ${a.ndim} of ${describe(a)}.`);
  return perm.every((axis, i) => axis === i) ? a : apply('Transpose', [a], { perm });
}

/** New axes of size 1, at the given places of the result. */
export function expandDims(x: ArrayLike, options: Axes | { axis?: Axes } = 0): NDArray {
  const a = toNDArray(x);
  const { axis = 0 } = readOptions<{ axis: Axes }>(['axis'], options);
  const axes = axesOf(a, axis, a.ndim + [axis].flat().length).sort((p, q) => p - q);
  return axes.length === 0 ? a : apply('Unsqueeze', [a, axes]);
}

/** Drops axes of size 1: those given, or else all, for which the shape must be static. */
export function squeeze(x: ArrayLike, options?: Axes | { axis?: Axes }): NDArray {
  const a = toNDArray(x);
  const { axis } = readOptions<{ axis: Axes }>(['axis'], options);
  const axes = axesOf(a, axis).filter((i) => axis !== undefined || staticSizeAt(a, i) === 1);
  return axes.length === 0 ? a : apply('Squeeze', [a, axes.sort((p, q) => p - q)]);
}

/** The array repeated along new axes and axes of size 1, to fill `shape`. */
export function broadcastTo(x: ArrayLike, shape: ShapeLike): NDArray {
  const a = toNDArray(x);
  const sizes = toSizes(shape);
  const dims = sizes.map(dimOf);
  const extra = dims.length - a.ndim;
  if (dims.some((size) => typeof size === 'number' && size < 0))
    throw new ShapeError(`${formatShape(dims)} has a negative size.`);
  if (extra < 0 || a.shape.some((size, i) => size !== 1 && dimsDiffer(size, dims[extra + i]))) {
    throw new ShapeError(
      `${describe(a)} does not broadcast to ${formatShape(dims)}: only sizes of 1 can grow.`,
    );
  }
  if (sameShape(a.shape, dims)) return a;
  const target = sizeVector(sizes);
  const expanded = apply('Expand', [a, target]);
  // Expand broadcasts both ways, so it would keep a size where 1 is asked for. Reshape then fails the run.
  const mayBeOne = (size: Dim): boolean => size === 1 || typeof size !== 'number';
  const mayStay = a.shape.some(
    (size, i) => size !== 1 && !sameDim(size, dims[extra + i]) && mayBeOne(dims[extra + i]),
  );
  return mayStay ? withKnownShape(apply('Reshape', [expanded, target]), dims) : expanded;
}

export { ravel as flatten, transpose as permuteDims };
