import { each, type ByOperator } from '../../../ops/index.js';
import { attribute, constant, elements, needs, rank, wordsOf, type Restriction } from '../support.js';
import { providerTable } from './provider.js';

const INDICES = needs(
  'indices that are constant or int32',
  "Give the indices as int32: x.astype('int32').",
  ({ inputs: [, indices] }, { isConstant }) => indices!.dtype === 'int32' || isConstant(indices!),
);
const SECOND_MATRIX = needs(
  'a second matrix that is constant or transposed',
  'Transpose the second matrix, and set transB to 1.',
  (node, { isConstant }) => isConstant(node.inputs[1]!) || wordsOf(node, 'transB')[0] === '1',
);
const QUANTIZATION = constant('scales and zero points', 1, 2, 4, 5, 6, 7);

// prettier-ignore
const OPERATORS: ByOperator<readonly Restriction[]> = {
  ...each([
    'Abs', 'Add', 'BatchNormalization', 'Cast', 'Clip', 'Concat', 'Div', 'Elu', 'Exp', 'Flatten', 'Floor',
    'Identity', 'LeakyRelu', 'Log', 'LRN', 'MatMul', 'Max', 'Min', 'Mul', 'Neg', 'Pow', 'PRelu',
    'ReduceMean', 'Relu', 'Reshape', 'Sigmoid', 'Sin', 'Slice', 'Softmax', 'Sqrt', 'Sub', 'Tanh',
    'Transpose',
  ], []),
  ...each(['AveragePool', 'GlobalAveragePool', 'GlobalMaxPool', 'MaxPool', 'Resize'], [rank(4)]),
  ...each(['DequantizeLinear', 'QLinearMatMul', 'QuantizeLinear'], [QUANTIZATION]),
  ...each(['Squeeze', 'Unsqueeze'], [constant('axes', 1)]),
  Conv: [rank(4), constant('weights and bias', 1, 2)],
  DepthToSpace: [attribute('mode', 'DCR')],
  Gather: [INDICES],
  Gemm: [SECOND_MATRIX],
  Pad: [
    attribute('mode', 'constant'), constant('pads and fill value', 1, 2),
    elements('pads of 0 or more', 'Crop with a slice.', 1, (pad) => pad >= 0),
  ],
  QLinearConv: [rank(4), constant('weights and bias', 3, 8), QUANTIZATION],
  Split: [constant('sizes', 1)],
};

export const NNAPI = providerTable(
  "the published table of onnxruntime's NNAPI provider (nnapi_supported_ops.md, microsoft/onnxruntime at 045ee20, with three operators from a later edition)",
  OPERATORS,
  ['QLinearAdd', 'QLinearAveragePool', 'QLinearSigmoid'],
);
