import { byteLength, ELEMENTS, type ElementType, type NumericData } from './dtype.js';
import { decodeElements, detachedError, encodeElements, type Scalar, type TensorData } from './elements.js';
import { DTypeError, ShapeError } from './errors.js';
import type { Extras } from './extras.js';
import { requireAtMost } from './limits.js';
import { formatShape, sizeOf } from './shape.js';
import { tensorType, type TensorType } from './type.js';

const NO_DIMS: readonly number[] = [];

/** A constant: an element type, a shape and row-major data. Tensors are immutable, so they share storage. */
export class Tensor {
  readonly dtype: ElementType;
  readonly shape: readonly number[];
  readonly size: number;
  readonly type: TensorType;
  extras: Extras | undefined;
  /** Whether its elements are in an external file that was not found, so that reading them throws. */
  isMissing = false;
  #data: TensorData | undefined;
  #read: (() => Uint8Array) | undefined;

  /**
   * @param data Storage as `ELEMENTS` describes it, which is not copied; or a function that gives the raw
   * little-endian bytes, called on demand so that weights are not touched until they are needed.
   */
  constructor(dtype: ElementType, shape: readonly number[], data: TensorData | (() => Uint8Array)) {
    this.dtype = dtype;
    this.shape = shape;
    this.size = sizeOf(shape);
    this.type = tensorType(dtype, shape);
    if (typeof data === 'function') {
      this.#read = data;
      return;
    }
    const fits = ArrayBuffer.isView(data)
      ? data.byteLength === byteLength(dtype, this.size)
      : data.length === this.size;
    if (!fits) throw new ShapeError(`${data.length} values do not fill the shape ${formatShape(shape)}.`);
    this.#data = data;
  }

  /** A tensor of JS values. Floats round and integers wrap. */
  static of(dtype: ElementType, shape: readonly number[], values: ArrayLike<Scalar>): Tensor {
    return new Tensor(dtype, shape, encodeElements(dtype, values));
  }

  static scalar(dtype: ElementType, value: Scalar): Tensor {
    return Tensor.of(dtype, NO_DIMS, [value]);
  }

  /** An int64 vector: the form that shapes and axes take. */
  static ints(values: readonly (number | bigint)[]): Tensor {
    return Tensor.of('int64', [values.length], values);
  }

  /** The storage: bits for float16, bytes for bool. Do not change it. */
  get data(): TensorData {
    if (this.#data?.length === 0 && this.size > 0) throw detachedError();
    if (this.#data) return this.#data;
    const { storage } = ELEMENTS[this.dtype];
    const raw = this.bytes;
    const width = storage.BYTES_PER_ELEMENT;
    const aligned = raw.byteOffset % width === 0 ? raw : new Uint8Array(raw);
    this.#data = new storage(aligned.buffer, aligned.byteOffset, aligned.byteLength / width);
    this.#read = undefined;
    return this.#data;
  }

  /** ONNX's raw form, without a copy. */
  get bytes(): Uint8Array {
    if (this.#read) return this.#read();
    if (this.dtype === 'string') throw new DTypeError('a string tensor has no raw bytes.');
    const { buffer, byteOffset, byteLength: length } = this.data as NumericData;
    return new Uint8Array(buffer, byteOffset, length);
  }

  /** Itself, so that a tensor can stand wherever an operand of known value can. */
  get constant(): Tensor {
    return this;
  }

  /** The elements as JS values: numbers (0 and 1 for bool), bigints or strings. */
  values(): TensorData {
    return decodeElements(this.dtype, this.data);
  }

  /** The elements as a list of numbers; int64 beyond 2^53 is rounded. Meant for shapes, axes and scalars. */
  numbers(): number[] {
    requireAtMost('listItems', this.size, 'a list of sizes or positions');
    return Array.from(this.values() as ArrayLike<Scalar>, Number);
  }

  /** The same elements in storage of its own. */
  copy(): Tensor {
    return new Tensor(this.dtype, this.shape, this.data.slice());
  }

  /** The same storage under another shape. */
  reshaped(shape: readonly number[]): Tensor {
    return new Tensor(this.dtype, shape, this.data);
  }
}

/** A tensor that stores only some of its elements. */
export interface SparseTensor {
  readonly values: Tensor;
  readonly indices: Tensor;
  readonly shape: readonly number[];
  readonly extras?: Extras;
}
