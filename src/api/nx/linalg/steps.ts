/** What the factorisations share: they work on a stack of square matrices, one column a step. */
import { ShapeError } from '../../../ir/index.js';
import { describe, type NDArray } from '../../array/ndarray.js';
import { agreed, sizeArray, sizeAt, type Size } from '../../array/sizes.js';
import { foriLoop } from '../control/index.js';

/** Up to this order the steps are written out as nodes; larger and dynamic orders become a loop. */
const MAX_UNROLLED = 6;

/** The number of rows, which must be the number of columns. */
export function orderOf(a: NDArray): Size {
  const fault = (): Error => new ShapeError(`${describe(a)} must be square in its last two axes.`);
  if (a.ndim < 2) throw fault();
  return agreed(sizeAt(a, -2), sizeAt(a, -1), fault);
}

/** Applies `step` for each column from 0 to `order - 1`. */
export function forEachColumn(
  order: Size,
  state: NDArray[],
  step: (k: NDArray, state: NDArray[]) => NDArray[],
): NDArray[] {
  if (typeof order !== 'number' || order > MAX_UNROLLED) return foriLoop(0, order, step, state);
  for (let k = 0; k < order; k++) state = step(sizeArray(k), state);
  return state;
}
