/** Order statistics. */
import { oneOf } from '../../../arguments/index.js';
import { ArgumentError, isFloat, range } from '../../../ir/index.js';
import { concedes } from '../../../trace/index.js';
import { apply } from '../../array/apply.js';
import { cast, keepingDigits, promote, real, toNDArray, type ArrayLike } from '../../array/coerce.js';
import { constantOf, type NDArray } from '../../array/ndarray.js';
import {
  larger,
  minus,
  over,
  plus,
  sizeArray,
  sizeAt,
  sizesOf,
  sizeVector,
  unless,
} from '../../array/sizes.js';
import { add, divide, maximum, multiply, subtract } from '../elementwise/arithmetic.js';
import { greaterEqual, less, lessEqual, where } from '../elementwise/comparison.js';
import { isnan } from '../elementwise/floats.js';
import { logicalAnd, logicalNot } from '../elementwise/logic.js';
import { ceil, floor, rint } from '../elementwise/rounding.js';
import { all, mean, sum } from '../reduce/basic.js';
import { readReduction, type ReduceArgument, type ReduceOptions } from '../reduce/reduction.js';
import { expandDims, moveaxis, ravel, reshape, squeeze } from '../shape/reshape.js';
import { mergeAxes, sliceAxis } from '../shape/spans.js';
import { sort } from '../sorting/sort.js';

const METHODS = ['linear', 'lower', 'higher', 'nearest', 'midpoint'] as const;

/** The options of `quantile` and `percentile`. */
export interface QuantileOptions extends ReduceOptions {
  /** What to give between two elements. By default `'linear'`. */
  method?: 'linear' | 'lower' | 'higher' | 'nearest' | 'midpoint';
}

type Method = (typeof METHODS)[number];

/** The quantiles `q`, a float64 vector, of each lane of the last axis. They come out along that axis. */
function ofLanes(lanes: NDArray, q: NDArray, method: Method, skipNan: boolean): NDArray {
  const last = lanes.ndim - 1;
  const hasNan = isFloat(lanes.dtype) && (skipNan || !concedes('corners'));
  const length = sizeAt(lanes, last);
  if (
    !hasNan &&
    concedes('rounding') &&
    method === 'midpoint' &&
    String(constantOf(q)?.numbers()) === '0.5'
  ) {
    const central = sliceAxis(sort(lanes), last, over(minus(length, 1), 2), plus(over(length, 2), 1));
    return central.shape[last] === 1 ? central : mean(central, { axis: last, keepdims: true });
  }
  // An empty lane gets one NaN, which is then its every quantile.
  const lacking = hasNan ? larger(minus(1, length), 0) : 0;
  const sorted =
    lacking === 0 ? sort(lanes) : apply('Pad', [sort(lanes), sizeVector([0, lacking]), NaN, [last]]);
  const ragged = skipNan && hasNan;
  const count = ragged ? sum(logicalNot(isnan(lanes)), { axis: last, keepdims: true }) : sizeArray(length);
  // A position that is a little off only matters to the methods that jump, and quartiles are exact in any float.
  const isForgiving =
    method === 'linear' ||
    constantOf(q)
      ?.numbers()
      .every((each) => Number.isInteger(4 * each));
  const dtype =
    concedes('rounding') && count.isTraced && isForgiving && lanes.dtype !== 'float64'
      ? 'float32'
      : 'float64';
  const position = multiply(cast(q, dtype), maximum(subtract(cast(count, dtype), 1), 0));
  const at = (whole: NDArray): NDArray =>
    apply(ragged ? 'GatherElements' : 'Gather', [sorted, cast(whole, 'int64')], { axis: last });

  function pick(): NDArray {
    if (method !== 'linear' && method !== 'midpoint')
      return at({ lower: floor, higher: ceil, nearest: rint }[method](position));
    const below = floor(position);
    const [a, b] = [at(below), at(ceil(position))];
    if (method === 'midpoint') return add(multiply(a, 0.5), multiply(b, 0.5));
    if (concedes('rounding'))
      return add(a, multiply(subtract(b, a), cast(subtract(position, below), a.dtype)));
    // From the nearer end, so that the ends come out exactly.
    const [t, gap] = [cast(subtract(position, below), a.dtype), subtract(b, a)];
    return where(less(t, 0.5), add(a, multiply(gap, t)), subtract(b, multiply(gap, subtract(1, t))));
  }

  // NaN sorts last.
  return hasNan && !skipNan ? where(isnan(sliceAxis(sorted, last, -1)), NaN, pick()) : pick();
}

