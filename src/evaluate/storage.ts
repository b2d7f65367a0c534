/** How kernels read tensors and make new ones. Every allocation of unbounded size passes through here. */
import {
  DTypeError,
  ELEMENTS,
  formatShape,
  isBigInt,
  isFloat,
  LimitError,
  ShapeError,
  sizeOf,
  Tensor,
  type ElementType,
  type StorageConstructor,
  type TensorData,
} from '../ir/index.js';

/** One element as kernels see it. A bool is 0 or 1. */
export type Item = number | bigint | string;

/** A typed array, or an array of strings. */
export interface Items<T = Item> {
  [index: number]: T;
  readonly length: number;
  fill(value: T, start?: number, end?: number): unknown;
}

/** The most bytes that a kernel allocates for one array. */
const MAX_BYTES = 2 ** 31;

/** The most elements in an array of strings that a kernel makes. */
const MAX_STRINGS = 2 ** 25;

function tooLarge(dtype: ElementType, shape: readonly number[], reason: string): LimitError {
  return new LimitError(`${dtype}${formatShape(shape)} is too large: ${reason}. Work on smaller pieces.`);
}

/** Zeroed storage as a tensor holds it, for kernels that move elements without reading them. */
export function newStorage(dtype: ElementType, shape: readonly number[]): Items {
  if (!shape.every((dim) => dim >= 0)) throw new ShapeError(`${formatShape(shape)} has a negative size.`);
  const size = sizeOf(shape);
  if (dtype === 'string') {
    if (size > MAX_STRINGS) throw tooLarge(dtype, shape, `the limit is ${MAX_STRINGS} strings`);
    return new Array<string>(size).fill('');
  }
  const { bits, storage }: { bits: number; storage: StorageConstructor } = ELEMENTS[dtype];
  if (bits !== storage.BYTES_PER_ELEMENT * 8) throw unsupported(dtype);
  if (!((size * bits) / 8 <= MAX_BYTES)) throw tooLarge(dtype, shape, 'the limit is 2 GiB for one array');
  try {
    return new storage(size) as Items;
  } catch {
    throw tooLarge(dtype, shape, 'there is not enough memory');
  }
}

/** The error for an element type that a kernel cannot compute. */
export function unsupported(dtype: ElementType): DTypeError {
  return new DTypeError(`${dtype} elements do not support this operation. Cast them to another type first.`);
}

/** The storage of a tensor, to be moved as it is. */
export function storageOf(x: Tensor): Items {
  return x.data as Items;
}

/** A tensor over storage from `newStorage`. */
export function fromStorage(dtype: ElementType, shape: readonly number[], data: Items): Tensor {
  return new Tensor(dtype, shape, data as TensorData);
}

/** The values of a tensor. They may be its own storage: do not change them. */
export function read<T extends Item = Item>(x: Tensor): Items<T> {
  if (ELEMENTS[x.dtype].kind === 'complex') throw unsupported(x.dtype);
  return x.values() as unknown as Items<T>;
}

/** JS has no arrays of these, so their values are held as float64 and rounded at the end. */
const isNarrowFloat = (dtype: ElementType): boolean => isFloat(dtype) && ELEMENTS[dtype].bits < 32;

/** A tensor whose values `fill` writes. Writing rounds floats and wraps integers. An empty one needs no call. */
export function build<T extends Item = Item>(
  dtype: ElementType,
  shape: readonly number[],
  fill: (out: Items<T>) => void,
): Tensor {
  const narrow = isNarrowFloat(dtype);
  const out = newStorage(narrow ? 'float64' : dtype, shape);
  if (out.length > 0) fill(out as Items<T>);
  return narrow ? Tensor.of(dtype, shape, out) : fromStorage(dtype, shape, out);
}

/** A tensor whose element at each flat position is `at(position)`. */
export function generate(dtype: ElementType, shape: readonly number[], at: (i: number) => Item): Tensor {
  return build(dtype, shape, (out) => {
    for (let i = 0; i < out.length; i++) out[i] = at(i);
  });
}

/** Zeroed working space. */
export function newDoubles(...shape: number[]): Float64Array {
  return newStorage('float64', shape) as Float64Array;
}

/** The values of a numeric tensor as float64. They may be its own storage: do not change them. */
export function doubles(x: Tensor): Float64Array {
  if (x.dtype === 'float64') return x.data as Float64Array;
  if (x.dtype === 'string') throw unsupported(x.dtype);
  const values = read(x);
  const out = newDoubles(x.size);
  if (isBigInt(x.dtype)) for (let i = 0; i < out.length; i++) out[i] = Number(values[i]);
  else out.set(values as Items<number>);
  return out;
}

/** The one element of a tensor. */
export function itemOf(x: Tensor): Item {
  if (x.size !== 1) throw new ShapeError(`expected one value, not the shape ${formatShape(x.shape)}.`);
  return read(x)[0];
}

/** The one element of an optional input, as a number. */
export function numberOf(x: Tensor | undefined, fallback = 0): number {
  return x ? Number(itemOf(x)) : fallback;
}

/** Gives back a float type, and refuses any other. */
export function requireFloat(dtype: ElementType): ElementType {
  if (!isFloat(dtype)) throw unsupported(dtype);
  return dtype;
}
