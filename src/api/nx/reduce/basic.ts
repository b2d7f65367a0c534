/** Sums, means, spreads, extremes and truth along axes. */
import { readOptions } from '../../../arguments/index.js';
import { ArgumentError, dimsDiffer, sameShape, ShapeError, type OnnxOpName } from '../../../ir/index.js';
import { apply, partsOf } from '../../array/apply.js';
import {
  cast,
  keepingDigits,
  orderable,
  promote,
  promoteToCompare,
  real,
  toNDArray,
  truthOf,
  type ArrayLike,
} from '../../array/coerce.js';
import { isComplex, partType, type DType } from '../../array/dtypes.js';
import { describe, type NDArray } from '../../array/ndarray.js';
import { sizeAt, smaller } from '../../array/sizes.js';
import { add, divide, maximum, minimum, multiply, square, subtract } from '../elementwise/arithmetic.js';
import { equal } from '../elementwise/comparison.js';
import { isclose, isnan, type CloseOptions } from '../elementwise/floats.js';
import { logicalAnd, logicalOr } from '../elementwise/logic.js';
import { sqrt } from '../elementwise/math.js';
import { ravel, reshape } from '../shape/reshape.js';
import { sliceSpans } from '../shape/spans.js';
import {
  accumulatorType,
  countOf,
  inDType,
  inPolarForm,
  masked,
  readInitial,
  readMoment,
  readReduction,
  reduce,
  type InitialOptions,
  type MaskedOptions,
  type ReduceArgument,
  type ReduceOptions,
  type Reduction,
} from './reduction.js';

/** The options of `mean`, which `sum` and `prod` have too. */
export interface SumOptions extends ReduceOptions {
  /** The type in which to accumulate. */
  dtype?: DType;
  /** Only the elements where this is true count. It broadcasts to the shape of the array. */
  where?: ArrayLike;
}

/** The options of `sum` and `prod`. */
export interface TotalOptions extends SumOptions, InitialOptions {}

function accumulate(
  opType: OnnxOpName,
  x: ArrayLike,
  given: ReduceArgument<TotalOptions> | undefined,
): NDArray {
  const [a] = promote([x]);
  const options = readReduction(a, given, ['dtype', 'where', 'initial']);
  const isSum = opType === 'ReduceSum';
  const terms = masked(inDType(a, options.dtype ?? accumulatorType(a.dtype)), options.mask, isSum ? 0 : 1);
  const complexProduct = !isSum && isComplex(terms.dtype);
  const total = complexProduct
    ? inPolarForm(terms, (kind, part) => reduce(`Reduce${kind}`, part, options))
    : reduce(opType, terms, options);
  if (options.initial === undefined) return total;
  return (isSum ? add : multiply)(total, readInitial(options.initial, total.dtype));
}

/** The sum. Integers and bool are summed in 64 bits. */
export function sum(x: ArrayLike, options?: ReduceArgument<TotalOptions>): NDArray {
  return accumulate('ReduceSum', x, options);
}

/** The product. Integers and bool are multiplied in 64 bits. */
export function prod(x: ArrayLike, options?: ReduceArgument<TotalOptions>): NDArray {
  return accumulate('ReduceProd', x, options);
}

/** The arithmetic mean. That of nothing is NaN. */
export function mean(x: ArrayLike, options?: ReduceArgument<SumOptions>): NDArray {
  const [a] = promote([x]);
  const reduction = readMoment(a, options);
  return keepingDigits([inDType(a, reduction.dtype)], (wide) => meanOf(wide, reduction));
}

/** The sum of the floats that count, over their number less `ddof`. */
function meanOf(a: NDArray, reduction: Reduction, ddof = 0): NDArray {
  if (ddof === 0 && !reduction.mask) return reduce('ReduceMean', a, reduction);
  const count = cast(countOf(a, reduction), partType(a.dtype));
  const total = reduce('ReduceSum', masked(a, reduction.mask, 0), reduction);
  return divide(total, ddof === 0 ? count : maximum(subtract(count, ddof), 0));
}

function requireElements(x: NDArray, axes: readonly number[]): void {
  if (axes.some((axis) => x.shape[axis] === 0))
    throw new ShapeError(`${describe(x)} has no elements to choose from.`);
}

function extreme(
  opType: OnnxOpName,
  x: ArrayLike,
  given: ReduceArgument<InitialOptions> | undefined,
): NDArray {
  const [a] = promote([x], real);
  const options = readReduction(a, given, ['where', 'initial']);
  if (options.initial === undefined) {
    if (options.mask)
      throw new ArgumentError('where needs initial, which is the result where no element is left.');
    requireElements(a, options.axes);
    return reduce(opType, a, options);
  }
  const initial = readInitial(options.initial, a.dtype);
  const best = reduce(opType, masked(a, options.mask, initial), options);
  return (opType === 'ReduceMax' ? maximum : minimum)(best, initial);
}

/**
 * The greatest element. NaN propagates.
 *
 * @remarks A dynamic axis that turns out empty gives the dtype's least value, where NumPy raises an error.
 */
export function max(x: ArrayLike, options?: ReduceArgument<InitialOptions>): NDArray {
  return extreme('ReduceMax', x, options);
}

/**
 * The least element. NaN propagates.
 *
 * @remarks A dynamic axis that turns out empty gives the dtype's greatest value, where NumPy raises an error.
 */
export function min(x: ArrayLike, options?: ReduceArgument<InitialOptions>): NDArray {
  return extreme('ReduceMin', x, options);
}

/** The range of values along an axis. NaN propagates. */
export function ptp(x: ArrayLike, options?: ReduceArgument): NDArray {
  return subtract(max(x, options), min(x, options));
}

