/** Models to and from the bytes of an ONNX file. docs/files.md says what is kept and what is refused. */
import { LimitError } from '../ir/errors.js';
import type { IrModel } from '../ir/model.js';
import { FILE_LIMITS } from './limits.js';
import { writeModel } from './write-model.js';
import { joinChunks, type ByteStream } from './writer.js';

export { decodeModel, decodeTensor, lostUnderIr8, type BytesLike, type DecodeOptions } from './decode.js';
export { dataFileOf, locationFault, type DataFile } from './external.js';
export { splitModel } from './split.js';
export { FILE_LIMITS, joinChunks, type ByteStream };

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
