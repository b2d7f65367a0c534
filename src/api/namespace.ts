import type { Shape as AnyShape } from '../ir/index.js';
import type { ArrayLike as AnyArrayLike } from './array/coerce.js';
import type { DType as AnyDType } from './array/dtypes.js';
import { labelAll } from './array/label.js';
import { installMethods } from './array/methods.js';
import type { NDArray as AnyNDArray } from './array/ndarray.js';
import * as functions from './nx/index.js';
import type { Nx } from './types/functions.js';
import type { Open } from './types/open.js';

installMethods();

/** NumPy-style functions. On concrete arrays they compute at once; inside `toOnnx` or `jit` they build the graph. */
export const nx = labelAll('nx', functions) as unknown as Nx;

/** The types that go with the functions. */
export declare namespace nx {
  /** An array, with its dtype and shape where they are known. */
  type NDArray<D extends AnyDType = Open, S extends AnyShape = Open> = AnyNDArray<D, S>;
  /** Whatever the functions take as an array. */
  type ArrayLike = AnyArrayLike;
  /** The element type of an array. */
  type DType = AnyDType;
  /** The dimensions of an array. */
  type Shape = AnyShape;
}
