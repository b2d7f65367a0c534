/** Counting values into bins. */
import { readOptions, wholeNumber } from '../../../arguments/index.js';
import { ArgumentError, isFloat } from '../../../ir/index.js';
import { concedes } from '../../../trace/index.js';
import { apply } from '../../array/apply.js';
import {
  cast,
  floating,
  keepingDigits,
  promote,
  promoteToCompare,
  real,
  toIndices,
  toNDArray,
  type ArrayLike,
} from '../../array/coerce.js';
import { partType, promoteTypes } from '../../array/dtypes.js';
import { namedTuple, type NamedTuple } from '../../array/named-tuple.js';
import type { NDArray } from '../../array/ndarray.js';
import { larger, plus, sizeAt, toSize, unless, type Size, type SizeLike } from '../../array/sizes.js';
import { onesLike, zeros } from '../creation/arrays.js';
import { linspace } from '../creation/ranges.js';
import { add, divide, multiply, subtract } from '../elementwise/arithmetic.js';
import { equal, greater, greaterEqual, less, lessEqual, where } from '../elementwise/comparison.js';
import { isfinite } from '../elementwise/floats.js';
import { logicalAnd, logicalNot } from '../elementwise/logic.js';
import { any, max, min, sum } from '../reduce/basic.js';
import { concat } from '../shape/join.js';
import { ravel, reshape, size } from '../shape/reshape.js';
import { sliceAxis } from '../shape/spans.js';
import { searchsorted, vectorOf } from '../sorting/sort.js';
import { diff } from './calculus.js';

/** The sum of the weights, by default ones, that fall in each of `length` bins. */
function tally(bins: NDArray, length: Size, weights: NDArray | undefined): NDArray {
  const terms = weights ? reshape(weights, [sizeAt(bins, 0)]) : onesLike(bins);
  // A bin takes its terms one after another, so floats are added in float64, as in NumPy.
  const wide =
    isFloat(partType(terms.dtype)) && !concedes('rounding')
      ? promoteTypes(terms.dtype, 'float64')
      : terms.dtype;
  const sums = apply('ScatterElements', [zeros([length], wide), bins, cast(terms, wide)], {
    reduction: 'add',
  });
  return cast(sums, terms.dtype);
}

/** The options of `bincount`. */
export interface BincountOptions {
  /** What each element adds to its bin; by default 1. */
  weights?: ArrayLike;
  /** The fewest bins. */
  minlength?: SizeLike;
}

/** How often each whole number, from 0 to the greatest, appears in a vector. */
export function bincount(x: ArrayLike, options?: BincountOptions): NDArray {
  const { weights, minlength = 0 } = readOptions<BincountOptions>(['weights', 'minlength'], options);
  const given = Array.isArray(x) ? x : promote([x], (dtype) => (dtype === 'bool' ? 'int64' : dtype))[0];
  const bins = vectorOf(toIndices(given), 'the array');
  const needed = larger(plus(toSize(max(concat([bins, toIndices([-1])]))), 1), toSize(minlength));
  const length = unless(
    any(less(bins, 0)),
    needed,
    () => new ArgumentError('the elements must not be negative.'),
  );
  if (weights === undefined) return tally(bins, length, undefined);
  return keepingDigits(promote([weights], real), (terms) => tally(bins, length, terms));
}

/** The options of `histogram`. */
export interface HistogramOptions {
  /** How many equal bins, by default 10; or their rising edges. */
  bins?: ArrayLike;
  /** The ends of equal bins. By default the least and the greatest element. */
  range?: readonly [low: number | NDArray, high: number | NDArray];
  /** What each element adds to its bin; by default 1. */
  weights?: ArrayLike;
  /** Scale the result so that its integral is 1. */
  density?: boolean;
}

function equalEdges(values: NDArray, bins: number, range: HistogramOptions['range']): NDArray {
  // The range of nothing is 0 to 1.
  const filler = sliceAxis(
    toNDArray([0, 1], values.dtype),
    0,
    0,
    multiply(cast(equal(size(values), 0), 'int64'), 2),
  );
  const [low, high] = (range ?? [min, max].map((end) => end(concat([values, filler])))).map((end) =>
    toNDArray(end, !range && concedes('rounding') ? values.dtype : 'float64'),
  );
  const sound = logicalAnd(lessEqual(low, high), isfinite(subtract(high, low)));
  const count = unless(
    logicalNot(sound),
    bins + 1,
    () => new ArgumentError('the range must be finite, and must not fall.'),
  );
  const margin = where(equal(low, high), toNDArray(0.5, low.dtype), 0);
  return reshape(linspace(subtract(low, margin), add(high, margin), count), [bins + 1]);
}

/**
 * How many elements fall in each bin, and the bins' edges. A bin includes its left edge; the last includes both.
 *
 * @remarks `bins` is a count or the edges, not the name of a rule.
 */
export function histogram(
  x: ArrayLike,
  bins?: ArrayLike | HistogramOptions,
  options?: HistogramOptions,
): NamedTuple<['counts', 'edges']> {
  const given = readOptions<HistogramOptions>(['bins', 'range', 'weights', 'density'], bins, options);
  const spec = given.bins ?? 10;
  if (given.range !== undefined && given.range.length !== 2)
    throw new ArgumentError('range must be a list of two, [low, high].');
  const [a] = promote([x], real);
  const equalBins = typeof spec !== 'object';
  // Integers are placed in float64, which holds far more of them exactly than float32 does.
  const wide = equalBins && !isFloat(a.dtype) ? 'float64' : a.dtype;
  const flat = ravel(cast(a, wide));
  const [values, edges] = equalBins
    ? [flat, cast(equalEdges(flat, wholeNumber('bins', spec, 1), given.range), wide)]
    : promoteToCompare([flat, spec], real);
  const [lower, upper] = [sliceAxis(vectorOf(edges, 'bins'), 0, 0, -1), sliceAxis(edges, 0, 1)];
  const falls = any((equalBins ? greaterEqual : greater)(lower, upper));
  const slots = plus(sizeAt(edges, 0), 1);
  const fault = equalBins ? `the range is too narrow for so many bins in ${wide}.` : 'the edges must rise.';
  const length = unless(falls, slots, () => new ArgumentError(fault));
  // The first and the last slot take what lies outside.
  const slot = subtract(searchsorted(edges, values, 'right'), equal(values, sliceAxis(edges, 0, -1)));
  const counts = sliceAxis(
    tally(slot, length, given.weights === undefined ? undefined : toNDArray(given.weights)),
    0,
    1,
    -1,
  );
  const shown = equalBins ? cast(edges, floating(a.dtype)) : edges;
  if (!given.density) return namedTuple(['counts', 'edges'], [counts, shown]);
  // The edges that are shown may be rounded by more than a bin's width.
  const widths = cast(diff(edges), shown.dtype);
  return namedTuple(['counts', 'edges'], [divide(divide(counts, widths), sum(counts)), shown]);
}
