/** Writing at picked positions. */
import { range } from '../../../ir/index.js';
import { apply } from '../../array/apply.js';
import { constantOf, type NDArray } from '../../array/ndarray.js';
import { positions, sizeArray, sizeAt, sizesOf, type Size } from '../../array/sizes.js';
import { moveaxis } from '../shape/axes.js';
import { broadcastTo, expandDims, ravel, reshape, squeeze } from '../shape/reshape.js';
import { mergeAxes } from '../shape/spans.js';
import { coordinatesOf, isInteger, isMask, moveBlock, tuplesOf, type Pick } from './selection.js';

/** How a new value meets the old one. */
export type UpdateMode = 'set' | 'add' | 'mul' | 'min' | 'max';

/** The attributes that make a Scatter operator work in a mode. */
export const reductionOf = (mode: UpdateMode): { reduction?: string } =>
  mode === 'set' ? {} : { reduction: mode };

/** A value in the shape of its destination. As in NumPy, it may have further axes of size 1 in front. */
export function fitValue(value: NDArray, sizes: readonly Size[]): NDArray {
  return broadcastTo(squeeze(value, range(Math.max(value.ndim - sizes.length, 0))), sizes);
}

/** Whether no position can be picked twice. */
function distinct(picks: readonly Pick[]): boolean {
  if (picks.every(isInteger)) return true;
  if (picks.length > 1) return false;
  const known = constantOf(picks[0].index)?.numbers();
  const oneSign = known && (known.every((at) => at >= 0) || known.every((at) => at < 0));
  return isMask(picks[0]) || (Boolean(oneSign) && new Set(known).size === known!.length);
}

/** Row-major offsets into the leading axes of `x`. Gather counts negative positions from the end, and refuses strays. */
function offsetsOf(x: NDArray, coordinates: readonly NDArray[]): NDArray {
  if (coordinates.length === 1) return coordinates[0];
  return coordinates
    .map((at, axis) => apply('Gather', [positions(sizeAt(x, axis)), at]))
    .reduce((offset, at, axis) => apply('Add', [apply('Mul', [offset, sizeArray(sizeAt(x, axis))]), at]));
}

/** ScatterND leaves the order of writes open, and runtimes share them among threads. ScatterElements keeps it. */
function scatterInOrder(
  x: NDArray,
  coordinates: readonly NDArray[],
  updates: NDArray,
  mode: UpdateMode,
): NDArray {
  const rows =
    coordinates[0].ndim === 0 ? expandDims(updates, 0) : mergeAxes(updates, 0, coordinates[0].ndim);
  const column = expandDims(ravel(offsetsOf(x, coordinates)), range(rows.ndim).slice(1));
  const offsets = rows.ndim === 1 ? column : apply('Expand', [column, apply('Shape', [rows])]);
  const written = apply(
    'ScatterElements',
    [mergeAxes(x, 0, coordinates.length), offsets, rows],
    reductionOf(mode),
  );
  return coordinates.length === 1 ? written : reshape(written, sizesOf(x));
}

/** `x` with `value` written at the picks. `place` is where `value` has the axes of the index arrays. */
export function scatter(
  x: NDArray,
  picks: readonly Pick[],
  place: number,
  value: NDArray,
  mode: UpdateMode = 'set',
  once = distinct(picks),
): NDArray {
  const { axes, coordinates } = coordinatesOf(picks);
  const front = range(axes.length);
  const target = moveaxis(x, axes, front);
  const [rest, picked] = [
    sizesOf(
      x,
      range(x.ndim).filter((axis) => !axes.includes(axis)),
    ),
    sizesOf(coordinates[0]),
  ];
  const updates = moveBlock(fitValue(value, rest.toSpliced(place, 0, ...picked)), picked.length, place, 0);
  const written = once
    ? apply('ScatterND', [target, tuplesOf(coordinates), updates], reductionOf(mode))
    : scatterInOrder(target, coordinates, updates, mode);
  return moveaxis(written, front, axes);
}
