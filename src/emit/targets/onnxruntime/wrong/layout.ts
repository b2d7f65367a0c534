/** Operators that only move elements, and strings. */
import { boundsOf } from '../../../../analysis/bounds.js';
import { mayBeEmpty } from '../../../../analysis/index.js';
import { attributesOf } from '../../../../ops/index.js';
import type { Rewrite } from '../../../../rewrite/index.js';
import { boundsForAllAxes, padByGathering, paddedAxes } from '../../../opsets/down/layout.js';
import { anyType, guard, only } from '../row.js';

const periodicPad: Rewrite = ([x, given, , axes], b, node) => {
  const [{ shape }, mode] = [x, attributesOf(node).string('mode')];
  const wraps = mode === 'wrap' && b.context.opset >= 19 && mayBeEmpty(shape);
  if (!shape || !(wraps || mode === 'reflect')) return undefined;
  const pads = axes ? boundsForAllAxes(b, x, given, axes, [0, 0]) : given;
  const known = pads.constant?.numbers();
  const reflectsOnce = (axis: number): boolean => {
    const size = shape[axis];
    return (
      typeof size === 'number' &&
      [axis, axis + shape.length].every((i) => known && known[i] >= 0 && known[i] < size)
    );
  };
  return !wraps && paddedAxes(x, pads).every(reflectsOnce) ? undefined : padByGathering(b, x, pads, wraps);
};

const gatherStrings: Rewrite = ([x, indices], b, node) => {
  const axis = attributesOf(node).int('axis');
  if (axis === -1 || x.shape?.slice(axis + 1).every((dim) => dim === 1)) return undefined;
  const numbers = b.reshape(b.iota(b.op('Size', [x])), b.op('Shape', [x]));
  return b.op('Gather', [b.flatten(x), b.repeat(node, [numbers, indices])[0]]);
};

/** The greatest int32, which like the greatest int64 stands for "to the end" in either direction. */
const OPEN_END = 2 ** 31 - 1;

const backwardSlice: Rewrite = ([x, starts, ends, axes, steps], b) => {
  if (!steps || boundsOf(steps)[0] > 0 || boundsOf(ends)[1] < OPEN_END) return undefined;
  // Sizes and their differences are bounded by that very number, and never mean it.
  if (!ends.constant && ends.dtype === 'int64' && boundsOf(ends)[1] < 2 ** 53) return undefined;
  const { Greater, Slice, Where } = b.ops;
  return Slice(x, starts, Where(Greater(ends, OPEN_END - 1), OPEN_END - 1, ends), axes, steps);
};

export const LAYOUT_ROWS = [
  guard('It fails to reflect more than once, and to wrap an empty array.', anyType, { Pad: periodicPad }),
  guard('Only the first string of each slice is copied.', only('string'), { Gather: gatherStrings }),
  guard('Going backward, the greatest end is taken for the start of the axis.', anyType, {
    Slice: backwardSlice,
  }),
  guard('Its default locale, en_US.UTF-8, is often not installed.', anyType, {
    StringNormalizer: (inputs, b, node) =>
      node.attributes.has('locale') ? undefined : b.repeat(node, inputs, { locale: 'C.UTF-8' }),
  }),
].flat();
