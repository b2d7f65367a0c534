/** Sorting and searching. Every sort is stable, and NaN counts as the greatest value. */
import { isRecord, oneOf, readOptions } from '../../../arguments/index.js';
import { ArgumentError, isFloat, requireAtMost, ShapeError } from '../../../ir/index.js';
import { concedes } from '../../../trace/index.js';
import { apply, applyMulti } from '../../array/apply.js';
import { axisOf } from '../../array/axes.js';
import {
  cast,
  orderable,
  promote,
  promoteToCompare,
  real,
  toIndices,
  toNDArray,
  truthOf,
  type ArrayLike,
} from '../../array/coerce.js';
import { namedTuple, type NamedTuple } from '../../array/named-tuple.js';
import { describe, type NDArray } from '../../array/ndarray.js';
import {
  agreed,
  dimOf,
  sizeArray,
  sizeAt,
  sizesOf,
  sizeVector,
  staticSizeAt,
  toSize,
  unless,
  withKnownShape,
  type Size,
  type SizeLike,
} from '../../array/sizes.js';
import { assumeSorted } from '../../array/sorted-tables.js';
import { zerosLike } from '../creation/arrays.js';
import { add, subtract } from '../elementwise/arithmetic.js';
import { greater, greaterEqual, less, lessEqual, where } from '../elementwise/comparison.js';
import { isnan } from '../elementwise/floats.js';
import { logicalAnd, logicalNot, logicalOr } from '../elementwise/logic.js';
import { takeAlongAxis } from '../indexing/take.js';
import { any } from '../reduce/basic.js';
import { cumsum } from '../reduce/cumulative.js';
import { reduce } from '../reduce/reduction.js';
import { concat, unstack } from '../shape/join.js';
import { flip } from '../shape/rearrange.js';
import { expandDims, ravel, reshape, transpose } from '../shape/reshape.js';
import { sliceAxis } from '../shape/spans.js';

/** The options of `sort` and `argsort`. */
export interface SortOptions {
  /** By default the last. With `null` the array is flattened. */
  axis?: number | null;
  /** Greatest first. */
  descending?: boolean;
  /** Accepted for NumPy's sake: every sort is stable. */
  stable?: boolean;
  /** Accepted for NumPy's sake: every sort is stable. */
  kind?: string;
}

/** The options of `topk`. */
export interface TopKOptions {
  /** By default the last. */
  axis?: number;
  /** With false, the least elements instead. */
  largest?: boolean;
}

function firstInOrder(x: NDArray, count: Size, axis: number, largest: boolean): NDArray[] {
  const [a] = promote([x], orderable);
  const shape = x.shape.with(axis, dimOf(count));
  const results = applyMulti('TopK', [a, sizeVector([count])], { axis, largest }, 2);
  const [values, indices] = results.map((result) => withKnownShape(result, shape));
  return [cast(values, x.dtype), indices];
}

function sorted(x: ArrayLike, given: number | null | SortOptions | undefined): NDArray[] {
  const options = readOptions<SortOptions>(['axis', 'descending', 'stable', 'kind'], given);
  oneOf('kind', options.kind ?? 'stable', ['stable', 'mergesort', 'quicksort', 'heapsort']);
  const a = (isRecord(given) ? given.axis : given) === null ? ravel(x) : toNDArray(x);
  const axis = axisOf(a, options.axis ?? -1);
  return firstInOrder(a, sizeAt(a, axis), axis, Boolean(options.descending));
}

/**
 * The elements in ascending order along an axis, NaN last.
 *
 * @remarks Strings and complex numbers cannot be sorted. `unique` sorts strings.
 */
export function sort(x: ArrayLike, options?: number | null | SortOptions): NDArray {
  return sorted(x, options)[0];
}

/** The indices that sort the array. Equal elements keep their order. */
export function argsort(x: ArrayLike, options?: number | null | SortOptions): NDArray {
  return sorted(x, options)[1];
}

/** The `k` greatest elements along an axis, greatest first, and their indices. */
export function topk(
  x: ArrayLike,
  k: SizeLike,
  options?: number | TopKOptions,
): NamedTuple<['values', 'indices']> {
  const a = toNDArray(x);
  const given = readOptions<TopKOptions>(['axis', 'largest'], options);
  const [axis, count] = [axisOf(a, given.axis ?? -1), toSize(k)];
  const length = a.shape[axis];
  if (typeof count === 'number' && (count < 0 || (typeof length === 'number' && count > length))) {
    throw new ShapeError(`k is ${count}, but must be from 0 to the size of axis ${axis} of ${describe(a)}.`);
  }
  return namedTuple(['values', 'indices'], firstInOrder(a, count, axis, given.largest ?? true));
}

/** The indices that sort by several keys. The last key comes first, as in NumPy. */
export function lexsort(keys: NDArray | readonly ArrayLike[], options?: number | { axis?: number }): NDArray {
  const { axis = -1 } = readOptions<{ axis: number }>(['axis'], options);
  requireAtMost('unrolled', Array.isArray(keys) ? keys.length : staticSizeAt(toNDArray(keys), 0), 'the keys');
  const [least, ...others] = Array.isArray(keys) ? keys : unstack(keys);
  if (least === undefined) throw new ArgumentError('there must be at least one key.');
  return others.reduce(
    (order: NDArray, key) => takeAlongAxis(order, argsort(takeAlongAxis(key, order, axis), axis), axis),
    argsort(least, axis),
  );
}

