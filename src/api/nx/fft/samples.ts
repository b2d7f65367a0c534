/** What frequency grids and windows share: a float function of whole positions. */
import { DTypeError, isFloat } from '../../../ir/index.js';
import { cast } from '../../array/coerce.js';
import { checkDType, type DType } from '../../array/dtypes.js';
import type { NDArray } from '../../array/ndarray.js';

/** `f` of integer positions, as `dtype`. Constant ones are computed in float64 and rounded once. */
export function sampled(at: NDArray, dtype: DType, f: (at: NDArray) => NDArray): NDArray {
  if (!isFloat(checkDType(dtype))) throw new DTypeError(`the dtype must be a real float type, not ${dtype}.`);
  return cast(f(cast(at, at.isTraced && dtype !== 'float64' ? 'float32' : 'float64')), dtype);
}
