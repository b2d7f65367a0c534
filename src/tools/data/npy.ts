/** NumPy's `.npy` files. */
import { fromPairs } from '../../api/array/apply.js';
import type { ArrayLike } from '../../api/array/coerce.js';
import { DTYPES, isComplex, partType, type DType } from '../../api/array/dtypes.js';
import { labelled } from '../../api/array/label.js';
import { NDArray, tensorOf } from '../../api/array/ndarray.js';
import { array } from '../../api/nx/creation/arrays.js';
import { describeValue, MAX_RANK } from '../../arguments/index.js';
import { FILE_LIMITS, requireWithin } from '../../codec/limits.js';
import { transpose } from '../../evaluate/walk.js';
import {
  ArgumentError,
  DTypeError,
  ELEMENTS,
  FormatError,
  formatShape,
  LimitError,
  range,
  sizeOf,
  Tensor,
  viewBytes,
} from '../../ir/index.js';

/** Each string takes far more memory than its bytes in a file. */
const MAX_STRINGS = FILE_LIMITS.attributeItems;

const letterOf = (dtype: DType): string => ELEMENTS[dtype].kind[0] + ELEMENTS[dtype].bits / 8;

/** The bytes of an argument that must hold a file. */
export function bytesOf(file: Uint8Array | ArrayBuffer): Uint8Array {
  const bytes = viewBytes(file);
  if (bytes) return bytes;
  throw new ArgumentError(`expected a file's bytes, not ${describeValue(file)}. Read the file first.`);
}

function parseDescr(descr: string): { dtype: DType; letter: string; width: number; littleEndian: boolean } {
  const [, order, letter, digits] = /^([<>|=]?)([A-Za-z])(\d*)$/.exec(descr) ?? [];
  if (letter === 'O') {
    throw new FormatError(
      'object arrays hold pickled Python code, and are not read. Save numbers, or strings with astype(str).',
    );
  }
  const isText = (letter === 'U' || letter === 'S') && digits !== '';
  const dtype = isText
    ? 'string'
    : DTYPES.find((each) => each !== 'string' && letterOf(each) === letter + digits);
  if (!dtype)
    throw new FormatError(`NumPy's type ${describeValue(descr)} has no dtype here. Convert it with astype.`);
  return { dtype, letter, width: Number(digits) * (letter === 'U' ? 4 : 1), littleEndian: order !== '>' };
}

function decodeUtf32(item: Uint8Array, littleEndian: boolean): string {
  const view = new DataView(item.buffer, item.byteOffset, item.length);
  let text = '';
  for (let at = 0; at < item.length; at += 4) text += String.fromCodePoint(view.getUint32(at, littleEndian));
  return text;
}

function readStrings(body: Uint8Array, count: number, descr: string): string[] {
  const { letter, width, littleEndian } = parseDescr(descr);
  if (count > MAX_STRINGS)
    throw new LimitError(`an array holds at most ${MAX_STRINGS} strings, not ${count}.`);
  requireWithin('textBytes', width, 'the array');
  const utf8 = new TextDecoder('utf-8', { fatal: true, ignoreBOM: true });
  return Array.from({ length: count }, (_, i) => {
    const item = body.subarray(i * width, (i + 1) * width);
    // Items are padded with zeros to one width.
    const used = item.findLastIndex((byte) => byte !== 0) + 1;
    try {
      if (letter === 'S') return utf8.decode(item.subarray(0, used));
      return decodeUtf32(item.subarray(0, 4 * Math.ceil(used / 4)), littleEndian);
    } catch {
      const remedy = letter === 'S' ? 'UTF-8. Decode it in NumPy, with numpy.strings.decode' : 'Unicode';
      throw new FormatError(`string ${i} of the array is not ${remedy}.`);
    }
  });
}

function readNumbers(body: Uint8Array, dtype: DType, littleEndian: boolean): Uint8Array {
  if (dtype === 'bool') return body.map((byte) => Math.min(byte, 1));
  const copy = body.slice();
  const width = ELEMENTS[dtype].bits / 8;
  if (littleEndian) return copy;
  for (let at = 0; at < copy.length; at += width) {
    for (let i = 0; i < width; i++) copy[at + i] = body[at + width - 1 - i];
  }
  return copy;
}

/** `readNpy`, without its name in errors. */
export function decodeNpy(bytes: Uint8Array): NDArray {
  const { descr, fortranOrder, shape, body } = readHeader(bytes);
  const { dtype, width, littleEndian } = parseDescr(descr);
  const count = shape.includes(0) ? 0 : sizeOf(shape);
  if (count * width !== body.length) {
    throw new FormatError(
      `the header promises ${dtype}${formatShape(shape)}, which takes ${count * width} bytes, but ${body.length} follow it. ` +
        'The file is damaged, or holds several arrays.',
    );
  }
  const pair = isComplex(dtype) ? [2] : [];
  const stored = [...(fortranOrder ? shape.toReversed() : shape), ...pair];
  const part = partType(dtype);
  const numbers = dtype === 'string' ? undefined : readNumbers(body, part, littleEndian);
  let tensor = new Tensor(part, stored, numbers ? () => numbers : readStrings(body, count, descr));
  if (fortranOrder)
    tensor = transpose(tensor, [...range(shape.length).toReversed(), ...pair.map(() => shape.length)]);
  return isComplex(dtype) ? fromPairs(new NDArray(tensor)) : new NDArray(tensor);
}

