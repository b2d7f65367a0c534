/** Long sums. The kernels add term after term, so their error grows with the length, where NumPy's does not. */
import { reductionOf } from '../../../../analysis/index.js';
import { isFloat, type OpName, type Value } from '../../../../ir/index.js';
import { attributesOf, each } from '../../../../ops/index.js';
import { longestOf, MAX_RUN, runsOf } from '../../../../optimize/passes/reductions.js';
import type { Builder, Rewrite } from '../../../../rewrite/index.js';
import { guard } from '../row.js';
import { blockedSum, countOf, ifLong } from './blocks.js';

/** Kernels that keep a total in each lane of a vector are good for this many terms. */
export const MAX_VECTOR_RUN = 4096;

/** Rewrites a reduction that may be long. float16 is widened first, so that partial sums are not rounded to it. */
const whereLong =
  (rewrite: Rewrite): Rewrite =>
  (inputs, b, node) => {
    const reduction = reductionOf(node);
    if (!reduction || !(longestOf(reduction.shape, reduction.axes) > MAX_RUN)) return undefined;
    if (reduction.x.dtype !== 'float16') return rewrite(inputs, b, node);
    return b.cast(rewrite(inputs.with(0, b.cast(reduction.x, 'float32')), b, node) as Value, 'float16');
  };

const sumInBlocks: Rewrite = ([x], b, node) => {
  const reduction = reductionOf(node)!;
  const { keepdims } = reduction;
  // From the last run to the first, so that the axes still to be summed keep their numbers.
  return runsOf(reduction).reduceRight((y, run) => {
    // A run may step over axes of size 1, which go with it and are put back.
    const span = Array.from({ length: run.at(-1)! - run[0] + 1 }, (_, i) => run[0] + i);
    const kept = span.filter((axis) => keepdims || !run.includes(axis));
    const places = kept.map((_, i) => run[0] + i);
    const count = countOf(b, y, span);
    return ifLong(
      b,
      count,
      MAX_RUN,
      (on) => on.unsqueeze(blockedSum(on, y, span, count), places),
      (on) => on.op('ReduceSum', [y, run], { keepdims }),
    );
  }, x);
};

type Step = (b: Builder, x: Value) => Value;

const same: Step = (_, x) => x;
const square: Step = (b, x) => b.op('Mul', [x, x]);
const unary =
  (name: OpName): Step =>
  (b, x) =>
    b.op(name, [x]);

/** A reduction as a ReduceSum, which is then blocked, between two elementwise steps. */
const aroundSum =
  (before: Step, after: Step): Rewrite =>
  ([x], b, node) => {
    const { axes, keepdims } = reductionOf(node)!;
    return after(b, b.op('ReduceSum', [before(b, x), axes], { keepdims }));
  };

const meanFromSum: Rewrite = ([x], b, node) => {
  const { axes, keepdims } = reductionOf(node)!;
  const count = b.squeeze(b.join(countOf(b, x, axes)), [0]);
  return b.op('Div', [b.op('ReduceSum', [x, axes], { keepdims }), b.cast(count, x.dtype)]);
};

/** Every result is off by the same factor as the kernel's total, and their own sum tells that factor. */
const renormalized: Rewrite = ([x], b, node) => {
  if (!x.shape) return undefined;
  const axis = (attributesOf(node).int('axis') + x.shape.length) % x.shape.length;
  if (!(longestOf(x.shape, [axis]) > MAX_VECTOR_RUN)) return undefined;
  const count = countOf(b, x, [axis]);
  const long = (on: Builder): Value => {
    const [y] = on.repeat(node, [x.dtype === 'float16' ? on.cast(x, 'float32') : x]);
    const total = (terms: Value): Value => on.unsqueeze(blockedSum(on, terms, [axis], count), [axis]);
    const { Div, Exp, Log, Sub } = on.ops;
    return on.cast(node.is('Softmax') ? Div(y, total(y)) : Sub(y, Log(total(Exp(y)))), x.dtype);
  };
  return ifLong(b, count, MAX_VECTOR_RUN, long, (on) => on.repeat(node, [x])[0]);
};

/** With one axis left over, the kernel multiplies in order. */
const productInOrder: Rewrite = ([x], b, node) => {
  const reduction = reductionOf(node);
  if (
    !reduction ||
    reduction.axes.length < reduction.shape.length ||
    longestOf(x.shape!, reduction.axes) <= 2
  )
    return undefined;
  const axes = reduction.axes.map((axis) => axis + 1);
  return b.squeeze(b.repeat(node, [b.unsqueeze(x, [0]), axes])[0], [0]);
};

export const LONG_SUM_ROWS = [
  guard('Terms are added one after another, so a long sum loses digits.', isFloat, {
    ReduceSum: whereLong(sumInBlocks),
    ReduceMean: whereLong(meanFromSum),
    ReduceL1: whereLong(aroundSum(unary('Abs'), same)),
    ReduceL2: whereLong(aroundSum(square, unary('Sqrt'))),
    ReduceSumSquare: whereLong(aroundSum(square, same)),
    ReduceLogSum: whereLong(aroundSum(same, unary('Log'))),
    ...each(['Softmax', 'LogSoftmax'], renormalized),
  }),
  guard('A product of all elements is taken in lanes, which overflow where NumPy does not.', isFloat, {
    ReduceProd: productInOrder,
  }),
].flat();
