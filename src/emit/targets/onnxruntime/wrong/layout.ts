/** Operators that only move elements. */
import { range, type Value } from '../../../../ir/index.js';
import { attributesOf } from '../../../../ops/index.js';
import type { Rewriter } from '../../../../trace/index.js';
import { flat, iota, reshape, sizeAt } from '../../../opsets/build.js';
import { boundsForAllAxes } from '../../../opsets/down/layout.js';
import type { Rule } from '../../../rule.js';
import { boundsOf } from '../../../../analysis/bounds.js';
import { notation, proven } from '../notation.js';
import { anyType, guard, only, type Rewrite } from '../row.js';
import { mayBeEmpty } from '../sizes.js';

/** Pads one axis by reflecting or repeating it as often as it takes. Negative pads crop first. */
function padByGathering(
  b: Rewriter,
  x: Value,
  axis: number,
  [before, after]: Value[],
  wraps: boolean,
): Value {
  const { Abs, Add, Max, Min, Mod, Mul, Neg, Sub } = notation(b);
  const skip = Max(Neg(before), 0);
  const rest = Sub(sizeAt(b, x, axis), skip);
  const steps = b.op('Range', [Neg(Max(before, 0)), Add(rest, after), 1]);
  const phase = (period: Value): Value => proven(Mod(steps, Max(period, 1)));
  const mirrored = (last: Value): Value => Sub(last, Abs(Sub(phase(Mul(last, 2)), last)));
  const kept = Add(rest, Min(after, 0));
  return b.op('Gather', [x, Add(wraps ? phase(kept) : mirrored(Sub(kept, 1)), skip)], { axis });
}

const periodicPad: Rewrite = ([x, given, , axes], b, node, { opset }) => {
  const [{ shape }, mode] = [x, attributesOf(node).string('mode')];
  const wraps = mode === 'wrap' && opset >= 19 && mayBeEmpty(shape);
  if (!shape || !(wraps || mode === 'reflect')) return undefined;
  const pads = axes ? boundsForAllAxes(b, x, given, axes, [0, 0]) : given;
  const known = pads.constant?.numbers();
  const pairOf = (axis: number): number[] => [axis, axis + shape.length];
  const padded = range(shape.length).filter((axis) => pairOf(axis).some((i) => known?.[i] !== 0));
  const reflectsOnce = (axis: number): boolean => {
    const size = shape[axis];
    return typeof size === 'number' && pairOf(axis).every((i) => known && known[i] >= 0 && known[i] < size);
  };
  if (!wraps && padded.every(reflectsOnce)) return undefined;
  const amounts = (axis: number): Value[] => pairOf(axis).map((i) => b.op('Gather', [pads, i]));
  return padded.reduce((y, axis) => padByGathering(b, y, axis, amounts(axis), wraps), x);
};

const gatherStrings: Rewrite = ([x, indices], b, node) => {
  const axis = attributesOf(node).int('axis');
  if (axis === -1 || x.shape?.slice(axis + 1).every((dim) => dim === 1)) return undefined;
  const numbers = reshape(b, iota(b, b.op('Size', [x])), b.op('Shape', [x]));
  return b.op('Gather', [flat(b, x), b.repeat(node, [numbers, indices])[0]]);
};

/** The greatest int32, which like the greatest int64 stands for "to the end" in either direction. */
const OPEN_END = 2 ** 31 - 1;

const backwardSlice: Rewrite = ([x, starts, ends, axes, steps], b) => {
  if (!steps || boundsOf(steps)[0] > 0 || boundsOf(ends)[1] < OPEN_END) return undefined;
  // Sizes and their differences are bounded by that very number, and never mean it.
  if (!ends.constant && ends.dtype === 'int64' && boundsOf(ends)[1] < 2 ** 53) return undefined;
  const { Greater, Slice, Where } = notation(b);
  return Slice(x, starts, Where(Greater(ends, OPEN_END - 1), OPEN_END - 1, ends), axes, steps);
};

const expandToEmpty: Rewrite = ([x, target], b) => {
  const sizes = target.constant?.numbers() ?? target.symbolic ?? [];
  const shape = x.shape ?? [];
  const axes = range(shape.length).filter((axis) => shape[axis] === 1 && sizes.at(axis - shape.length) === 0);
  if (axes.length === 0) return undefined;
  const zeros = axes.map(() => 0);
  return b.op('Expand', [b.op('Slice', [x, zeros, zeros, axes]), target]);
};

/** Rows for operators that move elements. */
export const LAYOUT_ROWS: readonly Rule[] = [
  guard('It fails to reflect more than once, and to wrap an empty array.', anyType, { Pad: periodicPad }),
  guard('Only the first string of each slice is copied.', only('string'), { Gather: gatherStrings }),
  guard('Going backward, the greatest end is taken for the start of the axis.', anyType, {
    Slice: backwardSlice,
  }),
  guard('The optimiser drops an Expand from 1 to 0.', anyType, { Expand: expandToEmpty }),
];
