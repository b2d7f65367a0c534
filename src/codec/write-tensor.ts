import { byteLength, ELEMENTS } from '../ir/dtype.js';
import type { SparseTensor, Tensor } from '../ir/tensor.js';
import { rangeEntries, type ExternalRange } from './external.js';
import { SPARSE, TENSOR } from './fields.js';
import { requireWithin } from './limits.js';
import { typedField, writeTyped } from './typed-fields.js';
import { wireOf } from './wire.js';
import type { MessageWriter } from './writer.js';

/** How tensors are stored. */
export interface TensorStorage {
  /** Where a weight's bytes will be put, or undefined to have them in the model. */
  readonly place?: (tensor: Tensor) => ExternalRange | undefined;
  /** Whether a tensor that was decoded without its external data stays a reference, and is not an error. */
  readonly keepReferences?: boolean;
}

function writeDims(writer: MessageWriter, field: number, shape: readonly number[]): void {
  requireWithin('rank', shape.length, 'a tensor');
  for (const dim of shape) writer.int(field, dim);
}

/** Writes a tensor in the form that it was read in: typed field or raw data. */
export function writeTensor(
  writer: MessageWriter,
  field: number,
  tensor: Tensor,
  storage: TensorStorage,
  name?: string,
): void {
  const { dtype, extras } = tensor;
  const wire = wireOf(TENSOR, extras);
  let external = storage.keepReferences && tensor.isMissing ? wire?.external : undefined;
  const range = external || dtype === 'string' ? undefined : storage.place?.(tensor);
  if (range) external = rangeEntries(range);
  const typed = !external && (dtype === 'string' || wire?.typed);
  const typedFirst = typedField(dtype) < TENSOR.name;

  writer.begin(field, TENSOR, extras);
  writeDims(writer, TENSOR.dims, tensor.shape);
  writer.int(TENSOR.dataType, ELEMENTS[dtype].code);
  if (typed && typedFirst) writeTyped(writer, tensor);
  writer.optionalText(TENSOR.name, name);
  if (typed && !typedFirst) writeTyped(writer, tensor);
  if (!typed && !external)
    writer.deferredBytes(TENSOR.rawData, byteLength(dtype, tensor.size), () => tensor.bytes);
  writer.optionalText(TENSOR.docString, extras?.docString);
  if (external) {
    writer.entries(TENSOR.externalData, external);
    writer.int(TENSOR.dataLocation, 1);
  }
  writer.entries(TENSOR.metadata, extras?.metadata);
  writer.end();
}

/** Writes a sparse tensor, whose name goes on its values. */
export function writeSparseTensor(
  writer: MessageWriter,
  field: number,
  sparse: SparseTensor,
  storage: TensorStorage,
  name?: string,
): void {
  writer.begin(field, SPARSE, sparse.extras);
  writeTensor(writer, SPARSE.values, sparse.values, storage, name);
  writeTensor(writer, SPARSE.indices, sparse.indices, storage);
  writeDims(writer, SPARSE.dims, sparse.shape);
  writer.end();
}