function encodeStrings(strings: readonly string[]): [descr: string, body: Uint8Array] {
  if (strings.some((text) => text.endsWith('\0')))
    throw new ArgumentError('a string ends in a NUL character, which NumPy would drop. Remove it first.');
  const width = strings.reduce((most, text) => Math.max(most, Array.from(text).length), 1);
  requireWithin('tensorBytes', 4 * width * strings.length, 'the array, padded to its longest string,');
  const points = new Uint32Array(width * strings.length);
  strings.forEach((text, i) => {
    let at = i * width;
    for (const character of text) points[at++] = character.codePointAt(0)!;
  });
  return [`<U${width}`, new Uint8Array(points.buffer)];
}

/** `writeNpy`, without its name in errors. */
export function encodeNpy(data: ArrayLike): Uint8Array {
  const x = data instanceof NDArray ? data : array(data);
  if (!DTYPES.includes(x.dtype)) throw new DTypeError(`NumPy has no ${x.dtype}. Cast it to a wider type.`);
  const tensor = tensorOf(x);
  const [descr, body] =
    x.dtype === 'string'
      ? encodeStrings(tensor.data as string[])
      : [(ELEMENTS[x.dtype].bits === 8 ? '|' : '<') + letterOf(x.dtype), tensor.bytes];
  const header = writeHeader(descr, x.shape as number[]);
  requireWithin('tensorBytes', header.length + body.length, 'the file');
  const file = new Uint8Array(header.length + body.length);
  file.set(header);
  file.set(body, header.length);
  return file;
}

/**
 * The array in the bytes of a `.npy` file, of either byte order and either axis order. Byte strings are read as UTF-8.
 * Object arrays are refused.
 *
 * @example
 * const x = readNpy(await readFile('x.npy'));
 */
export const readNpy = labelled('readNpy', (file: Uint8Array | ArrayBuffer): NDArray =>
  decodeNpy(bytesOf(file)),
);

/** The bytes of a `.npy` file that holds the array. */
export const writeNpy = labelled('writeNpy', encodeNpy);

/** A header is a magic string, a version, a length, and a Python dict of these. */
interface NpyHeader {
  /** NumPy's type string, such as `<f4`. */
  readonly descr: string;
  readonly fortranOrder: boolean;
  readonly shape: readonly number[];
}

const MAGIC = '\x93NUMPY';
const ALIGNMENT = 64;
/** NumPy's own limit. */
const MAX_HEADER_BYTES = 10_000;

const latin1 = (bytes: Uint8Array): string => Array.from(bytes, (byte) => String.fromCharCode(byte)).join('');

export function isNpy(bytes: Uint8Array): boolean {
  return latin1(bytes.subarray(0, MAGIC.length)) === MAGIC;
}

function parseDict(text: string): NpyHeader {
  const field = (key: string, value: RegExp): string => {
    const found = new RegExp(`['"]${key}['"]\\s*:\\s*${value.source}`).exec(text);
    if (found) return found[1];
    throw new FormatError(`the .npy header has no valid "${key}": ${describeValue(text.trim())}.`);
  };
  if (/['"]descr['"]\s*:\s*\[/.test(text)) {
    throw new FormatError('structured arrays cannot be read. Save each field as an array, with numpy.savez.');
  }
  const sizes = field('shape', /\(([^)]*)\)/).split(',');
  if (sizes.at(-1)!.trim() === '') sizes.pop();
  if (sizes.length > MAX_RANK) throw new LimitError(`an array has at most ${MAX_RANK} dimensions.`);
  const shape = sizes.map((size) => {
    // Python 2 wrote an L after long integers.
    const value = Number(/^(\d+)L?$/.exec(size.trim())?.[1]);
    if (Number.isSafeInteger(value)) return value;
    throw new FormatError(`the .npy header gives ${describeValue(size.trim())} as a dimension.`);
  });
  return {
    descr: field('descr', /['"]([^'"]*)['"]/),
    fortranOrder: field('fortran_order', /(True|False)/) === 'True',
    shape,
  };
}

/** The header, and the bytes that follow it. */
function readHeader(bytes: Uint8Array): NpyHeader & { body: Uint8Array } {
  if (!isNpy(bytes)) throw new FormatError('this is not a .npy file. Write one with numpy.save.');
  const cutShort = new FormatError('the .npy file ends within its header.');
  if (bytes.length < 12) throw cutShort;
  const [major, minor] = bytes.subarray(MAGIC.length);
  if (major < 1 || major > 3 || minor !== 0)
    throw new FormatError(`the .npy format has versions 1.0, 2.0 and 3.0, not ${major}.${minor}.`);
  const view = new DataView(bytes.buffer, bytes.byteOffset);
  const [start, length] = major === 1 ? [10, view.getUint16(8, true)] : [12, view.getUint32(8, true)];
  if (length > MAX_HEADER_BYTES)
    throw new LimitError(`the .npy header claims ${length} bytes, past the limit of ${MAX_HEADER_BYTES}.`);
  if (start + length > bytes.length) throw cutShort;
  return {
    ...parseDict(latin1(bytes.subarray(start, start + length))),
    body: bytes.subarray(start + length),
  };
}

/** A version 1.0 header for row-major data. */
export function writeHeader(descr: string, shape: readonly number[]): Uint8Array {
  const sizes = shape.join(', ') + (shape.length === 1 ? ',' : '');
  const dict = `{'descr': '${descr}', 'fortran_order': False, 'shape': (${sizes}), }`;
  const length = Math.ceil((10 + dict.length + 1) / ALIGNMENT) * ALIGNMENT - 10;
  const text = `${MAGIC}\x01\0${String.fromCharCode(length & 255, length >> 8)}${dict.padEnd(length - 1)}\n`;
  return Uint8Array.from(text, (character) => character.charCodeAt(0));
}
