import { describe, expect, it } from 'vitest';
import { Graph, Tensor, tensorType } from '../../../src/ir/index.js';
import { Recorder } from '../../../src/trace/index.js';
import { expectLowers, expectSame, floats, lower, modelAt, node, run, tensor } from './support.js';

const positive = (...shape) =>
  tensor(
    'float32',
    floats(...shape)
      .numbers()
      .map((x) => Math.abs(x) / 8 + 0.01),
    shape,
  );
const labels = tensor('int64', [0, 2, 1, 1, 2, 0], [2, 3]);
const heads = [floats(2, 4, 3, 2), floats(2, 2, 5, 2), floats(2, 2, 5, 3)];
const sizes = (...values) => [undefined, undefined, Tensor.ints(values)];
const scales = (...values) => [undefined, tensor('float32', values)];
const image = [floats(1, 2, 7, 9)];

const cases = {
  Celu: [[floats(9)], node('Celu', { alpha: 2 })],
  HardSwish: [[floats(9)], node('HardSwish')],
  Mish: [[floats(9)], node('Mish')],
  Gelu: [[floats(9)], node('Gelu')],
  'Gelu by tanh': [[floats(9)], node('Gelu', { approximate: 'tanh' })],
  Swish: [[floats(9)], node('Swish', { alpha: 0.5 }), { judge: 24 }],
  Bernoulli: [
    [tensor('float32', [0, 1, 1, 0])],
    node('Bernoulli', { dtype: 'int32' }),
    { expected: [tensor('int32', [0, 1, 1, 0])] },
  ],
  HannWindow: [[tensor('int32', 7)], node('HannWindow')],
  HammingWindow: [[tensor('int32', 7)], node('HammingWindow', { periodic: 0 })],
  BlackmanWindow: [[tensor('int64', 8)], node('BlackmanWindow')],
  MelWeightMatrix: [
    [...[20, 128, 16000].map((n) => tensor('int32', n)), tensor('float32', 30), tensor('float32', 7600)],
    node('MelWeightMatrix'),
  ],
  LayerNormalization: [
    [floats(2, 3, 4), floats(3, 4), floats(3, 4)],
    node('LayerNormalization', { axis: 1 }, [], 3),
  ],
  RMSNormalization: [[floats(2, 3, 4), floats(4)], node('RMSNormalization')],
  GroupNormalization: [
    [floats(2, 4, 3), floats(4), positive(4)],
    node('GroupNormalization', { num_groups: 2 }),
    { opsets: [11, 18] },
  ],
  'BatchNormalization in training': [
    [floats(2, 3, 4), floats(3), positive(3), floats(3), positive(3)],
    node('BatchNormalization', { training_mode: 1 }, [], 3),
  ],
  Dropout: [[floats(3), tensor('float32', 0.3)], node('Dropout', { seed: 1 }, [], 2)],
  NegativeLogLikelihoodLoss: [
    [floats(2, 3, 3), labels, positive(3)],
    node('NegativeLogLikelihoodLoss', { ignore_index: 1 }),
  ],
  SoftmaxCrossEntropyLoss: [
    [floats(2, 3, 3), labels],
    node('SoftmaxCrossEntropyLoss', { reduction: 'none' }, [], 2),
  ],
  'causal Attention': [heads, node('Attention', { is_causal: 1, softcap: 2 })],
  'Attention with a row masked': [
    [...heads, tensor('bool', [0, 0, 0, 0, 0, 1, 0, 1, 1, 0, 1, 1, 1, 1, 1], [3, 5])],
    node('Attention'),
  ],
  'Attention with lengths': [
    heads,
    node('Attention', {}, [undefined, undefined, undefined, [4, 2]]),
    { opsets: [11, 23] },
  ],
  'packed Attention with a past': [
    [floats(2, 3, 4), floats(2, 3, 2), floats(2, 3, 3), floats(3, 5), floats(2, 1, 2, 2), floats(2, 1, 2, 3)],
    node('Attention', { q_num_heads: 2, kv_num_heads: 1, is_causal: 1 }, [], 3),
  ],
  RotaryEmbedding: [
    [floats(2, 2, 3, 6), floats(4, 2), positive(4, 2), labels],
    node('RotaryEmbedding', { rotary_embedding_dim: 4 }),
  ],
  'packed RotaryEmbedding': [
    [floats(2, 3, 8), floats(2, 3, 2), positive(2, 3, 2)],
    node('RotaryEmbedding', { num_heads: 2, interleaved: 1 }),
  ],
  TensorScatter: [
    [floats(2, 4, 3), floats(2, 2, 3), Tensor.ints([3, 1])],
    node('TensorScatter', { mode: 'circular' }),
  ],
  'QuantizeLinear by axis': [
    [floats(2, 3, 2), positive(3), tensor('uint8', [3, 128, 250])],
    node('QuantizeLinear'),
  ],
  'QuantizeLinear by block': [
    [floats(2, 5), positive(2, 3)],
    node('QuantizeLinear', { block_size: 2, output_dtype: 'int16' }),
  ],
  'QuantizeLinear to a named type': [
    [floats(5), tensor('float32', 0.01)],
    node('QuantizeLinear', { output_dtype: 'int8', axis: 0 }),
  ],
  'DequantizeLinear by axis': [
    [tensor('int8', [-128, 5, 7, 127], [2, 2]), positive(2), tensor('int8', [3, -4])],
    node('DequantizeLinear', { axis: -2 }),
  ],
  AffineGrid: [[floats(2, 2, 3), Tensor.ints([2, 1, 3, 4])], node('AffineGrid'), { shapes: ['static'] }],
  'aligned AffineGrid': [[floats(1, 3, 4)], node('AffineGrid', { align_corners: 1 }, [[1, 1, 2, 3, 4]])],
  Col2Im: [
    [floats(2, 8, 10)],
    node('Col2Im', { pads: [1, 0, 0, 1], strides: [2, 1], dilations: [1, 2] }, [
      [4, 6],
      [2, 2],
    ]),
  ],
  'Resize to sizes': [image, node('Resize', { mode: 'linear' }, sizes(1, 2, 4, 11))],
  'Resize on axes': [image, node('Resize', { axes: [3, 2] }, scales(2, 0.5))],
  'Resize within a box': [
    image,
    node('Resize', { axes: [2, 3], keep_aspect_ratio_policy: 'not_larger' }, sizes(5, 5)),
  ],
  'Resize, symmetric': [
    image,
    node(
      'Resize',
      { mode: 'linear', coordinate_transformation_mode: 'half_pixel_symmetric' },
      scales(1, 1, 0.6, 1.7),
    ),
    { opsets: [11, 18] },
  ],
  'Resize with antialias': [image, node('Resize', { mode: 'linear', antialias: 1 }, sizes(1, 2, 3, 4))],
  "Resize as Pillow's bicubic": [
    image,
    node(
      'Resize',
      { mode: 'cubic', antialias: 1, exclude_outside: 1, cubic_coeff_a: -0.5 },
      sizes(1, 2, 10, 4),
    ),
  ],
  GridSample: [[...image, floats(1, 2, 3, 2)], node('GridSample', { mode: 'cubic' }), { opsets: [16] }],
  RoiAlign: [
    [...image, tensor('float32', [1, 1, 5, 6], [1, 4]), Tensor.ints([0])],
    node('RoiAlign', { coordinate_transformation_mode: 'output_half_pixel' }),
    { judge: 21 },
  ],
  DFT: [[floats(1, 4, 3, 1)], node('DFT'), { opsets: [17] }],
  'DFT on an axis': [[floats(1, 4, 3, 1)], node('DFT', {}, [undefined, -3]), { opsets: [17] }],
  AveragePool: [image, node('AveragePool', { kernel_shape: [2, 2], dilations: [1, 1] })],
  'Pow of mixed types': [[floats(3), tensor('int64', [1, 2, 3])], node('Pow')],
  LabelEncoder: [
    [tensor('string', ['b', 'z', 'a'])],
    node(
      'LabelEncoder',
      {
        keys_tensor: tensor('string', ['a', 'b']),
        values_tensor: tensor('int16', [4, 5]),
        default_tensor: tensor('int16', [-7]),
      },
      [],
    ),
  ],
  TreeEnsemble: [
    [tensor('float32', [1, 0, 3, 0, 7, NaN, 2, 9, 7, 1], [5, 2])],
    node(
      'TreeEnsemble',
      {
        n_targets: 2,
        tree_roots: [0, 2],
        nodes_featureids: [0, 1, 0],
        nodes_modes: tensor('uint8', [6, 0, 3]),
        nodes_splits: tensor('float32', [0, 2, 2.5]),
        membership_values: tensor('float32', [1, 3, NaN]),
        nodes_truenodeids: [0, 1, 3],
        nodes_trueleafs: [1, 1, 1],
        nodes_falsenodeids: [1, 2, 0],
        nodes_falseleafs: [0, 1, 1],
        nodes_missing_value_tracks_true: [0, 1, 0],
        leaf_targetids: [0, 1, 0, 1],
        leaf_weights: tensor('float32', [1, 10, 100, 1000]),
      },
      [],
    ),
  ],
};