/** The options of `searchsorted`. */
export interface SearchOptions {
  /** Whether a value goes before the elements that equal it, the default, or after them. */
  side?: 'left' | 'right';
  /** Indices that sort the table. */
  sorter?: ArrayLike;
}

/** Requires a vector. */
export function vectorOf(x: NDArray, what: string): NDArray {
  if (x.ndim === 1) return x;
  throw new ShapeError(`${what} must be a vector, not ${describe(x)}.`);
}

/** Whether an element of the table comes before the value's place. NaN is the greatest value. */
function precedes(element: NDArray, value: NDArray, right: boolean): NDArray {
  if (!isFloat(value.dtype) || concedes('corners')) return (right ? lessEqual : less)(element, value);
  if (right) return logicalOr(lessEqual(element, value), isnan(value));
  return logicalNot(logicalOr(greaterEqual(element, value), isnan(element)));
}

/** To compare each value with all of a table this short takes fewer nodes than a search, and little more time. */
const SHORT_TABLE = 128;

/** A binary search with no branches, for a table whose length is known. */
function bisect(table: NDArray, length: number, values: NDArray, right: boolean): NDArray {
  if (length === 0) return zerosLike(values, 'int64');
  let place = sizeArray(0);
  for (let left = length; left > 0; left -= Math.max(left >> 1, 1)) {
    const step = Math.max(left >> 1, 1);
    const probe = apply('Gather', [table, step === 1 ? place : add(place, step - 1)]);
    place = where(precedes(probe, values, right), add(place, step), place);
  }
  return place;
}

/** Sorts table and values together, and counts the table's elements before each value. */
function merge(table: NDArray, values: NDArray, right: boolean): NDArray {
  const flat = ravel(values);
  // The sort is stable, so the order of the two decides ties.
  const parts = right ? [table, flat] : [flat, table];
  const boundary = sizeArray(sizeAt(parts[0], 0));
  const order = argsort(concat(parts));
  const counts = cumsum((right ? less : greaterEqual)(order, boundary));
  const unsorted = apply('ScatterElements', [counts, order, counts]);
  const places = right ? sliceAxis(unsorted, 0, boundary) : sliceAxis(unsorted, 0, 0, boundary);
  return withKnownShape(reshape(places, sizesOf(values)), values.shape);
}

/** Where each value would go in a sorted vector, to keep it sorted. */
export function searchsorted(
  sorted: ArrayLike,
  values: ArrayLike,
  options?: 'left' | 'right' | SearchOptions,
): NDArray {
  const { side = 'left', sorter } = readOptions<SearchOptions>(['side', 'sorter'], options);
  const right = oneOf('side', side, ['left', 'right']) === 'right';
  const [given, v] = promoteToCompare([sorted, values], orderable);
  vectorOf(given, 'the sorted array');
  const order = sorter === undefined ? undefined : vectorOf(toIndices(sorter), 'sorter');
  const fault = (): Error => new ShapeError('sorter must have an index for each element of the array.');
  const table = order
    ? apply('Gather', [given, reshape(order, [agreed(sizeAt(given, 0), sizeAt(order, 0), fault)])])
    : given;
  assumeSorted(table);
  const length = sizeAt(table, 0);
  if (concedes('corners') && typeof length === 'number' && length <= SHORT_TABLE)
    return reduce('ReduceSum', cast(precedes(table, expandDims(v, -1), right), 'int64'), {
      axes: [v.ndim],
      keepdims: false,
    });
  return typeof length === 'number' ? bisect(table, length, v, right) : merge(table, v, right);
}

/** The index of the bin that each value falls in. The edges rise or fall; with `right`, a bin includes its right edge. */
export function digitize(x: ArrayLike, bins: ArrayLike, options?: boolean | { right?: boolean }): NDArray {
  const { right } = readOptions<{ right: boolean }>(['right'], options);
  const [a, edges] = promoteToCompare([x, bins], real);
  const [before, after] = [sliceAxis(vectorOf(edges, 'bins'), 0, 0, -1), sliceAxis(edges, 0, 1)];
  const falling = any(greater(before, after));
  const fault = (): Error => new ArgumentError('the bins must rise throughout, or fall throughout.');
  const count: Size = unless(logicalAnd(falling, any(less(before, after))), sizeAt(edges, 0), fault);
  const place = searchsorted(where(falling, flip(edges), edges), a, right ? 'left' : 'right');
  if (!falling.isTraced && !falling.item()) return place;
  return where(falling, subtract(sizeArray(count), place), place);
}

/** The indices of the elements that are not zero, one row for each. */
export function argwhere(x: ArrayLike): NDArray {
  const truth = truthOf(x);
  if (truth.ndim === 0) return sliceAxis(argwhere(ravel(truth)), 1, 0, 0);
  return transpose(apply('NonZero', [truth]));
}

/** The indices of the elements that are not zero, one vector for each axis. */
export function nonzero(x: ArrayLike): NDArray[] {
  const truth = truthOf(x);
  if (truth.ndim === 0) throw new ShapeError('a scalar has no indices. Use nx.atleast1d first.');
  const indices = apply('NonZero', [truth]);
  return truth.shape.map((_, axis) => apply('Gather', [indices, axis]));
}

/** The indices of the elements that are not zero, in the flattened array. */
export function flatnonzero(x: ArrayLike): NDArray {
  return nonzero(ravel(x))[0];
}
