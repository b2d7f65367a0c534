/** The element types of `nx`, and how two of them combine. */
import { DTypeError, ELEMENTS, isFloat, isInteger, type ElementType } from '../../ir/index.js';

/** The signed integer types. */
export type SignedDType = 'int8' | 'int16' | 'int32' | 'int64';
/** The unsigned integer types. */
export type UnsignedDType = 'uint8' | 'uint16' | 'uint32' | 'uint64';
/** The integer types. */
export type IntegerDType = SignedDType | UnsignedDType;
/** The real floating-point types. */
export type FloatDType = 'float16' | 'float32' | 'float64';
/** The complex types. */
export type ComplexDType = 'complex64' | 'complex128';
/** The element type of an array. */
export type DType = 'bool' | IntegerDType | FloatDType | ComplexDType | 'string';

// prettier-ignore
export const DTYPES: readonly DType[] = [
  'bool', 'int8', 'int16', 'int32', 'int64', 'uint8', 'uint16', 'uint32', 'uint64',
  'float16', 'float32', 'float64', 'complex64', 'complex128', 'string',
];

export function isDType(name: unknown): name is DType {
  return DTYPES.includes(name as DType);
}

/** Checks a dtype that a user gave. */
export function checkDType(name: unknown): DType {
  if (isDType(name)) return name;
  throw new DTypeError(`${JSON.stringify(String(name))} is not a dtype. Use one of: ${DTYPES.join(', ')}.`);
}

export function isComplex(dtype: ElementType): dtype is ComplexDType {
  return dtype === 'complex64' || dtype === 'complex128';
}

/** The type of a complex number's parts. Any other type is its own. */
export function partType(dtype: DType): DType {
  return dtype === 'complex64' ? 'float32' : dtype === 'complex128' ? 'float64' : dtype;
}

/** The complex type whose parts hold `dtype`. */
export function complexType(dtype: DType): ComplexDType {
  return partType(dtype) === 'float64' ? 'complex128' : 'complex64';
}

/** The type of a result that needs fractions: integers and bool become float32. */
export function floatingType(dtype: DType): DType {
  return dtype === 'bool' || isInteger(dtype) ? 'float32' : dtype;
}

/** The limits of a floating-point type. */
export interface FloatFormat {
  /** The step from 1 to the next number. */
  readonly eps: number;
  /** The greatest finite number. */
  readonly max: number;
  /** The least positive number that has every digit. */
  readonly smallestNormal: number;
  /** The least positive number. */
  readonly smallestSubnormal: number;
}

function floatFormat(fractionBits: number, greatestExponent: number): FloatFormat {
  const [eps, smallestNormal] = [2 ** -fractionBits, 2 ** (1 - greatestExponent)];
  return {
    eps,
    max: (2 - eps) * 2 ** greatestExponent,
    smallestNormal,
    smallestSubnormal: smallestNormal * eps,
  };
}

/** The limits of each floating-point type. */
export const FLOAT_FORMATS: Readonly<Record<FloatDType, FloatFormat>> = {
  float16: floatFormat(10, 15),
  float32: floatFormat(23, 127),
  float64: floatFormat(52, 1023),
};

const wider = (a: DType, b: DType): DType => (ELEMENTS[a].bits >= ELEMENTS[b].bits ? a : b);

function promoteIntegers(a: DType, b: DType): DType {
  if (ELEMENTS[a].kind === ELEMENTS[b].kind) return wider(a, b);
  const [signed, unsigned] = ELEMENTS[a].kind === 'int' ? [a, b] : [b, a];
  if (unsigned === 'uint64') {
    throw new DTypeError(`no integer type holds both uint64 and ${signed}. Cast one of them with astype.`);
  }
  return wider(signed, `int${2 * ELEMENTS[unsigned].bits}` as DType);
}

/** NumPy's promotion, but that an integer never widens a float: float64 appears only where an operand has it. */
export function promoteTypes(a: DType, b: DType): DType {
  if (a === b) return a;
  if (a === 'string' || b === 'string' || !isDType(a) || !isDType(b)) {
    throw new DTypeError(`${a} and ${b} have no common type. Cast one of them with astype.`);
  }
  if (a === 'bool' || b === 'bool') return a === 'bool' ? b : a;
  if (isComplex(a) || isComplex(b)) return complexType(promoteTypes(partType(a), partType(b)));
  if (isFloat(a) !== isFloat(b)) return isFloat(a) ? a : b;
  return isFloat(a) ? wider(a, b) : promoteIntegers(a, b);
}
