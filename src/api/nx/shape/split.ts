/** One array as several. */
import { isTypedArray, readOptions, wholeNumber } from '../../../arguments/index.js';
import { LimitError, range, ShapeError } from '../../../ir/index.js';
import { apply, applyMulti } from '../../array/apply.js';
import { axisOf } from '../../array/axes.js';
import { toNDArray, type ArrayLike } from '../../array/coerce.js';
import { describe, NDArray } from '../../array/ndarray.js';
import {
  agreed,
  minus,
  over,
  plus,
  sizeAt,
  smaller,
  staticSizeAt,
  times,
  toSizes,
  type ShapeLike,
  type Size,
  type SizeLike,
} from '../../array/sizes.js';
import { sliceAxis } from './spans.js';

/** A number of parts, or the positions at which to cut. Positions may be traced. */
export type Sections = number | readonly SizeLike[] | NDArray;

/** The axis to divide, by default the first. */
export type SplitArgument = number | { axis?: number };

const MAX_PARTS = 1 << 20;

function readAxis(x: NDArray, options: SplitArgument | undefined): number {
  return axisOf(x, readOptions<{ axis: number }>(['axis'], options).axis ?? 0);
}

function cutAt(x: NDArray, axis: number, cuts: readonly Size[]): NDArray[] {
  return range(cuts.length + 1).map((i) => sliceAxis(x, axis, cuts[i - 1], cuts[i]));
}

function divide(x: NDArray, sections: Sections, axis: number, evenly: boolean): NDArray[] {
  if (Array.isArray(sections) || isTypedArray(sections) || (sections instanceof NDArray && sections.ndim > 0))
    return cutAt(x, axis, toSizes(sections as ShapeLike));
  const count = wholeNumber(
    'the number of parts',
    sections instanceof NDArray ? Number(sections) : sections,
    1,
  );
  if (count > MAX_PARTS)
    throw new LimitError(`an array splits into at most ${MAX_PARTS} parts, not ${count}.`);
  let size = sizeAt(x, axis);
  if (evenly) {
    const fault = (): Error =>
      new ShapeError(
        `axis ${axis} of ${describe(x)} does not split into ${count} equal parts. Use nx.arraySplit.`,
      );
    size = agreed(size, times(over(size, count), count), fault);
  }
  const part = over(size, count);
  const extra = evenly ? 0 : minus(size, times(part, count));
  if (typeof part === 'number' && typeof extra === 'number' && count > 1 && !x.imagHandle) {
    const sizes = range(count).map((i) => part + Number(i < extra));
    return applyMulti('Split', [x, sizes], { axis }, count);
  }
  return cutAt(
    x,
    axis,
    range(count - 1).map((i) => plus(times(part, i + 1), smaller(extra, i + 1))),
  );
}

/** Divides an axis into equal parts, or at the given positions. */
export function split(x: ArrayLike, sections: Sections, options?: SplitArgument): NDArray[] {
  const a = toNDArray(x);
  return divide(a, sections, readAxis(a, options), true);
}

/** As `split`, but the parts need not be equal: the first ones are longer by one. */
export function arraySplit(x: ArrayLike, sections: Sections, options?: SplitArgument): NDArray[] {
  const a = toNDArray(x);
  return divide(a, sections, readAxis(a, options), false);
}

/** Splits the second axis, or the only one. */
export function hsplit(x: ArrayLike, sections: Sections): NDArray[] {
  const a = toNDArray(x);
  return split(a, sections, a.ndim === 1 ? 0 : 1);
}

/** Splits the first axis of an array that has two or more. */
export function vsplit(x: ArrayLike, sections: Sections): NDArray[] {
  const a = toNDArray(x);
  if (a.ndim < 2) throw new ShapeError(`${describe(a)} has no rows. Use nx.split.`);
  return split(a, sections, 0);
}

/** Splits the third axis. */
export function dsplit(x: ArrayLike, sections: Sections): NDArray[] {
  return split(x, sections, 2);
}

/** The slices along an axis, each without that axis. Its size must be static. */
export function unstack(x: ArrayLike, options?: SplitArgument): NDArray[] {
  const a = toNDArray(x);
  const axis = readAxis(a, options);
  return range(staticSizeAt(a, axis)).map((i) => apply('Gather', [a, i], { axis }));
}
