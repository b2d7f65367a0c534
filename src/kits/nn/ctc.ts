/** Reading the output of a model that was trained with connectionist temporal classification. */
import { readOptions, wholeNumber } from '../../arguments/index.js';
import { DTypeError, ShapeError } from '../../ir/errors.js';
import { describe, range, realNumbers, toIndices } from '../arrays.js';
import { agreed, toSize, unless } from '../internals.js';
import { nx, op, type ArrayLike, type NDArray } from '../library.js';
import { padAxis, sizeArray, sizeAt, sizesOf, sliceAxis } from '../sizes.js';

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
  const x = realNumbers(scores);
  if (x.ndim < 2)
    throw new ShapeError(`the scores must be [steps, classes] or a batch of those, not ${describe(x)}.`);
  const [axis, steps, classes] = [x.ndim - 2, sizeAt(x, -2), x.dim(-1)];
  const counted = wholeNumber('blank', blank) < 0 ? classes.add(blank) : sizeArray(blank);
  const outside = counted.lt(0).or(counted.lt(classes).not());
  const nothing = sizeArray(
    unless(outside, toSize(counted), () => new ShapeError(`the blank ${blank} is not one of the classes.`)),
  );

  const best = x.argmax(-1);
  const previous = padAxis(best, axis, 1, 0, nothing).slice('..., :-1');
  let keep: NDArray = best.eq(nothing).or(best.eq(previous)).not();
  if (lengths !== undefined) {
    const ends = toIndices(lengths).broadcastTo(sizesOf(x).slice(0, axis));
    keep = keep.and(nx.arange(steps).lt(ends.expandDims(axis)));
  }
  const indices = axis === 0 ? op.Compress(best, keep, { axis }) : packRows(best, keep);
  if (vocabulary === undefined) return indices;

  const names = nx.array(
    vocabulary,
    Array.isArray(vocabulary) && vocabulary.length === 0 ? 'string' : undefined,
  );
  if (names.dtype !== 'string')
    throw new DTypeError(`${describe(names)} does not hold strings. Convert it with astype('string').`);
  const fault = (): Error =>
    new ShapeError(
      `the vocabulary ${describe(names)} needs one string for each class of ${describe(x)}, the blank included.`,
    );
  if (names.ndim !== 1) throw fault();
  const count = agreed(sizeAt(names, 0), toSize(classes), fault);
  // The index -1 finds the empty string at the end.
  return op.Gather(nx.concat([names.reshape([count]), ['']]), indices);
}

/** The kept values of each row, moved to its start and followed by -1, in rows as long as the longest. */
function packRows(values: NDArray, keep: NDArray): NDArray {
  const axis = values.ndim - 1;
  const flags = keep.astype('int64');
  const counts = flags.sum(axis);
  // Not nx.max, which refuses an empty batch.
  const longest = op.ReduceMax(counts, range(axis), { keepdims: 0 });
  const order = sliceAxis(flags.argsort({ descending: true }), axis, 0, nx.maximum(longest, 0));
  return op.GatherElements(nx.where(keep, values, -1), order, { axis });
}
