/** Gives reductions one spelling, so that equal ones are shared, and merges those over neighbouring axes. */
import { fromFront, reductionOf, type Reduction } from '../../analysis/index.js';
import { isWideFloat, numbersOf } from '../../analysis/values.js';
import { range, sizeOf, type Node, type Shape } from '../../ir/index.js';
import { hasTrait, operatorsWith } from '../../ops/index.js';
import type { OpNode } from '../../rewrite/index.js';
import { nodeRule, type Pass } from '../../rewrite/rule.js';

/** An array with more readers than this is not searched for a twin, which keeps the time linear. */
export const MAX_READERS = 32;

const isSeparable = (node: Node | undefined): node is OpNode =>
  node !== undefined && hasTrait(node, 'separable');

/** The axes of a reduction as runs of neighbours. An axis of size 1 parts no run. */
export function runsOf({ shape, axes }: Pick<Reduction, 'shape' | 'axes'>): number[][] {
  const runs: number[][] = [];
  axes.forEach((axis, i) => {
    if (i > 0 && shape.slice(axes[i - 1] + 1, axis).every((dim) => dim === 1))
      runs[runs.length - 1].push(axis);
    else runs.push([axis]);
  });
  return runs;
}

/** Kernels add one element after another, so a float sum of more than this many loses digits. */
export const MAX_RUN = 1024;

/** How many elements the axes may hold. */
export const longestOf = (shape: Shape, axes: readonly number[]): number =>
  sizeOf(axes.map((axis) => (typeof shape[axis] === 'number' ? shape[axis] : Infinity)));

/** Whether the node would lose digits in reducing so many elements at once. */
function losesDigits({ op, inputs: [x] }: Node, count: number): boolean {
  return count > MAX_RUN && isWideFloat(x!) && (op === 'ReduceSum' || op === 'ReduceMean');
}

/** Whether it matters no more than rounding in which order the elements are combined. */
function isOrderFree({ op, inputs: [x] }: Node): boolean {
  if (op === 'ReduceMax' || op === 'ReduceMin') return true;
  return isWideFloat(x!) || (op === 'ReduceSum' && x!.dtype === 'int64');
}

export const reductions: Pass = {
  name: 'reductions',
  rules: [
    nodeRule('axes put back', ['Unsqueeze'], ([reduced, added], b) => {
      const node = reduced.producer;
      const reduction = isSeparable(node) && reduced.useCount === 1 ? reductionOf(node) : undefined;
      if (!reduction || reduction.keepdims) return undefined;
      const { x, shape, axes } = reduction;
      const places = numbersOf(added)?.map((axis) => fromFront(axis, shape.length));
      if (places?.length !== axes.length || !axes.every((axis) => places.includes(axis))) return undefined;
      return b.standingFor([node!]).op(node!.op!, [x, axes], { keepdims: 1 });
    }),

    // As in `x.mean(0)` beside `x.std(0)`.
    nodeRule('twin that keeps its axes', operatorsWith('separable'), ([x], b, node) => {
      const own = x.useCount > 1 && x.useCount <= MAX_READERS ? reductionOf(node) : undefined;
      if (!own || own.keepdims) return undefined;
      const twin = x.uses.find(({ node: other, index }) => {
        const theirs = index === 0 && other.is(node.op!) ? reductionOf(other) : undefined;
        return theirs?.keepdims && String(theirs.axes) === String(own.axes);
      });
      const axes = twin?.node.inputs[1];
      return twin && b.squeeze(b.repeat(twin.node, axes ? [x, axes] : [x])[0], own.axes);
    }),

    nodeRule('neighbouring axes', operatorsWith('separable'), ([partial], b, node) => {
      const inner = partial.producer;
      if (!inner?.is(node.op!) || partial.useCount > 1 || inner.graph !== node.graph) return undefined;
      const [first, second] = [reductionOf(inner), reductionOf(node)];
      if (!first || !second || first.keepdims !== second.keepdims || !isOrderFree(node)) return undefined;
      const { x, shape, keepdims } = first;
      const left = range(shape.length).filter((axis) => keepdims || !first.axes.includes(axis));
      const axes = range(shape.length).filter(
        (axis) => first.axes.includes(axis) || second.axes.includes(left.indexOf(axis)),
      );
      if (runsOf({ shape, axes }).length > 1 || losesDigits(node, longestOf(shape, axes))) return undefined;
      return b.standingFor([node, inner]).op(node.opType, [x, axes], { keepdims });
    }),
  ],
};
