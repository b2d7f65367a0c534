/** A model as bytes: in one file, or with its weights in a second. */
import { byteLength } from '../ir/dtype.js';
import { LimitError } from '../ir/errors.js';
import type { Graph } from '../ir/graph.js';
import { allGraphs, type IrModel } from '../ir/model.js';
import type { Tensor } from '../ir/tensor.js';
import type { ExternalRange } from './external.js';
import { FILE_LIMITS, requireWithin } from './limits.js';
import { writeModel } from './write-model.js';
import { joinChunks, type ByteStream, type MessageStream } from './writer.js';

/** A model with all its data in it, in pieces. It may be too large for one file: see `FILE_LIMITS`. */
export function streamModel(model: IrModel): MessageStream {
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

/** protobuf's own parser, in onnxruntime and in Python alike, stops at this depth. A subgraph takes three levels. */
const PARSED_DEPTH = 100;

/** Refuses bytes that onnxruntime would fail to parse. */
export function requireParsable({ depth }: MessageStream): void {
  if (depth <= PARSED_DEPTH) return;
  throw new LimitError(
    'the model nests too deeply for onnxruntime, which reads 31 levels of branches and loops. Some operators add a ' +
      'level of their own, as does a scan of dynamic length. Put them one after another, or choose with nx.where.',
  );
}

/** Within this nesting no type that can be stated takes a model past `PARSED_DEPTH`, so it need not be encoded to tell. */
const SHALLOW = 8;

const nestingOf = ({ owner }: Graph): number => (owner?.graph ? nestingOf(owner.graph) + 1 : 0);

/** Refuses a model that we made too deep for onnxruntime. One made from an `original` that was so already passes. */
export function requireLoadableDepth(model: IrModel, original?: IrModel): void {
  const encode = (each: IrModel): MessageStream => writeModel(each, { keepReferences: true });
  if (allGraphs(model).every((graph) => nestingOf(graph) <= SHALLOW)) return;
  const stream = encode(model);
  if (stream.depth > PARSED_DEPTH && !(original && encode(original).depth > PARSED_DEPTH))
    requireParsable(stream);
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
