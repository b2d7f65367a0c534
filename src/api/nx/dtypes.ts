/** Questions about dtypes. They are answered at once, while tracing too. */
import { isScalar, oneOf, readOptions } from '../../arguments/index.js';
import {
  ArgumentError,
  DTypeError,
  ELEMENTS,
  integerRange,
  isBigInt,
  isFloat,
  isInteger,
  type ElementKind,
} from '../../ir/index.js';
import { commonType, toNDArray, type ArrayLike } from '../array/coerce.js';
import {
  checkDType,
  FLOAT_FORMATS,
  isComplex,
  isDType,
  partType,
  promoteTypes as promotePair,
  type DType,
  type FloatDType,
  type FloatFormat,
  type IntegerDType,
} from '../array/dtypes.js';

/** A dtype, or an array that has it. */
export type DTypeLike = DType | Exclude<ArrayLike, string | number | bigint | boolean>;

const dtypeOf = (x: DTypeLike): DType => (typeof x === 'object' ? toNDArray(x).dtype : checkDType(x));

/**
 * The dtype in which arrays of two dtypes combine.
 *
 * @remarks An integer never widens a float, and uint64 with a signed integer is an error.
 */
export function promoteTypes(a: DType, b: DType): DType {
  return promotePair(checkDType(a), checkDType(b));
}

/**
 * The dtype in which arrays, dtypes and plain numbers combine.
 *
 * @remarks An integer never widens a float, and uint64 with a signed integer is an error.
 */
export function resultType(...operands: readonly (DTypeLike | number | bigint | boolean)[]): DType {
  if (operands.length === 0) throw new ArgumentError('give at least one array or dtype.');
  const isPlain = (x: unknown): x is number | bigint | boolean => isScalar(x) && typeof x !== 'string';
  const dtypes = operands.flatMap((x) => (isPlain(x) ? [] : [dtypeOf(x)]));
  return commonType(dtypes, operands.filter(isPlain));
}

/** How strict `canCast` is. */
export type Casting = 'no' | 'equiv' | 'safe' | 'same_kind' | 'unsafe';

/** Each kind can stand for those before it. */
const KIND_ORDER: readonly ElementKind[] = ['bool', 'uint', 'int', 'float', 'complex', 'string'];

function isWideEnough(from: DType, to: DType): boolean {
  if (from === 'bool' || to === 'string') return true;
  const [source, target] = [ELEMENTS[partType(from)], ELEMENTS[partType(to)]];
  // NumPy counts float64 as wide enough for every integer.
  return source.kind === target.kind
    ? target.bits >= source.bits
    : target.bits > source.bits || partType(to) === 'float64';
}

/** Whether a cast is allowed under a rule of NumPy's; by default `safe`, which keeps every value. */
export function canCast(from: DTypeLike, to: DType, options?: Casting | { casting?: Casting }): boolean {
  const { casting = 'safe' } = readOptions<{ casting: Casting }>(['casting'], options);
  const rule = oneOf('casting', casting, ['no', 'equiv', 'safe', 'same_kind', 'unsafe']);
  const [source, target] = [dtypeOf(from), checkDType(to)];
  if (rule === 'no' || rule === 'equiv') return source === target;
  if (isComplex(source) && target === 'string') return false;
  if (rule === 'unsafe') return true;
  const rises = KIND_ORDER.indexOf(ELEMENTS[source].kind) <= KIND_ORDER.indexOf(ELEMENTS[target].kind);
  return rises && (rule === 'same_kind' || isWideEnough(source, target));
}

const KINDS = {
  'signed integer': ['int'],
  'unsigned integer': ['uint'],
  integral: ['int', 'uint'],
  'real floating': ['float'],
  'complex floating': ['complex'],
  numeric: ['int', 'uint', 'float', 'complex'],
} satisfies Record<string, ElementKind[]>;

/** A dtype, or the Array API's name for a group of them. */
export type DTypeKind = DType | keyof typeof KINDS;

/** Whether a dtype is of a kind, such as `'integral'` or `'real floating'`, or of any in a list. */
export function isdtype(dtype: DType, kind: DTypeKind | readonly DTypeKind[]): boolean {
  const own = ELEMENTS[checkDType(dtype)].kind;
  const matches = [kind].flat().map((name) => {
    if (isDType(name)) return name === dtype;
    const group = oneOf('a kind that is not a dtype', name, Object.keys(KINDS) as (keyof typeof KINDS)[]);
    return KINDS[group].some((member) => member === own);
  });
  return matches.includes(true);
}

/** What `finfo` tells. */
export interface FloatInfo extends FloatFormat {
  readonly dtype: FloatDType;
  readonly bits: number;
  /** The least finite number. */
  readonly min: number;
  /** The same as `smallestNormal`. */
  readonly tiny: number;
  /** The step from 1 to the number before. */
  readonly epsneg: number;
  /** How many decimal digits are reliable. */
  readonly precision: number;
}

/** The limits of a float type, or of the parts of a complex type. */
export function finfo(type: DTypeLike): FloatInfo {
  const dtype = partType(dtypeOf(type)) as FloatDType;
  if (!isFloat(dtype)) throw new DTypeError(`${dtype} is not a float type. For integers use nx.iinfo.`);
  const format = FLOAT_FORMATS[dtype];
  return {
    ...format,
    dtype,
    bits: ELEMENTS[dtype].bits,
    min: -format.max,
    tiny: format.smallestNormal,
    epsneg: format.eps / 2,
    precision: Math.floor(-Math.log10(format.eps)),
  };
}

/** What `iinfo` tells. The limits are bigints for int64 and uint64. */
export interface IntegerInfo {
  readonly dtype: IntegerDType;
  readonly bits: number;
  readonly min: number | bigint;
  readonly max: number | bigint;
}

/** The limits of an integer type. */
export function iinfo(type: DTypeLike): IntegerInfo {
  const dtype = dtypeOf(type) as IntegerDType;
  if (!isInteger(dtype)) throw new DTypeError(`${dtype} is not an integer type. For floats use nx.finfo.`);
  const [min, max] = integerRange(dtype).map((limit) => (isBigInt(dtype) ? limit : Number(limit)));
  return { dtype, bits: ELEMENTS[dtype].bits, min, max };
}
