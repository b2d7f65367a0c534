/** Sums, means and extremes along axes. */
import { ShapeError, type OnnxOpName } from '../../../ir/index.js';
import { apply } from '../../array/apply.js';
import { inFloat, promote, real, type ArrayLike } from '../../array/coerce.js';
import { isComplex, type DType } from '../../array/dtypes.js';
import { describe, type NDArray } from '../../array/ndarray.js';
import { subtract } from '../elementwise/arithmetic.js';
import { ravel, reshape } from '../shape/reshape.js';
import {
  accumulatorType,
  inDType,
  inPolarForm,
  readReduction,
  reduce,
  type ReduceArgument,
  type ReduceOptions,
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

export { max as amax, min as amin };
