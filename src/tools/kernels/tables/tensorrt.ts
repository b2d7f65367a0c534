import { each, type ByOperator } from '../../../ops/index.js';
import type { ElementType } from '../../../ir/index.js';
import {
  attribute,
  constant,
  elements,
  FIXED_SHAPE,
  needs,
  ONE_OUTPUT,
  rank,
  typed,
  type SupportTable,
  type Restriction,
} from '../support.js';

const FLOAT_TYPES: readonly ElementType[] = ['float32', 'float16', 'bfloat16'];
const CAST_TYPES: readonly ElementType[] = [...FLOAT_TYPES, 'int32', 'int64', 'uint8', 'bool'];
const FLOATS = typed(FLOAT_TYPES);
const IEEE_FLOATS = typed(['float32', 'float16']);
const NUMBERS = typed([...FLOAT_TYPES, 'int32', 'int64']);
const ANY = typed([...FLOAT_TYPES, 'int32', 'int64', 'bool']);

const UINT8_AT_EDGE = needs(
  "uint8 to be only the model's input or output",
  'Cast uint8 to float32 first, compute in that, and cast back only as the last step.',
  ({ inputs: [x], outputs: [y] }) =>
    (x!.dtype !== 'uint8' || !x!.producer) &&
    (y.dtype !== 'uint8' || y.uses.some(({ node }) => node.isReturn)),
);
const SYMMETRIC = elements(
  'a zero point of 0',
  'Quantize symmetrically, to int8.',
  2,
  (point) => point === 0,
);
const UNDILATED = attribute('dilations', 1);

// prettier-ignore
const OPERATORS: ByOperator<readonly Restriction[]> = {
  ...each([
    'Acos', 'Acosh', 'Asin', 'Asinh', 'Atan', 'Atanh', 'BatchNormalization', 'Ceil', 'Celu', 'Clip', 'Conv',
    'ConvTranspose', 'Cos', 'Cosh', 'Dropout', 'Einsum', 'Elu', 'Erf', 'Exp', 'Floor', 'Gemm',
    'GlobalAveragePool', 'GlobalLpPool', 'GlobalMaxPool', 'GroupNormalization', 'GRU', 'Hardmax',
    'HardSigmoid', 'HardSwish', 'InstanceNormalization', 'IsInf', 'LeakyRelu', 'Log', 'LogSoftmax',
    'LpNormalization', 'LRN', 'MatMul', 'MeanVarianceNormalization', 'PRelu', 'RandomNormal',
    'RandomNormalLike', 'RandomUniform', 'RandomUniformLike', 'Reciprocal', 'RMSNormalization', 'RNN',
    'RotaryEmbedding', 'Round', 'Scan', 'Selu', 'Sigmoid', 'Sin', 'Sinh', 'Softmax', 'Softplus', 'Softsign',
    'Sqrt', 'Tan', 'Tanh', 'ThresholdedRelu', 'Upsample',
  ], [FLOATS]),
  ...each([
    'BlackmanWindow', 'HammingWindow', 'HannWindow', 'Mish', 'NonMaxSuppression', 'NonZero', 'RoiAlign',
  ], [IEEE_FLOATS]),
  ...each([
    'Abs', 'Add', 'ArgMax', 'ArgMin', 'DepthToSpace', 'Div', 'Equal', 'Gelu', 'Greater', 'GreaterOrEqual',
    'IsNaN', 'Less', 'LessOrEqual', 'Max', 'Mean', 'Min', 'Mod', 'Mul', 'Neg', 'Pad', 'Pow', 'Range',
    'Relu', 'Scatter', 'ScatterElements', 'Shrink', 'Sign', 'SpaceToDepth', 'Sub', 'Sum',
  ], [NUMBERS]),
  ...each([
    'Concat', 'ConstantOfShape', 'Expand', 'Flatten', 'Gather', 'GatherElements', 'GatherND', 'Identity',
    'Reshape', 'ReverseSequence', 'Shape', 'Size', 'Slice', 'Split', 'Tile', 'Transpose', 'Trilu', 'Where',
  ], [ANY]),
  ...each(['And', 'If', 'Loop', 'Not', 'Or', 'Xor'], []),
  ...each([
    'ReduceL1', 'ReduceL2', 'ReduceLogSum', 'ReduceLogSumExp', 'ReduceMax', 'ReduceMean', 'ReduceMin',
    'ReduceProd', 'ReduceSum', 'ReduceSumSquare',
  ], [NUMBERS, constant('axes', 1)]),
  ...each(['Squeeze', 'Unsqueeze'], [ANY, constant('axes', 1)]),
  ...each(['Cast', 'CastLike'], [typed(CAST_TYPES), typed(CAST_TYPES, ({ outputs }) => outputs[0]), UINT8_AT_EDGE]),
  Attention: [FLOATS, rank(4), ONE_OUTPUT, attribute('softcap', 0), attribute('qk_matmul_output_mode', 0)],
  AveragePool: [FLOATS, rank(4, 5), UNDILATED],
  CumSum: [FLOATS, constant('axis', 1)],
  DeformConv: [IEEE_FLOATS, rank(3, 4)],
  DequantizeLinear: [typed(['int8', 'int4', 'float8e4m3fn', 'float4e2m1']), SYMMETRIC],
  EyeLike: [ANY, FIXED_SHAPE],
  GridSample: [IEEE_FLOATS, rank(4)],
  LayerNormalization: [FLOATS, ONE_OUTPUT],
  LpPool: [FLOATS, UNDILATED],
  LSTM: [FLOATS, attribute('input_forget', 0), attribute('layout', 0)],
  MaxPool: [FLOATS, rank(4, 5), ONE_OUTPUT, UNDILATED],
  OneHot: [ANY, constant('depth', 1)],
  QuantizeLinear: [FLOATS, SYMMETRIC],
  Resize: [
    FLOATS, attribute('mode', 'nearest', 'linear'), attribute('antialias', 0),
    attribute('keep_aspect_ratio_policy', 'stretch'),
    attribute('coordinate_transformation_mode',
      'half_pixel', 'pytorch_half_pixel', 'tf_half_pixel_for_nn', 'asymmetric', 'align_corners'),
  ],
  ScatterND: [NUMBERS, attribute('reduction', 'none')],
  STFT: [typed(['float32']), constant('step and window', 1, 2)],
  TensorScatter: [typed([...FLOAT_TYPES, 'int32']), rank(4), attribute('axis', -2, 2)],
  TopK: [NUMBERS, attribute('sorted', 1), elements('k below 3840', 'Take fewer elements.', 1, (k) => k < 3840)],
};

export const TENSORRT: SupportTable = {
  source: 'the published table of TensorRT 10.15 (onnx/onnx-tensorrt, docs/operators.md)',
  consequence: 'TensorRT refuses a model with such nodes, except that it computes float64 as float32.',
  compileFor: 'portable',
  opsets: [9, 24],
  folds: true,
  restrictionsOf: ({ op }) => op && OPERATORS[op],
};
