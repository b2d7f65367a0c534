/** What encoders and bins share: a code for each value of a column. */
import { apply } from '../../api/array/apply.js';
import type { NDArray } from '../../api/array/ndarray.js';
import { sizeArray, unless } from '../../api/array/sizes.js';
import * as o from '../../api/nx/elementwise/operators.js';
import { oneHot } from '../../api/nx/indexing/take.js';
import { any } from '../../api/nx/reduce/logical.js';
import { concat } from '../../api/nx/shape/join.js';

/** One column of rows. */
export const columnAt = (x: NDArray, index: number): NDArray =>
  apply('Gather', [x, index], { axis: x.ndim - 1 });

/** `codes`, unless any of `bad` is true: then `fault` is thrown, or a run fails. */
export function refusing(bad: NDArray, codes: NDArray, fault: () => Error): NDArray {
  const zero = unless(any(bad), 0, fault);
  return zero === 0 ? codes : o.add(codes, sizeArray(zero));
}

/** Each column's codes as `counts[i]` columns of 0 and 1, side by side. A negative code gives only zeros. */
export function oneHotColumns(codes: readonly NDArray[], counts: readonly number[]): NDArray {
  return concat(
    codes.map((code, i) => oneHot(code, counts[i])),
    -1,
  );
}
