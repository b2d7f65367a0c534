/** Conversion between JS values and the storage of each element type. */
import { Float16Array, getFloat16 } from '@petamoriken/float16';
import { byteLength, ELEMENTS, isBigInt, type ElementType, type NumericData } from './dtype.js';
import { ArgumentError, DTypeError, LimitError } from './errors.js';

/** One element, as JS holds it. */
export type Scalar = number | bigint | boolean | string;

/** The storage of a tensor. */
export type TensorData = NumericData | readonly string[];

const scratch = new DataView(new ArrayBuffer(4));

let float16Values: Float32Array | undefined;

/** Converting one at a time is slow, so the 65,536 values are tabulated on first use. */
function decodeFloat16(bits: Uint16Array): Float32Array {
  const table = (float16Values ??= new Float32Array(1 << 16).map((_, pattern) => {
    scratch.setUint16(0, pattern);
    return getFloat16(scratch, 0);
  }));
  const values = new Float32Array(bits.length);
  for (let i = 0; i < bits.length; i++) values[i] = table[bits[i]];
  return values;
}

function bfloat16Value(bits: number): number {
  scratch.setUint32(0, bits << 16);
  return scratch.getFloat32(0);
}

/** Keeps a trace of the bits that float64 drops, so that rounding again to a narrower float is still right. */
export function roundToOdd(x: bigint): number {
  const rounded = Number(x);
  if (Math.abs(rounded) < 2 ** 53 || !Number.isFinite(rounded)) return rounded;
  const half = 1n << BigInt(Math.floor(Math.log2(Math.abs(rounded))) - 48);
  const dropped = 2n * half - 1n;
  return x & dropped ? Number((x & ~dropped) | half) : rounded;
}

function bfloat16Bits(value: number): number {
  if (Number.isNaN(value)) return 0x7fc0;
  scratch.setFloat32(0, value);
  const bits = scratch.getUint32(0);
  // Rounding to float32 may have made a tie of what was none. The side that the value lay on then decides.
  const excess = Math.abs(value) - Math.abs(scratch.getFloat32(0));
  const tieGoesUp = excess ? Number(excess > 0) : (bits >>> 16) & 1;
  return (bits + 0x7fff + tieGoesUp) >>> 16;
}

/** The number from which a float narrower than float64 is rounded. */
const beforeRounding = (value: Scalar): number =>
  typeof value === 'bigint' ? roundToOdd(value) : Number(value);

/** Whether `Tensor.values` can read this type. */
export function hasJsForm(dtype: ElementType): boolean {
  const { kind, bits } = ELEMENTS[dtype];
  return kind === 'string' || (bits >= 8 && !(kind === 'float' && bits === 8));
}

function requirePlain(dtype: ElementType): void {
  if (!hasJsForm(dtype)) {
    throw new DTypeError(`${dtype} elements have no JS form. Cast them to a wider type first.`);
  }
}

/** The error for memory that is gone. JS shows such an array as empty, which must not pass for its value. */
export function detachedError(): ArgumentError {
  return new ArgumentError(
    "an array's buffer is detached or has shrunk, as after a transfer to a worker or the growth of WebAssembly memory. Copy it before that.",
  );
}

/** Refuses a buffer that is detached, and a view that its buffer no longer covers. */
export function requireAttached(given: ArrayBufferView | ArrayBufferLike): void {
  try {
    // Both read as empty, and only a method tells them from what is truly so.
    if (given.byteLength > 0) return;
    if ('at' in given) (given as Uint8Array).at(0);
    else if ('slice' in given) given.slice(0);
  } catch {
    throw detachedError();
  }
}

/** The bytes of a buffer or of a view of one, without a copy. Undefined for anything else. */
export function viewBytes(given: unknown): Uint8Array | undefined {
  // The tag, not instanceof, so that shared buffers and those of another realm pass.
  if (!ArrayBuffer.isView(given) && !/ArrayBuffer]$/.test(Object.prototype.toString.call(given)))
    return undefined;
  requireAttached(given as ArrayBufferLike);
  return ArrayBuffer.isView(given)
    ? new Uint8Array(given.buffer, given.byteOffset, given.byteLength)
    : new Uint8Array(given as ArrayBufferLike);
}

/** Zeroed storage for `size` elements. */
export function allocate(dtype: ElementType, size: number): NumericData {
  const { storage } = ELEMENTS[dtype];
  try {
    return new storage(byteLength(dtype, size) / storage.BYTES_PER_ELEMENT);
  } catch (cause) {
    throw new LimitError(`there is no room for ${size} elements of ${dtype}. Work on smaller pieces.`, {
      cause,
    });
  }
}

/** Stores values as `dtype`. Floats round and integers wrap: checking what users give is the caller's job. */
export function encodeElements(dtype: ElementType, values: ArrayLike<Scalar>): TensorData {
  if (dtype === 'string') return Array.from(values, String);
  requirePlain(dtype);
  if (dtype === 'float16')
    return new Uint16Array(new Float16Array(encodeElements('float64', values) as Float64Array).buffer);
  const data = new ELEMENTS[dtype].storage(values.length);
  const { length } = values;
  if (isBigInt(dtype)) for (let i = 0; i < length; i++) data[i] = BigInt(values[i]);
  else if (dtype === 'bool') for (let i = 0; i < length; i++) data[i] = Number(values[i]) === 0 ? 0 : 1;
  else if (dtype === 'bfloat16')
    for (let i = 0; i < length; i++) data[i] = bfloat16Bits(beforeRounding(values[i]));
  else if (dtype === 'float32') for (let i = 0; i < length; i++) data[i] = beforeRounding(values[i]);
  else for (let i = 0; i < length; i++) data[i] = Number(values[i]);
  return data;
}

/** The values in storage: the storage itself, but for 16-bit floats, which widen to a new `Float32Array`. */
export function decodeElements(dtype: ElementType, data: TensorData): TensorData {
  if (dtype === 'string') return data;
  requirePlain(dtype);
  if (dtype === 'float16') return decodeFloat16(data as Uint16Array);
  if (dtype === 'bfloat16') return Float32Array.from(data as Uint16Array, bfloat16Value);
  return data;
}
