/** Arithmetic. Operands broadcast and are promoted to a common type; integers wrap around. */
import { DTypeError } from '../../../ir/index.js';
import { apply } from '../../array/apply.js';
import { floating, numeric, promote, real, type ArrayLike } from '../../array/coerce.js';
import type { DType } from '../../array/dtypes.js';
import type { NDArray } from '../../array/ndarray.js';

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

/** `a * b`. For bool it is "and". */
export function multiply(a: ArrayLike, b: ArrayLike): NDArray {
  const operands = promote([a, b], numeric);
  return apply(operands[0].dtype === 'bool' ? 'And' : 'Mul', operands);
}

/** `a / b`. Integers divide as float32. */
export function divide(a: ArrayLike, b: ArrayLike): NDArray {
  return apply('Div', promote([a, b], floating));
}

/** `a ** b`. */
export function pow(a: ArrayLike, b: ArrayLike): NDArray {
  return apply(
    'Pow',
    promote([a, b], (dtype) => (dtype === 'bool' ? 'int8' : real(dtype))),
  );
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

/** The absolute value. */
export function abs(x: ArrayLike): NDArray {
  const [a] = promote([x], real);
  return a.dtype === 'bool' || a.dtype.startsWith('uint') ? a : apply('Abs', [a]);
}

/** -1, 0 or 1; NaN for NaN. */
export function sign(x: ArrayLike): NDArray {
  return apply('Sign', promote([x], notBool));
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

export { abs as absolute, pow as power };