it.each(Object.keys(cases))('lowers %s', (name) => {
  const [feeds, build, options] = cases[name];
  return expectLowers(feeds, build, { opsets: [11], ...options });
});

it.each([
  ['ij,jk', [2, 3], [3, 4]],
  ['bii->ib', [2, 3, 3]],
  ['i,j->ji', [2], [3]],
  ['i,i', [3], [3]],
  ['...ij,...jk->...k', [2, 1, 2, 3], [1, 4, 3, 2]],
  ['abc,cd,dbe->ea', [2, 3, 4], [4, 2], [2, 3, 2]],
])('lowers Einsum %s', (equation, ...shapes) =>
  expectLowers(
    shapes.map((shape) => floats(...shape)),
    node('Einsum', { equation }),
    { opsets: [11] },
  ),
);

it.each([
  ['avg', 0],
  ['avg', 2],
  ['max', 0],
])('lowers RoiAlign on pixel centres (%s, ratio %i)', async (mode, sampling_ratio) => {
  const build = node('RoiAlign', {
    mode,
    sampling_ratio,
    output_height: 2,
    output_width: 3,
    spatial_scale: 0.5,
  });
  const boxes = tensor('float32', [1, 2, 15, 9, -7, -5, 30, 21, 4, 4, 4, 5], [3, 4]);
  const options = { opsets: [11], judge: 21 };
  await expectLowers([floats(2, 2, 7, 9), boxes, Tensor.ints([1, 0, 1])], build, options);
  await expectLowers([floats(2, 2, 7, 9), floats(0, 4), Tensor.ints([])], build, {
    ...options,
    expected: [floats(0, 2, 2, 3)],
  });
});

