/** Recognises Gelu, exact and by tanh. */
import { rule, type Pass, type Rule } from '../../rewrite/rule.js';
import { pattern as p } from '../../rewrite/pattern/build.js';
import type { Pattern } from '../../rewrite/pattern/pattern.js';
import { near, times } from '../formulas.js';

const CUBIC = 0.044715;

const square = p.Mul('x', 'x');
const cubicTerm = p.either(
  times(p.either(p.Pow('x', 3), p.Mul(square, 'x')), CUBIC),
  p.Mul(times(square, CUBIC), 'x'),
  p.Mul(p.Mul(times('x', CUBIC), 'x'), 'x'),
);
const factor = p.Add(1, p.either(times(square, CUBIC), p.Mul(times('x', CUBIC), 'x')));
const slope = Math.sqrt(2 / Math.PI);
const argument = p.either(
  times(p.either(p.Add('x', cubicTerm), p.Mul('x', factor)), slope),
  p.Mul(times('x', slope), factor),
);

/** `x * (1 + curve) / 2`, with the factors in any order. */
function geluOf(name: string, approximate: 'none' | 'tanh', curve: Pattern<'x', 'x', string>): Rule {
  const rise = p.Add(curve, 1);
  const product = p.either(
    p.Mul(times('x', 0.5), rise),
    p.Mul('x', p.either(times(rise, 0.5), p.Add(times(curve, 0.5), near(0.5)))),
    times(p.Mul('x', rise), 0.5),
  );
  return rule(
    name,
    product,
    // The runtime has no kernel for float64, and a constant with axes may have added to the result's.
    ({ x }, b, { value }) =>
      x.dtype === 'float32' && x.shape && x.shape.length === value.shape?.length
        ? b.op('Gelu', [x], approximate === 'none' ? {} : { approximate })
        : undefined,
    { since: 20 },
  );
}

export const gelu: Pass = {
  name: 'gelu',
  rules: [
    geluOf('Gelu', 'none', p.Erf(times('x', Math.SQRT1_2))),
    geluOf('Gelu by tanh', 'tanh', p.Tanh(argument)),
  ],
};
