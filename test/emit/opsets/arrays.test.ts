import { describe, expect, it } from 'vitest';
import { convertOpset } from '../../../src/index.js';
import { range, Tensor, tensorType } from '../../../src/ir/index.js';
import { ANY_SHAPES, expectLowers, floats, lower, modelAt, node, run, tensor } from './support.js';

describe('Reshape with allowzero', () => {
  const reshape = node('Reshape', { allowzero: 1 });

  it.each([
    [
      [0, 5],
      [5, 0],
    ],
    [[0], [2, 0, 0, 3]],
    [
      [2, 0, 3],
      [0, 7],
    ],
    [[3, 0], [0]],
    [
      [2, 6],
      [3, 1, 4],
    ],
    [
      [2, 6],
      [-1, 4],
    ],
  ])('takes %j to %j', async (from, to) => {
    await expectLowers([floats(...from), Tensor.ints(to)], reshape, ANY_SHAPES);
    await expectLowers([floats(...from)], node('Reshape', { allowzero: 1 }, [to]), ANY_SHAPES);
  });

  it.each(['static', 'dynamic'])('fails the run where a 0 cannot fit a %s input', async (shapes) => {
    for (const size of [1, 5]) {
      const feeds = [floats(size), Tensor.ints([0, size])];
      await expect(run(lower(modelAt(26, feeds, reshape, { shapes }), 11), feeds)).rejects.toThrow(/run/);
    }
  });

  it('stays one node where the names prove it safe', () => {
    for (const parts of [(n) => [n, [2, 2]], (n) => [[2], n, [2]]]) {
      const model = modelAt(26, [], (t) => {
        const x = t.input(tensorType('float32', ['N', 4]));
        return reshape(t, x, t.op('Concat', parts(t.op('Shape', [x], { end: 1 })), { axis: 0 }));
      });
      expect(lower(model, 11).nodes.filter(({ opType }) => /Reshape|Expand/.test(opType))).toHaveLength(1);
    }
  });
});

const cases = {
  'Shape from 1': [[floats(2, 3, 4)], node('Shape', { start: 1 })],
  'Shape clamped': [[floats(2, 3, 4)], node('Shape', { start: -9, end: -1 })],
  'Split evenly': [[floats(2, 6)], node('Split', { axis: -1, num_outputs: 3 }, [], 3)],
  'Split unevenly': [[floats(7, 2)], node('Split', { num_outputs: 3 }, [], 3)],
  'Split by fed sizes': [[floats(5), Tensor.ints([2, 0, 3])], node('Split', {}, [], 3)],
  'Pad on axes': [[floats(2, 3, 2)], node('Pad', { mode: 'edge' }, [[1, 2, 0, 1], undefined, [-1, 1]])],
  'Pad on fed axes': [
    [floats(2, 3), Tensor.ints([1, 2]), tensor('float32', 7), tensor('int32', [-1])],
    node('Pad'),
  ],
  Trilu: [[floats(2, 3, 4)], node('Trilu')],
  'Trilu below k': [[floats(4, 3), tensor('int64', -1)], node('Trilu', { upper: 0 })],
  CenterCropPad: [[floats(5, 2, 3), Tensor.ints([2, 5])], node('CenterCropPad', { axes: [0, -2] })],
  Softmax: [[floats(2, 3, 4)], node('Softmax', { axis: 1 })],
  'Softmax by default': [[floats(2, 3, 4)], node('Softmax')],
  LogSoftmax: [[floats(2, 3, 4)], node('LogSoftmax', { axis: 0 })],
  Hardmax: [[floats(2, 3, 4)], node('Hardmax', { axis: -2 })],
  'ReduceSum of no axis': [[floats(2, 3)], node('ReduceSum', { noop_with_empty_axes: 1 })],
  'ReduceL1 of no axis': [[floats(2, 3)], node('ReduceL1', { noop_with_empty_axes: 1 }, [Tensor.ints([])])],
  'ReduceMax of all axes': [[floats(2, 3)], node('ReduceMax', {}, [Tensor.ints([])])],
  'ReduceMean of one axis': [[floats(2, 3)], node('ReduceMean', { noop_with_empty_axes: 1 }, [[1]])],
  'ArgMax, last': [
    [tensor('float32', [3, 3, 1, 0, 2, 2], [2, 3])],
    node('ArgMax', { axis: 1, select_last_index: 1 }),
  ],
  CastLike: [[floats(3), tensor('int32', [1])], node('CastLike')],
  BitCast: [[tensor('int32', [-1, 5])], node('BitCast', { to: 'uint32' })],
  Constant: [[floats(2)], (t, x) => t.op('Add', [x, t.op('Constant', [], { value_floats: [1, 2] })])],
  LessOrEqual: [[tensor('float32', [NaN, 1, 2]), tensor('float32', 1)], node('LessOrEqual')],
  'Equal on strings': [
    [tensor('string', ['a', '', 'é'], [3, 1]), tensor('string', ['', 'é'])],
    node('Equal'),
  ],
  'Equal on no strings': [[tensor('string', []), tensor('string', 'a')], node('Equal')],
  OptionalHasElement: [[floats(2)], node('OptionalHasElement')],
};

