/**
 * Linear algebra on stacks of matrices, which lie in the last two axes.
 *
 * @module
 */
import { readOptions } from '../../../arguments/index.js';
import type { ArrayLike } from '../../array/coerce.js';
import type { NDArray } from '../../array/ndarray.js';
import { trace as traceOfAxes, type TraceOptions } from '../products/tensor.js';
import { diagonal as diagonalOfAxes } from '../shape/triangles.js';

export { cross, matmul, outer, tensordot, vecdot } from '../products/tensor.js';
export { matrixTranspose } from '../shape/reshape.js';
export * from './norm.js';
export * from './solve.js';

const LAST_TWO = { axis1: -2, axis2: -1 };

/** A diagonal of each matrix. */
export function diagonal(x: ArrayLike, options?: number | { offset?: number }): NDArray {
  return diagonalOfAxes(x, { ...readOptions<{ offset: number }>(['offset'], options), ...LAST_TWO });
}

/** The sum along a diagonal of each matrix. */
export function trace(x: ArrayLike, options?: number | Pick<TraceOptions, 'offset' | 'dtype'>): NDArray {
  return traceOfAxes(x, { ...readOptions<TraceOptions>(['offset', 'dtype'], options), ...LAST_TWO });
}
