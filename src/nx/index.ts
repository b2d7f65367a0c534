import type { Shape as AnyShape } from '../ir/index.js';
import type { ArrayLike as AnyArrayLike } from '../api/array/coerce.js';
import type { DType as AnyDType } from '../api/array/dtypes.js';
import { installMethods } from '../api/array/methods.js';
import type { NDArray as AnyNDArray } from '../api/array/ndarray.js';
import { entriesOf } from '../api/calls/parameters.js';
import * as core from '../api/nx/index.js';
import type { Nx } from '../api/types/functions.js';
import type { Open } from '../api/types/open.js';
import * as kits from '../kits/index.js';
import type * as functions from './functions.js';

installMethods();

/** NumPy-style functions. On concrete arrays they compute at once; inside `toOnnx` or `jit` they build the graph. */
export const nx = Object.freeze({
  ...entriesOf(core),
  ...entriesOf(kits, true),
}) as unknown as Nx<typeof functions>;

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
