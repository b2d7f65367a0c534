/** Computes squared distances between all pairs as |x|² + |y|² - 2xy. This loses digits where points are close. */
import type { Value } from '../../ir/index.js';
import { contract, contractionOf, finish } from '../contraction.js';
import { rule, type Pass } from '../pass.js';
import { pattern as p } from '../pattern/build.js';

const difference = p.Sub('x', 'y');
const size = p.optional(p.Abs(difference));
const squares = p.Mul(size, size);

/** The pass. */
export const distances: Pass = {
  name: 'distances',
  rules: [
    rule(
      'squared distances',
      p.either(p.ReduceSum(squares, p.rest), p.ReduceMean(squares, p.rest)),
      (operands, b, { nodes: [reduce] }) => {
        const pairs = contractionOf(b, reduce, operands.x, operands.y);
        if (!pairs?.own.every((axes) => axes.length > 0)) return undefined;
        const { x, y, axis } = pairs;
        const cross = b.op('Mul', [contract(b, pairs)!, -2]);
        const length = (v: Value): Value => b.op('ReduceSum', [b.op('Mul', [v, v]), [axis]], { keepdims: 0 });
        const sum = b.op('Add', [b.op('Add', [cross, length(y)]), length(x)]);
        // Rounding may leave a little less than 0, whose root would be NaN.
        return finish(b, reduce, pairs, b.op('Relu', [sum]));
      },
      { fast: true },
    ),
  ],
};
