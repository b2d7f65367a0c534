/** The same elements under another shape or order of axes. */
import { dimsDiffer, formatShape, range, ShapeError } from '../../../ir/index.js';
import { apply } from '../../array/apply.js';
import { toNDArray, type ArrayLike } from '../../array/coerce.js';
import { describe, type NDArray } from '../../array/ndarray.js';
import { axesOf, readOptions, type Axes } from '../../array/options.js';
import { sizeArray, sizeAt, sizeVector, staticSizeAt, toSizes, type ShapeLike } from '../../array/sizes.js';

/** The size of an axis as an int64 scalar, traced if the size is dynamic. It is accepted wherever a size is. */
export function dim(x: ArrayLike, axis: number): NDArray {
  return sizeArray(sizeAt(toNDArray(x), axis));
}

/** The number of elements as an int64 scalar, traced if the shape is dynamic. */
export function size(x: ArrayLike): NDArray {
  return apply('Size', [toNDArray(x)]);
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
  const dims = sizes.map((size) => (typeof size === 'number' ? size : null));
  const extra = dims.length - a.ndim;
  if (dims.some((size) => size !== null && size < 0))
    throw new ShapeError(`${formatShape(dims)} has a negative size.`);
  // ONNX's Expand broadcasts both ways; NumPy's function does not.
  if (extra < 0 || a.shape.some((size, i) => size !== 1 && dimsDiffer(size, dims[extra + i]))) {
    throw new ShapeError(
      `${describe(a)} does not broadcast to ${formatShape(dims)}: only sizes of 1 can grow.`,
    );
  }
  return sizes.length === 0 ? a : apply('Expand', [a, sizeVector(sizes)]);
}
