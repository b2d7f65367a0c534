/** Reads the forms in which JS holds arrays. */
import { isFloat16Array } from '@petamoriken/float16';
import { ELEMENTS, integerRange, isInteger, type ElementType, type NumericData } from '../ir/dtype.js';
import { requireAttached, type Scalar } from '../ir/elements.js';
import { ArgumentError, DTypeError, LimitError, ShapeError } from '../ir/errors.js';
import { requireListable } from '../ir/limits.js';
import { formatShape, unravel } from '../ir/shape.js';
import { Tensor } from '../ir/tensor.js';

/** NumPy's limit. It also stops a list that contains itself. */
export const MAX_RANK = 64;

/** The error for lists past `MAX_RANK`. */
export const tooDeep = (): LimitError => new LimitError(`lists may nest at most ${MAX_RANK} deep.`);

/** Any typed array. */
export interface TypedArray extends ArrayBufferView {
  readonly length: number;
}

const VIEW_TYPES = new Map<string | undefined, ElementType>([
  ['Float16Array', 'float16'],
  ['Float32Array', 'float32'],
  ['Float64Array', 'float64'],
  ['Int8Array', 'int8'],
  ['Int16Array', 'int16'],
  ['Int32Array', 'int32'],
  ['BigInt64Array', 'int64'],
  ['Uint8Array', 'uint8'],
  ['Uint8ClampedArray', 'uint8'],
  ['Uint16Array', 'uint16'],
  ['Uint32Array', 'uint32'],
  ['BigUint64Array', 'uint64'],
]);

/** Goes by the tag, since `instanceof` fails for an array from another realm. */
function viewType(value: unknown): ElementType | undefined {
  const isView = ArrayBuffer.isView(value);
  if (!isView && !isFloat16Array(value)) return undefined;
  requireAttached(value as TypedArray);
  return isView ? VIEW_TYPES.get((value as Uint8Array)[Symbol.toStringTag]) : 'float16';
}

export function isTypedArray(value: unknown): value is TypedArray {
  return viewType(value) !== undefined;
}

/** A typed array of the same kind with the same elements. A `Buffer`'s own `slice` would share its memory. */
export function copyTypedArray(array: TypedArray): TypedArray {
  return ArrayBuffer.isView(array) ? Uint8Array.prototype.slice.call(array) : (array as Uint8Array).slice();
}

/** An onnxruntime `Tensor`. */
export interface OrtTensor {
  readonly type: string;
  readonly dims: readonly number[];
  readonly data: unknown;
}

/** Whether this looks like a tensor of any copy of onnxruntime. */
export function isOrtTensor(value: unknown): value is OrtTensor {
  const tensor = value as Partial<OrtTensor> | null | undefined;
  return typeof tensor?.type === 'string' && Array.isArray(tensor.dims) && 'data' in tensor;
}

/** The elements of an onnxruntime tensor, which must be in this process's memory. */
export function ortData(tensor: OrtTensor): unknown {
  const { location = 'cpu' } = tensor as { location?: string };
  if (location === 'none')
    throw new ArgumentError(
      'the onnxruntime tensor is disposed. Use it, or copy it with nx.array, before dispose().',
    );
  if (!location.startsWith('cpu')) {
    throw new ArgumentError(
      `the onnxruntime tensor is on another device (${location}). Download it first, with await tensor.getData().`,
    );
  }
  const { data } = tensor;
  return isTypedArray(data) ? fixed(data) : data;
}

/** An array whose length cannot change: the array itself, or a copy if its buffer can be resized. */
function fixed(array: TypedArray): TypedArray {
  const { resizable, growable } = array.buffer as { resizable?: boolean; growable?: boolean };
  return resizable || growable ? copyTypedArray(array) : array;
}

/** A canvas's `ImageData`, or anything else that holds rows of RGBA bytes in the same way. */
export interface ImageDataLike {
  readonly data: Uint8ClampedArray | Uint8Array;
  readonly width: number;
  readonly height: number;
}

/** Goes by the fields, since each canvas library has its own class. */
export function isImageData(value: unknown): value is ImageDataLike {
  if (typeof value !== 'object' || value === null || !('width' in value)) return false;
  const { data, width, height } = value as ImageDataLike;
  const sized = [width, height].every((size) => Number.isInteger(size) && size >= 0);
  return sized && viewType(data) === 'uint8' && data.length === 4 * width * height;
}

export function isScalar(value: unknown): value is Scalar {
  const type = typeof value;
  return type === 'number' || type === 'bigint' || type === 'boolean' || type === 'string';
}

