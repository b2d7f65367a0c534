/** Matrices of ones and zeros. */
import { readOptions } from '../../../arguments/index.js';
import { ShapeError, type OnnxOpName } from '../../../ir/index.js';
import { apply } from '../../array/apply.js';
import { cast, numeric } from '../../array/coerce.js';
import { checkDType, type DType } from '../../array/dtypes.js';
import type { NDArray } from '../../array/ndarray.js';
import { atLeast, positions, sizeArray, toSize, type SizeLike } from '../../array/sizes.js';
import { expandDims } from '../shape/reshape.js';
import { readDType, type DTypeOptions } from './filled.js';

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
