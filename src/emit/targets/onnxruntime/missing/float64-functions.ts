/** Real functions to float64 accuracy, from the few that have a float64 kernel. */
import { range, Tensor, type OpName, type Value } from '../../../../ir/index.js';
import {
  attributesOf,
  each,
  operatorsIn,
  type AttributeReader,
  type ByOperator,
} from '../../../../ops/index.js';
import { Builder, proven, type Rewrite } from '../../../../rewrite/index.js';
import { only, whereMissing } from '../row.js';

/** Past this, `x * x + 1` rounds to `x * x`. */
const HUGE = 2 ** 28;

/** π/2 as a part so short that small multiples of it are exact, and the rest. */
const QUARTER_TURN = [1.5707963267948912, 5.390302858158119e-15];

/** Erf is tabled at this many knots to a unit, up to where it rounds to 1. */
const [ERF_KNOTS, ERF_END] = [64, 6];

/** Three-point Gauss-Legendre quadrature on [0, 1]: positions and weights. */
const QUADRATURE = [
  [0.5 - Math.sqrt(0.15), 5 / 18],
  [0.5, 8 / 18],
  [0.5 + Math.sqrt(0.15), 5 / 18],
];

type Formula = (x: Value, attributes: AttributeReader) => Value;

function formulas(b: Builder): ByOperator<Formula> {
  const { Abs, Add, And, Cos, Div, Exp, Greater, Less, Log, Max, Min, Mul, Neg, Sin, Sqrt, Sub } = b.ops;
  const call = (opType: OpName, x: Value): Value => b.op(opType, [x]);
  /** Only `otherwise` may be -0. */
  const choose = (test: Value, then: Value | number, otherwise: Value | number): Value =>
    proven(b.op('Where', [test, then, otherwise]));
  const clip = (x: Value, low: number, high: number): Value => Min(Max(x, low), high);

  /** An odd function, from its values on positive numbers. Zeros and NaN pass through. */
  function odd(x: Value, f: (size: Value) => Value): Value {
    const size = Abs(x);
    return choose(Greater(size, 0), Mul(proven(call('Sign', x)), f(size)), x);
  }

  /** For `x >= 0`. The second term makes up for what the sum rounded away. */
  function log1p(x: Value): Value {
    const sum = Add(x, 1);
    return Sub(Log(sum), choose(Less(x, HUGE), Div(Sub(Sub(sum, 1), x), sum), 0));
  }

  /** For `x <= 0`. */
  function expm1(x: Value): Value {
    return Mul(call('Tanh', Mul(x, 0.5)), Add(Exp(x), 1));
  }

  const elu = (x: Value, alpha: number, exponent = x): Value =>
    choose(Less(x, 0), Mul(expm1(exponent), alpha), x);
  const orLogOfTwice = (x: Value, near: Value): Value =>
    choose(Greater(x, HUGE), Add(Log(x), Math.LN2), near);

  return {
    Tan(x) {
      // Below 16, Sin and Cos lose digits near their zeros, so the argument is reduced here.
      const size = Abs(x);
      const quarters = choose(And(Greater(size, 1), Less(size, 16)), call('Round', Mul(x, 2 / Math.PI)), 0);
      const rest = Sub(Sub(x, Mul(quarters, QUARTER_TURN[0])), Mul(quarters, QUARTER_TURN[1]));
      const [tangent, half] = [Div(Sin(rest), Cos(rest)), Mul(quarters, 0.5)];
      return choose(Less(call('Floor', half), half), Div(-1, tangent), tangent);
    },
    Atan(unbounded) {
      // The tangent of a first guess's error follows from the angle-difference identity. It is so small that it
      // equals the error itself to 21 digits.
      const x = clip(unbounded, -1e18, 1e18);
      const guess = b.cast(call('Atan', b.cast(x, 'float32')), 'float64');
      const [sin, cos] = [Sin(guess), Cos(guess)];
      return Sub(guess, Div(Sub(sin, Mul(x, cos)), Add(cos, Mul(x, sin))));
    },
    Asin: (x) => call('Atan', Div(x, Sqrt(Mul(Sub(1, x), Add(1, x))))),
    Acos: (x) => Mul(call('Atan', Sqrt(Div(Sub(1, x), Add(1, x)))), 2),
    Cosh(x) {
      // Exp of the whole argument would overflow before the result does.
      const root = Exp(Mul(Abs(x), 0.5));
      return Add(Mul(Mul(root, 0.5), root), Div(0.5, Mul(root, root)));
    },
    Sinh: (x) => Mul(call('Tanh', x), call('Cosh', x)),
    Asinh: (x) =>
      odd(x, (size) => {
        const square = Mul(size, size);
        return orLogOfTwice(size, log1p(Add(size, Div(square, Add(Sqrt(Add(square, 1)), 1)))));
      }),
    Acosh(x) {
      const excess = Sub(x, 1);
      return orLogOfTwice(x, log1p(Add(excess, Mul(Sqrt(excess), Sqrt(Add(x, 1))))));
    },
    Atanh: (x) => odd(x, (size) => Mul(log1p(Div(Add(size, size), Sub(1, size))), 0.5)),
    Erf: (x) =>
      odd(x, (unbounded) => {
        // The value at the nearest knot, plus the integral of the bell curve from there.
        const size = choose(Less(unbounded, ERF_END), unbounded, ERF_END);
        const index = call('Floor', Add(Mul(size, ERF_KNOTS), 0.5));
        const knot = Div(index, ERF_KNOTS);
        const width = Sub(size, knot);
        const heights = QUADRATURE.map(([position, weight]) => {
          const t = Add(knot, Mul(width, position));
          return Mul(Exp(Neg(Mul(t, t))), (2 / Math.sqrt(Math.PI)) * weight);
        });
        const knots = range(ERF_KNOTS * ERF_END + 1).map((i) => i / ERF_KNOTS);
        const table = b.op('Erf', [Tensor.of('float64', [knots.length], knots)]);
        return Add(b.op('Gather', [table, b.cast(index, 'int32')]), Mul(width, b.op('Sum', heights)));
      }),

    Celu: (x, a) => elu(x, a.float('alpha'), Div(x, a.float('alpha'))),
    Elu: (x, a) => elu(x, a.float('alpha')),
    Selu: (x, a) => Mul(elu(x, a.float('alpha')), a.float('gamma')),
    Gelu(x, a) {
      if (a.string('approximate') === 'none')
        return Mul(Mul(x, 0.5), Add(call('Erf', Mul(x, Math.SQRT1_2)), 1));
      const cubic = Mul(x, Add(Mul(Mul(x, x), 0.044715), 1));
      return Mul(x, call('Sigmoid', Mul(cubic, Math.sqrt(8 / Math.PI))));
    },
    HardSigmoid: (x, a) => clip(Add(Mul(x, a.float('alpha')), a.float('beta')), 0, 1),
    HardSwish: (x) => Mul(x, clip(Add(Div(x, 6), 0.5), 0, 1)),
    LeakyRelu: (x, a) => choose(Less(x, 0), Mul(x, a.float('alpha')), x),
    Mish: (x) => Mul(x, call('Tanh', call('Softplus', x))),
    Softplus: (x) => Add(Max(x, 0), log1p(Exp(Neg(Abs(x))))),
    Softsign: (x) => Div(x, Add(Abs(x), 1)),
    ThresholdedRelu: (x, a) => choose(Greater(x, a.float('alpha')), x, 0),
  };
}

const byFormula: Rewrite = ([x], b, node) => formulas(b)[node.opType]!(x, attributesOf(node));

export const FLOAT64_FUNCTION_ROWS = whereMissing(
  'There is no float64 kernel, and the float32 one would lose half the digits.',
  only('float64'),
  {
    ...each(operatorsIn(formulas(new Builder())), byFormula),
    PRelu: ([x, slope], b) => b.op('Where', [b.op('Less', [x, 0]), b.op('Mul', [x, slope]), x]),
  },
);
