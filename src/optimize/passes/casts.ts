/** Removes casts that change nothing, and steps between casts that lose nothing. */
import { isPlainNumber } from '../../analysis/values.js';
import { holds, isFloat, isInteger } from '../../ir/index.js';
import { pattern as p } from '../../rewrite/pattern/build.js';
import { nodeRule, rule, type Pass } from '../../rewrite/rule.js';

export const casts: Pass = {
  name: 'casts',
  rules: [
    nodeRule('same type', ['Cast', 'CastLike'], ([x], _, { outputs: [y] }) =>
      x.dtype === y.dtype && x.dtype !== 'undefined' ? x : undefined,
    ),

    nodeRule('known type', ['CastLike'], ([x, like], b) =>
      isPlainNumber(like.dtype) ? b.cast(x, like.dtype) : undefined,
    ),

    rule('lossless step', p.Cast(p.Cast('x').as('step').shared()), ({ x, step }, b, { value: { dtype } }) => {
      if (![x.dtype, step.dtype, dtype].every(isPlainNumber) || !holds(step.dtype, x.dtype)) return undefined;
      // Integers that do not fit wrap around, and floats need not.
      const wraps = isFloat(step.dtype) && isInteger(x.dtype) && isInteger(dtype) && !holds(dtype, x.dtype);
      return wraps ? undefined : b.cast(x, dtype);
    }),
  ],
};
