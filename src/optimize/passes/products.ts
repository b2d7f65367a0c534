/** Turns a product that is then summed along an axis into a MatMul. */
import { contract, contractionOf, finish } from '../contraction.js';
import { rule, type Pass } from '../../rewrite/rule.js';
import { pattern as p } from '../../rewrite/pattern/build.js';

const terms = p.Mul('x', 'y');

export const products: Pass = {
  name: 'products',
  rules: [
    rule(
      'multiply then sum',
      p.either(p.ReduceSum(terms, p.rest), p.ReduceMean(terms, p.rest)),
      ({ x, y }, b, { nodes: [reduce] }) => {
        const contraction = contractionOf(b, reduce, x, y);
        const sum = contraction && contract(b, contraction);
        return sum && finish(b, reduce, contraction, sum);
      },
    ),
  ],
};
