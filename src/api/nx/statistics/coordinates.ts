import { isScalar } from '../../../arguments/index.js';
import { ELEMENTS, isInteger } from '../../../ir/index.js';
import {
  cast,
  floating,
  inFloat,
  promote,
  resultType,
  toNDArray,
  type ArrayLike,
} from '../../array/coerce.js';
import { promoteTypes } from '../../array/dtypes.js';
import type { NDArray } from '../../array/ndarray.js';

function isWideInteger(x: ArrayLike): boolean {
  if (isScalar(x)) return false;
  const { dtype } = toNDArray(x);
  return isInteger(dtype) && ELEMENTS[dtype].bits > 16;
}

/**
 * As `inFloat`, for a result that hangs on differences between `coordinates`. Neighbouring timestamps are equal as
 * float32, so wide integers are computed in float64, and only the result is rounded.
 */
export function withCoordinates(
  coordinates: readonly ArrayLike[],
  operands: readonly ArrayLike[],
  compute: (...operands: NDArray[]) => NDArray,
): NDArray {
  if (!coordinates.some(isWideInteger)) return inFloat(operands, compute);
  const dtype = floating(resultType(operands));
  return cast(compute(...promote(operands, () => promoteTypes(dtype, 'float64'))), dtype);
}
