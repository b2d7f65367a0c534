/** Guards for NaN and -0 are dropped on the word of this analysis, so what it rules out must never be computed. */
import { describe, expect, it } from 'vitest';
import { mayBeNaN, mayBeNegative, mayBeNegativeZero } from '../../src/analysis/floats.js';
import { isFloat, range, Tensor } from '../../src/ir/index.js';
import { explain, FLOAT_OPERATORS, FLOATS, randomGraph, show, valueOf } from './random-graphs.js';

const KINDS = [
  { name: 'NaN', mayBe: mayBeNaN, is: Number.isNaN },
  { name: 'negative', mayBe: mayBeNegative, is: (x) => x < 0 },
  { name: '-0', mayBe: mayBeNegativeZero, is: (x) => Object.is(x, -0) },
];

/** These go wrong only where two particular corners, or two particular types, meet. */
const graphsOf = (opType) => (/^(Add|Sub|Mul|Div|Sum|ReduceSum|Cast)$/.test(opType) ? 300 : 60);

const ruledOut = (value) => KINDS.filter(({ mayBe }) => !mayBe(value));

describe('no value of a random graph holds what is ruled out', () => {
  it.each(Object.keys(FLOAT_OPERATORS))('%s', (opType) => {
    let narrowed = 0;
    for (const seed of range(graphsOf(opType))) {
      const { results, tensors } = randomGraph(FLOAT_OPERATORS, opType, FLOATS[seed % FLOATS.length], seed);
      for (const [value, tensor] of tensors) {
        const found = isFloat(value.dtype) && ruledOut(value).find(({ is }) => tensor.numbers().some(is));
        if (found)
          expect.fail(
            `seed ${seed}: ${found.name} is ruled out of ${show(tensor)}: ${explain(value, tensors)}`,
          );
      }
      const [result] = results;
      if (!result.constant && ruledOut(result).length > 0 && tensors.get(result).size > 0) narrowed++;
    }
    expect(narrowed, 'results of which something was proved').toBeGreaterThanOrEqual(5);
  });
});

const ANY = [NaN, -1, -0, 1];

// Each operand is a choice, made at run time, among the numbers listed.
// prettier-ignore
it.each([
  ['Abs', 'negative, -0', [ANY]],
  ['Abs', 'NaN, negative, -0', [[-1, -0]]],
  ['Add', 'NaN, negative, -0', [[1, -0], [Infinity]]],
  ['Add', '-0', [ANY, [1]]],
  ['Cast', 'NaN, -0', [[-1]], { to: 'float64' }],
  ['Cast', 'NaN', [[-1e-30]], { to: 'float16' }],
  ['Ceil', 'NaN', [[-0.5]]],
  ['Ceil', 'NaN, negative, -0', [[0.5]]],
  ['Cos', '-0', [ANY]],
  ['Cosh', 'NaN, negative, -0', [[-1, -0]]],
  ['Div', 'negative, -0', [[0], [0]]],
  ['Exp', 'NaN, negative, -0', [[-1, -0]]],
  ['Floor', 'NaN, -0', [[-0.5]]],
  ['Log', 'NaN, -0', [[0.5, -0]]],
  ['Log', '-0', [[-1]]],
  ['Max', 'NaN, -0', [[-1], [1]]],
  ['Mul', 'negative, -0', [[0], [Infinity]]],
  ['Neg', 'NaN', [[0, 1]]],
  ['ReduceSum', 'NaN, negative, -0', [[1, Infinity]]],
  ['ReduceSum', '-0', [[Infinity, -Infinity]]],
  ['Round', 'NaN', [[-0.25]]],
  ['Round', 'NaN, negative, -0', [[0.25]]],
  ['Sign', 'NaN, -0', [[-1, -0]]],
  ['Sqrt', 'NaN, negative', [[1, -0]]],
  ['Sqrt', 'negative, -0', [[-1]]],
  ['Sub', '-0', [[1], ANY]],
  ['Sum', 'NaN, negative, -0', [[-0], [-0], [1]]],
])('rules out of %s: %s', (opType, names, operands, attributes) => {
  const among = (b, i, items) => b.op('Gather', [Tensor.of('float32', [items.length], items), i]);
  const value = valueOf((b, i) => b.op(opType, operands.map((items) => among(b, i, items)), attributes), ['int64']);
  expect(ruledOut(value).map(({ name }) => name).join(', ')).toBe(names);
});

// prettier-ignore
it.each([
  ['an input', [], 'float32', (b, x) => x],
  ['a square', ['negative', '-0'], 'float32', (b, x) => b.op('Mul', [x, x])],
  ['a converted int32', ['NaN', '-0'], 'int32', (b, x) => b.op('Cast', [x], { to: 'float16' })],
  ['a converted uint8', ['NaN', 'negative', '-0'], 'uint8', (b, x) => b.op('Cast', [x], { to: 'float32' })],
  ['parsed text', [], 'string', (b, x) => b.op('Cast', [x], { to: 'float32' })],
])('rules out of %s: %j', (_, names, dtype, build) => {
  expect(ruledOut(valueOf(build, [dtype])).map(({ name }) => name)).toEqual(names);
});
