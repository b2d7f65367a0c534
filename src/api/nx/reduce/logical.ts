/** Reductions of truth values. */
import { readOptions } from '../../../arguments/index.js';
import { dimsDiffer, sameShape } from '../../../ir/index.js';
import { apply } from '../../array/apply.js';
import { cast, promoteToCompare, toNDArray, truthOf, type ArrayLike } from '../../array/coerce.js';
import type { NDArray } from '../../array/ndarray.js';
import { sizeAt, smaller } from '../../array/sizes.js';
import { isclose, type CloseOptions } from '../elementwise/closeness.js';
import { equal } from '../elementwise/comparison.js';
import { isnan } from '../elementwise/floats.js';
import { logicalAnd, logicalOr } from '../elementwise/logic.js';
import { sliceSpans } from '../shape/spans.js';
import { readReduction, reduce, type ReduceArgument } from './reduction.js';

/** Whether every element is true, or not zero. That holds of nothing. */
export function all(x: ArrayLike, options?: ReduceArgument): NDArray {
  const truth = truthOf(x);
  return reduce('ReduceMin', truth, readReduction(truth, options));
}

/** Whether some element is true, or not zero. */
export function any(x: ArrayLike, options?: ReduceArgument): NDArray {
  const truth = truthOf(x);
  return reduce('ReduceMax', truth, readReduction(truth, options));
}

/** How many elements are not zero. */
export function countNonzero(x: ArrayLike, options?: ReduceArgument): NDArray {
  const truth = truthOf(x);
  return reduce('ReduceSum', cast(truth, 'int64'), readReduction(truth, options));
}

/**
 * Whether all elements are close, as `isclose` judges.
 *
 * @remarks The result is a bool array of rank 0, not a JS boolean: read it with `item()`.
 */
export function allclose(a: ArrayLike, b: ArrayLike, options?: CloseOptions): NDArray {
  return all(isclose(a, b, options));
}

/**
 * Whether two arrays have the same shape and elements.
 *
 * @remarks The result is a bool array of rank 0, not a JS boolean: read it with `item()`.
 */
export function arrayEqual(a: ArrayLike, b: ArrayLike, options?: { equalNan?: boolean }): NDArray {
  const { equalNan } = readOptions<{ equalNan: boolean }>(['equalNan'], options);
  const [x, y] = promoteToCompare([a, b]);
  if (x.ndim !== y.ndim || x.shape.some((dim, axis) => dimsDiffer(dim, y.shape[axis])))
    return toNDArray(false);
  const agree = (p: NDArray, q: NDArray): NDArray =>
    all(equalNan ? logicalOr(equal(p, q), logicalAnd(isnan(p), isnan(q))) : equal(p, q));
  if (sameShape(x.shape, y.shape)) return agree(x, y);
  // Sizes that turn out to differ must give false, not fail the run, so only the common corner is compared.
  const corner = x.shape.map((_, axis) => ({ axis, stop: smaller(sizeAt(x, axis), sizeAt(y, axis)) }));
  const shapesAgree = all(equal(apply('Shape', [x]), apply('Shape', [y])));
  return logicalAnd(shapesAgree, agree(sliceSpans(x, corner), sliceSpans(y, corner)));
}
