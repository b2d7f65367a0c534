/** Leaves to broadcasting what it does anyway. */
import { fitsInto } from '../../analysis/index.js';
import { elementsOf, numbersOf } from '../../analysis/values.js';
import { broadcastShapes, range, type Value } from '../../ir/index.js';
import { operatorsWith } from '../../ops/index.js';
import { nodeRule, type Pass } from '../../rewrite/rule.js';

/** The array that `operand` was made from, if broadcasting against `other` would give it the same shape. */
function source(operand: Value, other: Value): Value | undefined {
  const node = operand.producer;
  if (!node || !other.shape) return undefined;
  const [x, second] = node.inputs as Value[];
  if (node.is('Expand')) {
    const target = elementsOf(second);
    const isPlain = target && x.shape && fitsInto(target, broadcastShapes(x.shape, other.shape));
    return isPlain && (fitsInto(x.shape, target) || fitsInto(target, other.shape)) ? x : undefined;
  }
  const axes = node.is('Squeeze') ? numbersOf(second) : undefined;
  if (!axes?.length || !x.shape || x.shape.length > other.shape.length) return undefined;
  return range(axes.length).every((axis) => axes.includes(axis) && x.shape![axis] === 1) ? x : undefined;
}

export const broadcasts: Pass = {
  name: 'broadcasts',
  rules: [
    nodeRule('Expand to no more', ['Expand'], ([x, target]) =>
      fitsInto(elementsOf(target), x.shape) ? x : undefined,
    ),

    nodeRule('operand that broadcasts', operatorsWith('broadcasting'), (inputs, b, node) => {
      for (let i = 0; i < inputs.length; i++) {
        const op = inputs[i].producer?.op;
        if (op !== 'Expand' && op !== 'Squeeze') continue;
        // Three operands are as many as Where has. A longer list would make this quadratic.
        const found = inputs
          .slice(0, 3)
          .map((other, j) => (i === j ? undefined : source(inputs[i], other)))
          .find(Boolean);
        if (found) return b.again(node, inputs.with(i, found));
      }
      return undefined;
    }),
  ],
};
