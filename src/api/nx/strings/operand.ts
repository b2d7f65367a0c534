import { DTypeError } from '../../../ir/index.js';
import { toNDArray, type ArrayLike } from '../../array/coerce.js';
import { describe, type NDArray } from '../../array/ndarray.js';

/** An operand that must hold strings. An empty list does. */
export function toStrings(x: ArrayLike): NDArray {
  const array = toNDArray(x, Array.isArray(x) && x.length === 0 ? 'string' : undefined);
  if (array.dtype === 'string') return array;
  throw new DTypeError(`${describe(array)} does not hold strings. Convert it with astype('string').`);
}
