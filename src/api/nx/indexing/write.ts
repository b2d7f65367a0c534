/** A copy of an array that differs where an index points. */
import { oneOf, readOptions } from '../../../arguments/index.js';
import { DTypeError, range } from '../../../ir/index.js';
import { apply } from '../../array/apply.js';
import { toNDArray, type ArrayLike } from '../../array/coerce.js';
import { constantOf, type NDArray } from '../../array/ndarray.js';
import { plus, positions, sizeArray, sizeAt, sizesOf, withKnownShape, type Size } from '../../array/sizes.js';
import { add, maximum, minimum, multiply } from '../elementwise/arithmetic.js';
import { concat } from '../shape/join.js';
import { broadcastTo, expandDims, moveaxis, ravel, reshape, squeeze } from '../shape/reshape.js';
import { mergeAxes, sliceAxis, sliceSpans, type Span } from '../shape/spans.js';
import {
  afterIntegers,
  coordinatesOf,
  isScalarIndex,
  isMask,
  moveBlock,
  select,
  tuplesOf,
  type IndexItem,
  type AdvancedIndex,
  type Selection,
} from './read.js';

/** The options of `x.with`. */
export interface UpdateOptions {
  /** `'set'`, the default, replaces. The others combine with the old value, once for each time that it is picked. */
  mode?: UpdateMode;
}

function combine(mode: UpdateMode, old: NDArray, value: NDArray): NDArray {
  return mode === 'set' ? value : { add, mul: multiply, min: minimum, max: maximum }[mode](old, value);
}

/** `x` with a span replaced by `piece`, which has the span's shape. */
function replaceSpan(x: NDArray, span: Span, piece: NDArray): NDArray {
  const { axis, start = 0, stop, step = 1 } = span;
  if (step !== 1) {
    const index = sliceSpans(positions(sizeAt(x, axis)), [{ ...span, axis: 0 }]);
    return scatter(x, [{ axis, index }], axis, piece, 'set', true);
  }
  const parts = start === 0 ? [piece] : [sliceAxis(x, axis, 0, start), piece];
  // A stop before the start selects nothing, so the rest begins where the parts so far end.
  if (stop !== undefined)
    parts.push(sliceAxis(x, axis, start === 0 ? stop : plus(sizeAt(parts[0], axis), sizeAt(piece, axis))));
  return withKnownShape(concat(parts, axis), x.shape);
}

/** Under a mask, a value that is the same for each picked position needs no positions at all. */
function fillMasked(
  x: NDArray,
  { axis, index: mask }: AdvancedIndex,
  value: NDArray,
  mode: UpdateMode,
): NDArray {
  const trailing = range(x.ndim).slice(axis + mask.ndim);
  const condition = expandDims(
    mask,
    trailing.map((each) => each - axis),
  );
  const fill = value.ndim === 0 ? value : fitValue(value, sizesOf(x, trailing));
  return withKnownShape(apply('Where', [condition, combine(mode, x, fill), x]), x.shape);
}

/** Peels one item at a time, so that no index is longer than one axis unless the user's is. */
function write(selection: Selection, value: NDArray, mode: UpdateMode): NDArray {
  const { source, spans, picks, place } = selection;
  const integers = picks.filter(isScalarIndex);
  if (integers.length > 0) {
    const direct = mode === 'set' && spans.length === 0 && integers.length === picks.length;
    return scatter(source, integers, 0, direct ? value : write(afterIntegers(selection), value, mode));
  }
  if (spans.length > 0) {
    const [span, ...others] = spans;
    const inner = { source: sliceSpans(source, [span]), spans: others, picks, place };
    return replaceSpan(source, span, write(inner, value, mode));
  }
  if (picks.length === 0) return combine(mode, source, fitValue(value, sizesOf(source)));
  const [pick] = picks;
  const trailing = source.ndim - pick.axis - pick.index.ndim;
  if (
    picks.length === 1 &&
    isMask(pick) &&
    (value.ndim === 0 || (place === pick.axis && value.ndim <= trailing))
  )
    return fillMasked(source, pick, value, mode);
  return scatter(source, picks, place, value, mode);
}

/**
 * A copy of `x` as after NumPy's `x[index] = value`. `index` is a list of the items that `slice` takes, or one item
 * that is not a list. The value broadcasts and takes the dtype of `x`. Of several writes to one place, the last wins.
 *
 * @example
 * x.with([0, '1:'], 9);                      // x[0, 1:] = 9
 * x.with([x.lt(0)], 0);                      // x[x < 0] = 0
 * x.with([[0, 0, 2]], 1, { mode: 'add' });   // np.add.at(x, [0, 0, 2], 1)
 *
 * @remarks A JS number that the dtype cannot hold, such as 2.5 for int32, is an error.
 */
export function update(
  x: ArrayLike,
  index: IndexItem | readonly IndexItem[],
  value: ArrayLike,
  options?: UpdateMode | UpdateOptions,
): NDArray {
  const a = toNDArray(x);
  let mode = oneOf('mode', readOptions<UpdateOptions>(['mode'], options).mode ?? 'set', [
    'set',
    'add',
    'mul',
    'min',
    'max',
  ]);
  if (mode !== 'set' && (a.dtype === 'string' || (a.imagHandle && mode !== 'add')))
    throw new DTypeError(`mode '${mode}' does not apply to ${a.dtype}. Read, combine and set instead.`);
  if (a.dtype === 'bool' && mode !== 'set') mode = mode === 'add' || mode === 'max' ? 'max' : 'min';
  const selection = select(a, Array.isArray(index) ? index : [index as IndexItem]);
  return squeeze(write(selection, toNDArray(value, a.dtype), mode), selection.newAxes);
}

/** How a new value meets the old one. */
export type UpdateMode = 'set' | 'add' | 'mul' | 'min' | 'max';

/** The attributes that make a Scatter operator work in a mode. */
const reductionOf = (mode: UpdateMode): { reduction?: string } => (mode === 'set' ? {} : { reduction: mode });

/** A value in the shape of its destination. As in NumPy, it may have further axes of size 1 in front. */
export function fitValue(value: NDArray, sizes: readonly Size[]): NDArray {
  return broadcastTo(squeeze(value, range(Math.max(value.ndim - sizes.length, 0))), sizes);
}

/** Whether no position can be picked twice. */
function distinct(picks: readonly AdvancedIndex[]): boolean {
  if (picks.every(isScalarIndex)) return true;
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
function scatter(
  x: NDArray,
  picks: readonly AdvancedIndex[],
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
