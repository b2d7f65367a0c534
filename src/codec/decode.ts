/** Models and tensors from bytes, and what to say of bytes that are neither. */
import { ArgumentError, FormatError } from '../ir/errors.js';
import { viewBytes } from '../ir/index.js';
import type { IrModel } from '../ir/model.js';
import type { Tensor } from '../ir/tensor.js';
import type { DataFileOpener } from './external.js';
import { requireWithin } from './limits.js';
import { readModel } from './read-model.js';
import { readTensor } from './read-tensor.js';
import { MalformedError, MessageReader } from './reader.js';

/** Bytes in any of the forms that JS has for them. */
export type BytesLike = ArrayBufferView | ArrayBufferLike;

/** Options for `decodeModel`. */
export interface DecodeOptions {
  /**
   * The bytes are copied by default, so that the caller may reuse its buffer. With false the model's tensors are
   * views of them, and they must never change.
   */
  readonly copy?: boolean;
  /** Finds external data. A tensor whose file is not found keeps its reference, and throws when it is read. */
  readonly openData?: DataFileOpener;
}

function inputBytes(input: BytesLike, copy: boolean): Uint8Array {
  const view = viewBytes(input);
  if (!view) {
    const remedy = typeof input === 'string' ? ' To read a file, use Model.load.' : '';
    throw new ArgumentError(
      `expected bytes (a Uint8Array or an ArrayBuffer), but got ${typeof input}.${remedy}`,
    );
  }
  requireWithin('messageBytes', input.byteLength, 'the input');
  return copy ? view.slice() : view;
}

/**
 * Reads a model. Nodes out of order, names that nothing defines and names defined twice are left for the checker.
 * Whatever else is wrong with the bytes is a `FormatError` or a `LimitError`.
 */
export function decodeModel(input: BytesLike, options: DecodeOptions = {}): IrModel {
  const bytes = inputBytes(input, options.copy ?? true);
  const reader = new MessageReader(bytes);
  try {
    return reader.root(() => readModel(reader, options.openData));
  } catch (error) {
    throw error instanceof MalformedError ? diagnose(bytes, error) : error;
  }
}

/** Reads a `TensorProto`, such as a `.pb` file of test data. The bytes are copied. */
export function decodeTensor(input: BytesLike): Tensor {
  const reader = new MessageReader(inputBytes(input, true));
  try {
    return reader.root(() => readTensor(reader, undefined, true)).tensor;
  } catch (error) {
    if (!(error instanceof MalformedError)) throw error;
    throw new FormatError(
      `${error.cutShort ? 'the tensor is cut short' : 'not an ONNX tensor'}: ${error.message}.`,
    );
  }
}

const HEAD_BYTES = 1024;
const EXPORT_IT = 'Export the model to ONNX first.';
const UNPACK_IT = 'Unpack it first.';
const AS_BINARY = 'Copy or download it again as binary data.';

/** Patterns for the first bytes, read as Latin-1, with what they mean and what to do. The first match counts. */
/* eslint-disable no-control-regex -- magic numbers are control characters */
const SIGNATURES: readonly (readonly [pattern: RegExp, what: string, remedy: string])[] = [
  [
    /^(\xef\xbb\xbf)?version https:\/\/git-lfs/,
    'a Git LFS pointer',
    'Run `git lfs pull` to fetch the real file.',
  ],
  [/^\/annex\/objects\//, 'a git-annex pointer', 'Run `git annex get` to fetch the real file.'],
  [
    /^(\xef\xbb\xbf)?\s*<(!doctype html|html|head|body|!--)/i,
    'an HTML page',
    'A download probably gave an error or preview page: use the address of the raw file.',
  ],
  [/^(\xef\xbb\xbf)?\s*<[?a-z]/i, 'an XML document', "It may be a server's error message: open it to see."],
  [
    /^PK\x03\x04/,
    'a zip archive',
    'Unpack it, or if it is a PyTorch or Keras checkpoint, export that to ONNX.',
  ],
  [/^\x1f\x8b/, 'gzip data', UNPACK_IT],
  [/^(BZh\d|\xfd7zXZ|\x28\xb5\x2f\xfd|7z\xbc\xaf)/, 'a compressed archive', UNPACK_IT],
  [/^.{257}ustar/s, 'a tar archive', UNPACK_IT],
  [/^.{4}\0{4}\{\s*["}]/s, 'a safetensors file', `It holds weights and no graph. ${EXPORT_IT}`],
  [/^GGUF/, 'a GGUF file', EXPORT_IT],
  [/^\x89HDF/, 'an HDF5 file', EXPORT_IT],
  [/^.{4}TFL3/s, 'a TensorFlow Lite model', EXPORT_IT],
  [/^.{4}ORTM/s, "a model in onnxruntime's own .ort format", 'Use the .onnx file that it was made from.'],
  [/^\x80[\x02-\x05]/, 'a Python pickle', EXPORT_IT],
  [/^\x93NUMPY/, 'a NumPy array file', 'It holds data and no graph.'],
  [
    /^(\xff\xfe|\xfe\xff|\xef\xbb\xbf\x08)/,
    'text with a byte-order mark',
    `If it was a model, saving it as text broke it. ${AS_BINARY}`,
  ],
  [/^\x08.*\xef\xbf\xbd/s, 'a model that was broken by being read as text', AS_BINARY],
  [/^(\xef\xbb\xbf)?\s*[{[][\t\n\r\x20-\xff]*$/, 'JSON', "Only ONNX's binary form can be read."],
  [/^\s*(<\s*)?ir_version\s*:/, 'a model in a text form', "Only ONNX's binary form can be read."],
  [/^[\t\n\r\x20-\x7e]+$/, 'plain text', 'Open it to see what it says.'],
  [/^\0+$/, 'zero bytes from its start', 'A download or copy probably did not finish.'],
];
/* eslint-enable no-control-regex */

/** The error for bytes that start like a known format other than ONNX. */
export function foreignFormat(bytes: Uint8Array): FormatError | undefined {
  const head = String.fromCharCode(...bytes.subarray(0, HEAD_BYTES));
  const match = SIGNATURES.find(([pattern]) => pattern.test(head));
  return match && new FormatError(`not an ONNX model: it is ${match[1]}. ${match[2]}`);
}

/** The error that names why bytes could not be read as a model. */
function diagnose(bytes: Uint8Array, error: MalformedError): FormatError {
  if (bytes.length === 0) return new FormatError('not an ONNX model: it is empty (0 bytes).');
  const foreign = foreignFormat(bytes);
  if (foreign) return foreign;
  // Every exporter starts with the IR version: its tag, then a small number.
  const startsRight = bytes[0] === 0x08 && !(bytes[1] >= 0x40);
  if (!startsRight) return new FormatError(`not an ONNX model: ${error.message}.`);
  const fault = error.cutShort ? `cut short after ${bytes.length} bytes` : 'damaged, or not an ONNX model';
  return new FormatError(`the model is ${fault}: ${error.message}. Copy or download it again.`);
}
