/** Several arrays as one. */
import { isRecord, readOptions } from '../../../arguments/index.js';
import { ArgumentError } from '../../../ir/index.js';
import { apply } from '../../array/apply.js';
import { axisOf } from '../../array/axes.js';
import { promote, type ArrayLike } from '../../array/coerce.js';
import type { NDArray } from '../../array/ndarray.js';
import { atleast1d, atleast2d, atleast3d } from './broadcast.js';
import { expandDims, ravel } from './reshape.js';

/** Along which axis arrays are joined. */
export interface JoinOptions {
  axis?: number | null;
}

function readArrays(arrays: readonly ArrayLike[]): NDArray[] {
  if (Array.isArray(arrays) && arrays.length > 0) return promote(arrays);
  throw new ArgumentError('the first argument must be a list of one or more arrays, as in [a, b].');
}

/** Joins arrays along an existing axis, by default the first. With `axis: null` they are flattened first. */
export function concat(arrays: readonly ArrayLike[], options?: number | null | JoinOptions): NDArray {
  const { axis = 0 } = readOptions<{ axis: number }>(['axis'], options);
  const flat = (isRecord(options) ? options.axis : options) === null;
  const parts = flat ? readArrays(arrays).map(ravel) : readArrays(arrays);
  const along = axisOf(parts[0], axis);
  return parts.length === 1 ? parts[0] : apply('Concat', parts, { axis: along });
}

/** Joins arrays of one shape along a new axis, by default the first. */
export function stack(arrays: readonly ArrayLike[], options?: number | JoinOptions): NDArray {
  const { axis = 0 } = readOptions<{ axis: number }>(['axis'], options);
  return concat(
    readArrays(arrays).map((x) => expandDims(x, axis)),
    axis,
  );
}

/** Joins arrays along the first axis. Vectors count as rows. */
export function vstack(arrays: readonly ArrayLike[]): NDArray {
  return concat(readArrays(arrays).map((x) => atleast2d(x)));
}

/** Joins arrays along the second axis, or vectors end to end. */
export function hstack(arrays: readonly ArrayLike[]): NDArray {
  const parts = readArrays(arrays).map((x) => atleast1d(x));
  return concat(parts, parts[0].ndim === 1 ? 0 : 1);
}

/** Joins arrays along the third axis, adding it where they lack one. */
export function dstack(arrays: readonly ArrayLike[]): NDArray {
  return concat(
    readArrays(arrays).map((x) => atleast3d(x)),
    2,
  );
}

/** Joins arrays along the second axis. Vectors count as columns. */
export function columnStack(arrays: readonly ArrayLike[]): NDArray {
  return concat(
    readArrays(arrays).map((x) => expandDims(x, [0, 1].slice(x.ndim))),
    1,
  );
}

/** `x` followed by `values`. With no axis, both are flattened first. */
export function append(x: ArrayLike, values: ArrayLike, options?: number | null | JoinOptions): NDArray {
  return concat([x, values], readOptions<JoinOptions>(['axis'], options).axis ?? null);
}

export { concat as concatenate };
