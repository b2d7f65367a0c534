/** A model as bytes: in one file, or with its weights in a second. */
import { byteLength } from '../ir/dtype.js';
import { LimitError } from '../ir/errors.js';
import type { IrModel } from '../ir/model.js';
import type { Tensor } from '../ir/tensor.js';
import type { ExternalRange } from './external.js';
import { FILE_LIMITS, requireWithin } from './limits.js';
import { writeModel } from './write-model.js';
import { joinChunks, type ByteStream } from './writer.js';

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

/** Runtimes can map a tensor into memory if it starts on a page, which on Windows means 64 KiB. */
function alignmentOf(length: number): number {
  return length >= 2 ** 20 ? 2 ** 16 : 64;
}

/** The two files. Tensors of at least `threshold` bytes go to the one at `location`, each once. */
export function splitModel(
  model: IrModel,
  location: string,
  threshold: number,
): { model: ByteStream; data: ByteStream } {
  const ranges = new Map<Tensor, ExternalRange>();
  let size = 0;
  const place = (tensor: Tensor): ExternalRange | undefined => {
    const length = byteLength(tensor.dtype, tensor.size);
    if (length === 0 || length < threshold) return undefined;
    if (!ranges.has(tensor)) {
      const alignment = alignmentOf(length);
      const offset = Math.ceil(size / alignment) * alignment;
      ranges.set(tensor, { location, offset, length });
      size = offset + length;
    }
    return ranges.get(tensor);
  };
  const graph = writeModel(model, { place });
  requireWithin('messageBytes', graph.byteLength, 'the model without its weights');
  function* chunks(): Iterable<Uint8Array> {
    let done = 0;
    for (const [tensor, { offset, length }] of ranges) {
      yield new Uint8Array(offset - done);
      yield tensor.bytes;
      done = offset + length;
    }
  }
  return { model: graph, data: { byteLength: size, chunks } };
}
