/** `translate` decides comparisons, picks dtypes and drops index checks by the ranges that it claims for numbers. */
import { describe, expect, it } from 'vitest';
import { nx } from '../../src/index.js';
import { range } from '../../src/ir/index.js';
import { ProgramBuilder } from '../../src/translate/program/builder.js';
import * as arithmetic from '../../src/translate/values/arithmetic.js';
import * as bits from '../../src/translate/values/bits.js';
import { Context, context, withContext } from '../../src/translate/values/context.js';
import { isScalar, pick } from '../../src/translate/values/scalars.js';
import { Scalar } from '../../src/translate/values/values.js';
import { chooser } from './random-graphs.js';

const LANES = 16;
const WHOLE = [0, 1, 2, 3, 7, 10, 31, 32, 255, 2 ** 24 + 1, 2 ** 31 - 1, 2 ** 31, 2 ** 32 - 1, 2 ** 53 - 1];
const OTHERS = [0.1, 0.5, 2.5, 1e-30, 1e30, Infinity, NaN];

const named = (names, make) => Object.fromEntries(names.map((name) => [name, make(name)]));
const OPERATIONS = {
  ...named(
    ['add', 'subtract', 'multiply', 'divide', 'remainder', 'negate', 'abs'],
    (name) => arithmetic[name],
  ),
  ...named(['max', 'min'], (name) => (a, b) => arithmetic.extreme(name, a, b)),
  // A whole number is its own rounding, so it is given a fraction first.
  ...named(
    ['floor', 'ceil', 'trunc'],
    (name) => (a) => arithmetic.toWhole(name, arithmetic.multiply(a, 0.3)),
  ),
  ...named(['&', '|', '^', '<<', '>>', '>>>'], (name) => (a, b) => bits.bitwise(name, a, b)),
  ...named(['multiply32', 'leadingZeros', 'invert'], (name) => bits[name]),
  'wrap to int8': (a) => bits.wrap(a, [-128, 127]),
};

/** A context that computes at once, since its builder is given concrete arrays. */
const newContext = (float) => Object.assign(new Context(new ProgramBuilder(undefined), undefined), { float });

function lanes(values, dtype, facts) {
  const array = nx.array(values, dtype);
  context().builder.define(array);
  return new Scalar(array, 1, facts);
}

/** Runs a random expression that ends in `name` on concrete arrays, and gives each result with its text. */
function randomResults(name, float, seed) {
  const r = chooser(seed);
  const number = (items) => r.pick([1, 1, -1]) * r.pick(items);
  const whole = () => number(r.flag() ? WHOLE : WHOLE.slice(0, 6)) + 0;
  const input = (dtype, element, facts) => lanes(range(LANES).map(element), dtype, facts);
  function leaf() {
    const [low, high] = [whole(), whole()].sort((a, b) => a - b);
    const inside = () =>
      r.pick([
        low,
        high,
        Math.min(low + 1, high),
        r.pick([0, 1, -1].filter((x) => low < x && x < high)) ?? low,
      ]);
    const integers = () => [
      input('int64', inside, { range: [low, high], whole: true, exact: Math.max(-low, high) > 2 ** 24 }),
      `int(${low}, ${high})`,
    ];
    const constant = (value) => [value, String(value)];
    return r.pick([
      integers,
      integers,
      integers,
      () => [pick(input('bool', r.flag), low, high), `either(${low}, ${high})`],
      () => {
        const [yes, no] = range(2).map(() => number([0.1, 0.15, 0.3, 0.7, 2.5, 100]));
        return [pick(input('bool', r.flag), yes, no), `either(${yes}, ${no})`];
      },
      () => [input(float, () => number([...WHOLE, ...OTHERS])), 'float'],
      () => constant(whole()),
      () => constant(number([...WHOLE, ...OTHERS])),
    ])();
  }
  const results = [];
  function call(operation, depth) {
    const operand = () => (depth > 0 && r.flag() ? call(r.pick(Object.keys(OPERATIONS)), depth - 1) : leaf());
    const operands = range(OPERATIONS[operation].length).map(operand);
    const value = OPERATIONS[operation](...operands.map(([each]) => each));
    results.push([value, `${operation}(${operands.map(([, text]) => text).join(', ')})`]);
    return results.at(-1);
  }
  withContext(newContext(float), () => call(name, 2));
  return results;
}

describe.each(['float64', 'float32'])('with %s inputs, each lane lies within the range claimed', (float) => {
  it.each(Object.keys(OPERATIONS))('%s', (name) => {
    let claimed = 0;
    for (const seed of range(200)) {
      const results = randomResults(name, float, seed);
      for (const [value, text] of results) {
        if (!isScalar(value)) continue;
        const { range: [low, high] = [], whole } = value.facts;
        if (low === undefined && !whole) continue;
        const holds = (x) => low <= x && x <= high && (!whole || Number.isInteger(Number(x)));
        const outside = [value.array.toArray()].flat().filter((x) => !holds(x));
        if (outside.length > 0)
          expect.fail(
            `seed ${seed}: ${text} gives ${outside[0]}, not ${whole ? 'whole ' : ''}in [${low}, ${high}]`,
          );
      }
      if (results.at(-1)[0].facts?.range) claimed++;
    }
    expect(claimed, 'results with a range').toBeGreaterThanOrEqual(5);
  });
});

it('gives what JS gives for a whole number times a fraction that float32 lacks', () => {
  const { array, facts } = withContext(newContext('float32'), () =>
    arithmetic.toWhole('ceil', arithmetic.multiply(pick(lanes([1, 0], 'bool'), 100, 0), 0.15)),
  );
  expect([array.toArray(), facts.range]).toEqual([
    [Math.ceil(100 * 0.15), 0],
    [0, 15],
  ]);
});
