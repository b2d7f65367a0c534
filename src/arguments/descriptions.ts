/** Reads tensors and types as users describe them. */
import {
  allocate,
  ArgumentError,
  byteLength,
  DTypeError,
  ELEMENTS,
  formatShape,
  isElementType,
  isStatic,
  LimitError,
  ShapeError,
  sizeOf,
  Tensor,
  tensorType,
  type ElementType,
  type Scalar,
  type Shape,
  type SparseTensor,
  type ValueType,
} from '../ir/index.js';
import {
  describeValue,
  isOrtTensor,
  listTensor,
  MAX_RANK,
  ortData,
  typedArrayTensor,
  type TypedArray,
} from './from-js.js';
import { isRecord, readOptions } from './options.js';

/** A scalar, a typed array, or lists of them nested to any depth. */
export type Elements = Scalar | TypedArray | readonly Elements[];

/** A constant: plain elements, an `NDArray`, an onnxruntime tensor, or a description with values or raw bytes. */
export type TensorLike =
  | Elements
  | { readonly dtype: ElementType; readonly shape: Shape; readonly data: Elements }
  | { readonly dtype: ElementType; readonly shape: Shape; readonly bytes: Uint8Array }
  | { readonly type: string; readonly dims: readonly number[]; readonly data: unknown };

/** A tensor that stores only some elements. `indices` holds their row-major offsets, or one row for each. */
export interface SparseTensorLike {
  readonly values: TensorLike;
  readonly indices: TensorLike;
  readonly shape: readonly number[];
}

/** A value's type: a dtype alone, anything with a dtype and a shape (such as a spec), or a container. */
export type TypeLike =
  | ElementType
  | { readonly kind?: 'tensor' | 'sparse'; readonly dtype: ElementType; readonly shape?: Shape }
  | { readonly kind: 'sequence' | 'optional'; readonly element: TypeLike | undefined }
  | { readonly kind: 'map'; readonly key: ElementType; readonly element: TypeLike | undefined }
  | { readonly kind: 'opaque'; readonly domain: string; readonly name: string };

/** No real type nests this deep, and one that contains itself stops here. */
const MAX_TYPE_DEPTH = 32;

const fieldsOf = (value: unknown): Record<string, unknown> =>
  typeof value === 'object' && value !== null ? (value as Record<string, unknown>) : {};

/** Checks the name of an element type. */
export function toElementType(dtype: unknown): ElementType {
  if (isElementType(dtype)) return dtype;
  throw new DTypeError(
    `${describeValue(dtype)} is not an element type. Use a name such as 'float32' or 'int64'.`,
  );
}

/** A checked copy of a shape. Undefined and null stand for an unknown rank. */
export function toShape(shape: unknown): Shape | undefined {
  if (shape === undefined || shape === null) return undefined;
  if (!Array.isArray(shape)) {
    throw new ArgumentError(`a shape must be a list such as ['N', 4], not ${describeValue(shape)}.`);
  }
  if (shape.length > MAX_RANK) throw new LimitError(`a shape may have at most ${MAX_RANK} dimensions.`);
  return Array.from(shape, (dim: unknown) => {
    if (dim === null || typeof dim === 'string' || Number.isSafeInteger(dim)) return dim as Shape[number];
    throw new ShapeError(
      `${describeValue(dim)} is not a dimension. Use a size, a name such as 'N', or null for unknown.`,
    );
  });
}

/** The type that a user described. */
export function toValueType(given: unknown, depth = 0): ValueType {
  if (typeof given !== 'object' || given === null) return tensorType(toElementType(given));
  if (depth > MAX_TYPE_DEPTH) throw new LimitError(`types may nest at most ${MAX_TYPE_DEPTH} deep.`);
  const { kind = 'tensor', dtype, shape, key, element, domain, name } = fieldsOf(given);
  const inner = element === undefined ? undefined : toValueType(element, depth + 1);
  if (kind === 'tensor' || kind === 'sparse')
    return { kind, dtype: toElementType(dtype), shape: toShape(shape) };
  if (kind === 'sequence' || kind === 'optional') return { kind, element: inner };
  if (kind === 'map') return { kind, key: toElementType(key), element: inner };
  if (kind === 'opaque' && typeof domain === 'string' && typeof name === 'string')
    return { kind, domain, name };
  throw new ArgumentError(
    `${describeValue(kind)} is not a kind of type. Use tensor, sparse, sequence, optional, map or opaque.`,
  );
}

