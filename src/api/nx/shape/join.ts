/** Several arrays as one, and one as several. */
import { isRecord, isTypedArray, readOptions, wholeNumber } from '../../../arguments/index.js';
import { ArgumentError, range, requireAtMost, ShapeError } from '../../../ir/index.js';
import { apply, applyMulti } from '../../array/apply.js';
import { axisOf } from '../../array/axes.js';
import { promote, toNDArray, type ArrayLike } from '../../array/coerce.js';
import { describe, NDArray } from '../../array/ndarray.js';
import {
  agreed,
  minus,
  over,
  plus,
  sizeAt,
  smaller,
  staticSizeAt,
  times,
  toSizes,
  type ShapeLike,
  type Size,
  type SizeLike,
} from '../../array/sizes.js';
import { atleast1d, atleast2d, atleast3d, expandDims, ravel } from './reshape.js';
import { sliceAxis } from './spans.js';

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
  const parts = flat ? readArrays(arrays).map((x) => ravel(x)) : readArrays(arrays);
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

/** A number of parts, or the positions at which to cut. Positions may be traced. */
export type Sections = number | readonly SizeLike[] | NDArray;

/** The axis to divide, by default the first. */
export type SplitArgument = number | { axis?: number };

function readAxis(x: NDArray, options: SplitArgument | undefined): number {
  return axisOf(x, readOptions<{ axis: number }>(['axis'], options).axis ?? 0);
}

function cutAt(x: NDArray, axis: number, cuts: readonly Size[]): NDArray[] {
  return range(cuts.length + 1).map((i) => sliceAxis(x, axis, cuts[i - 1], cuts[i]));
}

function divide(x: NDArray, sections: Sections, axis: number, evenly: boolean): NDArray[] {
  if (Array.isArray(sections) || isTypedArray(sections) || (sections instanceof NDArray && sections.ndim > 0))
    return cutAt(x, axis, toSizes(sections as ShapeLike, 'pieces'));
  const count = wholeNumber(
    'the number of parts',
    sections instanceof NDArray ? Number(sections) : sections,
    1,
  );
  requireAtMost('pieces', count, 'the parts');
  let size = sizeAt(x, axis);
  if (evenly) {
    const fault = (): Error =>
      new ShapeError(
        `axis ${axis} of ${describe(x)} does not split into ${count} equal parts. Use nx.arraySplit.`,
      );
    size = agreed(size, times(over(size, count), count), fault);
  }
  const part = over(size, count);
  const extra = evenly ? 0 : minus(size, times(part, count));
  if (typeof part === 'number' && typeof extra === 'number' && count > 1 && !x.imagHandle) {
    const sizes = range(count).map((i) => part + Number(i < extra));
    return applyMulti('Split', [x, sizes], { axis }, count);
  }
  return cutAt(
    x,
    axis,
    range(count - 1).map((i) => plus(times(part, i + 1), smaller(extra, i + 1))),
  );
}

/** Divides an axis into equal parts, or at the given positions. */
export function split(x: ArrayLike, sections: Sections, options?: SplitArgument): NDArray[] {
  const a = toNDArray(x);
  return divide(a, sections, readAxis(a, options), true);
}

/** As `split`, but the parts need not be equal: the first ones are longer by one. */
export function arraySplit(x: ArrayLike, sections: Sections, options?: SplitArgument): NDArray[] {
  const a = toNDArray(x);
  return divide(a, sections, readAxis(a, options), false);
}

/** Splits the second axis, or the only one. */
export function hsplit(x: ArrayLike, sections: Sections): NDArray[] {
  const a = toNDArray(x);
  return split(a, sections, a.ndim === 1 ? 0 : 1);
}

/** Splits the first axis of an array that has two or more. */
export function vsplit(x: ArrayLike, sections: Sections): NDArray[] {
  const a = toNDArray(x);
  if (a.ndim < 2) throw new ShapeError(`${describe(a)} has no rows. Use nx.split.`);
  return split(a, sections, 0);
}

/** Splits the third axis. */
export function dsplit(x: ArrayLike, sections: Sections): NDArray[] {
  return split(x, sections, 2);
}

/** The slices along an axis, each without that axis. Its size must be static. */
export function unstack(x: ArrayLike, options?: SplitArgument): NDArray[] {
  const a = toNDArray(x);
  const axis = readAxis(a, options);
  const count = requireAtMost('pieces', staticSizeAt(a, axis), 'the slices');
  return range(count).map((i) => apply('Gather', [a, i], { axis }));
}

export { concat as concatenate };
