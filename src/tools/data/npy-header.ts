/** The header of a `.npy` file: a magic string, a version, a length, and a Python dict. */
import { describeValue, MAX_RANK } from '../../arguments/index.js';
import { FormatError, LimitError } from '../../ir/index.js';

/** What a header says. */
export interface NpyHeader {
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

/** Whether bytes begin as a `.npy` file does. */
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
export function readHeader(bytes: Uint8Array): NpyHeader & { body: Uint8Array } {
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
