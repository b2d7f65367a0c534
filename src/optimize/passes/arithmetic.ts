/** Removes arithmetic that changes no bit, and gives squares one spelling. */
import { fitsInto } from '../../analysis/index.js';
import { isWideFloat, numbersOf } from '../../analysis/values.js';
import { isFloat, type OpName, type Value } from '../../ir/index.js';
import { hasTrait } from '../../ops/index.js';
import { pattern as p } from '../../rewrite/pattern/build.js';
import { nodeRule, rule, type Pass } from '../../rewrite/rule.js';

/** A long list is a table of weights, and is not worth reading here. */
const MAX_READ = 4096;

/** Whether `x` is unchanged by the operator with `other` as its second operand. */
function isNeutral(opType: OpName, x: Value, other: Value): boolean {
  if (!other.constant || other.constant.size > MAX_READ || !fitsInto(other.shape, x.shape)) return false;
  // A saved model of ours adds zeros to a shape to stop a faulty fusion in the runtime.
  if (x.symbolic && x.producer?.is('Concat')) return false;
  // -0 + 0 is 0, so among floats only -0 can be added.
  const neutral =
    opType === 'Add' ? (isFloat(other.dtype) ? -0 : 0) : opType === 'Sub' || opType === 'Or' ? 0 : 1;
  return numbersOf(other)?.every((element) => Object.is(element, neutral)) ?? false;
}

export const arithmetic: Pass = {
  name: 'arithmetic',
  rules: [
    nodeRule('neutral operand', ['Add', 'Sub', 'Mul', 'Div', 'Pow', 'And', 'Or'], ([a, b], _, node) => {
      if (isNeutral(node.opType, a, b)) return a;
      return a.constant && hasTrait(node, 'commutative') && isNeutral(node.opType, b, a) ? b : undefined;
    }),

    rule('negated twice', p.either(p.Neg(p.Neg('x').shared()), p.Not(p.Not('x').shared())), ({ x }) => x),

    rule('square', p.Pow(p.any.as('x').where(isWideFloat), p.either(2).as('two')), ({ x, two }, b) =>
      fitsInto(two.shape, x.shape) ? b.op('Mul', [x, x]) : undefined,
    ),

    // The two differ at -Infinity.
    rule(
      'square root',
      p.Pow(p.any.as('x').where(isWideFloat), p.either(0.5).as('half')),
      ({ x, half }, b) => (fitsInto(half.shape, x.shape) ? b.op('Sqrt', [x]) : undefined),
      { fast: true },
    ),
  ],
};
