/** Distinct values, and arrays as sets. */
import { readOptions } from '../../../arguments/index.js';
import { isFloat } from '../../../ir/index.js';
import { apply, applyMulti } from '../../array/apply.js';
import { axisOf } from '../../array/axes.js';
import { cast, promoteToCompare, toNDArray, type ArrayLike } from '../../array/coerce.js';
import { namedTuple, type NamedTuple } from '../../array/named-tuple.js';
import type { NDArray } from '../../array/ndarray.js';
import { sizeArray, sizeAt, sizesOf, withKnownShape } from '../../array/sizes.js';
import { equal, less } from '../elementwise/comparison.js';
import { logicalAnd, logicalNot } from '../elementwise/logic.js';
import { compress } from '../indexing/take.js';
import { any } from '../reduce/basic.js';
import { concat } from '../shape/join.js';
import { expandDims, ravel, reshape } from '../shape/reshape.js';
import { sliceAxis } from '../shape/spans.js';

/** The options of `unique`. Each `return` option adds an array to the result, in this order. */
export interface UniqueOptions {
  /** Where each value first appears. */
  returnIndex?: boolean;
  /** For each element, the place of its value. */
  returnInverse?: boolean;
  /** How often each value appears. */
  returnCounts?: boolean;
  /** Find the distinct slices along this axis, not the distinct elements. */
  axis?: number | null;
}

/** The first `count` of: values, first indices, inverse indices and counts. */
function distinct(x: NDArray, count: number, axis?: number): NDArray[] {
  const data = axis === undefined ? ravel(x) : x;
  const results = applyMulti('Unique', [x.dtype === 'bool' ? cast(data, 'int8') : data], { axis }, count);
  results[0] = cast(results[0], x.dtype);
  if (count > 2 && axis === undefined && x.ndim !== 1) results[2] = reshape(results[2], sizesOf(x));
  if (count > 2 && axis === undefined) withKnownShape(results[2], x.shape);
  return results;
}

/** The distinct values, sorted. Every NaN counts as one value. */
export function unique(x: ArrayLike, options?: { axis?: number | null }): NDArray;
/** The distinct values, sorted, followed by the arrays that the options ask for. */
export function unique(x: ArrayLike, options: UniqueOptions): NDArray[];
export function unique(x: ArrayLike, options?: UniqueOptions): NDArray | NDArray[] {
  const a = toNDArray(x);
  const given = readOptions<UniqueOptions>(['returnIndex', 'returnInverse', 'returnCounts', 'axis'], options);
  const wanted = [true, given.returnIndex, given.returnInverse, given.returnCounts];
  const axis = given.axis === undefined ? undefined : axisOf(a, given.axis!);
  const results = distinct(a, wanted.findLastIndex(Boolean) + 1, axis).filter((_, i) => wanted[i]);
  return results.length === 1 ? results[0] : results;
}

/**
 * The distinct values, sorted.
 *
 * @remarks Every NaN counts as one value, as in `unique`. The same holds for the other `unique` functions.
 */
export function uniqueValues(x: ArrayLike): NDArray {
  return unique(x);
}

/** The distinct values, and how often each appears. */
export function uniqueCounts(x: ArrayLike): NamedTuple<['values', 'counts']> {
  return namedTuple(['values', 'counts'], unique(x, { returnCounts: true }));
}

/** The distinct values, and for each element the place of its value. */
export function uniqueInverse(x: ArrayLike): NamedTuple<['values', 'inverseIndices']> {
  return namedTuple(['values', 'inverseIndices'], unique(x, { returnInverse: true }));
}

/** The distinct values, where each first appears, the place of each element's value, and the counts. */
export function uniqueAll(x: ArrayLike): NamedTuple<['values', 'indices', 'inverseIndices', 'counts']> {
  return namedTuple(['values', 'indices', 'inverseIndices', 'counts'], distinct(toNDArray(x), 4));
}

