import { each, type ByOperator } from '../../../ops/index.js';
import {
  attribute,
  constant,
  elements,
  needs,
  ONE_OUTPUT,
  rank,
  type SupportTable,
  type Restriction,
} from '../support.js';
import { providerTable } from './provider.js';

const RECURRENT = [
  attribute('layout', 0),
  attribute('clip'),
  attribute('input_forget', 0),
  attribute('activations', 'Relu', 'Tanh', 'Sigmoid'),
  constant('sequence lengths', 4),
];
const VECTOR_BIAS = needs(
  'a bias of rank 1',
  'Add the bias in a node of its own.',
  ({ inputs: [, , bias] }) => (bias ? bias.shape && bias.shape.length === 1 : true),
);
const NO_ZERO = elements('a shape with no 0 in it', 'State every size.', 1, (size) => size !== 0);

// prettier-ignore
const OPERATORS: ByOperator<readonly Restriction[]> = {
  ...each([
    'Abs', 'Add', 'And', 'ArgMax', 'ArgMin', 'Cast', 'Ceil', 'Clip', 'Concat', 'Cos', 'DequantizeLinear',
    'Div', 'Dropout', 'Einsum', 'Elu', 'Equal', 'Erf', 'Exp', 'Flatten', 'Floor', 'Gather',
    'GatherElements', 'Gelu', 'Greater', 'GreaterOrEqual', 'HardSigmoid', 'HardSwish', 'Identity',
    'InstanceNormalization', 'LayerNormalization', 'LeakyRelu', 'Less', 'LessOrEqual', 'Log', 'LRN',
    'MatMul', 'Max', 'Min', 'Mul', 'Neg', 'Not', 'Or', 'Pow', 'PRelu', 'QuantizeLinear', 'Reciprocal',
    'Relu', 'Shape', 'Sigmoid', 'Sign', 'Sin', 'Softmax', 'Softplus', 'Softsign', 'Sqrt', 'Sub', 'Tan',
    'Tanh', 'Transpose', 'Unsqueeze', 'Where', 'Xor',
  ], []),
  ...each([
    'ReduceL1', 'ReduceL2', 'ReduceLogSum', 'ReduceLogSumExp', 'ReduceMax', 'ReduceMean', 'ReduceMin',
    'ReduceProd', 'ReduceSum', 'ReduceSumSquare', 'Squeeze',
  ], [constant('axes', 1)]),
  ...each(['AveragePool', 'GlobalAveragePool', 'GlobalMaxPool'], [rank(4)]),
  ...each(['GlobalLpPool', 'LpPool'], [rank(4), attribute('p', 2)]),
  ...each(['Conv', 'ConvTranspose'], [rank(3, 4)]),
  ...each(['GRU', 'LSTM'], RECURRENT),
  ...each(['ScatterElements', 'ScatterND'], [attribute('reduction', 'none')]),
  BatchNormalization: [attribute('training_mode', 0), ONE_OUTPUT],
  CumSum: [constant('axis', 1)],
  Expand: [constant('shape', 1)],
  GatherND: [attribute('batch_dims', 0)],
  Gemm: [VECTOR_BIAS],
  MaxPool: [rank(4), attribute('storage_order', 0), ONE_OUTPUT],
  Pad: [attribute('mode', 'constant', 'reflect', 'edge')],
  Reshape: [constant('shape', 1), NO_ZERO],
  Resize: [
    rank(4), attribute('mode', 'nearest', 'linear'), attribute('antialias', 0), attribute('exclude_outside', 0),
    attribute('keep_aspect_ratio_policy', 'stretch'), constant('scales or sizes', 2, 3),
  ],
  Slice: [constant('bounds, axes and steps', 1, 2, 3, 4)],
  Split: [constant('sizes', 1)],
  Tile: [constant('repeats', 1)],
  Trilu: [constant('diagonal', 1)],
};

export const WEBNN: SupportTable = {
  ...providerTable(
    "the published table of onnxruntime's WebNN provider (webnn-operators.md, microsoft/onnxruntime at 9c6351f)",
    OPERATORS,
    ['GroupQueryAttention', 'MatMulNBits', 'RotaryEmbedding', 'SkipSimplifiedLayerNormalization'],
  ),
  opsets: [7, Infinity],
};
