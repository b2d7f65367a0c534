/** Computes squared distances between all pairs as |x|² + |y|² - 2xy. This loses digits where points are close. */
import { Tensor } from '../../ir/index.js';
import { contract, contractionOf, finish } from '../contraction.js';
import { rule, type Pass } from '../../rewrite/rule.js';
import { pattern as p } from '../../rewrite/pattern/build.js';

const difference = p.Sub('x', 'y');
const size = p.optional(p.Abs(difference));
const squares = p.Mul(size, size);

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
        // [-2x, |x|², 1] · [y, 1, |y|²] is the whole sum, so the large result is written only once.
        const [[xx, xOnes], [yy, yOnes]] = [x, y].map((v) => {
          const squared = b.op('ReduceSum', [b.op('Mul', [v, v]), [axis]], { keepdims: 1 });
          return [squared, b.op('Expand', [Tensor.scalar(v.dtype, 1), b.op('Shape', [squared])])];
        });
        const left = b.op('Concat', [b.op('Mul', [x, -2]), xx, xOnes], { axis });
        const sum = contract(b, { ...pairs, x: left, y: b.op('Concat', [y, yOnes, yy], { axis }) })!;
        // Rounding may leave a little less than 0, whose root would be NaN.
        return finish(b, reduce, pairs, b.op('Relu', [sum]));
      },
      { fast: true },
    ),
  ],
};
