/** Shapes, splitting, padding and triangles. */
import { range, Tensor, type Node, type Value } from '../../../ir/index.js';
import type { Rewriter } from '../../../trace/index.js';
import type { Rule } from '../../rule.js';
import { FAR, fromFront, inputsOf, iota, joined, rankOf, restate, scalarLike, sizeAt } from '../build.js';
import { splitsEvenly } from '../even-parts.js';
import { before, decomposed } from '../lowering.js';

/** The sizes that `num_outputs` stands for: all alike, but for a shorter last one. */
function chunkSizes(b: Rewriter, size: Value, count: number): Value {
  const chunk = b.op('Div', [b.op('Add', [size, count - 1]), count]);
  const last = b.op('Sub', [size, b.op('Mul', [chunk, count - 1])]);
  return joined(b, b.op('Expand', [chunk, [count - 1]]), last);
}

function splitBySlices(b: Rewriter, { inputs: [x], outputs }: Node, sizes: Value, axis: number): Value[] {
  const ends = b.op('CumSum', [sizes, 0]);
  let start = joined(b, 0);
  return outputs.map((_, i) => {
    const [from, to] = [start, b.op('Gather', [ends, [i]])];
    start = to;
    return b.op('Slice', [x, from, to, [axis]]);
  });
}

/** `[begins, ends]` for every axis of `x`, from those for `axes`. The other axes get `fill`'s pair. */
export function boundsForAllAxes(b: Rewriter, x: Value, bounds: Value, axes: Value, fill: number[]): Value {
  const rank = b.op('Size', [b.op('Shape', [x])]);
  const at = fromFront(b, axes, x);
  const halves = fill.map((value) => b.op('Expand', [scalarLike(bounds, value), joined(b, rank)]));
  const places = joined(b, at, b.op('Add', [at, rank]));
  return b.op('ScatterElements', [b.op('Concat', halves, { axis: 0 }), places, bounds]);
}

function atLeastZero(b: Rewriter, x: Value): Value {
  return b.op('Where', [b.op('Less', [x, 0]), 0, x]);
}

/** Negative pads crop first, and what is left repeats. */
function wrap(b: Rewriter, x: Value, pads: Value): Value {
  const rank = rankOf(x);
  const known = pads.constant?.numbers();
  const [added, cut] = [atLeastZero(b, pads), atLeastZero(b, b.op('Neg', [pads]))];
  return range(rank).reduce((y, axis) => {
    if (known?.[axis] === 0 && known[axis + rank] === 0) return y;
    const [lead, trail, skip, drop] = [added, cut].flatMap((list) =>
      [axis, axis + rank].map((i) => b.op('Gather', [list, i])),
    );
    const period = b.op('Sub', [sizeAt(b, x, axis), b.op('Add', [skip, drop])]);
    const steps = b.op('Range', [b.op('Neg', [lead]), b.op('Add', [period, trail]), 1]);
    const divisor = b.op('Where', [b.op('Equal', [period, 0]), 1, period]);
    return b.op('Gather', [y, b.op('Add', [b.op('Mod', [steps, divisor]), skip])], { axis });
  }, x);
}

/** The rules of this topic. */
export const layoutRules: readonly Rule[] = [
  before(15, 'Shape', '"start" and "end" came with opset 15.', ({ inputs }, b, a) => {
    if (a.int('start') === 0 && !a.has('end')) return undefined;
    return b.op('Slice', [b.op('Shape', inputs), [a.int('start')], [a.raw('end', 'int') ?? FAR]]);
  }),

  before(
    18,
    'Split',
    'Uneven parts came with opset 18, and sizes from a run with 13.',
    (node, b, a, opset) => {
      const [x, given] = inputsOf(node);
      const axis = a.int('axis');
      const size = x.shape?.at(axis);
      const count = node.outputs.length;
      if (!given && (count === 1 || splitsEvenly(node) || (typeof size === 'number' && size % count === 0)))
        return undefined;
      const sizes = given ?? chunkSizes(b, sizeAt(b, x, axis), count);
      if (opset < 13 && !sizes.constant) return splitBySlices(b, node, sizes, axis);
      return given ? undefined : restate(b, node, [x, sizes], { num_outputs: undefined });
    },
  ),

  before(19, 'Pad', '"axes" came with opset 18, and the mode "wrap" with 19.', (node, b, a, opset) => {
    const [x, pads, fill, axes] = inputsOf(node);
    const wraps = a.string('mode') === 'wrap';
    if (!wraps && !(axes && opset < 18)) return undefined;
    const all = axes ? boundsForAllAxes(b, x, pads, axes, [0, 0]) : pads;
    return wraps ? wrap(b, x, all) : restate(b, node, [x, all, fill]);
  }),

  decomposed(14, 'Trilu', (node, b, a) => {
    const [x, k] = inputsOf(node);
    const rows = b.op('Unsqueeze', [iota(b, sizeAt(b, x, -2)), [1]]);
    const diagonal = b.op('Sub', [iota(b, sizeAt(b, x, -1)), rows]);
    const outside = b.op(a.flag('upper') ? 'Less' : 'Greater', [diagonal, k ?? 0]);
    return b.op('Where', [outside, scalarLike(x, 0), x]);
  }),

  decomposed(18, 'CenterCropPad', (node, b, a) => {
    const [x, shape] = inputsOf(node);
    const have = b.op('Shape', [x]);
    const axes = a.has('axes') ? b.constant(Tensor.ints(a.ints('axes'))) : undefined;
    const growth = b.op('Sub', [b.cast(shape, 'int64'), axes ? b.op('Gather', [have, axes]) : have]);
    // Division truncates, so the odd element is added or removed at the end. Negative pads crop.
    const lead = b.op('Div', [growth, 2]);
    return b.op('Pad', [x, joined(b, lead, b.op('Sub', [growth, lead])), undefined, axes]);
  }),
];
