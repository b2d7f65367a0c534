/** The same elements under another shape or order of axes, and broadcasting. */
import { oneOf, readOptions, wholeNumber } from '../../../arguments/index.js';
import {
  broadcastShapes as broadcastTwo,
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
import { axesOf, axisOf, type Axes } from '../../array/axes.js';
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

/** The order in which elements are counted: `'C'`, the default, moves along the last axis first, and `'F'` the first. */
export type Order = 'C' | 'F' | 'A' | 'K';

/** Every array is row-major, so NumPy's `'A'` and `'K'`, which follow the memory, are `'C'`. */
function isColumnMajor(options: Order | { order?: Order } | undefined): boolean {
  const { order = 'C' } = readOptions<{ order: Order }>(['order'], options);
  return oneOf('order', order, ['C', 'F', 'A', 'K']) === 'F';
}

/** The same elements in a new shape. One size may be -1, and sizes may be traced. */
export function reshape(x: ArrayLike, shape: ShapeLike, options?: Order | { order?: Order }): NDArray {
  const sizes = toSizes(shape);
  if (isColumnMajor(options)) return transpose(reshape(transpose(x), sizes.toReversed()));
  // Without allowzero, ONNX reads a 0 as "the size that the input has there".
  const mayHoldZero = sizes.some((size) => size === 0 || typeof size !== 'number');
  return apply('Reshape', [toNDArray(x), sizeVector(sizes)], mayHoldZero ? { allowzero: 1 } : undefined);
}

/** The elements in one dimension. */
export function ravel(x: ArrayLike, options?: Order | { order?: Order }): NDArray {
  const a = isColumnMajor(options) ? transpose(x) : toNDArray(x);
  return a.ndim === 1 ? a : reshape(a, [-1]);
}

/** The axes in a new order; by default reversed. */
export function transpose(x: ArrayLike, options?: readonly number[] | { axes?: readonly number[] }): NDArray {
  const a = toNDArray(x);
  const { axes } = readOptions<{ axes: readonly number[] }>(['axes'], options);
  const perm = axes === undefined ? range(a.ndim).reverse() : axesOf(a, axes);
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

/** A function that gives one array for one, and a list for several. */
export interface AtLeast {
  (x: ArrayLike): NDArray;
  (...arrays: ArrayLike[]): NDArray[];
}

/** `newAxes` lists, for each rank that is too low, where the result has new axes. */
function atLeastRank(newAxes: readonly (readonly number[])[]): AtLeast {
  return ((...arrays: ArrayLike[]) => {
    const results = arrays.map((x) => toNDArray(x)).map((x) => expandDims(x, newAxes[x.ndim] ?? []));
    return results.length === 1 ? results[0] : results;
  }) as AtLeast;
}

/** The array with at least one axis. */
export const atleast1d: AtLeast = atLeastRank([[0]]);

/** The array with at least two axes. A vector becomes a row. */
export const atleast2d: AtLeast = atLeastRank([range(2), [0]]);

/** The array with at least three axes: `[n]` becomes `[1, n, 1]`, and `[m, n]` becomes `[m, n, 1]`. */
export const atleast3d: AtLeast = atLeastRank([range(3), [0, 2], [2]]);

/** The shape to which these shapes broadcast. A size that depends on dynamic ones is `null`. */
export function broadcastShapes(...shapes: (number | Shape)[]): Shape {
  return shapes.reduce((common: Shape, given) => {
    const shape = [given]
      .flat()
      .map((dim) => (dim === null || typeof dim === 'string' ? dim : wholeNumber('a size', dim, 0)));
    const both = broadcastTwo(common, shape);
    if (both) return both;
    throw new ShapeError(
      `${formatShape(common)} and ${formatShape(shape)} do not broadcast: counted from the last axis, sizes must be equal or 1.`,
    );
  }, []);
}

/** The arrays, each broadcast to their common shape. Their dtypes stay. */
export function broadcastArrays(...arrays: ArrayLike[]): NDArray[] {
  const all = arrays.map((x) => toNDArray(x));
  if (all.length < 2) return all;
  const common = broadcastShapes(...all.map((x) => x.shape));
  const isFull = (x: NDArray): boolean => sameShape(x.shape, common);
  const grown = (x: NDArray, like: NDArray): NDArray => apply('Expand', [x, apply('Shape', [like])]);
  // A dynamic size beside a static one is checked only by the run, so every array must take part.
  const full = all.reduce((x, other) => (isFull(x) && isFull(other) ? x : grown(x, other)));
  return all.map((x, i) => (isFull(x) ? x : i === 0 ? full : grown(x, full)));
}

export { ravel as flatten, transpose as permuteDims };
