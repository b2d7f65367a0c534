/** Encodes a model as two files: the graph, and its weights as external data. */
import { byteLength } from '../ir/dtype.js';
import type { IrModel } from '../ir/model.js';
import type { Tensor } from '../ir/tensor.js';
import type { ExternalRange } from './external.js';
import { requireWithin } from './limits.js';
import { writeModel } from './write-model.js';
import type { ByteStream } from './writer.js';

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
