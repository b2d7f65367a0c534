/** Computes the parts of a stack apart, where the stack is made only to be taken apart again. */
import { fromFront } from '../../analysis/index.js';
import { isFixed, scalarOf } from '../../analysis/values.js';
import { sameShape, Tensor, type Node, type Value } from '../../ir/index.js';
import { attributesOf } from '../../ops/index.js';
import type { Builder } from '../../rewrite/builder.js';
import { Region } from '../../rewrite/region.js';
import { nodeRule, type Pass } from '../../rewrite/rule.js';

/** With more parts, many small nodes would be slower than a few large ones. */
const MAX_PARTS = 4;

/** The axis from which a node picks one constant position of `x`. */
function pickedAxis(node: Node, x: Value): number | undefined {
  const index = node.is('Gather') && node.inputs[0] === x ? node.inputs[1] : undefined;
  const isPick = index?.constant?.shape.length === 0 && x.shape && node.graph === x.graph;
  return isPick ? fromFront(attributesOf(node).int('axis'), x.shape!.length) : undefined;
}

/**
 * Position `index` of an axis of `x`, counted from the back as broadcasting does, if that takes no copy.
 * Nothing is recorded until the result is called.
 */
function partOf(
  b: Builder,
  x: Value,
  back: number,
  index: number,
  isOwned: boolean,
): (() => Value) | undefined {
  const axis = x.shape!.length - back;
  if (axis < 0) return () => x;
  if (x.shape![axis] === 1) return () => b.squeeze(x, [axis]);
  if (typeof x.shape![axis] !== 'number') return undefined;
  if (isFixed(x)) return () => b.op('Gather', [x, Tensor.scalar('int64', index)], { axis });
  const node = x.producer;
  const inputs = (node?.inputs ?? []) as Value[];
  if (node?.is('Concat') && fromFront(attributesOf(node).int('axis'), x.shape!.length) === axis) {
    // Parts that might not agree are checked by the Concat.
    const agree = inputs.every(({ shape }) => shape?.[axis] === 1 && sameShape(shape, inputs[0].shape));
    return agree ? () => b.squeeze(inputs[index], [axis]) : undefined;
  }
  if (
    !isOwned ||
    !node?.is('MatMul') ||
    back <= 2 ||
    !inputs.every(({ shape }) => shape && shape.length >= 2)
  )
    return undefined;
  const [left, right] = inputs.map((input) => partOf(b, input, back, index, false));
  return left && right && (() => b.again(node, [left(), right()]));
}

export const unstacking: Pass = {
  name: 'unstacking',
  rules: [
    nodeRule('part of a stack', ['Gather'], ([x, given], b, node) => {
      const axis = x.useCount <= MAX_PARTS && !isFixed(x) ? pickedAxis(node, x) : undefined;
      const size = axis === undefined ? undefined : x.shape![axis];
      if (typeof size !== 'number' || size < 2 || !x.uses.every((use) => pickedAxis(use.node, x) === axis))
        return undefined;
      const index = fromFront(scalarOf(given)!, size);
      if (index < 0 || index >= size) return undefined;
      const region = new Region(x, x.useCount);
      const back = x.shape!.length - axis!;
      const parts = new Map(
        region.leaves.map((leaf) => [leaf, partOf(b, leaf, back, index, region.owns(leaf))]),
      );
      return [...parts.values()].every(Boolean) ? region.rebuild(b, (leaf) => parts.get(leaf)!()) : undefined;
    }),
  ],
};
