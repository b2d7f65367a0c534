/** When a pattern takes two numbers, constants or attributes to be the same. The passes' patterns rely on this. */
import { expect, it } from 'vitest';
import { optimize, pattern as p, rule, start } from '../../src/index.js';

function matches(pattern, build) {
  const model = build(start().vin('x', [2, 2]))
    .vout()
    .toOnnx();
  let matched = false;
  optimize(model, { level: 'none', rules: [rule('probe', pattern, () => void (matched = true))] });
  return matched;
}

const repeated = p.Sub(p.Div('x', 'c'), 'c');
const unknown = (size) => (x) => x.makeNode('F', [x], { size }, { domain: 'test', types: [x.type] });
const sized = (size) => p.node('test', 'F', ['x']).with({ size });

it.each([
  ['a number as float32 holds it', p.Mul('x', 0.1), (x) => x.Mul(0.1)],
  ['0 of either sign', p.Mul('x', 0), (x) => x.Mul(-0)],
  ['NaN', p.Mul('x', NaN), (x) => x.Mul(NaN)],
  ['equal constants under one name', repeated, (x) => x.Div(x.cst(2, 'a')).Sub(x.cst(2, 'b'))],
  ['an equal list attribute', sized([1, 2]), unknown([1, 2])],
])('matches %s', (_, pattern, build) => {
  expect(matches(pattern, build)).toBe(true);
});

it.each([
  ['an integer for a fraction', p.Mul('x', 2.5), (x) => x.to('int32').Mul(2)],
  ['different constants under one name', repeated, (x) => x.Div(2).Sub(3)],
  ['a constant and then an array under one name', repeated, (x) => x.Div(2).Sub(x)],
  ['an array and then a constant under one name', repeated, (x) => x.Div(x).Sub(2)],
  ['another list attribute', sized([1, 2]), unknown([1, 3])],
  ['a longer list attribute', sized([1, 2]), unknown([1, 2, 3])],
  ['a shorter list attribute', sized([1, 2]), unknown([1])],
])('does not match %s', (_, pattern, build) => {
  expect(matches(pattern, build)).toBe(false);
});
