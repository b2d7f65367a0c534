import { describe, expect, it } from 'vitest';
import { upgradeModel } from '../../../src/emit/index.js';
import { checkModel, convertOpset, inline, Model, spec, toOnnx } from '../../../src/index.js';
import { allGraphs, cloneModel, Graph, Tensor, tensorType } from '../../../src/ir/index.js';
import { toAttributes } from '../../../src/ops/index.js';
import { Recorder } from '../../../src/trace/index.js';
import { expectSame, floats, modelAt, node, run, tensor } from './support.js';

const image = [floats(1, 2, 5, 7)];
const cube = [floats(2, 3, 4)];
const scales = (...values) => tensor('float32', values);
const NONE = scales();
const statistics = (...shape) => [
  floats(...shape),
  floats(...shape),
  floats(...shape),
  tensor(
    'float32',
    floats(...shape)
      .numbers()
      .map(Math.abs),
    shape,
  ),
];
const classes = { classes_strings: ['a', 'b', 'a'], default_int64: 9, default_string: '?' };

function batchScan(t, ...inputs) {
  const body = new Recorder({ graph: new Graph(), parent: t });
  const sum = body.op('Add', [
    body.input(tensorType('float32', [2])),
    body.input(tensorType('float32', [2])),
  ]);
  body.output(sum);
  body.output(body.op('Neg', [sum]));
  const [state, sequence, lengths] = inputs;
  const attributes = { body: body.graph, num_scan_inputs: 1, directions: [lengths ? 1 : 0] };
  return t.opMulti('Scan', [lengths, state, sequence], attributes, 2);
}

const cases = {
  Slice: [9, cube, node('Slice', { starts: [1, -3], ends: [2n ** 63n - 1n, -1], axes: [1, 2] })],
  'Slice with no axes': [7, cube, node('Slice', { starts: [1], ends: [9] })],
  Pad: [10, cube, node('Pad', { pads: [0, 1, 0, 0, 0, 2], value: 1.5 })],
  'reflecting Pad': [7, cube, node('Pad', { pads: [0, 1, 0, 0, 0, 2], mode: 'reflect' })],
  Clip: [10, cube, node('Clip', { min: -1, max: 0.5 })],
  'Clip from above': [7, cube, node('Clip', { max: 0.5 })],
  TopK: [9, cube, node('TopK', { k: 2, axis: 1 })],
  Squeeze: [12, image, node('Squeeze', { axes: [0] })],
  'Squeeze of all': [9, image, node('Squeeze')],
  Unsqueeze: [9, cube, node('Unsqueeze', { axes: [0, 4] })],
  Split: [12, cube, node('Split', { axis: 2, split: [1, 3] }, [], 2)],
  'even Split': [13, cube, node('Split', { axis: -1 }, [], 2)],
  ReduceSum: [12, cube, node('ReduceSum', { axes: [0, 2], keepdims: 0 })],
  ReduceL2: [17, cube, node('ReduceL2', { axes: [-1] })],
  'ReduceMax of all': [7, cube, node('ReduceMax')],
  Dropout: [7, cube, node('Dropout', { ratio: 0.2 })],
  DFT: [17, [floats(1, 4, 3, 1)], node('DFT'), [17, 26]],
  'Upsample 7': [7, image, node('Upsample', { scales: [1, 1, 1.5, 2.7] })],
  'Upsample 9': [9, [...image, scales(1, 1, 2, 1.5)], node('Upsample', { mode: 'linear' })],
  'Resize 10, shrinking': [10, image, node('Resize', {}, [scales(1, 1, 0.6, 0.7)])],
  'Resize 10, both ways': [10, [...image, scales(1, 1, 0.6, 1.7)], node('Resize')],
  'Resize 10, linear': [10, image, node('Resize', { mode: 'linear' }, [scales(1, 1, 0.6, 1.7)])],
  'Resize 11': [11, image, node('Resize', {}, [NONE, NONE, [1, 2, 3, 9]])],
  'Resize 11 for TensorFlow': [
    11,
    image,
    node('Resize', { coordinate_transformation_mode: 'tf_half_pixel_for_nn' }, [NONE, NONE, [1, 2, 3, 9]]),
  ],
  'Resize 11 for TensorFlow, floor': [
    11,
    image,
    node('Resize', { coordinate_transformation_mode: 'tf_half_pixel_for_nn', nearest_mode: 'floor' }, [
      NONE,
      scales(1, 1, 0.6, 2),
    ]),
  ],
  Scatter: [9, [floats(2, 3), tensor('int64', [2, 0], [2, 1]), floats(2, 1)], node('Scatter', { axis: 1 })],
  Softmax: [12, cube, node('Softmax')],
  LogSoftmax: [7, cube, node('LogSoftmax', { axis: 0 })],
  Hardmax: [11, cube, node('Hardmax', { axis: -2 })],
  BatchNormalization: [7, [...cube, ...statistics(3)], node('BatchNormalization', { spatial: 1 })],
  'BatchNormalization by element': [
    7,
    [...cube, ...statistics(3, 4)],
    node('BatchNormalization', { spatial: 0 }),
  ],
  RoiAlign: [
    10,
    [...image, tensor('float32', [1, 1, 4, 4], [1, 4]), Tensor.ints([0])],
    node('RoiAlign'),
    [11, 21],
  ],
  GridSample: [16, [...image, floats(1, 2, 3, 2)], node('GridSample', { mode: 'bicubic' }), [16, 22]],
  AveragePool: [
    10,
    image,
    node('AveragePool', {
      kernel_shape: [3, 3],
      strides: [3, 2],
      pads: [0, 1, 0, 0],
      ceil_mode: 1,
      count_include_pad: 1,
    }),
  ],
  OneHot: [9, [Tensor.ints([0, 2, 5])], node('OneHot', {}, [tensor('int64', [3]), scales(0, 1)])],
  Scan: [8, [floats(3, 2), floats(3, 4, 2)], batchScan, undefined, ['static']],
  'Scan with lengths': [
    8,
    [floats(3, 2), floats(3, 4, 2), Tensor.ints([4, 1, 2])],
    batchScan,
    undefined,
    ['static'],
  ],
  'LabelEncoder to numbers': [9, [tensor('string', ['a', 'b', 'c'])], node('LabelEncoder', classes)],
  'LabelEncoder to strings': [9, [Tensor.ints([2, 1, 7])], node('LabelEncoder', classes)],
};