it('lowers an LSTM whose batch comes first', async () => {
  const [x, h] = [floats(2, 3, 4), floats(2, 1, 5)];
  const weights = [floats(1, 20, 4), floats(1, 20, 5), undefined, undefined];
  const lstm = (t, inputs, layout) => t.opMulti('LSTM', inputs, { hidden_size: 5, layout }, 2);
  // onnxruntime has no kernel for this layout, so the judge is the other one.
  const timeFirst = modelAt(26, [x, h], (t, ...inputs) => {
    const [sequence, state] = inputs.map((input) => t.op('Transpose', [input], { perm: [1, 0, 2] }));
    const [y, last] = lstm(t, [sequence, ...weights, state], 0);
    return [t.op('Transpose', [y], { perm: [2, 0, 1, 3] }), t.op('Transpose', [last], { perm: [1, 0, 2] })];
  });
  const batchFirst = modelAt(26, [x, h], (t, sequence, state) => lstm(t, [sequence, ...weights, state], 1));
  expectSame(await run(lower(batchFirst, 13), [x, h]), await run(timeFirst, [x, h]), 'layout');
});

it('lowers SequenceMap', () =>
  expectLowers(
    [floats(3), floats(2), floats(1)],
    (t, a, b, shift) => {
      const body = new Recorder({ graph: new Graph(), parent: t });
      body.output(body.op('Add', [body.input(tensorType('float32', [null])), body.input(shift.type)]));
      const mapped = t.op('SequenceMap', [t.op('SequenceConstruct', [a, b]), shift], { body: body.graph });
      return t.op('ConcatFromSequence', [mapped], { axis: 0 });
    },
    { opsets: [13] },
  ));

describe('refuses what an opset cannot say', () => {
  it.each([
    [19, [floats(1, 1, 2, 2, 2), floats(1, 1, 1, 1, 3)], node('GridSample'), /opset 20/],
    [11, [floats(3), tensor('float32', 0.5), tensor('bool', 1)], node('Dropout'), /opset 12/],
    [25, [floats(3)], node('BitCast', { to: 'int32' }), /opset 26/],
    [18, image, node('AveragePool', { kernel_shape: [2, 2], dilations: [2, 1] }), /"dilations".*opset 19/],
    [18, [floats(3)], node('Cast', { to: 'float8e5m2' }), /opset 19/],
  ])('at %i (%#)', (opset, feeds, build, message) => {
    expect(() => lower(modelAt(26, feeds, build), opset)).toThrow(message);
  });
});

// onnxruntime does not load opset 27, so these are worked out from the definitions.
it('lowers CausalConvWithState', () =>
  expectLowers(
    [tensor('float32', [1, 2, 3], [1, 1, 3])],
    (t, x) => t.opMulti('CausalConvWithState', [x, tensor('float32', [10, 1], [1, 1, 2])]),
    { from: 27, expected: [tensor('float32', [1, 12, 23], [1, 1, 3]), tensor('float32', [3], [1, 1, 1])] },
  ));

it('lowers LinearAttention', () => {
  const steps = (...values) => tensor('float32', values, [1, 2, 1]);
  // The state is 1 * 0.5 * 4 = 2, fades to 1, and gains 2 * 0.5 * (5 - 2 * 1) = 3.
  return expectLowers(
    [steps(3, 10), steps(1, 2), steps(4, 5), steps(0, Math.log(0.5)), steps(0.5, 0.5)],
    (t, q, k, v, ...gates) =>
      t.opMulti('LinearAttention', [q, k, v, undefined, ...gates], { q_num_heads: 1, kv_num_heads: 1 }),
    { from: 27, expected: [steps(6, 40), tensor('float32', [4], [1, 1, 1, 1])] },
  );
});
