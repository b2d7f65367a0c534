/** Reads the axes that users give. */
import { describeValue } from '../../arguments/index.js';
import { range, ShapeError } from '../../ir/index.js';
import { describe, type NDArray } from './ndarray.js';

/** One axis or several. Negative ones count from the end. */
export type Axes = number | readonly number[];

/** An axis of `x` counted from the front. Pass `rank` where the axis is one of a result with more dimensions. */
export function axisOf(x: NDArray, axis: number, rank = x.ndim): number {
  if (Number.isInteger(axis) && axis >= -rank && axis < rank) return axis < 0 ? axis + rank : axis + 0;
  const remedy = rank === 0 ? 'It has no axes.' : `Use a whole number from ${-rank} to ${rank - 1}.`;
  throw new ShapeError(`axis ${describeValue(axis)} is out of range for ${describe(x)}. ${remedy}`);
}

/** Distinct axes of `x` counted from the front, in the order given; all of them for undefined. */
export function axesOf(x: NDArray, axes: Axes | undefined, rank = x.ndim): number[] {
  if (axes === undefined) return range(rank);
  const list = (Array.isArray(axes) ? axes : [axes]).map((axis: number) => axisOf(x, axis, rank));
  if (new Set(list).size === list.length) return list;
  throw new ShapeError(`the axes [${String(axes)}] name an axis of ${describe(x)} twice. List each once.`);
}
