import { each, type ByOperator } from '../../../ops/index.js';
import { attribute, constant, rank, typed, type Restriction } from '../support.js';
import { providerTable } from './provider.js';

// prettier-ignore
const OPERATORS: ByOperator<readonly Restriction[]> = {
  ...each([
    'Add', 'ArgMax', 'Cast', 'Ceil', 'Clip', 'Concat', 'DepthToSpace', 'Div', 'Elu', 'Erf', 'Exp', 'Gelu',
    'GroupNormalization', 'HardSigmoid', 'Identity', 'InstanceNormalization', 'LayerNormalization',
    'LeakyRelu', 'MatMul', 'Max', 'Mul', 'Not', 'PRelu', 'Reciprocal', 'ReduceMax', 'ReduceMean',
    'ReduceSum', 'Relu', 'Reshape', 'Resize', 'Round', 'Shape', 'Sigmoid', 'Softmax', 'Softplus', 'Sqrt',
    'Squeeze', 'Sub', 'Tanh', 'Transpose', 'Unsqueeze',
  ], []),
  ...each([
    'AveragePool', 'GlobalAveragePool', 'GlobalMaxPool', 'GridSample', 'MaxPool',
  ], [rank(4)]),
  Conv: [rank(3, 4), constant('bias', 2)],
  ConvTranspose: [
    constant('weights and bias', 1, 2), attribute('auto_pad', 'NOTSET', 'VALID'), attribute('output_shape'),
    attribute('output_padding', 0),
  ],
  GatherND: [attribute('batch_dims', 0)],
  Gemm: [constant('second matrix', 1)],
  Pow: [typed(['float32']), typed(['float32'], ({ inputs }) => inputs[1]!)],
  Slice: [constant('bounds, axes and steps', 1, 2, 3, 4)],
  Split: [constant('sizes', 1)],
  Tile: [rank(0, 1, 2, 3, 4, 5)],
};

export const COREML = providerTable(
  "the published table of onnxruntime's Core ML provider, for ML Programs (coreml_supported_mlprogram_ops.md, in the fork maxwbuckley/onnxruntime at 444f492)",
  OPERATORS,
  ['FusedConv', 'QuickGelu'],
);
