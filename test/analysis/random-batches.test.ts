/** Whenever `batchingHazard` finds none, a model gives the same in batches as at once. */
import { expect, it } from 'vitest';
import { ROWS } from '../../src/analysis/rows.js';
import { evaluateGraph } from '../../src/evaluate/index.js';
import { OnnxArrayError, range, sizeOf, Tensor, tensorType } from '../../src/ir/index.js';
import { batchingHazard } from '../../src/tools/data/batching.js';
import { bare, record, reference } from '../emit/targets/onnxruntime/harness.js';
import { chooser, show } from './random-graphs.js';

/** No other axis has as many elements as there are rows. The last test shows what goes wrong if one does. */
const COUNT = 7;
const BATCHES = [
  [0, 1],
  [1, 4],
  [4, 6],
  [6, 7],
];

const filled = (r, shape) =>
  Tensor.of(
    'float32',
    shape,
    range(sizeOf(shape)).map(() => r.int(-9, 9)),
  );
const each = (names, make) => names.split(' ').map((name) => [name, make]);

// Each maker gives the inputs of a call on `x`, then any attributes. `y` is an earlier value.
// prettier-ignore
const STEPS = Object.fromEntries([
  ...each('Abs Relu', ({ x }) => [[x]]),
  ...each('Add Mul Max', ({ x, y }) => [[x, y]]),
  ...each('ReduceSum ReduceMax', ({ x, axis, r }) => [[x, r.int(0, 4) ? [axis] : undefined], { keepdims: r.flag() }]),
  ...each('Softmax LogSoftmax Hardmax LpNormalization Flatten', ({ x, axis, r }) => [[x], r.int(0, 3) ? { axis } : {}]),
  ...each('GlobalMaxPool GlobalAveragePool', ({ x }) => [[x]]),
  ['ArgMax', ({ x, axis, r }) => [[x], { axis, keepdims: r.flag() }]],
  ['Concat', ({ x, y, axis }) => [[x, y], { axis }]],
  ['Conv', ({ x, r }) => [[x, filled(r, [2, r.int(1, 3), 1])]]],
  ['CumSum', ({ x, axis, r }) => [[x, axis], { reverse: r.flag() }]],
  ['Div', ({ b, x, axis }) => [[x, b.op('Cast', [b.op('Gather', [b.op('Shape', [x]), axis])], { to: 'float32' })]]],
  ['Expand', ({ b, x, y }) => [[x, b.op('Shape', [y])]]],
  ['Gather', ({ x, axis, r, indices }) => [r.pick([[x, r.pick([0, [0, -1]])], [x, indices()], [filled(r, [2, 2]), indices()]]), { axis }]],
  ['GatherElements', ({ x, axis, indices }) => [[x, indices()], { axis }]],
  ['Gemm', ({ x, y, r }) => [[x, r.pick([y, filled(r, [3, 3])]), r.pick([y, undefined])], { transA: r.flag(), transB: r.flag() }]],
  ['LayerNormalization', ({ x, axis, r }) => [[x, filled(r, [1])], { axis }]],
  ['MatMul', ({ x, y, r }) => [r.pick([[x, y], [x, filled(r, [3, 2])], [filled(r, [2, 3]), x], [x, filled(r, [3])]])]],
  ['Pad', ({ x, axis, r }) => [[x, r.pick([[1, 0], [1, -1], [-1, 1]]), undefined, [axis]]]],
  ['Reshape', ({ b, x, y, r }) => [[x, r.pick([[-1], [-1, 3], [3, -1], [0, -1], [-1, 1, 3], b.op('Shape', [y])])]]],
  ['Slice', ({ x, axis, r }) => { const [start, end, step] = r.pick([[0, 2, 1], [1, 2n ** 63n - 1n, 1], [-1, -(2n ** 63n), -1]]); return [[x, [start], [end], [axis], [step]]]; }],
  ['Squeeze', ({ b, x, axis, r }) => [[b.op('Unsqueeze', [x, [axis]]), r.pick([[axis], undefined])]]],
  ['Sub', ({ x, r }) => [[x, filled(r, r.pick([[3], [1, 1], [2, 1, 1]]))]]],
  ['Tile', ({ x, r }) => [[x, x.shape.map(() => r.int(1, 2))]]],
  ['TopK', ({ b, x, axis, r }) => [[x, r.pick([[1], b.op('Gather', [b.op('Shape', [x]), [axis]])])], { axis }]],
  ['Transpose', ({ x }) => [[x]]],
  ['Trilu', ({ x }) => [[x]]],
  ['Unsqueeze', ({ x, axis }) => [[x, [axis]]]],
]);

