/** Splits a reduction in two: the runtime is quick only along neighbouring axes. */
import { reductionOf, type Reduction } from '../../../../analysis/index.js';
import { isWideFloat } from '../../../../analysis/values.js';
import { isStatic, sizeOf, type Shape, type Value } from '../../../../ir/index.js';
import { operatorsWith } from '../../../../ops/index.js';
import { runsOf } from '../../../../optimize/passes/reductions.js';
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
  ],
};
