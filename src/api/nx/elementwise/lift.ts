/** Turns formulas into functions of whatever users pass. */
import type { OnnxOpName } from '../../../ir/index.js';
import { apply, fromParts, partsOf } from '../../array/apply.js';
import { floating, inFloat, promote, real, type ArrayLike } from '../../array/coerce.js';
import { isComplex, type DType } from '../../array/dtypes.js';
import type { NDArray } from '../../array/ndarray.js';
import type { ComplexFormula } from './complex-formulas.js';

/** For `promote`: a real float type. */
export const realFloat = (dtype: DType): DType => floating(real(dtype));

/** For `promote`: a real type with arithmetic. NumPy computes bool as int8. */
export const realNumber = (dtype: DType): DType => (dtype === 'bool' ? 'int8' : real(dtype));

/** As `inFloat`, for a function that has no complex form. */
export function inRealFloat(
  operands: readonly ArrayLike[],
  compute: (...operands: NDArray[]) => NDArray,
): NDArray {
  return inFloat(promote(operands, realFloat), compute);
}

/** A float function of one array, from its operator or formula for real arrays and its formula for complex ones. */
export function floatFunction(
  x: ArrayLike,
  ofReal: OnnxOpName | ((x: NDArray) => NDArray),
  ofComplex: ComplexFormula,
): NDArray {
  const [a] = promote([x], floating);
  if (isComplex(a.dtype)) return fromParts(...ofComplex(...partsOf(a)));
  return typeof ofReal === 'string' ? apply(ofReal, [a]) : inFloat([a], ofReal);
}

/** `f` of a real array, or of each part of a complex one. */
export function eachPart(x: NDArray, f: (part: NDArray) => NDArray): NDArray {
  if (!isComplex(x.dtype)) return f(x);
  const [re, im] = partsOf(x);
  return fromParts(f(re), f(im));
}
