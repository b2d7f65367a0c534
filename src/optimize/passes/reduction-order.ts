/** Reduces one run of neighbouring axes at a time. The runtime has quick kernels for only those. */
import { isStatic, sizeOf, type Shape } from '../../ir/index.js';
import { isWideFloat, reductionOf, SEPARABLE } from '../facts.js';
import { nodeRule, type Pass } from '../pass.js';
import { runsOf } from './reductions.js';

/** Below this many elements a second node costs more than it saves. */
const MIN_SIZE = 1024;

/** What a dynamic size is taken to be, when choosing an order. */
const GUESS = 64;

/** Rows of at least this length are summed faster than columns. */
const LONG_ROW = 32;

const lengthOf = (shape: Shape, axes: readonly number[]): number =>
  sizeOf(axes.map((axis) => (typeof shape[axis] === 'number' ? shape[axis] : GUESS)));

/** The pass. */
export const reductionOrder: Pass = {
  name: 'reduction-order',
  rules: [
    nodeRule('one run at a time', SEPARABLE, ([x], b, node) => {
      const reduction = isWideFloat(x) ? reductionOf(node) : undefined;
      const runs = reduction ? runsOf(reduction) : [];
      if (!reduction || runs.length < 2) return undefined;
      const { shape, axes, keepdims } = reduction;
      if (isStatic(shape) && sizeOf(shape) < MIN_SIZE) return undefined;
      const last = runs[runs.length - 1];
      const isLongRow = last.includes(shape.length - 1) && lengthOf(shape, last) >= LONG_ROW;
      // Otherwise the run that leaves the least to do.
      const first = isLongRow
        ? last
        : runs.reduce((a, c) => (lengthOf(shape, c) > lengthOf(shape, a) ? c : a));
      const others = axes
        .filter((axis) => !first.includes(axis))
        .map((axis) => (keepdims || axis < first[0] ? axis : axis - first.length));
      return b.op(node.opType, [b.op(node.opType, [x, first], { keepdims }), others], { keepdims });
    }),
  ],
};
