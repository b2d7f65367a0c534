/** Sorting. Every sort is stable, and NaN counts as the greatest value. */
import { isRecord, readOptions } from '../../../arguments/index.js';
import { ArgumentError, ShapeError } from '../../../ir/index.js';
import { applyMulti } from '../../array/apply.js';
import { axisOf } from '../../array/axes.js';
import { cast, promote, real, toNDArray, type ArrayLike } from '../../array/coerce.js';
import { namedTuple, type NamedTuple } from '../../array/named-tuple.js';
import { describe, type NDArray } from '../../array/ndarray.js';
import {
  dimOf,
  sizeAt,
  sizeVector,
  toSize,
  withKnownShape,
  type Size,
  type SizeLike,
} from '../../array/sizes.js';
import { takeAlongAxis } from '../indexing/take.js';
import { ravel } from '../shape/reshape.js';
import { unstack } from '../shape/split.js';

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
  const [a] = promote([x], (dtype) => (dtype === 'bool' ? 'uint8' : real(dtype)));
  const shape = x.shape.with(axis, dimOf(count));
  const results = applyMulti('TopK', [a, sizeVector([count])], { axis, largest }, 2);
  const [values, indices] = results.map((result) => withKnownShape(result, shape));
  return [cast(values, x.dtype), indices];
}

function sorted(x: ArrayLike, given: number | null | SortOptions | undefined): NDArray[] {
  const options = readOptions<SortOptions>(['axis', 'descending', 'stable', 'kind'], given);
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
  const [least, ...others] = Array.isArray(keys) ? keys : unstack(keys);
  if (least === undefined) throw new ArgumentError('there must be at least one key.');
  return others.reduce(
    (order: NDArray, key) => takeAlongAxis(order, argsort(takeAlongAxis(key, order, axis), axis), axis),
    argsort(least, axis),
  );
}
