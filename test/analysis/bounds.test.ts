/** Guards are dropped on the word of these bounds, so every computed integer must lie within them. */
import { describe, expect, it } from 'vitest';
import { boundsOf, holdsSizes, mayEqual } from '../../src/analysis/bounds.js';
import { integerRange, isInteger, range, sizeOf, Tensor } from '../../src/ir/index.js';
import { record } from '../emit/targets/onnxruntime/harness.js';
import {
  chooser,
  explain,
  INTEGER_OPERATORS,
  INTEGERS,
  randomGraph,
  show,
  tensorsOf,
  valueOf,
} from './random-graphs.js';

/** Only int64 and uint64 pass 2^53, and int64 is what sizes and indices are. */
const DTYPES = [...INTEGERS, 'int64', 'int64', 'int64', 'uint64'];
/** A sum or a quotient of large integers goes wrong only where two operands meet at the same corner. */
const graphsOf = (opType) => (/^(Add|Sub|Mul|Div|Mod)$/.test(opType) ? 360 : 60);

/** Whether an operator's row proved more of a value than its type does. */
function isNarrowed(value) {
  const [[low, high], [least, greatest]] = [boundsOf(value), integerRange(value.dtype)];
  return !value.constant && (low > least || high < greatest);
}

describe('every value of a random graph lies within its bounds', () => {
  it.each(Object.keys(INTEGER_OPERATORS))('%s', (opType) => {
    let narrowed = 0;
    for (const seed of range(graphsOf(opType))) {
      const { results, tensors } = randomGraph(INTEGER_OPERATORS, opType, DTYPES[seed % DTYPES.length], seed);
      for (const [value, tensor] of tensors) {
        if (!isInteger(value.dtype) && value.dtype !== 'bool') continue;
        const [low, high] = boundsOf(value);
        // A bigint compares with a number exactly.
        if (tensor.values().every((x) => low <= x && x <= high && mayEqual(value, Number(x)))) continue;
        expect.fail(
          `seed ${seed}: ${show(tensor)} is not within [${low}, ${high}]: ${explain(value, tensors)}`,
        );
      }
      if (results.every(isNarrowed) && tensors.get(results[0]).size > 0) narrowed++;
    }
    expect(narrowed, 'results of which something was proved').toBeGreaterThanOrEqual(5);
  });
});

const [MAX_DIM, MAX_SIZE] = [2 ** 31 - 1, 2 ** 36];
const INT64 = [-(2 ** 63), 2 ** 63];

/** The bounds of one call on vectors. An operand `{ low, high }` is a choice, made at run time, of those two int64s. */
function boundsOfCall(opType, operands, attributes, shape = [4]) {
  const either = (b, x, { low, high }) => b.op('Gather', [Tensor.of('int64', [2], [low, high]), x]);
  const build = (b, x) =>
    b.op(
      opType,
      operands.map((each) => (each?.low === undefined ? each : either(b, x, each))),
      attributes,
    );
  // Adding 0 turns -0 into 0.
  return boundsOf(valueOf(build, ['int64', shape])).map((end) => end + 0);
}
const within = (low, high) => ({ low, high });

// prettier-ignore
it.each([
  ['Abs', [within(-7, 3)], [0, 7]],
  ['Abs', [within(2, 3)], [2, 3]],
  ['Add', [within(-7, 3), within(1, 2)], [-6, 5]],
  ['Add', [within(0, 2n ** 63n - 1n), 1], INT64],
  ['ArgMax', [within(-7, 3)], [0, 3]],
  ['BitwiseAnd', [within(-7, 3), 12], [0, 12]],
  ['Cast', [within(-7, 3)], [-7, 3], { to: 'int8' }],
  ['Cast', [within(-7, 3)], [0, 255], { to: 'uint8' }],
  ['Clip', [within(-7, 3), 0, 9], [-7, 9]],
  ['CumSum', [within(-1, 2), 0], [-MAX_DIM, 2 * MAX_DIM]],
  ['Div', [within(-7, 9), within(2, 5)], [-3, 4]],
  ['Div', [within(-7, 9), within(-1, 5)], [-9, 9]],
  ['Max', [within(-7, 3), within(1, 2)], [1, 3]],
  ['Min', [within(-7, 3), within(1, 2)], [-7, 2]],
  ['Mod', [within(-70, 30), 5], [0, 4]],
  ['Mod', [within(-70, 30), 5], [-4, 4], { fmod: 1 }],
  ['Mul', [within(-7, 3), within(-2, 5)], [-35, 15]],
  ['Neg', [within(-7, 3)], [-3, 7]],
  ['Pad', [within(2, 3), [1, 1]], [0, 3]],
  ['Pad', [within(2, 3), [1, 1], 9], [2, 9]],
  ['Range', [1, within(0, 9), 1], [1, 8], {}, []],
  ['Range', [within(3, 9), -1, -1], [-1, 9], {}, []],
  ['ReduceSum', [within(-7, 3)], [-28, 12]],
  ['ReduceSum', [within(-1, 2), [1]], [-MAX_DIM, 2 * MAX_DIM], {}, [3, 'N']],
  ['ReduceSum', [within(-1, 2)], [-MAX_SIZE, 2 * MAX_SIZE], {}, ['M', 'N']],
  ['Sign', [within(0, 3)], [0, 1]],
  ['Size', [within(0, 3)], [0, MAX_DIM], {}, ['N']],
  ['Size', [within(0, 3)], [0, MAX_SIZE], {}, ['M', 'N']],
  ['Sub', [within(-7, 3), within(1, 2)], [-9, 2]],
].map(([opType, operands, bounds, ...rest]) => [opType, bounds, operands, rest]))('bounds %s by %j', (opType, bounds, operands, rest) => {
  expect(boundsOfCall(opType, operands, ...rest)).toEqual(bounds);
});

