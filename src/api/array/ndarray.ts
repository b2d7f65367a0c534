import { Float16Array } from '@petamoriken/float16';
import {
  allocate,
  ArgumentError,
  dtypeOf,
  DynamicShapeError,
  formatShape,
  isBigInt,
  isStatic,
  requireAtMost,
  requireListable,
  ShapeError,
  shapeOf,
  sizeOf,
  Tensor,
  Value,
  type Scalar,
  type Shape,
} from '../../ir/index.js';
import { concrete, type Handle } from '../../trace/index.js';
import type { Known, KnownShape, Open } from '../types/open.js';
import type { Reversals } from '../types/shapes.js';
import { clipLine, type MediaBundle } from './display.js';
import { complexType, type DType } from './dtypes.js';
import { floodsScreen, formatElementsOf } from './format.js';
import type { Methods } from './method-types.js';

/** What `data` gives for each dtype. Complex numbers are pairs: real, then imaginary. */
export interface DataOf {
  bool: Uint8Array;
  int8: Int8Array;
  int16: Int16Array;
  int32: Int32Array;
  int64: BigInt64Array;
  uint8: Uint8Array;
  uint16: Uint16Array;
  uint32: Uint32Array;
  uint64: BigUint64Array;
  float16: Float16Array;
  float32: Float32Array;
  float64: Float64Array;
  complex64: Float32Array;
  complex128: Float64Array;
  string: readonly string[];
}

/** One element of each dtype, as JS holds it. */
export interface ElementOf extends Record<
  Exclude<DType, 'bool' | `${string}int64` | 'string' | `complex${string}`>,
  number
> {
  bool: boolean;
  int64: bigint;
  uint64: bigint;
  string: string;
  complex64: [real: number, imaginary: number];
  complex128: [real: number, imaginary: number];
}

/** A value, or lists of it nested to any depth. */
export type Nested<T> = T | Nested<T>[];

// The methods that call `nx` are put on the prototype by methods.ts, which keeps the imports free of cycles.
/* eslint-disable @typescript-eslint/no-unsafe-declaration-merging */
export interface NDArray<out D extends DType = Open, out S extends Shape = Open> extends Methods {
  /** The array with its axes reversed. */
  readonly T: NDArray<D, Reversals<S>[S['length']]>;
}

/**
 * An immutable n-dimensional array. A concrete one holds its elements. A traced one stands for a value of the
 * graph being built, and has only a dtype and a shape. Make one with `nx.array`.
 */
export class NDArray<out D extends DType = Open, out S extends Shape = Open> {
  /** The element type. */
  readonly dtype: Known<D, DType>;
  /** @internal The elements; for a complex array, the real parts. */
  readonly handle: Handle;
  /** @internal A complex array keeps its parts apart, so that graphs need not pick them out of pairs. */
  readonly imagHandle: Handle | undefined;

  /** @internal */
  constructor(handle: Handle, imagHandle?: Handle) {
    const dtype = dtypeOf(handle.type) as DType;
    this.dtype = (imagHandle ? complexType(dtype) : dtype) as Known<D, DType>;
    this.handle = handle;
    this.imagHandle = imagHandle;
  }

  /** The dimensions. While tracing, a dynamic one is its name, or `null`; `dim` gives its size. */
  get shape(): KnownShape<S> {
    const shape = shapeOf(this.handle.type);
    // A copy, since arrays share their shapes and a caller may well reverse or sort it.
    if (shape) return shape.slice() as unknown as KnownShape<S>;
    throw new ShapeError(
      `the rank of this ${this.dtype} array is not known while tracing. Reshape it to say.`,
    );
  }

  /** The number of dimensions. */
  get ndim(): number {
    return (shapeOf(this.handle.type) ?? (this.shape as Shape)).length;
  }

  /** The number of elements. For a dynamic shape use `nx.size`, which gives a traced scalar. */
  get size(): number {
    const shape = this.shape as Shape;
    if (isStatic(shape)) return sizeOf(shape);
    throw new DynamicShapeError(
      `the size of ${describe(this)} is not known while tracing. Use x.dim(i) or nx.size(x).`,
    );
  }

  /** Whether it stands for a value of a graph, and so has no elements to read. */
  get isTraced(): boolean {
    return this.handle instanceof Value || this.imagHandle instanceof Value;
  }

  /** The elements in row-major order. This is the array's own storage: do not change it. */
  get data(): DataOf[Known<D, DType>] {
    const { data } = tensorOf(this);
    if (this.dtype !== 'float16') return data as DataOf[Known<D, DType>];
    const { buffer, byteOffset, length } = data as Uint16Array;
    const View = (globalThis as { Float16Array?: typeof Float16Array }).Float16Array ?? Float16Array;
    return new View(buffer as ArrayBuffer, byteOffset, length) as DataOf[Known<D, DType>];
  }

