/** Reordering and repeating elements along their axes. */
import { isRecord, oneOf, readOptions, wholeNumber } from '../../../arguments/index.js';
import { ArgumentError, range, ShapeError } from '../../../ir/index.js';
import { concedes } from '../../../trace/index.js';
import { apply } from '../../array/apply.js';
import { axesOf, axisOf, type Axes } from '../../array/axes.js';
import { cast, toIndices, toNDArray, type ArrayLike } from '../../array/coerce.js';
import { describe, type NDArray } from '../../array/ndarray.js';
import {
  atLeast,
  larger,
  minus,
  plus,
  positions,
  sizeArray,
  sizeAt,
  sizesOf,
  sizeVector,
  toSize,
  toSizes,
  unless,
  withKnownShape,
  type ShapeLike,
  type Size,
} from '../../array/sizes.js';
import { broadcastTo, expandDims, moveaxis, ravel, reshape, swapaxes } from './reshape.js';
import { mergeAxes, sliceAxis, sliceSpans } from './spans.js';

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
  // A step of one needs no size: the cut lies within any axis that is not empty.
  const isStep = concedes('corners') && (shift === 1 || shift === -1) && typeof x.shape[axis] !== 'number';
  const cut = isStep
    ? -shift
    : toSize(apply('Mod', [sizeArray(minus(0, shift)), sizeArray(larger(sizeAt(x, axis), 1))]));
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

const negativeCount = (): Error => new ArgumentError('the number of repeats must not be negative.');

/** The whole array repeated along each axis. Counts may be traced. */
export function tile(x: ArrayLike, repeats: ShapeLike): NDArray {
  const given = toSizes(repeats).map((count) => atLeast(count, 0, negativeCount));
  const read = toNDArray(x);
  const a = expandDims(read, range(Math.max(given.length - read.ndim, 0)));
  const counts = range(a.ndim).map((axis) => given[axis - a.ndim + given.length] ?? 1);
  return counts.every((count) => count === 1) ? a : apply('Tile', [a, sizeVector(counts)]);
}

const total = (x: NDArray): NDArray => apply('ReduceSum', [cast(x, 'int64')], { keepdims: 0 });

/** Each position, as often as `counts` says. A running sum of marks at the start of each run keeps this linear. */
function repeatedPositions(counts: NDArray): NDArray {
  const length = unless(
    cast(total(apply('Less', [counts, 0])), 'bool'),
    toSize(total(counts)),
    negativeCount,
  );
  const used = ravel(apply('NonZero', [counts]));
  const starts = apply('Gather', [apply('CumSum', [counts, 0], { exclusive: 1 }), used]);
  const ones = apply('Expand', [sizeArray(1), apply('Shape', [starts])]);
  const marks = apply('ScatterElements', [broadcastTo(sizeArray(0), [length]), starts, ones]);
  return apply('Gather', [used, apply('Sub', [apply('CumSum', [marks, 0]), 1])]);
}

const NEAREST = { mode: 'nearest', coordinate_transformation_mode: 'asymmetric', nearest_mode: 'floor' };

/** Some consumers multiply a position by the float32 inverse of the scale. Up to here that is never too small. */
const MAX_ZOOM = 8;

/** Each element repeated, by one count or by a count for each. With no axis, the array is flattened first. */
export function repeat(
  x: ArrayLike,
  repeats: ArrayLike,
  options?: number | null | { axis?: number | null },
): NDArray {
  const { axis: given } = readOptions<{ axis: number }>(['axis'], options);
  const a = given === undefined ? ravel(x) : toNDArray(x);
  const axis = axisOf(a, given ?? 0);
  const counts = toIndices(repeats);
  if (counts.shape.length > 1)
    throw new ShapeError(`repeats must be a number or a vector, not ${describe(counts)}.`);
  if (counts.ndim === 1 && counts.shape[0] !== 1)
    return apply('Gather', [a, repeatedPositions(broadcastTo(counts, [sizeAt(a, axis)]))], { axis });
  const count = atLeast(toSize(counts.ndim === 0 ? counts : reshape(counts, [])), 0, negativeCount);
  if (count === 1) return a;
  const isPlane = a.dtype === 'float32' && a.ndim === 4 && axis >= 2;
  if (concedes('corners') && isPlane && typeof count === 'number' && count > 1 && count <= MAX_ZOOM) {
    const scales = toNDArray([1, 1, 1, 1].with(axis, count), 'float32');
    return apply('Resize', [a, undefined, scales], NEAREST);
  }
  const growth = range(a.ndim + 1).map((i): Size => (i === axis + 1 ? count : 1));
  return mergeAxes(apply('Expand', [expandDims(a, axis + 1), sizeVector(growth)]), axis, 2);
}

/** The last argument of `meshgrid`. */
export interface MeshgridOptions {
  /** `'xy'`, the default, exchanges the first two axes of the results. `'ij'` keeps the order of the vectors. */
  indexing?: 'xy' | 'ij';
  /** Leave size 1 on the axes along which a result does not change. */
  sparse?: boolean;
}

/** Coordinate arrays for the grid that some vectors span. */
export function meshgrid(...args: ArrayLike[] | [...ArrayLike[], MeshgridOptions]): NDArray[] {
  const options = isRecord(args.at(-1)) ? args.pop() : undefined;
  const { indexing = 'xy', sparse } = readOptions<MeshgridOptions>(['indexing', 'sparse'], options);
  const vectors = (args as ArrayLike[]).map((x) => ravel(x));
  const swap = oneOf('indexing', indexing, ['xy', 'ij']) === 'xy' && vectors.length > 1;
  const order = range(vectors.length).map((i) => (swap && i < 2 ? 1 - i : i));
  const lines = vectors.map((vector, i) => expandDims(vector, order.toSpliced(i, 1)));
  const sizes = order.map((i) => sizeAt(vectors[i], 0));
  return sparse ? lines : lines.map((line) => broadcastTo(line, sizes));
}

/**
 * Every window of a given size, in new last axes. With no axis, `windowShape` has a size for each axis.
 *
 * @remarks The result is a copy, so it takes memory for every window.
 */
export function slidingWindowView(
  x: ArrayLike,
  windowShape: ShapeLike,
  options?: Axes | null | { axis?: Axes | null },
): NDArray {
  const a = toNDArray(x);
  const { axis: given = range(a.ndim) } = readOptions<{ axis: Axes }>(['axis'], options);
  const [widths, axes] = [toSizes(windowShape), [given].flat().map((axis) => axisOf(a, axis))];
  if (widths.length !== axes.length)
    throw new ShapeError(
      `there are ${widths.length} window sizes for ${axes.length} axes. Give one for each, or set axis.`,
    );
  return axes.reduce((result, axis, i) => {
    const fault = (): Error =>
      new ShapeError(
        `the window${typeof widths[i] === 'number' ? ` of ${widths[i]}` : ''} does not fit axis ${axis} of ${describe(a)}.`,
      );
    const width = atLeast(widths[i], 0, fault);
    const count = atLeast(plus(sizeAt(result, axis), minus(1, width)), 1, fault);
    const index = apply('Add', [expandDims(positions(count), 1), positions(width)]);
    return moveaxis(apply('Gather', [result, index], { axis }), axis + 1, -1);
  }, a);
}