function argExtreme(opType: OnnxOpName, x: ArrayLike, given: ReduceArgument | undefined): NDArray {
  const [a] = promote([x], orderable);
  const { axis, axes, keepdims } = readReduction(a, given);
  if (Array.isArray(axis)) throw new ShapeError('axis must be one number, not a list.');
  requireElements(a, axes);
  if (axes.length === 1) return apply(opType, [a], { axis: axes[0], keepdims });
  const index = apply(opType, [ravel(a)], { axis: 0, keepdims: 0 });
  return keepdims
    ? reshape(
        index,
        axes.map(() => 1),
      )
    : index;
}

/** The index of the first greatest element, or of the first NaN. With no axis it counts in the flattened array. */
export function argmax(x: ArrayLike, options?: ReduceArgument): NDArray {
  return argExtreme('ArgMax', x, options);
}

/** The index of the first least element, or of the first NaN. With no axis it counts in the flattened array. */
export function argmin(x: ArrayLike, options?: ReduceArgument): NDArray {
  return argExtreme('ArgMin', x, options);
}

/** The options of `var` and `std`. */
export interface SpreadOptions extends SumOptions {
  /** The divisor is the count less this. 1 gives the sample variance. */
  ddof?: number;
  /** The Array API's name for `ddof`. */
  correction?: number;
}

/** Reads the options of a spread, and gives `compute` the array as floats. */
export function withSpread(
  x: ArrayLike,
  given: ReduceArgument<SpreadOptions> | undefined,
  compute: (a: NDArray, reduction: Reduction, ddof: number) => NDArray,
): NDArray {
  const [a] = promote([x]);
  const options = readMoment(a, given, ['ddof', 'correction']);
  if (options.ddof && options.correction !== undefined)
    throw new ArgumentError('ddof and correction are one option. Give either.');
  const ddof = options.correction ?? options.ddof ?? 0;
  if (!Number.isFinite(ddof)) throw new ArgumentError('ddof must be a number.');
  return keepingDigits([inDType(a, options.dtype)], (wide) => compute(wide, options, ddof));
}

/** `|x|²`, with no square root. */
export function squaredMagnitude(x: NDArray): NDArray {
  if (!isComplex(x.dtype)) return square(x);
  const [re, im] = partsOf(x);
  return add(square(re), square(im));
}

function varianceOf(a: NDArray, reduction: Reduction, ddof: number): NDArray {
  const centre = meanOf(a, { ...reduction, keepdims: true });
  return meanOf(squaredMagnitude(subtract(a, centre)), reduction, ddof);
}

/** The variance. It is computed from the deviations, so a large mean costs no digits. */
export function variance(x: ArrayLike, options?: ReduceArgument<SpreadOptions>): NDArray {
  return withSpread(x, options, varianceOf);
}

/** The standard deviation. */
export function std(x: ArrayLike, options?: ReduceArgument<SpreadOptions>): NDArray {
  return withSpread(x, options, (a, reduction, ddof) => sqrt(varianceOf(a, reduction, ddof)));
}

/** Whether every element is true, or not zero. That holds of nothing. */
export function all(x: ArrayLike, options?: ReduceArgument<MaskedOptions>): NDArray {
  const truth = truthOf(x);
  const reduction = readReduction(truth, options, ['where']);
  return reduce('ReduceMin', masked(truth, reduction.mask, true), reduction);
}

/** Whether some element is true, or not zero. */
export function any(x: ArrayLike, options?: ReduceArgument<MaskedOptions>): NDArray {
  const truth = truthOf(x);
  const reduction = readReduction(truth, options, ['where']);
  return reduce('ReduceMax', masked(truth, reduction.mask, false), reduction);
}

/** How many elements are not zero. */
export function countNonzero(x: ArrayLike, options?: ReduceArgument): NDArray {
  const truth = truthOf(x);
  return reduce('ReduceSum', cast(truth, 'int64'), readReduction(truth, options));
}

/**
 * Whether all elements are close, as `isclose` judges.
 *
 * @remarks The result is a bool array of rank 0, not a JS boolean: read it with `item()`.
 */
export function allclose(a: ArrayLike, b: ArrayLike, options?: CloseOptions): NDArray {
  return all(isclose(a, b, options));
}

/**
 * Whether two arrays have the same shape and elements.
 *
 * @remarks The result is a bool array of rank 0, not a JS boolean: read it with `item()`.
 */
export function arrayEqual(a: ArrayLike, b: ArrayLike, options?: { equalNan?: boolean }): NDArray {
  const { equalNan } = readOptions<{ equalNan: boolean }>(['equalNan'], options);
  const [x, y] = promoteToCompare([a, b]);
  if (x.ndim !== y.ndim || x.shape.some((dim, axis) => dimsDiffer(dim, y.shape[axis])))
    return toNDArray(false);
  const agree = (p: NDArray, q: NDArray): NDArray =>
    all(equalNan ? logicalOr(equal(p, q), logicalAnd(isnan(p), isnan(q))) : equal(p, q));
  if (sameShape(x.shape, y.shape)) return agree(x, y);
  // Sizes that turn out to differ must give false, not fail the run, so only the common corner is compared.
  const corner = x.shape.map((_, axis) => ({ axis, stop: smaller(sizeAt(x, axis), sizeAt(y, axis)) }));
  const shapesAgree = all(equal(apply('Shape', [x]), apply('Shape', [y])));
  return logicalAnd(shapesAgree, agree(sliceSpans(x, corner), sliceSpans(y, corner)));
}

export { max as amax, min as amin };