  /** The elements as nested lists, or the element itself for rank 0. int64 and uint64 give bigints. */
  toArray(): Nested<ElementOf[Known<D, DType>]> {
    const tensor = tensorOf(this);
    const { shape, dtype, size } = tensor;
    requireListable(shape, 'toArray');
    if (isBigInt(dtype)) requireAtMost('listObjects', size, 'toArray');
    const values = tensor.values();
    let next = 0;
    const build = (axis: number): unknown => {
      if (axis < shape.length) return Array.from({ length: shape[axis] }, () => build(axis + 1));
      return dtype === 'bool' ? Boolean(values[next++]) : values[next++];
    };
    return build(0) as Nested<ElementOf[Known<D, DType>]>;
  }

  /** What `JSON.stringify` writes: nested lists. Values that JSON lacks, such as NaN and integers past 2^53, are strings. */
  toJSON(): unknown {
    const plain = (item: unknown): unknown => {
      if (Array.isArray(item)) return item.map(plain);
      if (typeof item === 'bigint') return Number.isSafeInteger(Number(item)) ? Number(item) : String(item);
      return typeof item === 'number' && !Number.isFinite(item) ? String(item) : item;
    };
    return plain(this.toArray());
  }

  /** The only element. */
  item(): ElementOf[Known<D, DType>] {
    const { size } = concrete(this.handle);
    if (size !== 1)
      throw new ShapeError(`${describe(this)} has ${size} elements, not one. Use toArray() or slice().`);
    let item: unknown = this.toArray();
    for (let axis = 0; axis < this.ndim; axis++) [item] = item as unknown[];
    return item as ElementOf[Known<D, DType>];
  }

  /** The elements as NumPy's `print` shows them. */
  toString(): string {
    return this.#format(' ', 0) ?? `traced(${describe(this)})`;
  }

  /** How the consoles of Node and Deno show it: as NumPy's `repr`, always with the dtype. */
  [Symbol.for('nodejs.util.inspect.custom')](): string {
    return this.#repr();
  }

  /** How Deno's Jupyter kernel shows it. The other JS kernels show what the console does. */
  [Symbol.for('Jupyter.display')](): MediaBundle {
    return { 'text/plain': this.#repr() };
  }

  /** JS has no operators for arrays, so only a concrete scalar may be used as a number. */
  [Symbol.toPrimitive](hint: string): Scalar {
    if (hint === 'string') return this.toString();
    if (concrete(this.handle).size !== 1 || this.imagHandle) {
      throw new ArgumentError(
        `${describe(this)} is not a number. Use a.add(b) for a + b, and so on, or translate().`,
      );
    }
    const item = this.item() as Scalar;
    return typeof item === 'bigint' && Number.isSafeInteger(Number(item)) ? Number(item) : item;
  }

  #repr(): string {
    if (this.isTraced) return this.toString();
    const elements = floodsScreen(concrete(this.handle)) ? '[...]' : this.#format(', ', 'array('.length)!;
    const shape =
      elements.includes('...') || this.size === 0 ? `, shape=${formatShape(this.shape as Shape)}` : '';
    return `array(${elements.split('\n').map(clipLine).join('\n')}${shape}, dtype=${this.dtype})`;
  }

  #format(separator: string, indent: number): string | undefined {
    if (this.isTraced) return undefined;
    return formatElementsOf(
      concrete(this.handle),
      this.imagHandle && concrete(this.imagHandle),
      separator,
      indent,
    );
  }
}

/** `float32[N,4]`: an array as messages name it. */
export function describe(x: NDArray): string {
  return x.dtype + formatShape(shapeOf(x.handle.type));
}

/** The elements of a concrete array as a model takes them: complex numbers as a last axis of 2. */
export function tensorOf(x: NDArray): Tensor {
  return x.imagHandle ? interleave(concrete(x.handle), concrete(x.imagHandle)) : concrete(x.handle);
}

/** The elements if they are at hand, for leaving out work that a constant makes needless. */
export function constantOf(x: NDArray): Tensor | undefined {
  return x.imagHandle || !('constant' in x.handle) ? undefined : x.handle.constant;
}

/** The parts of complex elements as one tensor of pairs. */
function interleave(real: Tensor, imag: Tensor): Tensor {
  const pairs = allocate(real.dtype, 2 * real.size);
  [real, imag].forEach(({ data }, part) => {
    for (let i = 0; i < data.length; i++) pairs[2 * i + part] = data[i] as number;
  });
  return new Tensor(real.dtype, [...real.shape, 2], pairs);
}