it('bounds a count of elements', () => {
  const count = valueOf((b, x) => b.op('ReduceProd', [b.op('Shape', [x])]), ['float32', ['M', 'N']]);
  expect(boundsOf(count)).toEqual([0, MAX_SIZE]);
});

it('tells which numbers a value cannot equal', () => {
  const possible = (value) => [-2, -1, 0, 1, 2].filter((n) => mayEqual(value, n));
  expect(possible(valueOf((b, x) => b.op('Sign', [x]), ['uint8']))).toEqual([0, 1]);
  expect(possible(valueOf((b) => b.constant(Tensor.ints([-1, 2]))))).toEqual([-1, 2]);
});

it('stays true at the end of a chain too long to follow', () => {
  const chain = (b, x) =>
    range(5000).reduce((sum) => b.op('Add', [sum, 1]), b.op('Cast', [x], { to: 'int64' }));
  const value = valueOf(chain, ['uint8']);
  expect([5000, 5255].map((n) => mayEqual(value, n))).toEqual([true, true]);
});

describe('holdsSizes', () => {
  // With distinct primes for sizes, a product divides an array's count only if it takes each of its sizes once at most.
  const arrays = [
    [2, 3, 5],
    [7, 11],
  ].map((shape) => Tensor.of('uint8', shape, range(sizeOf(shape)).fill(0)));

  function randomList(b, r, inputs, depth) {
    if (depth === 0) return b.op('Shape', [r.pick(inputs)]);
    const list = randomList(b, r, inputs, depth - 1);
    const [length] = list.shape;
    const index = () => r.int(-length, length - 1);
    return r.pick([
      () => b.op('Gather', [list, range(r.int(1, 3)).map(index)]),
      () =>
        b.op('Gather', [
          list,
          b.op('Cast', [b.op('Reshape', [b.op('Slice', [inputs[1], [0, 0], [1, 2]]), [2]])], { to: 'int64' }),
        ]),
      () => b.op('Unsqueeze', [b.op('Gather', [list, index()]), [0]]),
      () => b.op('Slice', [list, [index()], [9]]),
      () => b.op('Reshape', [list, [-1]]),
      () => b.op('Concat', [list, r.pick([[1], [1], [0], [-1], [13], [1, 13]])], { axis: 0 }),
      () => b.op('Concat', [list, randomList(b, r, inputs, depth - 1)], { axis: 0 }),
      () => b.op('Tile', [list, [2]]),
      () => b.op('Add', [list, 1]),
    ])();
  }

  it('holds only of lists whose product counts elements of one array', () => {
    const proved = new Set();
    for (const seed of range(300)) {
      const { graph } = record(
        (b, ...inputs) => randomList(b, chooser(seed), inputs, 1 + (seed % 3)),
        arrays,
        { dynamic: true },
      );
      const tensors = tensorsOf(graph, arrays);
      for (const [value, tensor] of tensors) {
        if (!holdsSizes(value)) continue;
        proved.add(value.producer?.opType ?? 'a constant');
        const product = tensor.numbers().reduce((a, b) => a * b, 1);
        if (product === 0 || (product > 0 && arrays.some(({ size }) => size % product === 0))) continue;
        expect.fail(`seed ${seed}: ${show(tensor)} are not sizes of one array: ${explain(value, tensors)}`);
      }
    }
    expect(proved).toEqual(
      new Set(['a constant', 'Concat', 'Gather', 'Reshape', 'Shape', 'Slice', 'Unsqueeze']),
    );
  });

  it.each([[1], [[-1]], [[2, 0]]])('holds of the sizes at %j', (axes) => {
    const sizes = valueOf((b, x) => b.op('Gather', [b.op('Shape', [x]), axes]), ['uint8', ['L', 'M', 'N']]);
    expect(holdsSizes(sizes)).toBe(true);
  });
});
