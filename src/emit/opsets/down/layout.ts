/** Shapes, splitting, padding and triangles. */
import { range, Tensor, type Node, type Value } from '../../../ir/index.js';
import { EVEN_PARTS } from '../../../ops/index.js';
import { FAR, inputsOf, proven, type Builder, type Rule } from '../../../rewrite/index.js';
import { before, decomposed } from '../adapter.js';
import { rankOf, scalarLike } from '../build.js';

/** The sizes that `num_outputs` stands for: all alike, but for a shorter last one. */
export function chunkSizes(b: Builder, size: Value, count: number): Value {
  const chunk = b.op('Div', [b.op('Add', [size, count - 1]), count]);
  const last = b.op('Sub', [size, b.op('Mul', [chunk, count - 1])]);
  return b.join(b.op('Expand', [chunk, [count - 1]]), last);
}

function splitBySlices(b: Builder, { inputs: [x], outputs }: Node, sizes: Value, axis: number): Value[] {
  const ends = b.op('CumSum', [sizes, 0]);
  let start = b.join(0);
  return outputs.map((_, i) => {
    const [from, to] = [start, b.op('Gather', [ends, [i]])];
    start = to;
    return b.op('Slice', [x, from, to, [axis]]);
  });
}

/** `[begins, ends]` for every axis of `x`, from those for `axes`. The other axes get `fill`'s pair. */
export function boundsForAllAxes(b: Builder, x: Value, bounds: Value, axes: Value, fill: number[]): Value {
  const rank = b.op('Size', [b.op('Shape', [x])]);
  const at = b.fromFront(axes, x);
  const halves = fill.map((value) => b.op('Expand', [scalarLike(bounds, value), b.join(rank)]));
  const places = b.join(at, b.op('Add', [at, rank]));
  return b.op('ScatterElements', [b.op('Concat', halves, { axis: 0 }), places, bounds]);
}

/** Pads one axis by reflecting or repeating it as often as it takes. Negative pads crop first. */
function padAxis(b: Builder, x: Value, axis: number, [before, after]: Value[], wraps: boolean): Value {
  const { Abs, Add, Max, Min, Mod, Mul, Neg, Sub } = b.ops;
  const skip = Max(Neg(before), 0);
  const rest = Sub(b.sizeAt(x, axis), skip);
  const steps = b.op('Range', [Neg(Max(before, 0)), Add(rest, after), 1]);
  const phase = (period: Value): Value => proven(Mod(steps, Max(period, 1)));
  const mirrored = (last: Value): Value => Sub(last, Abs(Sub(phase(Mul(last, 2)), last)));
  const kept = Add(rest, Min(after, 0));
  return b.op('Gather', [x, Add(wraps ? phase(kept) : mirrored(Sub(kept, 1)), skip)], { axis });
}

/** The axes that a Pad of every axis may change. */
export function paddedAxes(x: Value, pads: Value): number[] {
  const [rank, known] = [rankOf(x), pads.constant?.numbers()];
  return range(rank).filter((axis) => known?.[axis] !== 0 || known[axis + rank] !== 0);
}

/** A Pad of every axis in the mode "wrap", or else "reflect", as one Gather for each axis. */
export function padByGathering(b: Builder, x: Value, pads: Value, wraps: boolean): Value {
  const amounts = (axis: number): Value[] => [axis, axis + rankOf(x)].map((i) => b.op('Gather', [pads, i]));
  return paddedAxes(x, pads).reduce((y, axis) => padAxis(b, y, axis, amounts(axis), wraps), x);
}

export const layoutRules: readonly Rule[] = [
  before(15, ['Shape'], '"start" and "end" came with opset 15.', ({ inputs }, b, a) => {
    if (a.int('start') === 0 && !a.has('end')) return undefined;
    return b.op('Slice', [b.op('Shape', inputs), [a.int('start')], [a.raw('end', 'int') ?? FAR]]);
  }),

  before(
    18,
    ['Split'],
    'Uneven parts came with opset 18, and sizes from a run with 13.',
    (node, b, a, opset) => {
      const [x, given] = inputsOf(node);
      const axis = a.int('axis');
      const size = x.shape?.at(axis);
      const count = node.outputs.length;
      if (!given && (count === 1 || a.has(EVEN_PARTS) || (typeof size === 'number' && size % count === 0)))
        return undefined;
      const sizes = given ?? chunkSizes(b, b.sizeAt(x, axis), count);
      if (opset < 13 && !sizes.constant) return splitBySlices(b, node, sizes, axis);
      return given ? undefined : b.repeat(node, [x, sizes], { num_outputs: undefined });
    },
  ),

  before(19, ['Pad'], '"axes" came with opset 18, and the mode "wrap" with 19.', (node, b, a, opset) => {
    const [x, pads, fill, axes] = inputsOf(node);
    const wraps = a.string('mode') === 'wrap';
    if (!wraps && !(axes && opset < 18)) return undefined;
    const all = axes ? boundsForAllAxes(b, x, pads, axes, [0, 0]) : pads;
    return wraps ? padByGathering(b, x, all, true) : b.repeat(node, [x, all, fill]);
  }),

  decomposed(14, ['Trilu'], (node, b, a) => {
    const [x, k] = inputsOf(node);
    const rows = b.op('Unsqueeze', [b.iota(b.sizeAt(x, -2)), [1]]);
    const diagonal = b.op('Sub', [b.iota(b.sizeAt(x, -1)), rows]);
    const outside = b.op(a.flag('upper') ? 'Less' : 'Greater', [diagonal, k ?? 0]);
    return b.op('Where', [outside, scalarLike(x, 0), x]);
  }),

  decomposed(18, ['CenterCropPad'], (node, b, a) => {
    const [x, shape] = inputsOf(node);
    const have = b.op('Shape', [x]);
    const axes = a.has('axes') ? b.constant(Tensor.ints(a.ints('axes'))) : undefined;
    const growth = b.op('Sub', [b.cast(shape, 'int64'), axes ? b.op('Gather', [have, axes]) : have]);
    // Division truncates, so the odd element is added or removed at the end. Negative pads crop.
    const lead = b.op('Div', [growth, 2]);
    return b.op('Pad', [x, b.join(lead, b.op('Sub', [growth, lead])), undefined, axes]);
  }),
];