/** A tensor on the memory of a typed array, or undefined for anything else. */
export function typedArrayTensor(value: unknown): Tensor | undefined {
  const dtype = viewType(value);
  if (!dtype) return undefined;
  const { storage } = ELEMENTS[dtype];
  const view = fixed(value as TypedArray) as NumericData;
  const own = view.constructor === (storage as unknown);
  return new Tensor(
    dtype,
    [view.length],
    own ? view : new storage(view.buffer, view.byteOffset, view.length),
  );
}

/** How a message names a value that is not what it should be. */
export function describeValue(value: unknown): string {
  if (typeof value === 'string')
    return JSON.stringify(value.length > 40 ? `${value.slice(0, 40)}...` : value);
  if (typeof value === 'function') return 'a function';
  if (typeof value !== 'object' || value === null) return String(value);
  return Array.isArray(value) ? 'a list' : value instanceof Promise ? 'a promise' : 'an object';
}

const isList = (value: unknown): value is ArrayLike<unknown> => Array.isArray(value) || isTypedArray(value);

/** The place of the item at `offset` among all those at one depth. */
function position(offset: number, shape: readonly number[]): string {
  return unravel(offset, shape)
    .map((index) => `[${index}]`)
    .join('');
}

/** The shape that nested lists have if they are not ragged. */
export function leadingShape(data: unknown): number[] {
  const shape: number[] = [];
  for (let list = data; isList(list); list = list[0]) {
    if (shape.push(list.length) > MAX_RANK) throw tooDeep();
  }
  return shape;
}

/** The shape and the row-major items of nested lists. */
function flatten(data: unknown): { shape: number[]; items: unknown[]; rowType: ElementType | undefined } {
  // Lists that repeat one row are small, but stand for any number of items.
  requireListable(leadingShape(data), 'the data');
  const shape: number[] = [];
  let items = [data];
  let rowType: ElementType | undefined;
  const ragged = (offset: number, fault: string): ShapeError =>
    new ShapeError(`the lists are ragged: item ${position(offset, shape)} ${fault}. Pad them to one length.`);
  while (isList(items[0])) {
    const { length } = items[0];
    const inner: unknown[] = [];
    rowType = viewType(items[0]);
    items.forEach((list, offset) => {
      if (!isList(list)) throw ragged(offset, `is ${describeValue(list)}, not a list`);
      if (list.length !== length) throw ragged(offset, `has ${list.length} elements, not ${length}`);
      if (rowType && viewType(list) !== rowType) rowType = undefined;
      for (let i = 0; i < length; i++) inner.push(list[i]);
    });
    shape.push(length);
    items = inner;
  }
  const odd = items.findIndex((item) => !isScalar(item));
  if (odd < 0) return { shape, items, rowType };
  if (isList(items[odd])) throw ragged(odd, 'is a list, where the first is not');
  const where = shape.length > 0 ? `item ${position(odd, shape)} of the ${formatShape(shape)} list: ` : '';
  throw new ArgumentError(`${where}${describeValue(items[odd])} is not a number, a list or an array.`);
}

function naturalType(items: readonly Scalar[]): ElementType {
  const has = (type: string): boolean => items.some((item) => typeof item === type);
  if (has('string')) return 'string';
  if (has('bigint'))
    return items.some((item) => typeof item === 'number' && !Number.isInteger(item)) ? 'float32' : 'int64';
  return items.length > 0 && !has('number') ? 'bool' : 'float32';
}

/** Refuses values that `dtype` would silently change, other than by rounding a float. */
function checkFit(items: readonly Scalar[], dtype: ElementType): void {
  const [least, greatest] = isInteger(dtype) ? integerRange(dtype) : [];
  for (const item of items) {
    if ((typeof item === 'string') !== (dtype === 'string')) {
      throw new DTypeError(
        `${describeValue(item)} cannot be ${dtype}. Convert between text and numbers with astype.`,
      );
    }
    if (least === undefined || typeof item === 'boolean') continue;
    if (typeof item === 'number' && !Number.isInteger(item)) {
      throw new DTypeError(`${item} does not fit ${dtype}. Round it first, or use a float type.`);
    }
    if ((item as number) < least || (item as number) > greatest!) {
      throw new DTypeError(
        `${item} does not fit ${dtype}, which holds ${least} to ${greatest}. Use a wider type.`,
      );
    }
  }
}

/** A tensor from a scalar or nested lists. Numbers are float32 unless `dtype` says otherwise. */
export function listTensor(data: unknown, dtype?: ElementType): Tensor {
  const { shape, items, rowType } = flatten(data);
  dtype ??= rowType ?? naturalType(items as Scalar[]);
  checkFit(items as Scalar[], dtype);
  return Tensor.of(dtype, shape, items as Scalar[]);
}
