/** The typed arrays that hold tensors. */
export type NumericData =
  | Float32Array
  | Float64Array
  | Int8Array
  | Int16Array
  | Int32Array
  | Uint8Array
  | Uint16Array
  | Uint32Array
  | BigInt64Array
  | BigUint64Array;

export interface StorageConstructor {
  new (length: number): NumericData;
  new (buffer: ArrayBufferLike, byteOffset: number, length: number): NumericData;
  readonly BYTES_PER_ELEMENT: number;
}

export type ElementKind = 'bool' | 'int' | 'uint' | 'float' | 'complex' | 'string' | 'undefined';

export interface ElementInfo {
  /** `TensorProto.DataType`. */
  readonly code: number;
  readonly kind: ElementKind;
  readonly bits: number;
  /** Floats that JS lacks are stored as their bits; types under 8 bits are packed, low bits first. */
  readonly storage: StorageConstructor;
}

const info = (code: number, kind: ElementKind, bits: number, storage: StorageConstructor): ElementInfo => ({
  code,
  kind,
  bits,
  storage,
});

export const ELEMENTS = {
  undefined: info(0, 'undefined', 0, Uint8Array),
  float32: info(1, 'float', 32, Float32Array),
  uint8: info(2, 'uint', 8, Uint8Array),
  int8: info(3, 'int', 8, Int8Array),
  uint16: info(4, 'uint', 16, Uint16Array),
  int16: info(5, 'int', 16, Int16Array),
  int32: info(6, 'int', 32, Int32Array),
  int64: info(7, 'int', 64, BigInt64Array),
  string: info(8, 'string', 0, Uint8Array),
  bool: info(9, 'bool', 8, Uint8Array),
  float16: info(10, 'float', 16, Uint16Array),
  float64: info(11, 'float', 64, Float64Array),
  uint32: info(12, 'uint', 32, Uint32Array),
  uint64: info(13, 'uint', 64, BigUint64Array),
  complex64: info(14, 'complex', 64, Float32Array),
  complex128: info(15, 'complex', 128, Float64Array),
  bfloat16: info(16, 'float', 16, Uint16Array),
  float8e4m3fn: info(17, 'float', 8, Uint8Array),
  float8e4m3fnuz: info(18, 'float', 8, Uint8Array),
  float8e5m2: info(19, 'float', 8, Uint8Array),
  float8e5m2fnuz: info(20, 'float', 8, Uint8Array),
  uint4: info(21, 'uint', 4, Uint8Array),
  int4: info(22, 'int', 4, Uint8Array),
  float4e2m1: info(23, 'float', 4, Uint8Array),
  float8e8m0: info(24, 'float', 8, Uint8Array),
  uint2: info(25, 'uint', 2, Uint8Array),
  int2: info(26, 'int', 2, Uint8Array),
} as const;

/** Every element type of ONNX. `'undefined'` stands for one that is not known. */
export type ElementType = keyof typeof ELEMENTS;

const BY_CODE = Object.keys(ELEMENTS) as ElementType[];

/** The element type with a `TensorProto.DataType` number, if there is one. */
export function elementTypeOfCode(code: number): ElementType | undefined {
  return BY_CODE[code];
}

export function isElementType(name: unknown): name is ElementType {
  return typeof name === 'string' && Object.hasOwn(ELEMENTS, name);
}

export function isFloat(dtype: ElementType): boolean {
  return ELEMENTS[dtype].kind === 'float';
}

export function isInteger(dtype: ElementType): boolean {
  const { kind } = ELEMENTS[dtype];
  return kind === 'int' || kind === 'uint';
}

/** Whether elements are read as `bigint`. */
export function isBigInt(dtype: ElementType): boolean {
  return dtype === 'int64' || dtype === 'uint64';
}

/** The least and greatest value of an integer type. */
export function integerRange(dtype: ElementType): readonly [bigint, bigint] {
  const { kind, bits } = ELEMENTS[dtype];
  const count = 1n << BigInt(bits);
  return kind === 'int' ? [-count / 2n, count / 2n - 1n] : [0n, count - 1n];
}

/** The bytes that `size` elements take in ONNX's raw form. */
export function byteLength(dtype: ElementType, size: number): number {
  return Math.ceil((ELEMENTS[dtype].bits * size) / 8);
}

/** The bits of a float's significand. */
export const PRECISION: Partial<Record<ElementType, number>> = { float16: 11, float32: 24, float64: 53 };

/** Whether every value of `narrow` is one of `wide`. */
export function holds(wide: ElementType, narrow: ElementType): boolean {
  if (wide === narrow || narrow === 'bool') return true;
  if (isFloat(narrow)) return wide in PRECISION && ELEMENTS[wide].bits > ELEMENTS[narrow].bits;
  if (!isInteger(narrow)) return false;
  if (!isInteger(wide)) return (PRECISION[wide] ?? 0) >= ELEMENTS[narrow].bits;
  const [[low, high], [least, greatest]] = [integerRange(narrow), integerRange(wide)];
  return least <= low && high <= greatest;
}
