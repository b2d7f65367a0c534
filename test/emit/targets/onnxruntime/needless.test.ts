/** Guards that a type, a constant, a shape or an origin proves needless are left out. */
import { expect, it } from 'vitest';
import { range } from '../../../../src/ir/index.js';
import { lowered, record, tensor } from './harness.js';

const input = (dtype) => tensor(dtype, range(6), [2, 3]);
const size = (b, x) => b.op('Gather', [b.op('Shape', [x]), 0]);
const operators = ({ graph }) => graph.nodes.map((node) => node.opType);

function isBare(build, dtype, options) {
  const [inputs, all] = [[input(dtype)], { dynamic: true, ...options }];
  return String(operators(lowered(build, inputs, all))) === String(operators(record(build, inputs, all)));
}

// prettier-ignore
it.each([
  ['log(x + 1)', 'float32', (b, x) => b.op('Log', [b.op('Add', [x, 1])])],
  ['x / 2', 'int64', (b, x) => b.op('Div', [x, 2])],
  ['arithmetic on a size', 'int64', (b, x) => b.op('Max', [b.op('Div', [b.op('Mul', [size(b, x), 3]), b.op('Add', [size(b, x), 1])]), 1])],
  ['clipped positions', 'int64', (b, x) => b.op('Clip', [b.op('Range', [0, size(b, x), 1]), 1, b.op('Sub', [size(b, x), 1])])],
  ['a count of elements', 'int64', (b, x) => b.op('ReduceProd', [b.op('Shape', [x])])],
  ['a sum of bytes', 'uint8', (b, x) => b.op('ReduceSum', [b.cast(x, 'int64')])],
  ['ArgMax of converted integers', 'int32', (b, x) => b.op('ArgMax', [b.cast(x, 'float32')])],
  ['where(x > 0, x, 0)', 'float32', (b, x) => b.op('Where', [b.op('Greater', [x, 0]), x, 0])],
  ['where(x < 1, exp(x), x)', 'float32', (b, x) => b.op('Where', [b.op('Less', [x, 1]), b.op('Exp', [x]), x])],
])('leaves %s bare', (_, dtype, build) => expect(isBare(build, dtype)).toBe(true));

it('leaves the mean of a static axis bare', () => {
  expect(isBare((b, x) => b.op('ReduceMean', [x, [0]]), 'float32', { dynamic: false })).toBe(true);
});

it.each(['ReduceMax', 'ArgMax', 'Unique'])(
  'guards %s unless floats are finite or it is inlined',
  (opType) => {
    const build = (b, x) => b.op(opType, [x]);
    expect(
      [{}, { finite: true }, { foreign: true }].map((options) => isBare(build, 'float32', options)),
    ).toEqual([false, true, true]);
  },
);

it('guards a mean that may be long even where floats are finite, unless it is inlined', () => {
  const build = (b, x) => b.op('ReduceMean', [x]);
  expect([{ finite: true }, { foreign: true }].map((options) => isBare(build, 'float32', options))).toEqual([
    false,
    true,
  ]);
});

it('guards integers even where floats are finite', () => {
  expect(isBare((b, x) => b.op('Div', [x, x]), 'int32', { finite: true })).toBe(false);
});

it('gives up on a long chain instead of walking it', () => {
  const build = (b, x) => b.op('Div', [x, range(20_000).reduce((y) => b.op('Add', [y, 1]), size(b, x))]);
  expect(operators(lowered(build, [input('int64')], { dynamic: true }))).toContain('Where');
});
