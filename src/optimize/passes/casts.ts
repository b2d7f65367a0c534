/** Removes casts that change nothing, and steps between casts that lose nothing. */
import { ELEMENTS, integerRange, isFloat, isInteger, type ElementType } from '../../ir/index.js';
import { isPlainNumber } from '../facts.js';
import { nodeRule, rule, type Pass } from '../pass.js';
import { pattern as p } from '../../rewrite/pattern/build.js';

/** Every whole number up to these is a float of the type. */
const WHOLE_UP_TO: Partial<Record<ElementType, bigint>> = {
  float16: 2n ** 11n,
  float32: 2n ** 24n,
  float64: 2n ** 53n,
};

/** Whether `wide` has every value of `narrow`. */
function holds(wide: ElementType, narrow: ElementType): boolean {
  if (wide === narrow || narrow === 'bool') return true;
  if (isFloat(narrow)) return isFloat(wide) && ELEMENTS[wide].bits > ELEMENTS[narrow].bits;
  const limit = WHOLE_UP_TO[wide] ?? 0n;
  const [least, greatest] = isInteger(wide) ? integerRange(wide) : [-limit, limit];
  const [low, high] = integerRange(narrow);
  return least <= low && high <= greatest;
}

/** The pass. */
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
