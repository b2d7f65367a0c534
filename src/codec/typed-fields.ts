/** A tensor's elements in the repeated field for their type, which files may use in place of `raw_data`. */
import { byteLength, ELEMENTS, type ElementType, type NumericData } from '../ir/dtype.js';
import { allocate, type TensorData } from '../ir/elements.js';
import { FormatError } from '../ir/errors.js';
import type { Tensor } from '../ir/tensor.js';
import { TENSOR } from './fields.js';
import type { MessageReader } from './reader.js';
import { wireOf } from './wire.js';
import type { MessageWriter } from './writer.js';

const FIELDS: Partial<Record<ElementType, number>> = {
  float32: TENSOR.floatData,
  complex64: TENSOR.floatData,
  float64: TENSOR.doubleData,
  complex128: TENSOR.doubleData,
  int64: TENSOR.int64Data,
  uint32: TENSOR.uint64Data,
  uint64: TENSOR.uint64Data,
  string: TENSOR.stringData,
};

/** The field for an element type. Small floats are stored in `int32_data` as bits, and packed types as bytes. */
export function typedField(dtype: ElementType): number {
  return FIELDS[dtype] ?? TENSOR.int32Data;
}

function fixedWidth(field: number): 4 | 8 | undefined {
  return field === TENSOR.floatData ? 4 : field === TENSOR.doubleData ? 8 : undefined;
}

/** Passes over the current typed field, and returns how many values it holds. */
export function countValues(reader: MessageReader, field: number): number {
  const width = fixedWidth(field);
  if (width) return reader.fixed(width).length / width;
  return field === TENSOR.stringData ? 1 : reader.countInts();
}

/** How many values the typed field of a tensor with `size` elements holds. */
export function valuesNeeded(dtype: ElementType, size: number): number {
  return dtype === 'string' ? size : byteLength(dtype, size) / ELEMENTS[dtype].storage.BYTES_PER_ELEMENT;
}

/** Reads the typed field of the current tensor message, whose count is known to fit the shape. */
export function readTyped(
  reader: MessageReader,
  dtype: ElementType,
  size: number,
  subject: string,
): { data: TensorData | (() => Uint8Array); packedRun?: Uint8Array } {
  const wanted = typedField(dtype);
  const each = (read: () => void): void => reader.scan(TENSOR, (field) => field === wanted && read());
  if (dtype === 'string') {
    const strings: string[] = [];
    each(() => strings.push(reader.text()));
    return { data: strings };
  }
  let run: Uint8Array | undefined;
  let parts = 0;
  each(() => (run = parts++ === 0 && reader.delimited ? reader.bytes() : undefined));
  const width = fixedWidth(wanted);
  // Packed floats are in the raw form already.
  if (run && width) return { data: () => run! };

  const data = allocate(dtype, size) as NumericData;
  if (width) {
    const bytes = new Uint8Array(data.buffer);
    let filled = 0;
    each(() => {
      const part = reader.fixed(width);
      bytes.set(part, filled);
      filled += part.length;
    });
  } else {
    const store = integerStore(dtype, data, subject);
    each(() => reader.ints(store));
  }
  return { data, packedRun: run };
}

/** Appends integers to `data`. Writers differ on sign extension, so any value with the right bits will do. */
function integerStore(
  dtype: ElementType,
  data: NumericData,
  subject: string,
): (value: number | bigint) => void {
  const bits = data.BYTES_PER_ELEMENT * 8;
  let count = 0;
  if (bits === 64) return (value) => void (data[count++] = BigInt(value));
  const [least, most] = [-(2 ** (bits - 1)), 2 ** bits - 1];
  return (value) => {
    if (value < least || value > most)
      throw new FormatError(`${subject} holds ${value}, which is no ${dtype}.`);
    data[count++] = dtype === 'bool' ? Number(value !== 0) : value;
  };
}

/** Writes a tensor's elements in the field for their type. */
export function writeTyped(writer: MessageWriter, tensor: Tensor): void {
  if (tensor.size === 0) return;
  const field = typedField(tensor.dtype);
  const run = wireOf(TENSOR, tensor.extras)?.packedRun;
  if (run) writer.deferredBytes(field, run.length, () => run);
  else if (field === TENSOR.stringData)
    for (const text of tensor.data as readonly string[]) writer.text(field, text);
  else if (!fixedWidth(field)) writer.packedInts(field, tensor.data as NumericData);
  else writer.deferredBytes(field, byteLength(tensor.dtype, tensor.size), () => tensor.bytes);
}
