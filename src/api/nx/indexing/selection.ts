/** What an index selects: which item applies to which axis. Reading and writing both start from this. */
import { broadcastShapes, IndexError, range, sameShape, type Shape } from '../../../ir/index.js';
import { apply } from '../../array/apply.js';
import { constantOf, describe, NDArray } from '../../array/ndarray.js';
import { agreed, sizeAt, sizeVector, withKnownShape } from '../../array/sizes.js';
import { moveaxis } from '../shape/axes.js';
import { broadcastArrays } from '../shape/broadcast.js';
import { stack } from '../shape/join.js';
import { expandDims } from '../shape/reshape.js';
import { isWhole, type Span } from '../shape/spans.js';
import { unstack } from '../shape/split.js';
import { readItems, type IndexItem, type Item } from './items.js';

/** An integer or an array that picks positions. A mask covers as many axes as it has, from `axis` on. */
export interface Pick {
  readonly axis: number;
  readonly index: NDArray;
}

export interface Selection {
  /** The indexed array with its new axes already in place. All axes here count in it. */
  readonly source: NDArray;
  readonly spans: readonly Span[];
  readonly picks: readonly Pick[];
  /** Where the axes of the index arrays go in the result. */
  readonly place: number;
}

export const isMask = ({ index }: Pick): boolean => index.dtype === 'bool';
export const isInteger = ({ index }: Pick): boolean => index.ndim === 0;

/** How many axes of the indexed array an item uses up. */
function widthOf(item: Item): number {
  if (typeof item === 'string') return 0;
  return item instanceof NDArray && item.dtype === 'bool' ? item.ndim : 1;
}

/** The mask, made to fail if it differs from the axes that it covers. Compress would take a short one silently. */
function fitMask(source: NDArray, { axis, index: mask }: Pick): NDArray {
  const dims = source.shape.slice(axis, axis + mask.ndim);
  if (sameShape(dims, mask.shape)) return mask;
  const fault = (): Error =>
    new IndexError(
      `the mask ${describe(mask)} does not match ${describe(source)} from axis ${axis} on. Their sizes must be equal.`,
    );
  const sizes = range(mask.ndim).map((i) => agreed(sizeAt(source, axis + i), sizeAt(mask, i), fault));
  return withKnownShape(apply('Expand', [mask, sizeVector(sizes)]), dims);
}

/** Checked here, where the axis still has the number that the user knows it by. */
function checkRange(x: NDArray, axis: number, index: NDArray): void {
  const size = x.shape[axis];
  if (typeof size !== 'number' || index.dtype === 'bool') return;
  const stray = (constantOf(index)?.data as BigInt64Array | undefined)?.find(
    (at) => at < -size || at >= size,
  );
  if (stray !== undefined)
    throw new IndexError(`index ${stray} is out of range for axis ${axis}, which has size ${size}.`);
}

function checkBroadcast(picks: readonly Pick[]): void {
  const arrays = picks.filter((pick) => !isMask(pick)).map(({ index }) => index);
  if (arrays.reduce((common: Shape | undefined, { shape }) => common && broadcastShapes(common, shape), []))
    return;
  throw new IndexError(`the index arrays ${arrays.map(describe).join(', ')} do not broadcast to one shape.`);
}

/** Applies NumPy's rules to an index of `x`. */
export function select(x: NDArray, index: readonly IndexItem[]): Selection & { newAxes: number[] } {
  const items = Array.from(index).flatMap(readItems);
  const used = items.reduce((sum, item) => sum + widthOf(item), 0);
  if (used > x.ndim) throw new IndexError(`the index covers ${used} axes, but ${describe(x)} has ${x.ndim}.`);
  if (items.indexOf('ellipsis') !== items.lastIndexOf('ellipsis'))
    throw new IndexError("an index can hold only one '...'.");

  const [spans, picks, newAxes]: [Span[], Pick[], number[]] = [[], [], []];
  let axis = 0;
  for (const item of items) {
    if (item === 'ellipsis') axis += x.ndim - used;
    else if (item === 'newaxis') newAxes.push(axis++);
    else if (!(item instanceof NDArray)) spans.push({ ...item, axis: axis++ });
    else if (widthOf(item) === 0) {
      // A lone true or false is a mask on a new axis.
      picks.push({ axis, index: expandDims(item, 0) });
      newAxes.push(axis++);
    } else {
      checkRange(x, axis - newAxes.length, item);
      picks.push({ axis, index: item });
      axis += widthOf(item);
    }
  }
  checkBroadcast(picks);
  const source = expandDims(x, newAxes);
  // Integers count as arrays here. If anything stands between two of them, their axes go to the front.
  const isPick = (item: Item): boolean => item instanceof NDArray;
  const adjacent = items.findLastIndex(isPick) - items.findIndex(isPick) === picks.length - 1;
  return {
    source,
    newAxes,
    spans: spans.filter((span) => !isWhole(span)),
    picks: picks.map((pick) => (isMask(pick) ? { ...pick, index: fitMask(source, pick) } : pick)),
    place: adjacent ? picks[0].axis : 0,
  };
}

/** What is left to select once the integers have been applied. */
export function afterIntegers({ source, spans, picks, place }: Selection): Selection {
  const integers = picks.filter(isInteger);
  const shifted = <T extends { axis: number }>(item: T): T => ({
    ...item,
    axis: item.axis - integers.filter(({ axis }) => axis < item.axis).length,
  });
  return {
    source: integers
      .map(shifted)
      .reduce((x, { axis, index }) => apply('Gather', [x, index], { axis }), source),
    spans: spans.map(shifted),
    picks: picks.filter((pick) => !isInteger(pick)).map(shifted),
    place,
  };
}

/** The picked axes, and for each the positions picked, all of one shape. */
export function coordinatesOf(picks: readonly Pick[]): { axes: number[]; coordinates: NDArray[] } {
  const each = picks.map((pick) => (isMask(pick) ? unstack(apply('NonZero', [pick.index])) : [pick.index]));
  const axes = picks.flatMap(({ axis }, i) => each[i].map((_, offset) => axis + offset));
  return { axes, coordinates: picks.length === 1 ? each[0] : broadcastArrays(...each.flat()) };
}

/** Coordinates as GatherND and ScatterND take them. */
export const tuplesOf = (coordinates: readonly NDArray[]): NDArray => stack(coordinates, -1);

/** Moves `count` neighbouring axes from one place to another. */
export function moveBlock(x: NDArray, count: number, from: number, to: number): NDArray {
  const block = (first: number): number[] => range(count).map((i) => first + i);
  return moveaxis(x, block(from), block(to));
}
