/**
 * Reads an index as users write it, works out which item applies to which axis, and selects. Writing starts from the
 * same `Selection`.
 */
import { describeValue, isOrtTensor, isRecord, isTypedArray } from '../../../arguments/index.js';
import { broadcastShapes, IndexError, isInteger, range, sameShape, type Shape } from '../../../ir/index.js';
import { apply } from '../../array/apply.js';
import { cast, toNDArray, type ArrayLike } from '../../array/coerce.js';
import { constantOf, describe, NDArray } from '../../array/ndarray.js';
import {
  agreed,
  sizeArray,
  sizeAt,
  sizeVector,
  toSize,
  withKnownShape,
  type Size,
  type SizeLike,
} from '../../array/sizes.js';
import { stack, unstack } from '../shape/join.js';
import { broadcastArrays, expandDims, moveaxis, ravel } from '../shape/reshape.js';
import { FAR, isWhole, mergeAxes, sliceSpans, type Span } from '../shape/spans.js';

/** `start:stop:step`, with bounds that may be traced. */
export interface SliceBounds {
  start?: SizeLike;
  stop?: SizeLike;
  step?: SizeLike;
}

/**
 * One item of an index: an integer; a string in NumPy's syntax, such as `'1:-1'`, `'...'` or `'0, ::2'`; `null` for a
 * new axis; an integer or bool array; or `{ start, stop, step }`.
 */
export type IndexItem = ArrayLike | SliceBounds | null;

/** An item once read. An array is int64, of rank 0 for an integer, or a bool mask. */
type Item = NDArray | Omit<Span, 'axis'> | 'ellipsis' | 'newaxis';

const SYNTAX =
  "Use an integer, a string such as '1:-1' or '...', null, an integer or bool array, or { start, stop, step }.";

/** A bound beyond any axis, Infinity too, acts as one just beyond it. */
function readBound(bound: unknown): Size | undefined {
  if (bound === undefined || bound === null) return undefined;
  if (typeof bound === 'string' || (bound instanceof NDArray && bound.isTraced)) return toSize(bound);
  const value = bound instanceof NDArray && bound.ndim === 0 && isInteger(bound.dtype) ? bound.item() : bound;
  if (typeof value === 'bigint' || (typeof value === 'number' && Math.floor(value) === value))
    return Math.max(-FAR, Math.min(Number(value), FAR)) + 0;
  const what = bound instanceof NDArray ? describe(bound) : describeValue(bound);
  throw new IndexError(`the bounds of a slice must be whole numbers or integer scalars, not ${what}.`);
}

function readSlice(bounds: readonly unknown[]): Item {
  const [start, stop, step] = bounds.map(readBound);
  if (step === 0) throw new IndexError('the step of a slice cannot be 0.');
  return { start, stop, step };
}

function readInteger(value: number | bigint): NDArray {
  if (Number.isSafeInteger(Number(value))) return sizeArray(Number(value));
  throw new IndexError(`${value} is not an index: it must be a whole number within the axis.`);
}

function parse(text: string): Item[] {
  const parts = text.split(',').map((part) => part.trim());
  if (parts.length > 1 && parts.at(-1) === '') parts.pop();
  return parts.map((part) => {
    if (part === '...') return 'ellipsis';
    if (part === 'None' || part === 'null' || part === 'newaxis') return 'newaxis';
    const fields = part.split(':').map((field) => field.trim());
    if (part === '' || fields.length > 3 || !fields.every((field) => /^([+-]?\d+)?$/.test(field)))
      throw new IndexError(`${describeValue(text)} is not an index. ${SYNTAX}`);
    const numbers = fields.map((field) => (field === '' ? undefined : Number(field)));
    return numbers.length === 1 ? readInteger(numbers[0]!) : readSlice(numbers);
  });
}

function readArray(item: ArrayLike): NDArray {
  let array = toNDArray(item);
  // Plain numbers would be float32, which holds no more than 24 bits of a position.
  if (
    Array.isArray(item) &&
    array.dtype === 'float32' &&
    (item as unknown[]).flat(64).every(Number.isInteger)
  )
    array = toNDArray(item, 'int64');
  if (array.dtype === 'bool') return array;
  if (isInteger(array.dtype)) return cast(array, 'int64');
  throw new IndexError(
    `an index array must hold integers or bool, not ${describe(array)}. Use astype('int64').`,
  );
}

/** The items that one argument stands for. A string may hold several. */
function readItems(item: IndexItem): Item[] {
  if (item === null) return ['newaxis'];
  if (typeof item === 'string') return parse(item);
  if (typeof item === 'number' || typeof item === 'bigint') return [readInteger(item)];
  if (isRecord(item)) {
    const { start, stop, step, ...others } = item;
    const [stray] = Object.keys(others);
    if (stray !== undefined)
      throw new IndexError(`a slice has a start, a stop and a step, but no "${stray}".`);
    return [readSlice([start, stop, step])];
  }
  if (
    item instanceof NDArray ||
    typeof item === 'boolean' ||
    Array.isArray(item) ||
    isTypedArray(item) ||
    isOrtTensor(item)
  )
    return [readArray(item)];
  throw new IndexError(`${describeValue(item)} is not an index. ${SYNTAX}`);
}

/** An integer or array that picks positions. A mask covers as many axes as it has, from `axis` on. */
export interface AdvancedIndex {
  readonly axis: number;
  readonly index: NDArray;
}

export interface Selection {
  /** The indexed array with its new axes already in place. All axes here count in it. */
  readonly source: NDArray;
  readonly spans: readonly Span[];
  readonly picks: readonly AdvancedIndex[];
  /** Where the axes of the index arrays go in the result. */
  readonly place: number;
}

export const isMask = ({ index }: AdvancedIndex): boolean => index.dtype === 'bool';
export const isScalarIndex = ({ index }: AdvancedIndex): boolean => index.ndim === 0;

/** How many axes of the indexed array an item uses up. */
function widthOf(item: Item): number {
  if (typeof item === 'string') return 0;
  return item instanceof NDArray && item.dtype === 'bool' ? item.ndim : 1;
}

/** The mask, made to fail if it differs from the axes that it covers. Compress would take a short one silently. */
function fitMask(source: NDArray, { axis, index: mask }: AdvancedIndex): NDArray {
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

function checkBroadcast(picks: readonly AdvancedIndex[]): void {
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

  const [spans, picks, newAxes]: [Span[], AdvancedIndex[], number[]] = [[], [], []];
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
  const integers = picks.filter(isScalarIndex);
  const shifted = <T extends { axis: number }>(item: T): T => ({
    ...item,
    axis: item.axis - integers.filter(({ axis }) => axis < item.axis).length,
  });
  return {
    source: integers
      .map(shifted)
      .reduce((x, { axis, index }) => apply('Gather', [x, index], { axis }), source),
    spans: spans.map(shifted),
    picks: picks.filter((pick) => !isScalarIndex(pick)).map(shifted),
    place,
  };
}

/** The picked axes, and for each the positions picked, all of one shape. */
export function coordinatesOf(picks: readonly AdvancedIndex[]): { axes: number[]; coordinates: NDArray[] } {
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

function gatherOne(x: NDArray, pick: AdvancedIndex, place: number): NDArray {
  const { axis, index } = pick;
  if (!isMask(pick)) return moveBlock(apply('Gather', [x, index], { axis }), index.ndim, axis, place);
  return moveaxis(apply('Compress', [mergeAxes(x, axis, index.ndim), ravel(index)], { axis }), axis, place);
}

function gatherMany(x: NDArray, picks: readonly AdvancedIndex[], place: number): NDArray {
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
