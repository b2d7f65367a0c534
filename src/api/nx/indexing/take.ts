/** Reading and writing along one axis. */
import { isRecord, oneOf, readOptions } from '../../../arguments/index.js';
import { dimsDiffer, range, sameDim, ShapeError } from '../../../ir/index.js';
import { apply } from '../../array/apply.js';
import { axisOf } from '../../array/axes.js';
import { cast, toIndices, toNDArray, truthOf, type ArrayLike } from '../../array/coerce.js';
import { checkDType, type DType } from '../../array/dtypes.js';
import { describe, type NDArray } from '../../array/ndarray.js';
import {
  atLeast,
  larger,
  minus,
  positions,
  sizeArray,
  sizeAt,
  sizesOf,
  sizeVector,
  toSize,
  type SizeLike,
} from '../../array/sizes.js';
import { broadcastTo, expandDims, ravel, reshape } from '../shape/reshape.js';
import { fitValue, update } from './write.js';

/** An axis, or `null` for the flattened array. */
export type AxisArgument = number | null | { axis?: number | null };

/** The options of `take`. */
export interface TakeOptions {
  /** By default, the array is flattened first. */
  axis?: number | null;
  /** What becomes of an index out of range: an error (the default), counting round, or the nearest end. */
  mode?: 'raise' | 'wrap' | 'clip';
}

/** The array and axis to work on. No axis means the only one of the flattened array. */
function along(x: ArrayLike, axis: number | undefined): [NDArray, number] {
  const a = axis === undefined ? ravel(x) : toNDArray(x);
  return [a, axisOf(a, axis ?? 0)];
}

/** The slices at some positions of an axis. The axes of `indices` take its place. */
export function take(x: ArrayLike, indices: ArrayLike, options?: number | null | TakeOptions): NDArray {
  const given = readOptions<TakeOptions>(['axis', 'mode'], options);
  const mode = oneOf('mode', given.mode ?? 'raise', ['raise', 'wrap', 'clip']);
  const [a, axis] = along(x, given.axis ?? undefined);
  let index = toIndices(indices);
  if (mode !== 'raise') {
    const size = larger(sizeAt(a, axis), 1);
    index =
      mode === 'wrap'
        ? apply('Mod', [index, sizeArray(size)])
        : apply('Clip', [index, 0, sizeArray(minus(size, 1))]);
  }
  return apply('Gather', [a, index], { axis });
}

/** As `along`, but by default the last axis: only `null` flattens. */
function alongLast(
  x: ArrayLike,
  indices: ArrayLike,
  options: AxisArgument | undefined,
): [NDArray, NDArray, number] {
  const { axis: given = -1 } = readOptions<{ axis: number }>(['axis'], options);
  const [a, axis] = along(x, (isRecord(options) ? options.axis : options) === null ? undefined : given);
  const index = toIndices(indices);
  const clash = (i: number): boolean =>
    i !== axis && a.shape[i] !== 1 && index.shape[i] !== 1 && dimsDiffer(a.shape[i], index.shape[i]);
  if (index.ndim !== a.ndim || range(a.ndim).some(clash))
    throw new ShapeError(
      `the indices ${describe(index)} must have the rank of ${describe(a)}, and broadcast with it on all axes but ${axis}.`,
    );
  return [a, index, axis];
}

/** `x` broadcast against `other` on every axis but one. */
function grownBeside(x: NDArray, other: NDArray, axis: number): NDArray {
  const sizes = other.shape.map((dim, i) => (i === axis || sameDim(dim, x.shape[i]) ? 1 : sizeAt(other, i)));
  return sizes.every((size) => size === 1) ? x : apply('Expand', [x, sizeVector(sizes)]);
}

/** One element along an axis, by default the last, for each index. It takes what `argsort` gives. */
export function takeAlongAxis(x: ArrayLike, indices: ArrayLike, options?: AxisArgument): NDArray {
  const [a, index, axis] = alongLast(x, indices, options);
  return apply('GatherElements', [grownBeside(a, index, axis), grownBeside(index, a, axis)], { axis });
}

/**
 * A copy of `x` with values written where `takeAlongAxis` would read.
 *
 * @remarks It returns the copy, where NumPy changes the array. Only the indices broadcast, not `x`.
 */
export function putAlongAxis(
  x: ArrayLike,
  indices: ArrayLike,
  values: ArrayLike,
  options?: AxisArgument,
): NDArray {
  const whole = toNDArray(x);
  const [a, index, axis] = alongLast(whole, indices, options);
  const sizes = sizesOf(a).with(axis, sizeAt(index, axis));
  const written = apply(
    'ScatterElements',
    [a, broadcastTo(index, sizes), fitValue(toNDArray(values, a.dtype), sizes)],
    { axis },
  );
  return a === whole ? written : reshape(written, sizesOf(whole));
}

/** A copy of `x` with `values` added at positions of an axis, by default the first. Repeated positions add up. */
export function scatterAdd(
  x: ArrayLike,
  indices: ArrayLike,
  values: ArrayLike,
  options?: number | { axis?: number },
): NDArray {
  const a = toNDArray(x);
  const axis = axisOf(a, readOptions<{ axis: number }>(['axis'], options).axis ?? 0);
  return update(a, [...range(axis).map(() => ':'), toIndices(indices)], values, 'add');
}

/** The slices along an axis where a vector is true. With no axis, the array is flattened first. */
export function compress(condition: ArrayLike, x: ArrayLike, options?: AxisArgument): NDArray {
  const [a, axis] = along(x, readOptions<{ axis: number }>(['axis'], options).axis);
  const mask = truthOf(condition);
  if (mask.ndim !== 1) throw new ShapeError(`the condition must be a vector, not ${describe(mask)}.`);
  if (mask.isTraced && sameDim(mask.shape[0], a.shape[axis])) return apply('Compress', [a, mask], { axis });
  // A true beyond the axis must fail, and Compress would ignore it.
  return apply('Gather', [a, ravel(apply('NonZero', [mask]))], { axis });
}

/** The elements where a condition holds, both taken in row-major order. */
export function extract(condition: ArrayLike, x: ArrayLike): NDArray {
  return compress(ravel(condition), x);
}

/** The options of `oneHot`. */
export interface OneHotOptions {
  /** Where the new axis goes; by default last. */
  axis?: number;
  /** By default float32. */
  dtype?: DType;
}

/** A new axis of size `depth`, with 1 at each index and 0 elsewhere. An index outside 0 to `depth - 1` gives all zeros. */
export function oneHot(indices: ArrayLike, depth: SizeLike, options?: number | OneHotOptions): NDArray {
  const { axis: given = -1, dtype = 'float32' } = readOptions<OneHotOptions>(['axis', 'dtype'], options);
  const index = toIndices(indices);
  const axis = axisOf(index, given, index.ndim + 1);
  const count = atLeast(toSize(depth), 0, () => new ShapeError('the depth must not be negative.'));
  const classes = expandDims(positions(count), range(index.ndim - axis + 1).slice(1));
  return cast(apply('Equal', [expandDims(index, axis), classes]), checkDType(dtype));
}
