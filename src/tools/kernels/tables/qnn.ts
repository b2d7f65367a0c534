import { each, type ByOperator } from '../../../ops/index.js';
import {
  attribute,
  constant,
  elements,
  needs,
  typed,
  type SupportTable,
  type Restriction,
} from '../support.js';
import { providerTable } from './provider.js';

const ONE_RESULT = needs(
  'an If with one result',
  'Choose each result with nx.where.',
  ({ outputs }) => outputs.length === 1,
);
const AFTER_DYNAMIC_QUANTIZATION = needs(
  'its input to come from DynamicQuantizeLinear',
  'Quantize statically, with QuantizeLinear and DequantizeLinear around float operators.',
  ({ inputs: [x] }) => x?.producer?.is('DynamicQuantizeLinear') ?? false,
);

// prettier-ignore
const OPERATORS: ByOperator<readonly Restriction[]> = {
  ...each([
    'Abs', 'Add', 'And', 'ArgMax', 'ArgMin', 'Asin', 'Atan', 'Attention', 'AveragePool',
    'BatchNormalization', 'Bernoulli', 'Cast', 'CastLike', 'Ceil', 'Clip', 'Concat', 'Conv',
    'ConvTranspose', 'Cos', 'CumSum', 'DepthToSpace', 'DequantizeLinear', 'Div', 'DynamicQuantizeLinear',
    'Einsum', 'Elu', 'Equal', 'Exp', 'Expand', 'Flatten', 'Floor', 'GatherElements', 'GatherND', 'Gelu',
    'Gemm', 'GlobalAveragePool', 'GlobalMaxPool', 'Greater', 'GreaterOrEqual', 'GridSample',
    'GroupNormalization', 'HardSigmoid', 'HardSwish', 'Identity', 'InstanceNormalization', 'IsNaN',
    'LayerNormalization', 'LeakyRelu', 'Less', 'LessOrEqual', 'Log', 'LogSoftmax', 'LRN', 'LSTM', 'MatMul',
    'Max', 'MaxPool', 'Mean', 'Min', 'Mod', 'Mul', 'Neg', 'NonZero', 'Not', 'Or', 'Pad', 'Pow', 'PRelu',
    'QuantizeLinear', 'RandomNormalLike', 'RandomUniformLike', 'Reciprocal', 'ReduceL2', 'ReduceLogSumExp',
    'ReduceMax', 'ReduceMean', 'ReduceMin', 'ReduceProd', 'ReduceSum', 'Relu', 'Reshape', 'Resize',
    'RMSNormalization', 'RoiAlign', 'RotaryEmbedding', 'Round', 'ScatterElements', 'ScatterND', 'Selu',
    'Shape', 'Sigmoid', 'Sign', 'Sin', 'Slice', 'Softmax', 'Softplus', 'SpaceToDepth', 'Split', 'Sqrt',
    'Squeeze', 'STFT', 'Sub', 'Sum', 'Tan', 'Tanh', 'ThresholdedRelu', 'Tile', 'TopK', 'Transpose',
    'Unsqueeze', 'Upsample', 'Where', 'Xor',
  ], []),
  ...each(['ConvInteger', 'MatMulInteger'], [AFTER_DYNAMIC_QUANTIZATION, constant('weights', 1)]),
  ...each(['QLinearConv', 'QLinearMatMul'], [constant('scales and zero points', 1, 2, 4, 5, 6, 7)]),
  Gather: [elements('indices of 0 or more', 'Count the indices from the start of the axis.', 1, (index) => index >= 0)],
  GRU: [attribute('layout', 0), attribute('clip'), attribute('activations', 'Sigmoid', 'Tanh')],
  If: [ONE_RESULT],
  IsInf: [typed(['float32', 'float16'])],
  LpNormalization: [attribute('p', 2)],
  LpPool: [attribute('p', 1, 2)],
  MaxRoiPool: [constant('regions', 1)],
  NonMaxSuppression: [constant('limit and thresholds', 2, 3, 4), attribute('center_point_box', 0)],
  OneHot: [constant('depth and values', 1, 2)],
  Range: [constant('start, limit and step', 0, 1, 2)],
};

export const QNN: SupportTable = {
  ...providerTable(
    "the published table of onnxruntime's QNN provider (QNN-ExecutionProvider.md, in the edition that names QAIRT 2.48)",
    OPERATORS,
    [
      'DequantizeLinear',
      'FusedMatMul',
      'Gelu',
      'MatMulNBits',
      'QuantizeLinear',
      'QuickGelu',
      'RotaryEmbedding',
    ],
  ),
  needsFixedSizes: true,
};
