/** Arithmetic. Operands broadcast and are promoted to a common type; integers wrap around. */
import { DTypeError, isFloat } from '../../../ir/index.js';
import { apply, fromParts, partsOf } from '../../array/apply.js';
import { floating, numeric, promote, real, resultType, type ArrayLike } from '../../array/coerce.js';
import { isComplex, type DType } from '../../array/dtypes.js';
import { NDArray } from '../../array/ndarray.js';
import * as complex from './complex-formulas.js';
import { eachPart, realFloat } from './lift.js';
import * as o from './operators.js';
import { hypot } from './real-formulas.js';

function notBool(dtype: DType): DType {
  if (dtype === 'bool')
    throw new DTypeError("bool has no sign. Use the logical functions, or astype('int32').");
  return numeric(dtype);
}

/** `a + b`. For bool it is "or". */
export function add(a: ArrayLike, b: ArrayLike): NDArray {
  const operands = promote([a, b], numeric);
  return apply(operands[0].dtype === 'bool' ? 'Or' : 'Add', operands);
}

/** `a - b`. */
export function subtract(a: ArrayLike, b: ArrayLike): NDArray {
  return apply('Sub', promote([a, b], notBool));
}

/** Whether `z` is complex and `factor` is real, so that each part can be scaled alone. */
function scales(z: ArrayLike, factor: ArrayLike): z is NDArray {
  return z instanceof NDArray && isComplex(z.dtype) && !isComplex(resultType([factor]));
}

/**
 * `a * b`. For bool it is "and".
 *
 * @remarks A real factor scales each part of a complex number alone, so an infinite part does not make the other NaN.
 */
export function multiply(a: ArrayLike, b: ArrayLike): NDArray {
  if (scales(a, b)) return eachPart(a, (part) => multiply(part, b));
  if (scales(b, a)) return multiply(b, a);
  const operands = promote([a, b], numeric);
  return apply(operands[0].dtype === 'bool' ? 'And' : 'Mul', operands);
}

/**
 * `a / b`. Integers divide as float32.
 *
 * @remarks A real divisor scales each part of a complex number alone, so an infinite part does not make the other NaN.
 */
export function divide(a: ArrayLike, b: ArrayLike): NDArray {
  if (scales(a, b)) return eachPart(a, (part) => divide(part, b));
  return apply('Div', promote([a, b], floating));
}

/**
 * `1 / x`. Integers keep their type, so all but 1 and -1 give 0.
 *
 * @remarks The integer 0 gives 0, where NumPy's result depends on the machine.
 */
export function reciprocal(x: ArrayLike): NDArray {
  const [a] = promote([x], (dtype) => (dtype === 'bool' ? 'int8' : numeric(dtype)));
  if (isComplex(a.dtype)) return fromParts(...complex.reciprocal(...partsOf(a)));
  return isFloat(a.dtype) ? o.reciprocal(a) : o.div(1, a);
}

/** `+x`: the same numbers. */
export function positive(x: ArrayLike): NDArray {
  return promote([x], notBool)[0];
}

/** `-x`. */
export function negative(x: ArrayLike): NDArray {
  return apply('Neg', promote([x], notBool));
}

/** `x * x`. */
export function square(x: ArrayLike): NDArray {
  const [a] = promote([x], (dtype) => (dtype === 'bool' ? 'int8' : dtype));
  return multiply(a, a);
}

/** The absolute value. That of a complex number is its real length. */
export function abs(x: ArrayLike): NDArray {
  const [a] = promote([x], numeric);
  if (isComplex(a.dtype)) return hypot(...partsOf(a));
  return a.dtype === 'bool' || a.dtype.startsWith('uint') ? a : apply('Abs', [a]);
}

/** The absolute value as a float. */
export function fabs(x: ArrayLike): NDArray {
  return apply('Abs', promote([x], realFloat));
}

/** -1, 0 or 1; NaN for NaN. For a complex number it is `x / abs(x)`, or 0. */
export function sign(x: ArrayLike): NDArray {
  const [a] = promote([x], notBool);
  return isComplex(a.dtype) ? fromParts(...complex.sign(...partsOf(a))) : o.sign(a);
}

/** The greater of two. NaN propagates. */
export function maximum(a: ArrayLike, b: ArrayLike): NDArray {
  const operands = promote([a, b], real);
  return apply(operands[0].dtype === 'bool' ? 'Or' : 'Max', operands);
}

/** The lesser of two. NaN propagates. */
export function minimum(a: ArrayLike, b: ArrayLike): NDArray {
  const operands = promote([a, b], real);
  return apply(operands[0].dtype === 'bool' ? 'And' : 'Min', operands);
}

/** The greater of two, ignoring NaN unless both are NaN. */
export function fmax(a: ArrayLike, b: ArrayLike): NDArray {
  const [p, q] = promote([a, b], real);
  return isFloat(p.dtype) ? o.where(o.or(o.gt(p, q), o.isNaN(q)), p, q) : maximum(p, q);
}

/** The lesser of two, ignoring NaN unless both are NaN. */
export function fmin(a: ArrayLike, b: ArrayLike): NDArray {
  const [p, q] = promote([a, b], real);
  return isFloat(p.dtype) ? o.where(o.or(o.lt(p, q), o.isNaN(q)), p, q) : minimum(p, q);
}

export { abs as absolute, divide as trueDivide };