/** The analysis does not know these, so it must refuse them. */
const NEVER_PROVED = ['Trilu'];

/** A program with `opType` among a few other steps. It may not suit its input, and then throws. */
function randomProgram(opType, seed) {
  return (b, input) => {
    const r = chooser(seed);
    const others = () => range(r.pick([0, 0, 1, 2])).map(() => r.pick(Object.keys(STEPS)));
    // After a transpose the rows lie along the last axis.
    const [before, after] = r.pick([
      [[], []],
      [[], []],
      [['Transpose'], []],
      [['Transpose'], ['Transpose']],
    ]);
    const values = [input];
    for (const name of [...others(), ...before, opType, ...after, ...others()]) {
      const [x, y] = [values.at(-1), r.pick(values)];
      const rank = Math.max(x.shape?.length ?? 0, 1);
      const indices = () => b.op('Cast', [b.op('Greater', [y, 0])], { to: 'int64' });
      if (!x.shape) break;
      const result = b.op(name, ...STEPS[name]({ b, r, x, y, axis: r.int(-rank, rank - 1), indices }));
      values.push(result.dtype === 'float32' ? result : b.op('Cast', [result], { to: 'float32' }));
    }
    return values.at(-1);
  };
}

const hazardOf = (model, { dtype, shape }) =>
  batchingHazard(model, new Map([['x0', tensorType(dtype, shape.with(0, ROWS))]]));

function rowsOf(tensor, [start, end]) {
  const shape = tensor.shape.with(0, end - start);
  const width = sizeOf(shape.slice(1));
  return Tensor.of(tensor.dtype, shape, tensor.numbers().slice(start * width, end * width));
}

it.each(Object.keys(STEPS))('batches change nothing that is proved of programs with %s', (opType) => {
  let proved = 0;
  for (const seed of range(opType === 'Reshape' ? 240 : 80)) {
    const input = filled(chooser(seed), [[COUNT, 3], [COUNT, 3], [COUNT, 2, 3], [COUNT]][seed % 4]);
    const build = randomProgram(opType, seed);
    let graph, whole, model;
    try {
      ({ graph } = record(build, [input], { dynamic: true }));
      [whole] = evaluateGraph(graph, [input]);
      model = bare(build, [input], { dynamic: true });
    } catch (error) {
      if (error instanceof OnnxArrayError) continue;
      throw error;
    }
    if (hazardOf(model, input)) continue;
    proved++;
    const label = `seed ${seed}: ${graph.nodes.map((node) => node.opType).join(' ')}`;
    expect(whole.shape[0], label).toBe(COUNT);
    for (const batch of BATCHES) {
      const [[actual], expected] = [evaluateGraph(graph, [rowsOf(input, batch)]), rowsOf(whole, batch)];
      expect([actual.shape, show(actual)], label).toEqual([expected.shape, show(expected)]);
    }
  }
  if (!NEVER_PROVED.includes(opType)) expect(proved, 'programs proved safe').toBeGreaterThan(0);
});

it('refuses row sums that are added along the columns of a square input', () => {
  const input = Tensor.of('float32', [2, 2], [1, 2, 3, 4]);
  const build = (b, x) => b.op('Add', [x, b.op('ReduceSum', [x, [1]], { keepdims: 0 })]);
  const [[whole], [first]] = [input, rowsOf(input, [0, 1])].map((x) => reference(build, [x]));
  expect([show(rowsOf(whole, [0, 1])), show(first)]).toEqual(['[4,9]', '[4,5]']);
  expect(hazardOf(bare(build, [input], { dynamic: true }), input)).toMatch(/Add node .* may mix rows/);
});