it.each(Object.keys(cases))('upgrades %s', async (name) => {
  const [from, feeds, build, opsets = [11, 26], kinds = ['static', 'unknown']] = cases[name];
  const expected = await run(modelAt(from, feeds, build, { ml: 1 }), feeds);
  for (const shapes of kinds) {
    for (const opset of opsets) {
      const converted = convertOpset(modelAt(from, feeds, build, { shapes, ml: 1 }), opset);
      if (shapes === 'static') checkModel(converted);
      expectSame(await run(converted, feeds), expected, `opset ${opset}, ${shapes}`);
    }
  }
});

it('gives each channel the scale of its group for GroupNormalization 18', async () => {
  const perChannel = [floats(2, 4, 3), scales(2, 2, 3, 3), scales(5, 5, 7, 7)];
  const build = node('GroupNormalization', { num_groups: 2 });
  const perGroup = [perChannel[0], scales(2, 3), scales(5, 7)];
  const old = cloneModel(modelAt(21, perChannel, build).ir);
  old.opsets.set('', 18);
  old.graph.inputs.forEach((input, i) => (input.type = perGroup[i].type));
  const expected = await run(modelAt(21, perChannel, build), perChannel);
  expectSame(await run(convertOpset(new Model(old), 21), perGroup), expected, 'groups');
});

it.each(['static', 'dynamic', 'unknown'])('keeps an old Softmax one node on %s shapes', (shapes) => {
  for (const axis of [0, 1, 2]) {
    const converted = convertOpset(modelAt(9, cube, node('Softmax', { axis }), { shapes }), 12);
    expect(converted.nodes.map(({ opType }) => opType)).toEqual(['Softmax']);
  }
});

it('keeps an old even Split one node on dynamic shapes', () => {
  const model = modelAt(9, cube, node('Split', {}, [], 2), { shapes: 'dynamic' });
  expect(convertOpset(model, 11).nodes.map(({ opType }) => opType)).toEqual(['Split']);
});

