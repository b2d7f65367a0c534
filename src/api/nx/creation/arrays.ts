/** New arrays: from JS data, filled with one value, or matrices of ones and zeros. */
import { readOptions } from '../../../arguments/index.js';
import { formatShape, isStatic, ShapeError, sizeOf, Tensor, type OnnxOpName } from '../../../ir/index.js';
import { apply, fromParts } from '../../array/apply.js';
import { cast, numeric, toNDArray, type ArrayLike } from '../../array/coerce.js';
import { checkDType, type DType } from '../../array/dtypes.js';
import { NDArray } from '../../array/ndarray.js';
import {
  atLeast,
  positions,
  sizeArray,
  sizesOf,
  toSize,
  type ShapeLike,
  type SizeLike,
} from '../../array/sizes.js';
import { viewTensor } from '../../array/view.js';
import { broadcastTo, expandDims, reshape } from '../shape/reshape.js';

/** How `array` reads its data. */
export interface ArrayOptions {
  /** By default float32 for numbers, int64 for bigints, and a typed array's own type. */
  dtype?: DType;
  /** A shape for the elements, taken in row-major order. */
  shape?: readonly number[];
}

/**
 * An array from nested lists, a scalar, a typed array or an onnxruntime tensor. The data is copied.
 *
 * @example
 * nx.array([[1, 2], [3, 4]]);                      // float32[2,2]
 * nx.array(pixels, { shape: [height, width, 4] }); // uint8, from a Uint8ClampedArray
 */
export function array(data: ArrayLike, options?: DType | ArrayOptions): NDArray {
  const { dtype, shape } = readOptions<ArrayOptions>(['dtype', 'shape'], options);
  const x = toNDArray(data, dtype === undefined ? undefined : checkDType(dtype));
  if (
    Array.isArray(shape) &&
    isStatic(shape) &&
    !shape.includes(-1) &&
    !x.isTraced &&
    sizeOf(shape) !== x.size
  ) {
    throw new ShapeError(
      `${x.size} elements do not fill the shape ${formatShape(shape)}, which has ${sizeOf(shape)}.`,
    );
  }
  return shape ? reshape(x, shape) : x;
}

/** As `array`, but a typed array or tensor is not copied. Do not change it while the array is in use. */
export function asarray(data: ArrayLike, options?: DType | ArrayOptions): NDArray {
  const view = viewTensor(data);
  return array(view ? new NDArray(view) : data, options);
}

/** The elements as another dtype. Floats are truncated toward zero, and integers wrap around. */
export function astype(x: ArrayLike, dtype: DType): NDArray {
  return cast(toNDArray(x), checkDType(dtype));
}

/** An array with the same elements. It shares no memory with a typed array that `asarray` was given. */
export function copy(x: ArrayLike): NDArray {
  const a = toNDArray(x);
  if (a.imagHandle) return fromParts(copy(new NDArray(a.handle)), copy(new NDArray(a.imagHandle)));
  if (!(a.handle instanceof Tensor)) return a;
  return new NDArray(a.handle.copy());
}

/** The dtype of a new array. */
export interface DTypeOptions {
  dtype?: DType;
}

/** Reads a dtype that is given alone or as an option. */
function readDType(options: DType | DTypeOptions | undefined): DType | undefined {
  const { dtype } = readOptions<DTypeOptions>(['dtype'], options);
  return dtype === undefined ? undefined : checkDType(dtype);
}

/** An array filled with `value`. Sizes may be traced. */
export function full(shape: ShapeLike, value: ArrayLike, options?: DType | DTypeOptions): NDArray {
  return broadcastTo(toNDArray(value, readDType(options)), shape);
}

/** An array of zeros, float32 by default. */
export function zeros(shape: ShapeLike, options?: DType | DTypeOptions): NDArray {
  const dtype = readDType(options);
  return full(shape, dtype === 'string' ? '' : 0, dtype);
}

/** An array of ones, float32 by default. */
export function ones(shape: ShapeLike, options?: DType | DTypeOptions): NDArray {
  return full(shape, 1, options);
}

/** An array filled with `value`, of the shape and dtype of `x`. */
export function fullLike(x: ArrayLike, value: ArrayLike, options?: DType | DTypeOptions): NDArray {
  const like = toNDArray(x);
  const fill = toNDArray(value, readDType(options) ?? like.dtype);
  return fill.ndim === 0 ? apply('Expand', [fill, apply('Shape', [like])]) : broadcastTo(fill, sizesOf(like));
}

/** Zeros of the shape and dtype of `x`. */
export function zerosLike(x: ArrayLike, options?: DType | DTypeOptions): NDArray {
  const like = toNDArray(x);
  return fullLike(like, (readDType(options) ?? like.dtype) === 'string' ? '' : 0, options);
}

/** Ones of the shape and dtype of `x`. */
export function onesLike(x: ArrayLike, options?: DType | DTypeOptions): NDArray {
  return fullLike(x, 1, options);
}

/**
 * An array whose elements do not matter.
 *
 * @remarks It holds zeros.
 */
export function empty(shape: ShapeLike, options?: DType | DTypeOptions): NDArray {
  return zeros(shape, options);
}

/**
 * An array of the shape and dtype of `x`, whose elements do not matter.
 *
 * @remarks It holds zeros.
 */
export function emptyLike(x: ArrayLike, options?: DType | DTypeOptions): NDArray {
  return zerosLike(x, options);
}

/** The optional arguments of `eye` and `tri`. */
export interface EyeOptions {
  /** The number of columns; by default that of the rows. */
  m?: SizeLike;
  /** The diagonal: above the main one if positive, below it if negative. */
  k?: SizeLike;
  /** By default float32. */
  dtype?: DType;
}

/** Compares each column's number with its row's plus `k`. */
function compareGrid(opType: OnnxOpName, n: SizeLike, given: readonly unknown[]): NDArray {
  const { m = n, k = 0, dtype = 'float32' } = readOptions<EyeOptions>(['m', 'k', 'dtype'], ...given);
  const fault = (): Error => new ShapeError('the numbers of rows and columns must not be negative.');
  const [rows, columns] = [n, m].map((size) => positions(atLeast(toSize(size), 0, fault)));
  const shifted = k === 0 ? rows : apply('Add', [rows, sizeArray(toSize(k))]);
  return cast(apply(opType, [columns, expandDims(shifted, 1)]), numeric(checkDType(dtype)));
}

/** A matrix with ones on one diagonal and zeros elsewhere. Sizes may be traced. */
export function eye(
  n: SizeLike,
  m?: SizeLike | EyeOptions,
  k?: SizeLike | EyeOptions,
  options?: EyeOptions,
): NDArray {
  return compareGrid('Equal', n, [m, k, options]);
}

/** The identity matrix. */
export function identity(n: SizeLike, options?: DType | DTypeOptions): NDArray {
  return eye(n, { dtype: readDType(options) });
}

/** A matrix with ones on and below one diagonal, and zeros above it. */
export function tri(
  n: SizeLike,
  m?: SizeLike | EyeOptions,
  k?: SizeLike | EyeOptions,
  options?: EyeOptions,
): NDArray {
  return compareGrid('LessOrEqual', n, [m, k, options]);
}
