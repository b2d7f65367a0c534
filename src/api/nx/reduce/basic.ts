/** Sums, means, spreads, extremes and truth along axes. */
import { readOptions } from '../../../arguments/index.js';
import { ArgumentError, dimsDiffer, sameShape, ShapeError, type OnnxOpName } from '../../../ir/index.js';
import { apply, partsOf } from '../../array/apply.js';
import {
  cast,
  inFloat,
  promote,
  promoteToCompare,
  real,
  toNDArray,
  truthOf,
  type ArrayLike,
} from '../../array/coerce.js';
import { isComplex, type DType } from '../../array/dtypes.js';
import { describe, type NDArray } from '../../array/ndarray.js';
import { sizeAt, smaller } from '../../array/sizes.js';
import { add, divide, maximum, square, subtract } from '../elementwise/arithmetic.js';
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
  readReduction,
  reduce,
  type ReduceArgument,
  type ReduceOptions,
  type Reduction,
} from './reduction.js';

/** The options of `sum`, `prod` and `mean`. */
export interface SumOptions extends ReduceOptions {
  /** The type in which to accumulate. */
  dtype?: DType;
}

function accumulate(
  opType: OnnxOpName,
  x: ArrayLike,
  given: ReduceArgument<SumOptions> | undefined,
): NDArray {
  const [a] = promote([x]);
  const options = readReduction(a, given, ['dtype']);
  const terms = inDType(a, options.dtype ?? accumulatorType(a.dtype));
  const complexProduct = opType === 'ReduceProd' && isComplex(terms.dtype);
  return complexProduct
    ? inPolarForm(terms, (kind, part) => reduce(`Reduce${kind}`, part, options))
    : reduce(opType, terms, options);
}

/** The sum. Integers and bool are summed in 64 bits. */
export function sum(x: ArrayLike, options?: ReduceArgument<SumOptions>): NDArray {
  return accumulate('ReduceSum', x, options);
}

/** The product. Integers and bool are multiplied in 64 bits. */
export function prod(x: ArrayLike, options?: ReduceArgument<SumOptions>): NDArray {
  return accumulate('ReduceProd', x, options);
}

/** The arithmetic mean. That of nothing is NaN. */
export function mean(x: ArrayLike, options?: ReduceArgument<SumOptions>): NDArray {
  const [a] = promote([x]);
  const reduction = readReduction(a, options, ['dtype']);
  return inFloat([inDType(a, reduction.dtype)], (wide) => reduce('ReduceMean', wide, reduction));
}

function requireElements(x: NDArray, axes: readonly number[]): void {
  if (axes.some((axis) => x.shape[axis] === 0))
    throw new ShapeError(`${describe(x)} has no elements to choose from.`);
}

function extreme(opType: OnnxOpName, x: ArrayLike, given: ReduceArgument | undefined): NDArray {
  const [a] = promote([x], real);
  const options = readReduction(a, given);
  requireElements(a, options.axes);
  return reduce(opType, a, options);
}

/**
 * The greatest element. NaN propagates.
 *
 * @remarks A dynamic axis that turns out empty gives the dtype's least value, where NumPy raises an error.
 */
export function max(x: ArrayLike, options?: ReduceArgument): NDArray {
  return extreme('ReduceMax', x, options);
}

/**
 * The least element. NaN propagates.
 *
 * @remarks A dynamic axis that turns out empty gives the dtype's greatest value, where NumPy raises an error.
 */
export function min(x: ArrayLike, options?: ReduceArgument): NDArray {
  return extreme('ReduceMin', x, options);
}

/** The range of values along an axis. NaN propagates. */
export function ptp(x: ArrayLike, options?: ReduceArgument): NDArray {
  return subtract(max(x, options), min(x, options));
}

function argExtreme(opType: OnnxOpName, x: ArrayLike, given: ReduceArgument | undefined): NDArray {
  const [a] = promote([x], (dtype) => (dtype === 'bool' ? 'uint8' : real(dtype)));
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
  const options = readReduction(a, given, ['ddof', 'correction', 'dtype']);
  const ddof = options.ddof ?? options.correction ?? 0;
  if (!Number.isFinite(ddof)) throw new ArgumentError('ddof must be a number.');
  return inFloat([inDType(a, options.dtype)], (wide) => compute(wide, options, ddof));
}

/** `|x|²`, with no square root. */
export function squaredMagnitude(x: NDArray): NDArray {
  if (!isComplex(x.dtype)) return square(x);
  const [re, im] = partsOf(x);
  return add(square(re), square(im));
}

function varianceOf(a: NDArray, { axes, keepdims }: Reduction, ddof: number): NDArray {
  const squares = squaredMagnitude(subtract(a, mean(a, { axis: axes, keepdims: true })));
  if (ddof === 0) return mean(squares, { axis: axes, keepdims });
  const count = cast(countOf(a, axes), squares.dtype);
  return divide(sum(squares, { axis: axes, keepdims }), maximum(subtract(count, ddof), 0));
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
export function all(x: ArrayLike, options?: ReduceArgument): NDArray {
  const truth = truthOf(x);
  return reduce('ReduceMin', truth, readReduction(truth, options));
}

/** Whether some element is true, or not zero. */
export function any(x: ArrayLike, options?: ReduceArgument): NDArray {
  const truth = truthOf(x);
  return reduce('ReduceMax', truth, readReduction(truth, options));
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
