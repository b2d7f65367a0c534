/** Models to and from the bytes of an ONNX file. docs/files.md says what is kept and what is refused. */
import { ArgumentError, FormatError, LimitError } from '../errors.js';
import type { IrModel } from '../model.js';
import type { Tensor } from '../tensor.js';
import { diagnose } from './diagnose.js';
import type { DataFileOpener } from './external.js';
import { FILE_LIMITS, requireWithin } from './limits.js';
import { readModel } from './read-model.js';
import { readTensor } from './read-tensor.js';
import { MalformedError, MessageReader } from './reader.js';
import { writeModel } from './write-model.js';
import { joinChunks, type ByteStream } from './writer.js';

export { dataFileOf, locationFault, type DataFile } from './external.js';
export { splitModel } from './split.js';
export { FILE_LIMITS, joinChunks, type ByteStream };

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
  // The tag, not instanceof, so that buffers from another realm pass.
  const isBuffer = /ArrayBuffer]$/.test(Object.prototype.toString.call(input));
  if (!isBuffer && !ArrayBuffer.isView(input)) {
    const remedy = typeof input === 'string' ? ' To read a file, use Model.load.' : '';
    throw new ArgumentError(
      `expected bytes (a Uint8Array or an ArrayBuffer), but got ${typeof input}.${remedy}`,
    );
  }
  requireWithin('messageBytes', input.byteLength, 'the input');
  const view = ArrayBuffer.isView(input)
    ? new Uint8Array(input.buffer, input.byteOffset, input.byteLength)
    : new Uint8Array(input);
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

/** A model with all its data in it, in pieces. It may be too large for one file: see `FILE_LIMITS`. */
export function streamModel(model: IrModel): ByteStream {
  return writeModel(model, {});
}

/** The bytes of a model. Values that lack a name, or whose name is taken, are given one. */
export function encodeModel(model: IrModel): Uint8Array {
  const stream = writeModel(model, { keepReferences: true });
  if (stream.byteLength <= FILE_LIMITS.messageBytes) return joinChunks(stream);
  throw new LimitError(
    `the model takes ${stream.byteLength} bytes, and protobuf holds less than 2 GiB. ` +
      'Save it to a path, which puts its weights in a second file.',
  );
}
