/** Arrays of one value. */
import { readOptions } from '../../../arguments/index.js';
import { apply } from '../../array/apply.js';
import { toNDArray, type ArrayLike } from '../../array/coerce.js';
import { checkDType, type DType } from '../../array/dtypes.js';
import type { NDArray } from '../../array/ndarray.js';
import { sizesOf, type ShapeLike } from '../../array/sizes.js';
import { broadcastTo } from '../shape/reshape.js';

/** The dtype of a new array. */
export interface DTypeOptions {
  dtype?: DType;
}

/** Reads a dtype that is given alone or as an option. */
export function readDType(options: DType | DTypeOptions | undefined): DType | undefined {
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
