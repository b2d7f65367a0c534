/**
 * Arithmetic. Operands broadcast and are promoted to a common type. Integers wrap around, and give 0 when divided by
 * zero, as in NumPy.
 */
import { boundsOf } from '../../../analysis/index.js';
import { ArgumentError, DTypeError, ELEMENTS, isFloat, Tensor, Value } from '../../../ir/index.js';
import { concedes } from '../../../trace/index.js';
import { apply, fromParts, partsOf } from '../../array/apply.js';
import {
  cast,
  floating,
  inFloat,
  numeric,
  promote,
  real,
  resultType,
  type ArrayLike,
} from '../../array/coerce.js';
import { isComplex, promoteTypes, type DType } from '../../array/dtypes.js';
import { constantOf, NDArray } from '../../array/ndarray.js';
import * as complex from './complex-formulas.js';
import { eachPart, realFloat, realNumber } from './lift.js';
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

const isPositive = (x: NDArray): boolean => o.knownTo(x, (value) => value > 0);

/** Rounds down a quotient that was truncated and left `rest`: one less where `rest` and the divisor differ in sign. */
function roundedDown(truncated: NDArray, rest: NDArray, divisor: NDArray): NDArray {
  const opposed = isPositive(divisor)
    ? o.lt(rest, 0)
    : o.or(o.and(o.lt(rest, 0), o.gt(divisor, 0)), o.and(o.gt(rest, 0), o.lt(divisor, 0)));
  return o.sub(truncated, cast(opposed, truncated.dtype));
}

/** Whether its type, its elements or the way that it was made prove that of an integer array. */
function isNeverNegative(x: NDArray): boolean {
  if (ELEMENTS[x.dtype].kind === 'uint') return true;
  return x.handle instanceof Value ? boundsOf(x.handle)[0] >= 0 : isPositive(x);
}

/** `floor(a / b)` would give 10 for 1 and 0.1, since the quotient rounds up. The exact remainder tells. */
function floatQuotient(a: NDArray, b: NDArray): NDArray {
  if (concedes('rounding')) return o.floor(o.div(a, b));
  const rest = o.fmod(a, b);
  const nearlyWhole = roundedDown(o.div(o.sub(a, rest), b), rest, b);
  const floor = o.floor(nearlyWhole);
  const whole = o.add(floor, cast(o.gt(o.sub(nearlyWhole, floor), 0.5), a.dtype));
  // With a zero on either side the plain quotient is right, and has the right sign.
  if (isPositive(b)) return o.where(o.gt(o.abs(a), 0), whole, a);
  return o.where(o.and(o.gt(o.abs(a), 0), o.gt(o.abs(b), 0)), whole, o.div(a, b));
}

function floatRemainder(a: NDArray, b: NDArray): NDArray {
  const wrapped = (rest: NDArray, size: NDArray): NDArray =>
    o.where(o.lt(rest, 0), o.add(rest, size), o.abs(rest));
  if (isPositive(b)) return wrapped(o.fmod(a, b), b);
  const sign = o.sign(b);
  return o.mul(wrapped(o.mul(o.fmod(a, b), sign), o.abs(b)), sign);
}

/** The quotient rounded down: Python's `a // b`. */
export function floorDivide(a: ArrayLike, b: ArrayLike): NDArray {
  const [p, q] = promote([a, b], realNumber);
  if (isFloat(p.dtype)) return inFloat([p, q], floatQuotient);
  const truncated = o.div(p, q);
  if (isNeverNegative(p) && isNeverNegative(q)) return truncated;
  return roundedDown(truncated, o.sub(p, o.mul(truncated, q)), q);
}

/** What `floorDivide` leaves, which has the sign of the divisor: Python's `a % b`. */
export function remainder(a: ArrayLike, b: ArrayLike): NDArray {
  const [p, q] = promote([a, b], realNumber);
  return isFloat(p.dtype) ? inFloat([p, q], floatRemainder) : o.mod(p, q);
}

/** The remainder that has the sign of the dividend: JavaScript's `a % b`. */
export function fmod(a: ArrayLike, b: ArrayLike): NDArray {
  const [p, q] = promote([a, b], realNumber);
  return o.fmod(p, q);
}

/** `floorDivide` and `remainder` together. */
export function divmod(a: ArrayLike, b: ArrayLike): [quotient: NDArray, remainder: NDArray] {
  const [p, q] = promote([a, b], realNumber);
  return [floorDivide(p, q), remainder(p, q)];
}

/** The value of a constant scalar that has no imaginary part. */
function realScalar(x: NDArray): number | undefined {
  if (x.ndim > 0) return undefined;
  if (!isComplex(x.dtype)) return constantOf(x)?.numbers()[0];
  const [re, im] = partsOf(x);
  return realScalar(im) === 0 ? realScalar(re) : undefined;
}

/** NumPy refuses a negative power of an integer. A traced one fails the run, by reading past the end of a table. */
function checkedExponent(exponent: NDArray): NDArray {
  if (o.knownTo(exponent, (value) => value >= 0)) return exponent;
  if (constantOf(exponent)) {
    throw new ArgumentError("integers cannot be raised to a negative power. Use astype('float32') first.");
  }
  const table = new NDArray(Tensor.of(exponent.dtype, [1], [0]));
  return o.add(exponent, apply('Gather', [table, cast(o.lt(exponent, 0), 'int64')]));
}

function bySquaring(z: NDArray, count: number): NDArray {
  if (count === 1) return z;
  const even = o.square(bySquaring(z, count >> 1));
  return count & 1 ? o.mul(even, z) : even;
}

function complexPower(z: NDArray, w: NDArray): NDArray {
  const count = realScalar(w) ?? NaN;
  // As in NumPy, small whole powers are products, so that i ** 2 is exactly -1.
  if (Number.isInteger(count) && count !== 0 && Math.abs(count) < 100) {
    return count > 0 ? bySquaring(z, count) : o.div(1, bySquaring(z, -count));
  }
  const log = fromParts(...complex.log(...partsOf(z)));
  const power = fromParts(...complex.exp(...partsOf(o.mul(w, log))));
  const [growth] = partsOf(w);
  const ofZero = o.where(o.gt(growth, 0), o.like(growth, 0), NaN);
  return o.where(o.eq(w, 0), 1, o.where(o.eq(z, 0), fromParts(ofZero, ofZero), power));
}

/** `a ** b`. Integers wrap around, and a negative power of one is an error. */
export function pow(a: ArrayLike, b: ArrayLike): NDArray {
  const [base, exponent] = promote([a, b], (dtype) => (dtype === 'bool' ? 'int8' : numeric(dtype)));
  if (isComplex(base.dtype)) return complexPower(base, exponent);
  if (realScalar(exponent) === 2) return o.square(base);
  return o.pow(base, ELEMENTS[base.dtype].kind === 'int' ? checkedExponent(exponent) : exponent);
}

/** `a ** b`, always in float64 or complex128. */
export function floatPower(a: ArrayLike, b: ArrayLike): NDArray {
  const [base, exponent] = promote([a, b], (dtype) => promoteTypes(numeric(dtype), 'float64'));
  return pow(base, exponent);
}

export { abs as absolute, divide as trueDivide, remainder as mod, pow as power };