it('turns Constant nodes into constants, and marks every node foreign', () => {
  const ir = cloneModel(
    modelAt(9, cube, (t, x) =>
      t.op('Softmax', [t.op('Mul', [x, t.op('Constant', [], { value: floats(4) })])]),
    ).ir,
  );
  upgradeModel(ir);
  const nodes = allGraphs(ir).flatMap((graph) => graph.nodes);
  expect(nodes.map(({ opType, origin }) => [opType, origin.foreign])).toEqual(
    ['Mul', 'Flatten', 'Softmax', 'Reshape'].map((opType) => [opType, true]),
  );
});

describe('a sloppy declaration is no fact', () => {
  const feeds = [floats(2, 3), floats(3, 2)];
  const shapesOf = (t, x, y) =>
    t.op('Sub', [t.op('Shape', [t.op('Relu', [x])], { start: 1 }), t.op('Shape', [y], { start: 1 })]);

  it.each([
    [
      'one name for unrelated sizes',
      ({ inputs }) => inputs.forEach((x) => (x.type = tensorType('float32', ['?', '?']))),
    ],
    ['-1 for a size', ({ inputs }) => inputs.forEach((x) => (x.type = tensorType('float32', [-1, -1])))],
    ['stale inner shapes', ({ nodes }) => (nodes[0].outputs[0].type = tensorType('float32', [1, 7]))],
  ])('%s', async (_, spoil) => {
    const ir = cloneModel(modelAt(15, feeds, shapesOf, { shapes: 'dynamic' }).ir);
    ir.producerName = 'other';
    spoil(ir.graph);
    const converted = convertOpset(new Model(ir), 11);
    expect(converted.inputs).toEqual(new Model(ir).inputs);
    expect((await run(converted, feeds))[0].toArray()).toEqual([1n]);
  });

  it('initializers that IR 3 lists as inputs', () => {
    const ir = cloneModel(modelAt(8, cube, node('Mul', {}, [floats(4)])).ir);
    ir.irVersion = 3;
    ir.graph.inputs.push(...ir.graph.initializers);
    const converted = convertOpset(Model.fromBytes(new Model(ir).toBytes()), 13);
    expect(converted.ir.graph.inputs.map(({ name }) => name)).toEqual(['x0']);
  });
});

it('converts a model whose untaken branch does not fit its shapes', async () => {
  const feeds = [floats(5)];
  const model = modelAt(18, feeds, (t, x) => {
    const [then_branch, else_branch] = [new Graph(), new Graph()];
    const [quarter] = then_branch.addNode(
      '',
      'Split',
      [x],
      toAttributes(undefined, { num_outputs: 4 }),
      4,
    ).outputs;
    quarter.type = tensorType('float32', [null]);
    then_branch.addOutput(quarter);
    else_branch.addOutput(new Recorder({ graph: else_branch, parent: t }).op('Neg', [x]));
    return t.op('If', [t.op('Equal', [t.op('Size', [x]), 4])], { then_branch, else_branch });
  });
  expect((await run(convertOpset(model, 13), feeds))[0].toArray()).toEqual(feeds[0].numbers().map((x) => -x));
});

it.each(['LayerNormalization', 'SimplifiedLayerNormalization'])(
  "converts onnxruntime's own %s",
  async (opType) => {
    const feeds = [floats(2, 4), floats(4)];
    const ir = cloneModel(modelAt(17, feeds, node('LayerNormalization')).ir);
    ir.opsets.set('', 12);
    ir.graph.nodes[0].opType = opType;
    const model = new Model(ir);
    for (const opset of [13, 21])
      expectSame(await run(convertOpset(model, opset), feeds), await run(model, feeds), opType);
  },
);

it('gives Range scalars once the shapes of its inputs show', async () => {
  const feeds = [Tensor.ints([3])];
  const model = modelAt(11, feeds, (t, n) => t.op('Range', [0, n, 1]), { shapes: 'unknown' });
  const joined = toOnnx((n) => inline(model, [n]), [spec('int64', [1])]);
  expectSame(await run(joined, feeds), await run(model, feeds), 'Range');
});