function sizesOf(given: unknown): readonly number[] {
  const shape = toShape(given);
  if (isStatic(shape) && shape.every((size) => size >= 0)) return shape;
  throw new ShapeError(`the shape of a constant must be a list of sizes, not ${formatShape(shape)}.`);
}

function fromBytes(dtype: ElementType, shape: readonly number[], bytes: unknown): Tensor {
  const raw = typedArrayTensor(bytes);
  if (raw?.dtype !== 'uint8' || dtype === 'string')
    throw new ArgumentError('bytes must be a Uint8Array, and cannot hold strings.');
  const wanted = byteLength(dtype, sizeOf(shape));
  if (raw.size !== wanted)
    throw new ShapeError(`${dtype}${formatShape(shape)} takes ${wanted} bytes, not ${raw.size}.`);
  const tensor = new Tensor(dtype, shape, allocate(dtype, sizeOf(shape)));
  tensor.bytes.set(raw.bytes);
  return tensor;
}

/** A typed array that is the dtype's own storage is taken as it is: bits for float16, pairs for complex. */
function fromData(dtype: ElementType, shape: readonly number[], data: unknown): Tensor {
  const view = typedArrayTensor(data);
  const isStorage = view?.data.constructor === ELEMENTS[dtype].storage && dtype !== 'string';
  if (!isStorage || (view.dtype === 'float16' && dtype !== 'float16')) return toTensor(data, dtype, shape);
  return dtype === 'bool' ? toTensor(data, dtype, shape) : fromBytes(dtype, shape, view.bytes);
}

/** Whether this is an array or a description of one, as opposed to plain elements. */
export function describesTensor(given: unknown): boolean {
  const fields = fieldsOf(given);
  return isOrtTensor(given) || ('dtype' in fields && ('data' in fields || 'bytes' in fields));
}

function readTensor(given: unknown, dtype: ElementType | undefined): Tensor {
  if (given instanceof Tensor) return given;
  if (isOrtTensor(given)) return fromData(toElementType(given.type), sizesOf(given.dims), ortData(given));
  if (describesTensor(given)) {
    // Read first, so that a traced array says that it has no value.
    const { data, bytes } = fieldsOf(given);
    const [own, shape] = [toElementType(fieldsOf(given).dtype), sizesOf(fieldsOf(given).shape)];
    return bytes === undefined ? fromData(own, shape, data) : fromBytes(own, shape, bytes);
  }
  const view = typedArrayTensor(given);
  if (view) return view.copy();
  if (dtype && ELEMENTS[dtype].kind === 'complex')
    throw new DTypeError(`give a ${dtype} constant as an NDArray, or as { dtype, shape, bytes }.`);
  return listTensor(given, dtype);
}

/** The tensor that a user gave, as `dtype` and `shape` if these are given. The user's memory is copied. */
export function toTensor(given: unknown, dtype?: ElementType, shape?: Shape): Tensor {
  let tensor = readTensor(given, dtype && toElementType(dtype));
  if (dtype && dtype !== tensor.dtype)
    tensor = readTensor(Array.from<Scalar>(tensor.values()), dtype).reshaped(tensor.shape);
  return shape ? tensor.reshaped(sizesOf(shape)) : tensor;
}

/** Whether this describes a sparse tensor. */
export function describesSparse(given: unknown): given is SparseTensorLike {
  return isRecord(given) && 'indices' in given;
}

/** The sparse tensor that a user described. */
export function toSparseTensor(given: SparseTensorLike): SparseTensor {
  const parts = readOptions<SparseTensorLike>(['values', 'indices', 'shape'], given);
  const [values, indices] = [toTensor(parts.values), toTensor(parts.indices, 'int64')];
  const shape = sizesOf(parts.shape);
  const limits = indices.shape.length === 2 ? shape : [sizeOf(shape)];
  const fits =
    values.shape.length === 1 &&
    indices.shape[0] === values.size &&
    indices.size === values.size * limits.length &&
    indices.numbers().every((index, i) => index >= 0 && index < limits[i % limits.length]);
  if (fits) return { values, indices, shape };
  throw new ShapeError(
    `a sparse tensor needs a list of values, and for each an offset or a row of indices within ${formatShape(shape)}.`,
  );
}
