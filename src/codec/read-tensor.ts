import { byteLength, elementTypeOfCode, type ElementType } from '../ir/dtype.js';
import { FormatError } from '../ir/errors.js';
import type { Extras } from '../ir/extras.js';
import { formatShape, sizeOf } from '../ir/shape.js';
import { Tensor, type SparseTensor } from '../ir/tensor.js';
import { parseRange, rangeReader, type DataFileOpener } from './external.js';
import { SPARSE, TENSOR } from './fields.js';
import { requireWithin } from './limits.js';
import type { MessageReader } from './reader.js';
import { countValues, readTyped, typedField, valuesNeeded } from './typed-fields.js';
import { withDetails, type Entry } from './wire.js';

/** A tensor and the name that its message gives it. */
export interface Named<T> {
  readonly name: string;
  readonly tensor: T;
}

/** A tensor message as a first pass finds it, before anything is allocated for its elements. */
interface Header {
  name: string;
  code: number;
  readonly dims: (number | bigint)[];
  raw?: Uint8Array;
  /** How many values each typed field holds. */
  readonly counts: Map<number, number>;
  external: boolean;
  readonly entries: Entry[];
  extras?: Extras;
}

function readDims(reader: MessageReader, dims: (number | bigint)[]): void {
  reader.ints((dim) => requireWithin('rank', dims.push(dim), 'a tensor'));
}

function checkedShape(dims: readonly (number | bigint)[], subject: string): number[] {
  const shape = dims.map(Number);
  if (shape.every((dim) => Number.isSafeInteger(dim) && dim >= 0) && Number.isFinite(sizeOf(shape)))
    return shape;
  throw new FormatError(`${subject} has the dims [${dims.join(',')}], which no data can fill.`);
}

function readHeader(reader: MessageReader, keepName: boolean): Header {
  const header: Header = { name: '', code: 0, dims: [], counts: new Map(), external: false, entries: [] };
  reader.scan(TENSOR, (field) => {
    if (field === TENSOR.dataLocation) header.external = reader.int() === 1;
  });
  header.extras = reader.fields(TENSOR, (field) => {
    switch (field) {
      case TENSOR.dims:
        return readDims(reader, header.dims);
      case TENSOR.dataType:
        header.code = Number(reader.int());
        return true;
      case TENSOR.name:
        header.name = reader.text();
        return !keepName;
      case TENSOR.rawData:
        header.raw = reader.bytes();
        return true;
      case TENSOR.floatData:
      case TENSOR.int32Data:
      case TENSOR.stringData:
      case TENSOR.int64Data:
      case TENSOR.doubleData:
      case TENSOR.uint64Data: {
        const count = countValues(reader, field);
        if (count > 0) header.counts.set(field, (header.counts.get(field) ?? 0) + count);
        return true;
      }
      case TENSOR.externalData:
        if (header.external) header.entries.push(reader.entry());
        return header.external;
      case TENSOR.dataLocation:
        return header.external;
      default:
        return false;
    }
  });
  return header;
}

function checkedType(header: Header, subject: string): ElementType {
  const { code, counts, raw, external } = header;
  const dtype = elementTypeOfCode(code);
  if (dtype === 'undefined') throw new FormatError(`${subject} has no element type.`);
  if (!dtype)
    throw new FormatError(`${subject} has element type ${code}, which ONNX up to IR 13 does not define.`);
  if (counts.size + Number(external) + Number(Boolean(raw?.length)) > 1) {
    throw new FormatError(`${subject} stores its data in more than one way.`);
  }
  const misplaced = counts.size > 0 && !counts.has(typedField(dtype));
  if (misplaced || (dtype === 'string' && (external || raw?.length))) {
    throw new FormatError(`${subject} is ${dtype}, but its data is in a field for other types.`);
  }
  return dtype;
}

/**
 * Reads the current message as a tensor.
 * @param keepName Whether the name stays with the tensor. An initializer's goes to its value instead.
 */
export function readTensor(
  reader: MessageReader,
  open: DataFileOpener | undefined,
  keepName: boolean,
): Named<Tensor> {
  reader.count('tensors');
  const header = readHeader(reader, keepName);
  const { name, raw, counts, entries } = header;
  const subject = name ? `tensor ${JSON.stringify(name)}` : 'an unnamed tensor';
  const dtype = checkedType(header, subject);
  const shape = checkedShape(header.dims, subject);
  const size = sizeOf(shape);
  const length = byteLength(dtype, size);
  const requireCount = (found: number, needed: number, unit: string): void => {
    if (found === needed) return;
    throw new FormatError(
      `the dims of ${subject} disagree with its data: ${dtype}${formatShape(shape)} needs ${needed} ${unit}, ` +
        `and the file has ${found}.`,
    );
  };

  let tensor: Tensor;
  if (header.external) {
    const range = parseRange(entries, length, subject);
    requireWithin('tensorBytes', length, subject);
    const file = open?.(range.location);
    tensor = new Tensor(dtype, shape, rangeReader(range, file, subject));
    tensor.extras = withDetails(TENSOR, header.extras, { external: entries });
    tensor.isMissing = !file;
  } else if (raw && counts.size === 0 && dtype !== 'string') {
    requireCount(raw.length, length, 'bytes');
    tensor = new Tensor(dtype, shape, () => raw);
    tensor.extras = header.extras;
  } else {
    requireCount(counts.get(typedField(dtype)) ?? 0, valuesNeeded(dtype, size), 'values');
    requireWithin('tensorBytes', length, subject);
    const { data, packedRun } = readTyped(reader, dtype, size, subject);
    tensor = new Tensor(dtype, shape, data);
    tensor.extras =
      dtype === 'string' ? header.extras : withDetails(TENSOR, header.extras, { typed: true, packedRun });
  }
  return { name, tensor };
}

/** Reads the current message as a sparse tensor, whose name is that of its values. */
export function readSparseTensor(
  reader: MessageReader,
  open: DataFileOpener | undefined,
  keepName: boolean,
): Named<SparseTensor> {
  const parts = new Map<number, Named<Tensor>>();
  const dims: (number | bigint)[] = [];
  const extras = reader.fields(SPARSE, (field) => {
    if (field === SPARSE.dims) return readDims(reader, dims);
    if (field !== SPARSE.values && field !== SPARSE.indices) return false;
    reader.once(parts.get(field));
    parts.set(
      field,
      reader.within(() => readTensor(reader, open, keepName || field === SPARSE.indices)),
    );
  });
  const values = parts.get(SPARSE.values);
  if (!values) throw new FormatError('a sparse tensor has no values.');
  const subject = `sparse tensor ${JSON.stringify(values.name)}`;
  const shape = checkedShape(dims, subject);
  const count = values.tensor.size;
  // A tensor with no values needs no indices.
  const indices = parts.get(SPARSE.indices)?.tensor ?? Tensor.ints([]);
  if (indices.size !== count && indices.size !== count * shape.length) {
    throw new FormatError(
      `${subject} has ${count} values, but indices of shape ${formatShape(indices.shape)}.`,
    );
  }
  return { name: values.name, tensor: { values: values.tensor, indices, shape, ...(extras && { extras }) } };
}