it.each(Object.keys(cases))('lowers %s', (name) => expectLowers(...cases[name], ANY_SHAPES));

it('wraps, further than the size too', async () => {
  const expected = [tensor('float32', [3, 1, 2, 3, 1, 2, 3, 1], [1, 8])];
  const x = tensor('float32', [1, 2, 3], [1, 3]);
  await expectLowers([x, Tensor.ints([0, 4, 0, 1])], node('Pad', { mode: 'wrap' }), {
    opsets: [11, 18],
    expected,
  });
  await expectLowers([x], node('Pad', { mode: 'wrap' }, [[4, 1], undefined, [1]]), {
    opsets: [11, 18],
    expected,
  });
});

it('gathers in batches', () =>
  expectLowers(
    [floats(2, 3, 4), tensor('int64', [1, -1, 0, 2], [2, 2, 1])],
    node('GatherND', { batch_dims: 1 }),
  ));

it.each(['add', 'mul', 'max', 'min'])('scatters repeats with %s', async (reduction) => {
  const places = [1, -2, 1, 0, 1, 1, 0];
  await expectLowers(
    [floats(3, 2), tensor('int64', places, [7, 1]), floats(7, 2)],
    node('ScatterND', { reduction }),
    { opsets: [11, 16] },
  );
  await expectLowers(
    [floats(2, 3), tensor('int64', places, [1, 7]), floats(1, 7)],
    node('ScatterElements', { reduction, axis: 1 }),
  );
  await expectLowers([floats(3), tensor('int64', []), floats(0)], node('ScatterElements', { reduction }));
});

it.each(range(4))('multiplies in order, with zeros and signs (form %i)', async (form) => {
  const attributes = { exclusive: form & 1, reverse: form >> 1 };
  const x = tensor('float32', [2, -3, 0, 5, 0.5, -1, -4, 3], [2, 4]);
  const exact = { opsets: [11, 21], atol: 0, rtol: 0 };
  await expectLowers([x], node('CumProd', attributes, [-1]), exact);
  await expectLowers([x, tensor('int32', 0)], node('CumProd', attributes), exact);
  for (const axis of [0, 1])
    await expectLowers([floats(0, 2)], node('CumProd', attributes, [axis]), {
      ...exact,
      expected: [floats(0, 2)],
    });
});

it.each(['And', 'Or', 'Xor', 'Not'])('computes Bitwise%s exactly', async (name) => {
  const wide = [-(2n ** 63n), -1n, 2n ** 63n - 1n, 2n ** 53n + 1n, 0x1234_5678_9abc_def1n];
  const operands = [tensor('int64', wide), tensor('int64', wide, [5, 1])];
  await expectLowers(operands.slice(name === 'Not' ? 1 : 0), node(`Bitwise${name}`));
  const narrow = [tensor('int32', [-7, 2 ** 31 - 1, 12]), tensor('int32', -86)];
  await expectLowers(narrow.slice(name === 'Not' ? 1 : 0), node(`Bitwise${name}`));
});

it('refuses axes that only a run knows', () => {
  const model = modelAt(26, [floats(2, 3), Tensor.ints([1])], node('ReduceMax'));
  expect(() => convertOpset(model, 17)).toThrow(/ReduceMax node .*"axes" of ReduceMax must be a constant/);
});