function quantiles(
  x: ArrayLike,
  q: NDArray,
  given: ReduceArgument<QuantileOptions> | undefined,
  skipNan: boolean,
): NDArray {
  const [a] = promote([x], real);
  const { axes, keepdims, method = 'linear' } = readReduction(a, given, ['method']);
  oneOf('method', method, METHODS);
  const kept = range(a.ndim).filter((axis) => !axes.includes(axis));
  const outside = logicalNot(all(logicalAnd(greaterEqual(q, 0), lessEqual(q, 1))));
  const fault = (): Error =>
    new ArgumentError('quantiles must be from 0 to 1, and percentiles from 0 to 100.');
  const levels = reshape(q, [unless(outside, sizeAt(ravel(q), 0), fault)]);

  function compute(values: NDArray): NDArray {
    const moved = moveaxis(
      values,
      axes,
      axes.map((_, i) => kept.length + i),
    );
    const lanes = axes.length === 0 ? expandDims(values, -1) : mergeAxes(moved, kept.length, axes.length);
    const found = ofLanes(lanes, levels, method, skipNan);
    if (q.ndim === 0) return squeeze(found, -1);
    return q.ndim === 1
      ? moveaxis(found, -1, 0)
      : reshape(moveaxis(found, -1, 0), [...sizesOf(q), ...sizesOf(a, kept)]);
  }

  const result = method === 'linear' || method === 'midpoint' ? keepingDigits([a], compute) : compute(a);
  return keepdims
    ? expandDims(
        result,
        axes.map((axis) => axis + q.ndim),
      )
    : result;
}

const fractions = (q: ArrayLike): NDArray => toNDArray(q, 'float64');
const percents = (q: ArrayLike): NDArray => divide(fractions(q), 100);

function middle(x: ArrayLike, given: ReduceArgument | undefined, skipNan: boolean): NDArray {
  const { axes, keepdims } = readReduction(toNDArray(x), given);
  return quantiles(x, fractions(0.5), { axis: axes, keepdims, method: 'midpoint' }, skipNan);
}

/**
 * The value below which the fraction `q` of the elements lie. The axes of `q` come first in the result.
 *
 * @remarks The methods are `linear`, `lower`, `higher`, `nearest` and `midpoint`. The dtype of `q` does not widen the result.
 */
export function quantile(x: ArrayLike, q: ArrayLike, options?: ReduceArgument<QuantileOptions>): NDArray {
  return quantiles(x, fractions(q), options, false);
}

/** As `quantile`, with `q` from 0 to 100. */
export function percentile(x: ArrayLike, q: ArrayLike, options?: ReduceArgument<QuantileOptions>): NDArray {
  return quantiles(x, percents(q), options, false);
}

/** The middle value, or the mean of the middle two. NaN propagates. */
export function median(x: ArrayLike, options?: ReduceArgument): NDArray {
  return middle(x, options, false);
}

/** The `quantile` of the elements that are not NaN. */
export function nanquantile(x: ArrayLike, q: ArrayLike, options?: ReduceArgument<QuantileOptions>): NDArray {
  return quantiles(x, fractions(q), options, true);
}

/** The `percentile` of the elements that are not NaN. */
export function nanpercentile(
  x: ArrayLike,
  q: ArrayLike,
  options?: ReduceArgument<QuantileOptions>,
): NDArray {
  return quantiles(x, percents(q), options, true);
}

/** The `median` of the elements that are not NaN. */
export function nanmedian(x: ArrayLike, options?: ReduceArgument): NDArray {
  return middle(x, options, true);
}
