/** Reading what an index selects. */
import { range } from '../../../ir/index.js';
import { apply } from '../../array/apply.js';
import { toNDArray, type ArrayLike } from '../../array/coerce.js';
import type { NDArray } from '../../array/ndarray.js';
import { moveaxis } from '../shape/axes.js';
import { ravel } from '../shape/reshape.js';
import { mergeAxes, sliceSpans } from '../shape/spans.js';
import type { IndexItem } from './items.js';
import { afterIntegers, coordinatesOf, isMask, moveBlock, select, tuplesOf, type Pick } from './selection.js';

function gatherOne(x: NDArray, pick: Pick, place: number): NDArray {
  const { axis, index } = pick;
  if (!isMask(pick)) return moveBlock(apply('Gather', [x, index], { axis }), index.ndim, axis, place);
  return moveaxis(apply('Compress', [mergeAxes(x, axis, index.ndim), ravel(index)], { axis }), axis, place);
}

function gatherMany(x: NDArray, picks: readonly Pick[], place: number): NDArray {
  const { axes, coordinates } = coordinatesOf(picks);
  const picked = apply('GatherND', [moveaxis(x, axes, range(axes.length)), tuplesOf(coordinates)]);
  return moveBlock(picked, coordinates[0].ndim, 0, place);
}

/**
 * What NumPy's `x[index]` selects, with basic, integer-array and mask items alike.
 *
 * @example
 * x.slice(0, '1:-1');                // x[0, 1:-1]
 * x.slice('..., ::-1', null);        // x[..., ::-1, None]
 * x.slice([2, 0], ':');              // x[[2, 0], :]
 * x.slice(x.gt(0));                  // x[x > 0]
 * x.slice({ stop: y.dim(0) });       // x[:len(y)]
 */
export function slice(x: ArrayLike, ...index: IndexItem[]): NDArray {
  const { source, spans, picks, place } = afterIntegers(select(toNDArray(x), index));
  const sliced = sliceSpans(source, spans);
  if (picks.length === 0) return sliced;
  const pick = picks[0];
  // A constant mask has a known count, which positions keep in the type and Compress would lose.
  const single = picks.length === 1 && (!isMask(pick) || pick.index.isTraced || !sliced.isTraced);
  return single ? gatherOne(sliced, pick, place) : gatherMany(sliced, picks, place);
}
