/** A copy of an array that differs where an index points. */
import { oneOf, readOptions } from '../../../arguments/index.js';
import { DTypeError, range } from '../../../ir/index.js';
import { apply } from '../../array/apply.js';
import { toNDArray, type ArrayLike } from '../../array/coerce.js';
import type { NDArray } from '../../array/ndarray.js';
import { plus, positions, sizeAt, sizesOf, withKnownShape } from '../../array/sizes.js';
import { add, maximum, minimum, multiply } from '../elementwise/index.js';
import { concat } from '../shape/join.js';
import { expandDims, squeeze } from '../shape/reshape.js';
import { sliceAxis, sliceSpans, type Span } from '../shape/spans.js';
import type { IndexItem } from './items.js';
import { fitValue, scatter, type UpdateMode } from './scatter.js';
import { afterIntegers, isInteger, isMask, select, type Pick, type Selection } from './selection.js';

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
function fillMasked(x: NDArray, { axis, index: mask }: Pick, value: NDArray, mode: UpdateMode): NDArray {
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
  const integers = picks.filter(isInteger);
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
