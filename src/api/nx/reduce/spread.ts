/** Variance and standard deviation. */
import { ArgumentError } from '../../../ir/index.js';
import { partsOf } from '../../array/apply.js';
import { cast, inFloat, promote, type ArrayLike } from '../../array/coerce.js';
import { isComplex } from '../../array/dtypes.js';
import type { NDArray } from '../../array/ndarray.js';
import { add, divide, maximum, square, subtract } from '../elementwise/arithmetic.js';
import { sqrt } from '../elementwise/math.js';
import { mean, sum, type SumOptions } from './basic.js';
import { countOf, inDType, readReduction, type ReduceArgument, type Reduction } from './reduction.js';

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
