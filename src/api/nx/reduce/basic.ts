/** Sums, means, spreads and extremes along axes. */
import { ShapeError } from '../../../ir/index.js';
import { apply } from '../../array/apply.js';
import { cast, inFloat, promote, real, type ArrayLike } from '../../array/coerce.js';
import { checkDType, type DType } from '../../array/dtypes.js';
import { describe, type NDArray } from '../../array/ndarray.js';
import { product, sizeArray, sizesOf } from '../../array/sizes.js';
import { divide, maximum, square, subtract } from '../elementwise/arithmetic.js';
import { sqrt } from '../elementwise/math.js';
import { ravel, reshape } from '../shape/reshape.js';
import {
  accumulatorType,
  readReduction,
  reduce,
  type ReduceArgument,
  type ReduceOptions,
} from './reduction.js';

/** The options of `sum` and `prod`. */
export interface SumOptions extends ReduceOptions {
  /** The type in which to accumulate. */
  dtype?: DType;
}

/** The options of `var` and `std`. */
export interface SpreadOptions extends ReduceOptions {
  /** The divisor is the count less this. 1 gives the sample variance. */
  ddof?: number;
}

function accumulate(opType: string, x: ArrayLike, given: ReduceArgument<SumOptions> | undefined): NDArray {
  const [a] = promote([x]);
  const options = readReduction(a, given, ['dtype']);
  return reduce(opType, cast(a, checkDType(options.dtype ?? accumulatorType(a.dtype))), options);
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
export function mean(x: ArrayLike, options?: ReduceArgument): NDArray {
  return inFloat([x], (a) => reduce('ReduceMean', a, readReduction(a, options)));
}

/** The variance, from the deviations, so that a large mean costs no digits. */
function variance(x: ArrayLike, given?: ReduceArgument<SpreadOptions>): NDArray {
  return inFloat([x], (a) => {
    const { axes, keepdims, ddof = 0 } = readReduction(a, given, ['ddof']);
    const squares = square(subtract(a, mean(a, { axis: axes, keepdims: true })));
    if (ddof === 0) return mean(squares, { axis: axes, keepdims });
    const count = cast(sizeArray(product(sizesOf(a, axes))), a.dtype);
    return divide(sum(squares, { axis: axes, keepdims }), maximum(subtract(count, ddof), 0));
  });
}

/** The standard deviation. */
export function std(x: ArrayLike, options?: ReduceArgument<SpreadOptions>): NDArray {
  return inFloat([x], (a) => sqrt(variance(a, options)));
}

function requireElements(x: NDArray, axes: readonly number[]): void {
  if (axes.some((axis) => x.shape[axis] === 0))
    throw new ShapeError(`${describe(x)} has no elements to choose from.`);
}

function extreme(opType: string, x: ArrayLike, given: ReduceArgument | undefined): NDArray {
  const [a] = promote([x], real);
  const options = readReduction(a, given);
  requireElements(a, options.axes);
  return reduce(opType, a, options);
}

/** The greatest element. NaN propagates. */
export function max(x: ArrayLike, options?: ReduceArgument): NDArray {
  return extreme('ReduceMax', x, options);
}

/** The least element. NaN propagates. */
export function min(x: ArrayLike, options?: ReduceArgument): NDArray {
  return extreme('ReduceMin', x, options);
}

function argExtreme(opType: string, x: ArrayLike, given: ReduceArgument | undefined): NDArray {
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

export { max as amax, min as amin, variance as var };
