/** Matrix products. */
import { range, ShapeError } from '../../../ir/index.js';
import { apply } from '../../array/apply.js';
import { cast, numeric, promote, type ArrayLike } from '../../array/coerce.js';
import type { NDArray } from '../../array/ndarray.js';
import { multiply } from '../elementwise/arithmetic.js';
import { expandDims, squeeze } from '../shape/reshape.js';

/** The matrix product, `a @ b`. Leading axes broadcast, and a vector counts as a row or a column. */
export function matmul(a: ArrayLike, b: ArrayLike): NDArray {
  const [x, y] = promote([a, b], numeric);
  if (x.ndim === 0 || y.ndim === 0) throw new ShapeError('a scalar has no matrix product. Use nx.multiply.');
  if (x.dtype === 'bool') return cast(matmul(cast(x, 'float32'), cast(y, 'float32')), 'bool');
  return apply('MatMul', [x, y]);
}

/** The sum of products over the last axis of `a` and the second to last of `b`. Up to rank 2 it is `matmul`. */
export function dot(a: ArrayLike, b: ArrayLike): NDArray {
  const [x, y] = promote([a, b], numeric);
  if (x.ndim === 0 || y.ndim === 0) return multiply(x, y);
  if (x.ndim === 1 || y.ndim <= 2) return matmul(x, y);
  // Each row of `a` meets every matrix of `b`: give it an axis of 1 for each of their leading axes, and one as a row.
  const rows = expandDims(
    x,
    range(y.ndim - 1).map((i) => x.ndim - 1 + i),
  );
  return squeeze(matmul(rows, y), -2);
}
