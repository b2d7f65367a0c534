/** Activations, windows and other formulas that later opsets gave a name. */
import { elementTypeOfCode, type ElementType, type Value } from '../../../ir/index.js';
import { operatorsIn, type AttributeReader, type ByOperator } from '../../../ops/index.js';
import { inputsOf, type Rule } from '../../../rewrite/index.js';
import { decomposed } from '../adapter.js';
import { scalarLike, typeOf } from '../build.js';

/** The weights of 1, cos t and cos 2t. */
const WINDOWS: ByOperator<readonly number[]> = {
  HannWindow: [0.5, -0.5],
  HammingWindow: [25 / 46, -21 / 46],
  BlackmanWindow: [0.42, -0.5, 0.08],
};

const outputType = (a: AttributeReader): ElementType => elementTypeOfCode(a.int('output_datatype'))!;

export const activationRules: readonly Rule[] = [
  decomposed(12, ['Celu'], (node, b, a) => {
    const [x] = inputsOf(node);
    const alpha = scalarLike(x, a.float('alpha'));
    const curve = b.op('Mul', [b.op('Sub', [b.op('Exp', [b.op('Div', [x, alpha])]), 1]), alpha]);
    return b.op('Where', [b.op('Greater', [x, 0]), x, curve]);
  }),

  decomposed(14, ['HardSwish'], ({ inputs: [x] }, b) =>
    b.op('Mul', [x, b.op('HardSigmoid', [x], { alpha: 1 / 6, beta: 0.5 })]),
  ),

  decomposed(18, ['Mish'], ({ inputs: [x] }, b) => b.op('Mul', [x, b.op('Tanh', [b.op('Softplus', [x])])])),

  decomposed(20, ['Gelu'], (node, b, a) => {
    const [x] = inputsOf(node);
    const half = b.op('Mul', [x, scalarLike(x, 0.5)]);
    if (a.string('approximate') !== 'tanh')
      return b.op('Mul', [half, b.op('Add', [b.op('Erf', [b.op('Div', [x, Math.SQRT2])]), 1])]);
    const cubic = b.op('Add', [x, b.op('Mul', [b.op('Mul', [b.op('Mul', [x, 0.044715]), x]), x])]);
    return b.op('Mul', [
      half,
      b.op('Add', [b.op('Tanh', [b.op('Mul', [cubic, Math.sqrt(2 / Math.PI)])]), 1]),
    ]);
  }),

  decomposed(24, ['Swish'], (node, b, a) => {
    const [x] = inputsOf(node);
    const scaled = a.float('alpha') === 1 ? x : b.op('Mul', [x, scalarLike(x, a.float('alpha'))]);
    return b.op('Mul', [x, b.op('Sigmoid', [scaled])]);
  }),

  decomposed(15, ['Bernoulli'], ({ inputs: [p], outputs: [y] }, b, a) => {
    const draws = b.op('RandomUniformLike', [p], { seed: a.raw('seed', 'float') });
    return b.cast(b.op('Less', [draws, p]), typeOf(y));
  }),

  decomposed(17, operatorsIn(WINDOWS), (node, b, a) => {
    const size = b.cast(node.inputs[0]!, 'int64');
    const period = b.cast(a.flag('periodic') ? size : b.op('Sub', [size, 1]), 'float64');
    const angles = b.op('Mul', [b.cast(b.iota(size), 'float64'), b.op('Div', [2 * Math.PI, period])]);
    const [mean, ...weights] = WINDOWS[node.opType]!;
    const waves = weights.map((weight, i) =>
      b.op('Mul', [b.op('Cos', [b.op('Mul', [angles, i + 1])]), weight]),
    );
    return b.cast(b.op('Add', [waves.reduce((sum, wave) => b.op('Add', [sum, wave])), mean]), outputType(a));
  }),

  decomposed(17, ['MelWeightMatrix'], (node, b, a) => {
    const [bands, length, rate, lowest, highest] = inputsOf(node).map((x) => b.cast(x, 'float64'));
    const count = (size: Value): Value => b.op('Range', [0, size, 1]);
    const [from, to] = [lowest, highest].map((hertz) =>
      b.op('Log', [b.op('Add', [b.op('Div', [hertz, 700]), 1])]),
    );
    const points = b.op('Add', [bands, 2]);
    const mels = b.op('Add', [
      b.op('Mul', [count(points), b.op('Div', [b.op('Sub', [to, from]), points])]),
      from,
    ]);
    const hertz = b.op('Mul', [b.op('Sub', [b.op('Exp', [mels]), 1]), 700]);
    const edges = b.op('Floor', [b.op('Div', [b.op('Mul', [b.op('Add', [length, 1]), hertz]), rate])]);
    const bins = b.op('Unsqueeze', [count(b.op('Add', [b.op('Floor', [b.op('Div', [length, 2])]), 1])), [1]]);
    const [low, centre, high] = [0, 1, 2].map((i) =>
      b.op('Gather', [edges, b.cast(b.op('Add', [count(bands), i]), 'int64')]),
    );
    // A side of no width still has its peak of 1.
    const side = (distance: Value, width: Value): Value =>
      b.op('Sub', [1, b.op('Div', [distance, b.op('Max', [width, 1])])]);
    const rising = side(b.op('Sub', [centre, bins]), b.op('Sub', [centre, low]));
    const falling = side(b.op('Sub', [bins, centre]), b.op('Sub', [high, centre]));
    return b.cast(b.op('Max', [b.op('Min', [rising, falling]), 0]), outputType(a));
  }),
];
