/** Reading the output of a model that was trained with connectionist temporal classification. */
import { readOptions, wholeNumber } from '../../arguments/index.js';
import { ShapeError } from '../../ir/index.js';
import { apply } from '../../api/array/apply.js';
import { cast, promote, toIndices, type ArrayLike } from '../../api/array/coerce.js';
import { describe, type NDArray } from '../../api/array/ndarray.js';
import { agreed, positions, sizeArray, sizeAt, sizesOf, toSize, unless } from '../../api/array/sizes.js';
import { realNumber } from '../../api/nx/elementwise/lift.js';
import * as o from '../../api/nx/elementwise/operators.js';
import { argmax } from '../../api/nx/reduce/basic.js';
import { reduce } from '../../api/nx/reduce/reduction.js';
import { concat } from '../../api/nx/shape/join.js';
import { padAxis } from '../../api/nx/shape/parts.js';
import { broadcastTo, expandDims, reshape } from '../../api/nx/shape/reshape.js';
import { sliceAxis } from '../../api/nx/shape/spans.js';
import { argsort } from '../../api/nx/sorting/sort.js';
import { toStrings } from '../../api/nx/strings/operand.js';

/** The options of `ctcGreedyDecode`. */
export interface CtcOptions {
  /** The class that means "nothing": by default 0; -1 is the last. */
  blank?: number;
  /** How many steps of each sequence count; by default all. */
  lengths?: ArrayLike;
  /** A string for each class, the blank included. With it the result holds strings, not indices. */
  vocabulary?: ArrayLike;
}

/**
 * The best class at each step of scores `[..., steps, classes]`, with repeats merged and blanks dropped. In a batch,
 * shorter rows end in -1, or in empty strings. `nx.strings.join` makes text of the strings.
 */
export function ctcGreedyDecode(scores: ArrayLike, options?: CtcOptions): NDArray {
  const {
    blank = 0,
    lengths,
    vocabulary,
  } = readOptions<CtcOptions>(['blank', 'lengths', 'vocabulary'], options);
  const [x] = promote([scores], realNumber);
  if (x.ndim < 2)
    throw new ShapeError(`the scores must be [steps, classes] or a batch of those, not ${describe(x)}.`);
  const [axis, steps, classes] = [x.ndim - 2, sizeAt(x, -2), sizeArray(sizeAt(x, -1))];
  const counted = wholeNumber('blank', blank) < 0 ? o.add(classes, blank) : sizeArray(blank);
  const outside = o.or(o.lt(counted, 0), o.not(o.lt(counted, classes)));
  const nothing = sizeArray(
    unless(outside, toSize(counted), () => new ShapeError(`the blank ${blank} is not one of the classes.`)),
  );

  const best = argmax(x, -1);
  const previous = sliceAxis(padAxis(best, axis, 1, 0, nothing), axis, 0, -1);
  let keep = o.not(o.or(o.eq(best, nothing), o.eq(best, previous)));
  if (lengths !== undefined) {
    const ends = broadcastTo(toIndices(lengths), sizesOf(x).slice(0, axis));
    keep = o.and(keep, o.lt(positions(steps), expandDims(ends, axis)));
  }
  const indices = axis === 0 ? apply('Compress', [best, keep], { axis }) : packRows(best, keep);
  if (vocabulary === undefined) return indices;

  const names = toStrings(vocabulary);
  const fault = (): Error =>
    new ShapeError(
      `the vocabulary ${describe(names)} needs one string for each class of ${describe(x)}, the blank included.`,
    );
  if (names.ndim !== 1) throw fault();
  // The index -1 finds the empty string at the end.
  return apply('Gather', [
    concat([reshape(names, [agreed(sizeAt(names, 0), toSize(classes), fault)]), ['']]),
    indices,
  ]);
}

/** The kept values of each row, moved to its start and followed by -1, in rows as long as the longest. */
function packRows(values: NDArray, keep: NDArray): NDArray {
  const axis = values.ndim - 1;
  const flags = cast(keep, 'int64');
  const counts = reduce('ReduceSum', flags, { axes: [axis], keepdims: false });
  const longest = reduce('ReduceMax', counts, { axes: counts.shape.map((_, i) => i), keepdims: false });
  const order = sliceAxis(argsort(flags, { descending: true }), axis, 0, o.max(longest, 0));
  return apply('GatherElements', [o.where(keep, values, -1), order], { axis });
}
