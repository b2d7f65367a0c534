/** Models and tensors from bytes. */
import { ArgumentError, FormatError } from '../ir/errors.js';
import type { IrModel } from '../ir/model.js';
import type { Tensor } from '../ir/tensor.js';
import { diagnose } from './diagnose.js';
import type { DataFileOpener } from './external.js';
import { requireWithin } from './limits.js';
import { readModel } from './read-model.js';
import { readTensor } from './read-tensor.js';
import { MalformedError, MessageReader } from './reader.js';

export { lostUnderIr8 } from './ir8.js';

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
