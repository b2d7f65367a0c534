/** Rules for what an older opset lacks: whole operators, attribute values, and meanings that changed. */
import type { Rule } from '../rule.js';

export const OPSET_RULES: readonly Rule[] = [
  {
    operators: ['GreaterOrEqual', 'LessOrEqual'],
    reason: 'They came with opset 12. Negating the opposite comparison would be wrong for NaN.',
    rewrite: ({ opType, inputs }, b, { opset }) =>
      opset < 12
        ? b.op('Or', [b.op(opType.replace('OrEqual', ''), inputs), b.op('Equal', inputs)])
        : undefined,
  },
];