/** Up to this many members, comparing with each is quicker than sorting. */
const FEW_MEMBERS = 32;

function isMember(a: NDArray, members: NDArray): NDArray {
  const count = sizeAt(members, 0);
  if (typeof count === 'number' && count <= FEW_MEMBERS) return any(equal(expandDims(a, -1), members), -1);
  // With the members in front, an element is one of them if its value first appears there.
  const [, first, inverse] = distinct(concat([members, ravel(a)]), 3);
  const found = less(apply('Gather', [first, sliceAxis(inverse, 0, count)]), sizeArray(count));
  const shaped = withKnownShape(reshape(found, sizesOf(a)), a.shape);
  return isFloat(a.dtype) ? logicalAnd(shaped, equal(a, a)) : shaped;
}

/** Whether each element is among `members`. NaN is never a member. */
export function isin(
  x: ArrayLike,
  members: ArrayLike,
  options?: { invert?: boolean; assumeUnique?: boolean },
): NDArray {
  const { invert } = readOptions<{ invert: boolean; assumeUnique: boolean }>(
    ['invert', 'assumeUnique'],
    options,
  );
  const [a, set] = promoteToCompare([x, members]);
  const found = isMember(a, ravel(set));
  return invert ? logicalNot(found) : found;
}

/** The distinct values that are in either array, sorted. */
export function union1d(a: ArrayLike, b: ArrayLike): NDArray {
  return unique(concat(promoteToCompare([a, b]), null));
}

function filtered(a: ArrayLike, b: ArrayLike, invert: boolean): NDArray {
  const values = unique(a);
  return compress(isin(values, b, { invert }), values);
}

/** The options of the set operations. */
export interface SetOptions {
  /** A promise that neither array repeats a value. */
  assumeUnique?: boolean;
}

/** The options of `intersect1d`. */
export interface IntersectOptions extends SetOptions {
  /** Also give where each value first appears in `a`, and in `b`. */
  returnIndices?: boolean;
}

/** The distinct values that are in both arrays, sorted. */
export function intersect1d(
  a: ArrayLike,
  b: ArrayLike,
  options: IntersectOptions & { returnIndices: true },
): [NDArray, NDArray, NDArray];
export function intersect1d(
  a: ArrayLike,
  b: ArrayLike,
  options: SetOptions & { returnIndices?: false },
): NDArray;
export function intersect1d(a: ArrayLike, b: ArrayLike): NDArray;
export function intersect1d(a: ArrayLike, b: ArrayLike, options?: IntersectOptions): NDArray | NDArray[] {
  const { returnIndices } = readOptions<IntersectOptions>(['assumeUnique', 'returnIndices'], options);
  const [x, y] = promoteToCompare([a, b]);
  if (!returnIndices) return filtered(x, y, false);
  const [[values, inA], [, inB]] = [
    [x, y],
    [y, x],
  ].map(([own, other]) => {
    const found = distinct(own, 2);
    const shared = isin(found[0], other);
    return found.map((part) => compress(shared, part));
  });
  return [values, inA, inB];
}

/** The distinct values of `a` that are not in `b`, sorted; with `assumeUnique`, in their order in `a`. */
export function setdiff1d(a: ArrayLike, b: ArrayLike, options?: SetOptions): NDArray;
// With this form last, `reduce(nx.setdiff1d)` compiles.
export function setdiff1d(a: ArrayLike, b: ArrayLike): NDArray;
export function setdiff1d(a: ArrayLike, b: ArrayLike, options?: SetOptions): NDArray {
  const { assumeUnique } = readOptions<SetOptions>(['assumeUnique'], options);
  return assumeUnique ? compress(isin(ravel(a), b, { invert: true }), a) : filtered(a, b, true);
}

/** The distinct values that are in just one of the arrays, sorted. */
export function setxor1d(a: ArrayLike, b: ArrayLike): NDArray {
  return union1d(setdiff1d(a, b), setdiff1d(b, a));
}
