/** What frequency grids and windows share: a float function of whole positions. */
import { DTypeError, isFloat } from '../../../ir/index.js';
import { apply } from '../../array/apply.js';
import { cast } from '../../array/coerce.js';
import { checkDType, type DType } from '../../array/dtypes.js';
import type { NDArray } from '../../array/ndarray.js';
import { sizeArray, type Size } from '../../array/sizes.js';

/** The int64 values from `start` up to but not including `stop`. */
export function positions(start: Size, stop: Size, step = 1): NDArray {
  return apply('Range', [start, stop, step].map(sizeArray));
}

/** `f` of integer positions, as `dtype`. Constant ones are computed in float64 and rounded once. */
export function sampled(at: NDArray, dtype: DType, f: (at: NDArray) => NDArray): NDArray {
  if (!isFloat(checkDType(dtype))) throw new DTypeError(`the dtype must be a real float type, not ${dtype}.`);
  return cast(f(cast(at, at.isTraced && dtype !== 'float64' ? 'float32' : 'float64')), dtype);
}
