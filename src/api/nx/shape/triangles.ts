/** The diagonals and triangles of matrices. */
import { readOptions } from '../../../arguments/index.js';
import { sameDim, ShapeError } from '../../../ir/index.js';
import { apply } from '../../array/apply.js';
import { toNDArray, type ArrayLike } from '../../array/coerce.js';
import { describe, type NDArray } from '../../array/ndarray.js';
import {
  dimOf,
  larger,
  minus,
  plus,
  sizeArray,
  sizeAt,
  sizesOf,
  sizeVector,
  smaller,
  times,
  toSize,
  withKnownShape,
  type Size,
  type SizeLike,
} from '../../array/sizes.js';
import { eye, tri, zeros } from '../creation/arrays.js';
import { concat } from './join.js';
import { moveaxis, ravel } from './reshape.js';
import { FAR, mergeAxes } from './spans.js';

/** A diagonal: 0 is the main one, and those above it are positive. It may be traced. */
export type DiagonalArgument = SizeLike | { k?: SizeLike };

const readK = (options: DiagonalArgument | undefined): Size =>
  toSize(readOptions<{ k: SizeLike }>(['k'], options).k ?? 0);

function triangle(x: ArrayLike, options: DiagonalArgument | undefined, upper: boolean): NDArray {
  const [a, k] = [toNDArray(x), readK(options)];
  if (a.ndim === 0) throw new ShapeError(`${describe(a)} has no triangle. It needs at least one axis.`);
  if (a.ndim > 1 && a.dtype !== 'string')
    return apply('Trilu', [a, k === 0 ? undefined : sizeArray(k)], { upper });
  // A vector stands for each row of a square.
  const below = tri(sizeAt(a, Math.max(a.ndim - 2, 0)), sizeAt(a, -1), upper ? minus(k, 1) : k, {
    dtype: 'bool',
  });
  const zero = zeros([], a.dtype);
  return apply('Where', upper ? [below, zero, a] : [below, a, zero]);
}

/** Each matrix with zeros above a diagonal. */
export function tril(x: ArrayLike, options?: DiagonalArgument): NDArray {
  return triangle(x, options, false);
}

/** Each matrix with zeros below a diagonal. */
export function triu(x: ArrayLike, options?: DiagonalArgument): NDArray {
  return triangle(x, options, true);
}

/** The optional arguments of `diagonal`. */
export interface DiagonalOptions {
  /** Above the main diagonal if positive, below it if negative. */
  offset?: SizeLike;
  /** The axis of the rows; by default 0. */
  axis1?: number;
  /** The axis of the columns; by default 1. */
  axis2?: number;
}

/** A diagonal of two axes, as a new last axis in their stead. */
export function diagonal(
  x: ArrayLike,
  offset?: SizeLike | DiagonalOptions,
  axis1?: number | DiagonalOptions,
  axis2?: number | DiagonalOptions,
): NDArray {
  const given = readOptions<DiagonalOptions>(['offset', 'axis1', 'axis2'], offset, axis1, axis2);
  const a = moveaxis(x, [given.axis1 ?? 0, given.axis2 ?? 1], [-2, -1]);
  const k = toSize(given.offset ?? 0);
  const [row, column] = [larger(minus(0, k), 0), larger(k, 0)];
  const [rows, columns] = sizesOf(a, [-2, -1]);
  const square = k === 0 && sameDim(dimOf(rows), dimOf(columns));
  const length = square ? rows : larger(smaller(minus(rows, row), minus(columns, column)), 0);
  // In the flattened matrix, a diagonal is every (columns + 1)th element.
  const [start, step] = [plus(times(row, columns), column), plus(columns, 1)];
  const last = a.ndim - 2;
  const stop = square ? FAR : plus(start, times(length, step));
  const line = apply('Slice', [
    mergeAxes(a, last, 2),
    sizeVector([start]),
    sizeVector([stop]),
    [last],
    sizeVector([step]),
  ]);
  return withKnownShape(line, line.shape.with(last, dimOf(length)));
}

/** A diagonal of a matrix; or, from a vector, the square matrix that has it as a diagonal. */
export function diag(x: ArrayLike, options?: DiagonalArgument): NDArray {
  const [a, k] = [toNDArray(x), readK(options)];
  if (a.ndim === 2) return diagonal(a, k);
  if (a.ndim !== 1)
    throw new ShapeError(`${describe(a)} is neither a vector nor a matrix. For a stack, use nx.diagonal.`);
  const margin = (size: Size): NDArray[] => (size === 0 ? [] : [zeros([size], a.dtype)]);
  const byColumn = concat([...margin(larger(k, 0)), a, ...margin(larger(minus(0, k), 0))]);
  return apply('Where', [eye(sizeAt(byColumn, 0), { k, dtype: 'bool' }), byColumn, zeros([], a.dtype)]);
}

/** The square matrix that has the elements of `x`, flattened, as a diagonal. */
export function diagflat(x: ArrayLike, options?: DiagonalArgument): NDArray {
  return diag(ravel(x), options);
}
