/** Splits a reduction in two: the runtime is quick only along neighbouring axes, and accurate only along short runs. */
import { reductionOf, type Reduction } from '../../../../analysis/index.js';
import { isWideFloat } from '../../../../analysis/values.js';
import {
  isStatic,
  sizeOf,
  Tensor,
  type Dim,
  type Node,
  type Shape,
  type Value,
} from '../../../../ir/index.js';
import { operatorsWith } from '../../../../ops/index.js';
import { longestOf, losesDigits, runsOf } from '../../../../optimize/passes/reductions.js';
import type { Builder } from '../../../../rewrite/builder.js';
import type { OpNode } from '../../../../rewrite/index.js';
import { nodeRule, type Pass } from '../../../../rewrite/rule.js';

/** Below this many elements a second node costs more than it saves. */
const MIN_SIZE = 1024;

/** What a dynamic size is taken to be, when choosing an order. */
const GUESS = 64;

/** Rows of at least this length are summed faster than columns. */
const LONG_ROW = 32;

const lengthOf = (shape: Shape, axes: readonly number[]): number =>
  sizeOf(axes.map((axis) => (typeof shape[axis] === 'number' ? shape[axis] : GUESS)));

/** The reduction as one over the neighbours `first`, and then one over its other axes. */
function inTwoSteps(
  b: Builder,
  { opType }: OpNode,
  { x, axes, keepdims }: Reduction,
  first: readonly number[],
): Value {
  const others = axes
    .filter((axis) => !first.includes(axis))
    .map((axis) => (keepdims || axis < first[0] ? axis : axis - first.length));
  return b.op(opType, [b.op(opType, [x, first], { keepdims }), others], { keepdims });
}

/** A reduction over one run that is too long for its sum. */
function longRun(node: Node): Reduction | undefined {
  const reduction = reductionOf(node);
  const isLong = reduction && losesDigits(node, longestOf(reduction.shape, reduction.axes));
  return isLong && runsOf(reduction).length === 1 ? reduction : undefined;
}

export const reductionOrder: Pass = {
  name: 'reduction-order',
  rules: [
    nodeRule('one run at a time', operatorsWith('separable'), ([x], b, node) => {
      const reduction = isWideFloat(x) ? reductionOf(node) : undefined;
      const runs = reduction ? runsOf(reduction) : [];
      if (!reduction || runs.length < 2) return undefined;
      const { shape } = reduction;
      if (isStatic(shape) && sizeOf(shape) < MIN_SIZE) return undefined;
      const last = runs[runs.length - 1];
      if (last.includes(shape.length - 1) && lengthOf(shape, last) >= LONG_ROW)
        return inTwoSteps(b, node, reduction, last);
      // Otherwise the run that leaves the least to do.
      return inTwoSteps(
        b,
        node,
        reduction,
        runs.reduce((a, c) => (lengthOf(shape, c) > lengthOf(shape, a) ? c : a)),
      );
    }),

    nodeRule('long run', operatorsWith('separable'), (_, b, node) => {
      const reduction = longRun(node);
      if (!reduction) return undefined;
      const { shape, axes } = reduction;
      const cut = axes.findIndex((_, i) => longestOf(shape, axes.slice(0, i)) >= LONG_ROW);
      if (cut < 0 || longestOf(shape, axes.slice(cut)) < LONG_ROW) return undefined;
      // Either order keeps the digits. This one keeps the rows long.
      return inTwoSteps(
        b,
        node,
        reduction,
        axes.includes(shape.length - 1) ? axes.slice(cut) : axes.slice(0, cut),
      );
    }),

    nodeRule('long axis', operatorsWith('separable'), ([x], b, node) => {
      const reduction = longRun(node);
      const isLong = (dim: Dim): boolean => typeof dim === 'number' && losesDigits(node, dim);
      const axis = reduction?.axes.find((each) => isLong(reduction.shape[each]));
      if (!reduction || axis === undefined) return undefined;
      const { shape, axes, keepdims } = reduction;
      const size = shape[axis] as number;
      let blocks = Math.floor(Math.sqrt(size));
      while (size % blocks !== 0) blocks--;
      if (blocks < LONG_ROW) return undefined;
      const sizes = shape.map((_, i) =>
        i === axis ? b.constant(Tensor.ints([blocks, size / blocks])) : b.sizeAsVector(x, i),
      );
      const both = axes.flatMap((each) => (each === axis ? [axis, axis + 1] : each > axis ? each + 1 : each));
      const reduced = b.op(node.opType, [b.reshape(x, b.join(...sizes)), both], { keepdims });
      return keepdims ? b.squeeze(reduced, [axis]) : reduced;
    }),
  ],
};
