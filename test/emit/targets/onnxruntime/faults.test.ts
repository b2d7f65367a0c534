/** Each fault shows on the bare runtime, and is gone after lowering. One that no longer shows has a row to retire. */
import { describe, expect, it } from 'vitest';
import { range, Tensor, tensorType } from '../../../../src/ir/index.js';
import { branch } from '../../../../src/rewrite/index.js';
import { bare, difference, lowered, reference, run, tensor } from './harness.js';

const of = (dtype) => (values, shape) => tensor(dtype, values, shape);
const [f16, f32, f64, i32, i64, bool, text] = [
  'float16',
  'float32',
  'float64',
  'int32',
  'int64',
  'bool',
  'string',
].map(of);
const scalars = (dtype, ...values) => values.map((value) => Tensor.scalar(dtype, value));
const ones = (dtype, shape) => tensor(dtype, range(shape.reduce((a, b) => a * b)).fill(1), shape);
const tenths = (shape) => f32(range(shape.reduce((a, b) => a * b)).fill(0.1), shape);

/** One node: the graph's inputs, then constants. */
const one =
  (opType, constants = [], attributes = {}, outputs) =>
  (b, ...inputs) =>
    b.opMulti(opType, [...inputs, ...constants], attributes, outputs);
/** The optimiser leaves alone the nodes next to a graph's ports, so these go between two negations. */
const inner =
  (f) =>
  (b, x, ...rest) =>
    b.op('Neg', [f(b, b.op('Neg', [x]), ...rest)].flat());

/** Also reads the size of the result, which the runtime folds from what it infers. */
const sized = (f) => (b, x) => {
  const [y] = f(b, x);
  // Recorded directly, since the builder would fold it too.
  return [
    b.op('Neg', [y]),
    b.record('', 'Shape', [y], new Map(), [{ type: tensorType('int64', [y.shape.length]) }]).outputs[0],
  ];
};

const row5 = f32([1, 2, 3, 4, 5], [1, 1, 5]);
const BIG = 2n ** 31n + 1n;
const wide = i64([BIG, 1n, 3n, 2n, 5n, 1n, 3n, 2n]);
const square = f64([1, 2, 3, 4], [2, 2]);
const withNaN = f32(range(2000).map((i) => (i === 700 ? NaN : (i * 37) % 101)));
const signal = (dtype, n, parts = 1) =>
  tensor(
    dtype,
    range(n * parts).map((i) => (i * i) % 7),
    [1, n, parts],
  );

function rootMeanSquare(b, x) {
  const mean = b.op('ReduceMean', [b.op('Pow', [x, 2]), [1]]);
  return b.op('Mul', [b.op('Div', [x, b.op('Sqrt', [b.op('Add', [mean, 0.1])])]), f64([2, 3])]);
}

/** Matches the outcome of an error of one class whose message holds `text`. */
const thrown = (name, text) => ({ error: name, message: expect.stringContaining(text) });
const fails = (text) => thrown('RunError', text);
const noKernel = (opType) => fails(`Could not find an implementation for ${opType}(`);
/** The standard itself lacks this form, so no file can take it to the runtime. */
const notInOnnx = (text) => thrown('OpsetError', text);

// A row has a graph, its inputs, any options, and last the fault: the first wrong result, or the error.
// prettier-ignore
const WRONG = {
  'float16 between nodes': [(b, x) => b.op('Sub', [b.op('Add', [x, 2048]), 2048]), [f16([0.5, 1])],
    'output 0[0] is 0.5, not 0'],
  'Sign of a float16 NaN': [one('Sign'), [f16([NaN, -2])],
    'output 0[0] is 0, not NaN'],
  'x + 0': [inner(one('Add', [0])), [f64([0, 2])],
    'output 0[0] is 0, not -0'],
  'x + 1e-60': [inner(one('Add', [1e-60])), [f64([0, 2])],
    'output 0[0] is 0, not -1e-60'],
  'x * (1 + 1e-10)': [inner(one('Mul', [1 + 1e-10])), [f64([1, 2])],
    'output 0[0] is 1, not 1.0000000001'],
  'float to int64 to int32': [inner((b, x) => b.cast(b.cast(x, 'int64'), 'int32')), [f64([3993919788, -5])],
    'output 0[0] is -2147483648, not -301047508'],
  '(1 / x) * y on integers': [inner((b, x, y) => b.op('Mul', [b.op('Div', [1, x]), y])), [i32([2, -1]), i32([10, 10])],
    'output 0[0] is 5, not 0'],
  '(1 / x) * y on floats': [inner((b, x, y) => b.op('Mul', [b.op('Div', [1, x]), y])), [f64([1e-320]), f64([0])],
    'output 0[0] is 0, not NaN'],
  'a scaled float64 product': [inner((b, x) => b.op('Mul', [b.op('MatMul', [x, x]), 0.1])), [square],
    'output 0[0] is -0.7000000104308128, not -0.7000000000000001'],
  'a product with a tiny factor': [inner((b, x) => b.op('MatMul', [b.op('Mul', [x, 1e-30]), x])), [f32([1e30], [1, 1])],
    'output 0[0] is -Infinity, not -1.0000000150474662e+30'],
  'a transposed matrix times a vector': [inner((b, x, v) => b.op('MatMul', [b.op('Transpose', [x], { perm: [1, 0] }), v])), [square, f64([1, 5])],
    'output 0[0] is 11, not 16'],
  'a root mean square': [inner(rootMeanSquare), [square],
    'output 0[0] is 1.264908534252877, not 1.2403473458920844'],
  'Relu then Clip': [inner((b, x) => b.op('Clip', [b.op('Relu', [x]), -1, 3])), [f64([-5, 2])],
    fails("Unexpected data type for Clip 'min' input")],
  'Pad then MaxPool': [(b, x) => b.op('MaxPool', [b.op('Pad', [x, [0, 0, 1, 0, 0, 1]])], { kernel_shape: [2] }), [f32([-1, -2], [1, 1, 2])],
    'output 0[0] is -1, not 0'],
  'a Reshape to joined sizes': [(b, x, n) => b.op('Reshape', [x, b.op('Concat', [b.op('Gather', [b.op('Shape', [n]), [0]]), [0]], { axis: 0 })]), [f32([], [2, 0]), f32([1, 2, 3])], { dynamic: true },
    fails('Input shape:{2,0}, requested shape:{-1,0}')],
  'an Expand to 0': [inner(one('Expand', [[2, 0]])), [f32([1, 2], [2, 1])],
    'output 0 is float32[2,1], not float32[2,0]'],

  'a negative axis of an empty sum': [one('ReduceSum', [[-1]], { keepdims: 0 }), [f32([], [0, 3])],
    'output 0 is float32[0,3], not float32[0]'],
  'a negative axis of an empty ArgMax': [one('ArgMax', [], { axis: -1 }), [f32([], [0, 3])],
    'output 0 is int64[0,3], not int64[0,1]'],
  'the greatest of no bools': [one('ReduceMax', [[0]]), [bool([], [0, 3])],
    fails('ReduceMax is not defined for empty set with bool type')],
  'the mean of nothing': [one('ReduceMean', [[0]]), [f32([], [0, 3])], { dynamic: true },
    'output 0[0] is 0, not NaN'],
  'an unsigned product over nothing': [one('MatMul'), [ones('uint32', [2, 0]), ones('uint32', [0, 2])],
    fails('Tensor type mismatch')],
  'no rows times a vector': [one('MatMul'), [f32([], [0, 2]), f32([1, 2])],
    fails('left operand cannot broadcast on dim 0')],
  'a matrix times an empty batch': [one('MatMul'), [square, f64([], [0, 2, 2])],
    fails('right operand cannot broadcast on dim 0')],
  'batches with an inner size of 0': [one('MatMul'), [f64([], [1, 5, 0]), f64([], [2, 0, 2])], { dynamic: true },
    'output 0 is float64[1,5,2], not float64[2,5,2]'],
  'an integer Einsum': [one('Einsum', [], { equation: 'i->' }), [i64([2n ** 53n + 1n, 2n])],
    'output 0[0] is 9007199254740994, not 9007199254740995'],

  'a long sum': [one('ReduceSum', [[0]]), [tenths([20_000, 2])], { dynamic: true },
    'output 0[0] is 1999.6588134765625, not 2000'],
  'a long mean': [one('ReduceMean'), [tenths([50_000])],
    'output 0[0] is 0.09999911487102509, not 0.10000000149011612'],
  'a long softmax': [one('Softmax'), [f32(range(100_000).map((i) => (i ? -2.3 : 0)))], { dynamic: true },
    'output 0[0] is 0.00009973115083994344, not 0.00009973286796594039'],
  'a long dot product': [one('MatMul'), [tenths([20_000]), ones('float32', [20_000])], { dynamic: true },
    'output 0[0] is 2000.085205078125, not 2000'],
  'a long Gram matrix': [(b, x) => b.op('Gemm', [x, x], { transA: 1 }), [tenths([200_000, 2])],
    'output 0[0] is 2000.0335693359375, not 2000'],
  'the product of 0 to 99': [one('ReduceProd'), [f32(range(100))],
    'output 0[0] is NaN, not 0'],

  'Div by zero': [one('Div'), [i32([7, 7]), i32([0, -2])],
    fails('Integer division by zero')],
  'Mod by zero': [one('Mod'), [i64([7, 7]), i64([0, -2])],
    fails('Integer modulo by zero')],
  'fmod of int64': [one('Mod', [10], { fmod: 1 }), [i64([-(2n ** 53n) - 1n])],
    'output 0[0] is -2, not -3'],
  'Max of int64': [one('Max', [1]), [wide],
    'output 0[0] is 1, not 2147483649'],
  'Clip of int64': [one('Clip', [0, 4]), [wide],
    'output 0[0] is 0, not 4'],
  'Sign of int64': [one('Sign'), [wide],
    'output 0[0] is -1, not 1'],
  'ReduceMax of int64': [one('ReduceMax'), [wide], { dynamic: true },
    'output 0[0] is 5, not 2147483649'],
  '3 ** 39': [one('Pow'), [i64([3, -1, 2]), i64([39, -3, -1])],
    'output 0[0] is 4052555153018976256, not 4052555153018976267'],
  'a constant power': [one('Pow', [39]), [i64([3])],
    'output 0[0] is 4052555153018976256, not 4052555153018976267'],
  'a sum of int64': [one('ReduceSum'), [i64([2n ** 53n + 1n, 2n])],
    'output 0[0] is 9007199254740994, not 9007199254740995'],
  'a sum of int32': [one('ReduceSum'), [i32([2 ** 31 - 1, 1])],
    'output 0[0] is 2147483647, not -2147483648'],
  'a sum of squares': [one('ReduceSumSquare'), [i64([BIG])],
    'output 0[0] is 4611686022722355200, not 4611686022722355201'],
  'a product of int64': [one('ReduceProd'), [i64(range(39).fill(3))], { dynamic: true },
    'output 0[0] is 4052555153018976256, not 4052555153018976267'],

  'ReduceMax with NaN': [one('ReduceMax'), [f32([1, NaN, 3])],
    'output 0[0] is 3, not NaN'],
  'ArgMax with NaN': [one('ArgMax', [], { axis: 1 }), [withNaN.reshaped([4, 500])],
    'output 0[1] is 35, not 200'],
  'TopK with NaN': [one('TopK', [[4]], { largest: 0 }, 2), [f32([3, NaN, 1, 2])],
    'output 0[2] is NaN, not 3'],
  'a long TopK with NaN': [one('TopK', [[2]], {}, 2), [withNaN],
    'output 0[0] is 100, not NaN'],
  'Unique with NaN': [one('Unique', [], {}, 4), [f32([3, NaN, 1, NaN])],
    'output 0 is float32[2], not float32[3]'],
  'MaxPool with NaN': [one('MaxPool', [], { kernel_shape: [2], strides: [2] }), [f32([1, NaN, NaN, 2, -Infinity, -Infinity, 3, 4], [1, 1, 8])],
    'output 0[0] is 1, not NaN'],
  'Clip with one bound': [one('Clip', [0]), [f32([Infinity, -1])],
    'output 0[0] is 3.4028234663852886e+38, not Infinity'],
  'LogSoftmax with NaN': [one('LogSoftmax'), [f64([1, Infinity, 2])],
    'output 0[0] is -Infinity, not NaN'],
  'a scattered NaN': [one('ScatterElements', [], { reduction: 'min' }), [f32([NaN, 2]), i64([0, 1, 1]), f32([1, NaN, 0])],
    'output 0[0] is 1, not NaN'],
  'a scattered greatest bool': [one('ScatterElements', [], { reduction: 'max' }), [bool([0, 1]), i64([0]), bool([1])],
    fails('bool data type is not supported with ScatterElements')],
  'Where and a first -0': [one('Where'), [bool([1, 0]), f32([-0, 1]), f32([1, -0])],
    'output 0[0] is 0, not -0'],
  'Where and a stretched -0': [one('Where'), [bool([0], []), f32([1, 2]), f32([-0], [])],
    'output 0[0] is 0, not -0'],

  'the tail of Sigmoid': [one('Sigmoid', [], { __accurate_tail: 1 }), [f32([-17, -100, 50])],
    'output 0[0] is 8.940696716308594e-8, not 4.139937459513021e-8'],
  'a float Range': [one('Range'), scalars('float32', 0, 500, 0.1),
    'output 0[130] is 13.00001335144043, not 13'],
  'a Range of large integers': [one('Range'), scalars('int64', 2n ** 60n, 2n ** 60n + 5n, 1n),
    'output 0 is int64[0], not int64[5]'],
  'a float32 DFT': [one('DFT'), [signal('float32', 401)], { atol: 1e-3 },
    'output 0[2] is -2.9992871284484863, not -3.000368356704712'],
  'an inverse DFT': [one('DFT', [], { inverse: 1 }), [signal('float64', 5)], { atol: 1e-13 },
    'output 0[0] is 1.8000000268220901, not 1.8'],
  'a one-sided inverse DFT': [one('DFT', scalars('int64', 3), { inverse: 1, onesided: 1 }), [signal('float64', 4, 2)], { atol: 1e-13 },
    'output 0[0] is 2.000000059604645, not 2.6666666666666665'],
  'a DFT of nothing': [one('DFT', scalars('int64', 4)), [f64([], [1, 0, 1])], { signedZero: false },
    fails('DFT input signal dimension must be greater than zero')],

  'a wide reflection': [one('Pad', [[7, 1]], { mode: 'reflect' }), [f32([1, 2, 3])],
    fails('pre-pad (7) exceeds maximum allowed (2)')],
  'wrapping an empty array': [one('Pad', [[0, 1, 0, 1]], { mode: 'wrap' }), [f32([], [0, 3])],
    fails('Unexpected mode of 3')],
  'rows of strings': [one('Gather', [0]), [text(['a', 'b', 'c', 'd'], [2, 2])],
    'output 0[1] is , not b'],
  'a backward Slice': [one('Slice', [[1], [2n ** 63n - 1n], [0], [-1]]), [f32([1, 2, 3])],
    'output 0 is float32[2], not float32[0]'],

  'the size of a pool that rounds up': [sized(one('MaxPool', [], { kernel_shape: [2], strides: [2], pads: [1, 1], ceil_mode: 1 })), [row5],
    'output 1[2] is 4, not 3'],
  'the size of an average that counts its padding': [sized(one('AveragePool', [], { kernel_shape: [3, 2], strides: [2, 2], pads: [1, 1, 0, 1], ceil_mode: 1, count_include_pad: 1 })), [f32(range(25), [1, 1, 5, 5])],
    'output 1[3] is 4, not 3'],
  'the size of a Resize by 0.7': [sized(one('Resize', [undefined, f32([1, 0.7])])), [ones('float32', [1, 10])],
    'output 1[1] is 6, not 7'],
  'the size of a ConvTranspose with SAME': [sized(one('ConvTranspose', [ones('float32', [1, 1, 3])], { auto_pad: 'SAME_UPPER', strides: [2], output_padding: [1] })), [row5],
    'output 1[2] is 11, not 10'],
  'a dilated pool with SAME': [one('MaxPool', [], { kernel_shape: [3], dilations: [2], auto_pad: 'SAME_UPPER' }), [row5],
    'output 0 is float32[1,1,3], not float32[1,1,5]'],
  'a Conv with SAME that strides past its window': [one('Conv', [ones('float32', [1, 1, 1])], { strides: [5], auto_pad: 'SAME_UPPER' }), [row5],
    'output 0[0] is 2, not 1'],
  'a ConvTranspose that is all padding': [one('ConvTranspose', [ones('float32', [1, 1, 2])], { pads: [3, 3] }), [row5],
    fails('Computed output dimension is <= 0')],
  'an older average with SAME that strides past its window': [one('AveragePool', [], { kernel_shape: [1], strides: [3], auto_pad: 'SAME_UPPER' }), [row5], { opset: 18 },
    fails('padding values must be non-negative')],
  'a Split with an empty part': [one('Split', [], { num_outputs: 3 }, 3), [f32([1, 2])],
    fails('Invalid num_outputs value of 3')],
  'interpolated bytes': [one('Resize', [undefined, f32([1, 2])], { mode: 'linear' }), [tensor('uint8', [0, 5], [1, 2])],
    'output 0[2] is 3, not 4'],
  'corners aligned at a fractional size': [one('Resize', [undefined, f32([1, 1, 0.7])], { mode: 'linear', coordinate_transformation_mode: 'align_corners' }), [row5],
    'output 0[1] is 3, not 2.6000001430511475'],
  'a scaled crop': [one('Resize', [f32([0, 0, 1, 0.5]), f32([1, 2])], { mode: 'linear', coordinate_transformation_mode: 'tf_crop_and_resize' }), [f32([1, 2, 3, 4], [1, 4])],
    'output 0 is float32[1,8], not float32[1,4]'],
  'a Resize that keeps the size': [one('Resize', [undefined, f32([1, 1, 1.125])], { mode: 'linear', coordinate_transformation_mode: 'asymmetric' }), [row5],
    'output 0[1] is 2, not 1.8888888359069824'],
  'MaxPool with NaN and indices': [one('MaxPool', [], { kernel_shape: [2], strides: [2] }, 2), [f32([1, NaN, NaN, 2, -Infinity, -Infinity, 3, 4], [1, 1, 8])],
    'output 0[0] is 1, not NaN'],
  'a mean of int64': [one('ReduceMean', [[1]]), [i64([2n ** 62n + 1n, 2n ** 62n + 4n, 2n ** 62n + 4n, -(2n ** 62n), 1n, 1n, 9n, -1n, -1n], [3, 3])],
    'output 0[0] is 4611686018427387904, not 4611686018427387907'],
  'a sum of int64 over computed axes': [one('ReduceSum', [], { keepdims: 0 }), [i64([2n ** 53n + 1n, 2n, 3n, 4n], [2, 2]), i64([-1])],
    'output 0[0] is 9007199254740994, not 9007199254740995'],
  'a product of int64 over computed axes': [one('ReduceProd'), [i64(range(78).fill(3), [39, 2]), i64([0])],
    'output 0[0] is 4052555153018976256, not 4052555153018976267'],
  'ReduceMax of int64 over computed axes': [one('ReduceMax'), [wide, i64([0])],
    'output 0[0] is 5, not 2147483649'],
  'the mean of nothing over computed axes': [one('ReduceMean'), [f32([], [3, 0]), i64([-1])],
    'output 0 is float32[3,0], not float32[3,1]'],
};

const step = (value) => f32([value], []);
const snap = (b, x, scale, zero) =>
  b.op('DequantizeLinear', [b.op('QuantizeLinear', [x, step(scale), zero]), step(scale), zero]);
const [int8Zero, uint8Zero] = [Tensor.scalar('int8', 0), Tensor.scalar('uint8', 0)];
const transpose = (b, x, perm = [1, 0]) => b.op('Transpose', [x], { perm });
const dequantized = (b, stored, scale, attributes) =>
  b.op(
    'DequantizeLinear',
    [stored, scale, tensor(stored.dtype, range(scale.size).fill(0), scale.shape)],
    attributes,
  );
const padded = (pads, pool, attributes) => (b, x) => b.op(pool, [b.op('Pad', [x, pads])], attributes);
const scaledIntegers = (b, x, y, s, t) =>
  b.op('Mul', [b.cast(b.op('MatMulInteger', [x, y]), 'float32'), b.op('Mul', [s, t])]);
const matrix = f32([1, 2, 3, 4], [2, 2]);
const bytes = (dtype) => tensor(dtype, [1, 2, 3, 4], [2, 2]);

function normalized(b, x, epsilon) {
  const deviation = b.op('Sub', [x, b.op('ReduceMean', [x, [-1]])]);
  const variance = b.op('ReduceMean', [b.op('Pow', [deviation, step(2)]), [-1]]);
  const y = b.op('Div', [deviation, b.op('Sqrt', [b.op('Add', [variance, epsilon])])]);
  return b.op('Add', [b.op('Mul', [y, f32([1, 2])]), f32([3, 4])]);
}

// Patterns that the optimiser spoils, whoever made them. Quantisation has no reference kernels, so its rows give the `right` results.
// prettier-ignore
const HAZARDS = {
  'a backward Range as indices': [(b, x, n) => b.op('Gather', [x, b.op('Range', [n, -1, -1])]), [f32([10, 20, 30, 40]), i64([3], [])],
    'output 0 is float32[0], not float32[4]'],
  'a product over 41': [(b, x, y) => b.op('Floor', [b.op('Div', [b.op('MatMul', [x, y]), 41])]), [f32([40, 1], [1, 2]), f32([1, 1], [2, 1])],
    'output 0[0] is 0, not 1'],
  'Pad then AveragePool': [padded([0, 0, 0, 0, 0, 1], 'AveragePool', { kernel_shape: [2], strides: [2], ceil_mode: 1 }), [f32([1, 2, 3, 4], [1, 1, 4])],
    'output 0 is float32[1,1,2], not float32[1,1,3]'],
  'int8 Pad then MaxPool': [padded([0, 0, 1, 0, 0, 1], 'MaxPool', { kernel_shape: [2], strides: [2] }), [tensor('int8', [-1, -2, -3, -4], [1, 1, 4])],
    'output 0[0] is -1, not 0'],
  'a Pad as wide as the kernel': [padded([0, 0, 2, 0, 0, 0], 'MaxPool', { kernel_shape: [2] }), [tensor('uint8', [1, 2], [1, 1, 2])],
    fails('Pad should be smaller than kernel')],
  'always no rows times a vector': [one('MatMul'), [f32([], [0, 2]), f32([1, 2])],
    fails('left operand cannot broadcast on dim 0')],
  'beta with an inner size of 0': [one('Gemm', [matrix], { beta: -1 }), [f32([], [2, 0]), f32([], [0, 2])],
    'output 0[0] is 1, not -1'],
  'a Pad with axes between Transposes': [(b, x) => transpose(b, b.op('Pad', [transpose(b, x), [1, 0], 1, [0]])), [matrix], { dynamic: true },
    fails('indices element out of data bounds')],
  'a Dropout with a computed ratio': [(b, x, ratio) => b.op('Neg', [b.opMulti('Dropout', [x, b.op('Abs', [ratio])], {}, 2)[0]]), [f32([1, 2]), step(0)],
    'output 0 is float32[], not float32[2]'],
  'a transposed product then BatchNormalization': [(b, x) => b.op('BatchNormalization', [transpose(b, b.op('MatMul', [x, matrix])), f32([1, 2]), f32([0, 0]), f32([0, 0]), f32([0, 0])], { epsilon: 1 }), [matrix],
    'output 0[1] is 15, not 30'],
  'a batch of no columns and its bias': [(b, x) => b.op('Add', [b.op('MatMul', [x, f32([], [1, 0])]), f32([])]), [ones('float32', [2, 2, 1])],
    fails('Invalid position of 0')],
  'a normalisation whose epsilon is an input': [normalized, [matrix, step(2)],
    'output 0[0] is 2.0000200271606445, not 2.6666667461395264'],
  'a sum then LayerNormalization with one scale': [(b, x) => b.op('LayerNormalization', [b.op('Add', [x, b.op('Abs', [x])]), f32([2])]), [f32([1, 3], [1, 1, 2])],
    fails('Last dimension of gamma and input does not match')],
  'an integer product scaled by rows': [(b, ...inputs) => b.op('Add', [scaledIntegers(b, ...inputs), f32([1, 1])]), [bytes('uint8'), bytes('uint8'), step(1), f32([1, 2], [2, 1])], { right: [f32([8, 11, 31, 45], [2, 2])] },
    'output 0[2] is 32, not 31'],
  'an integer product scaled by a 1 x 1 matrix': [(b, ...inputs) => b.op('Add', [scaledIntegers(b, ...inputs), f32([1, 1])]), [bytes('uint8'), bytes('uint8'), step(1), f32([2], [1, 1])], { right: [f32([15, 21, 31, 45], [2, 2])] },
    'output 0[0] is 16, not 15'],
  'a batch of integer weights scaled by columns': [(b, ...inputs) => b.op('Add', [scaledIntegers(b, ...inputs), f32([1, 1])]), [bytes('uint8'), tensor('uint8', [1, 2, 3, 4], [1, 2, 2]), step(1), f32([2, 3])], { right: [f32([15, 31, 31, 67], [1, 2, 2])] },
    'output 0[0] is 16, not 15'],
  'int8 times uint8, scaled': [scaledIntegers, [bytes('int8'), bytes('uint8'), step(1), step(2)], { right: [f32([14, 20, 30, 44], [2, 2])] },
    fails('Failed to find kernel for com.microsoft.MatMulIntegerToFloat')],
  'an int8 pair then Transpose': [(b, x) => transpose(b, snap(b, x, 1, int8Zero)), [matrix], { right: [f32([1, 3, 2, 4], [2, 2])] },
    fails('output_dtype INT8 does not match')],
  'an int8 pair with its output_dtype': [(b, x) => b.op('DequantizeLinear', [b.op('QuantizeLinear', [x, step(1), int8Zero], { output_dtype: 'int8' }), step(1), int8Zero]), [matrix], { right: [matrix] },
    fails('output_dtype INT8 does not match')],
  'int8 with no zero point then Reshape': [(b, x) => b.op('Reshape', [b.op('DequantizeLinear', [x, step(1)]), [2, 1]]), [tensor('int8', [-3, 3])], { opset: 18, right: [f32([-3, 3], [2, 1])] },
    'output 0[0] is 0, not -3'],
  'two roundings': [(b, x) => snap(b, snap(b, x, 1, uint8Zero), 2, uint8Zero), [f32([1, 3])], { right: [f32([0, 4])] },
    'output 0[0] is 1, not 0'],
  'Relu then a negative scale': [(b, x) => snap(b, b.op('Relu', [x]), -1, uint8Zero), [f32([-2])], { right: [f32([0])], signedZero: false },
    'output 0[0] is -2, not 0'],
  'weights scaled by rows': [(b, x) => snap(b, b.op('MatMul', [snap(b, x, 1, uint8Zero), dequantized(b, bytes('uint8'), f32([1, 2]), { axis: 0 })]), 1, uint8Zero), [matrix], { right: [f32([13, 18, 27, 38], [2, 2])] },
    'output 0[0] is 7, not 13'],
};

// Approximations that the runtime makes on purpose, and faults on empty arrays. Only traced code is kept from them.
// prettier-ignore
const TRACED_HAZARDS = {
  'floats times quantised weights': [(b, x) => b.op('MatMul', [x, dequantized(b, ones('int8', [16, 2]), f32([1, 1]), { axis: 1 })]), [f32([1000, ...range(15).fill(1)], [1, 16])], { right: [f32([1015, 1015], [1, 2])] },
    'output 0[0] is 1000, not 1015'],
  'a float bias beside quantised operands': [(b, x) => snap(b, b.op('Conv', [snap(b, x, 1, uint8Zero), dequantized(b, ones('uint8', [1, 1, 1]), step(1)), f32([0.25])]), 0.25, uint8Zero), [f32([1], [1, 1, 1])], { right: [f32([1.25], [1, 1, 1])] },
    'output 0[0] is 1, not 1.25'],
  'an empty transposed batch times a matrix': [(b, x) => b.op('MatMul', [transpose(b, x, [0, 2, 1]), matrix]), [f32([], [0, 2, 3])], { dynamic: true },
    fails('left operand cannot broadcast on dim 0')],
};

// prettier-ignore
const MISSING = {
  'Where on bool': [one('Where'), [bool([1, 0]), bool([0, 0]), bool([1, 1])],
    noKernel('Where')],
  'Max on int16': [one('Max', [3]), [tensor('int16', [1, 300])],
    noKernel('Max')],
  'Max on int64 at opset 11': [one('Max', [3]), [wide], { opset: 11 },
    notInOnnx('Max cannot be int64[8] before opset 12')],
  'ArgMax on uint64': [one('ArgMax'), [tensor('uint64', [1n, 2n ** 63n, 5n])],
    noKernel('ArgMax')],
  'Floor on integers': [one('Floor'), [i32([1, -2])],
    notInOnnx('Floor cannot be int32[2]')],
  'NonZero on float64': [one('NonZero'), [f64([0, 1e-300, NaN])],
    noKernel('NonZero')],
  'a floored Mod of floats': [one('Mod'), [f32([-5.5, 4]), f32([2, -2])],
    fails('fmod was false')],
  'Pow of mixed types': [one('Pow'), [f32([2, -2]), tensor('uint8', [3, 3])],
    noKernel('Pow')],
  'OneHot on float64': [one('OneHot'), [i64([1, -1]), i64([3], []), f64([0.1, 0.2])],
    noKernel('OneHot')],
  'EyeLike on bool': [one('EyeLike'), [bool([0, 0, 0, 0], [2, 2])],
    noKernel('EyeLike')],
  'a signed shift': [one('BitShift', [], { direction: 'RIGHT' }), [i32([-7, -7, 7]), i32([1, 40, 40])],
    notInOnnx('BitShift cannot be int32[3]')],
  'Less on strings': [one('Less'), [text(['a', 'b']), text(['ab', 'B'])],
    notInOnnx('Less cannot be string[2]')],
  'Tan at its pole': [one('Tan'), [f64([Math.PI / 2, Math.PI, -0])],
    noKernel('Tan')],
  'a float16 scatter-add': [one('ScatterElements', [], { reduction: 'add' }), [f16([1, 2]), i64([0, 0]), f16([1, 4])], { finite: true },
    fails('MLFloat16 data type is not supported with ScatterElements')],
  'Det on float64': [one('Det'), [square],
    noKernel('Det')],
  'Conv on float64': [one('Conv'), [f64([1, 2, 3, 4], [1, 1, 4]), f64([0.1, 1], [1, 1, 2])],
    noKernel('Conv')],
  'Swish at opset 25': [one('Swish'), [f32([1, -2])], { opset: 25 },
    noKernel('Swish')],
};

async function outcome(make, [build, inputs, options = {}], level) {
  const expected = options.right ?? reference(build, inputs);
  try {
    return difference(await run(make(build, inputs, options), inputs, { level }), expected, options);
  } catch (error) {
    return { error: error.name, message: error.message };
  }
}

describe.each([
  ['wrong results', WRONG, false],
  ['hazards', HAZARDS, true],
  ['hazards of traced code', TRACED_HAZARDS, false],
  ['missing kernels', MISSING, true],
])('%s', (_, faults, foreign) => {
  it.each(Object.entries(faults))('%s', async (_, row) => {
    const fault = row.slice(0, -1);
    expect(await outcome(bare, fault, 'all')).toEqual(row.at(-1));
    for (const level of ['all', 'disabled']) expect(await outcome(lowered, fault, level)).toBeUndefined();
    const inlined = (build, inputs, options) => lowered(build, inputs, { ...options, foreign });
    if (foreign) expect(await outcome(inlined, fault, 'all')).toBeUndefined();
  });
});

// The bare runtime would die of these, or shows them only by chance or in other versions.
// prettier-ignore
it.each(Object.entries({
  'the least int32 over -1': [one('Div'), [i32([-(2 ** 31), 5]), i32([-1, -1])]],
  'the least int64 modulo -1': [one('Mod', [-1]), [i64([-(2n ** 63n)])]],
  'Unique of empty slices': [one('Unique', [], { axis: 0 }, 4), [text([], [2, 4, 0])]],
  'an empty Einsum': [one('Einsum', [], { equation: 'iji->j' }), [f32([], [0, 0, 0])], { dynamic: true }],
  'the tail of a float16 Sigmoid': [one('Sigmoid', [], { __accurate_tail: 1 }), [f16([-15.5, -14, 30])], { finite: true }],
  'a returned Transpose before Gemm': [(b, x) => { const t = transpose(b, x); return [transpose(b, b.op('Gemm', [t, matrix])), t]; }, [matrix]],
  'a transposed batch, cast, times a matrix': [(b, x) => b.op('MatMul', [b.cast(transpose(b, x, [1, 0, 2]), 'float64'), square]), [ones('float32', [3, 4, 2])]],
  'a settled If that passes on a Cast': [(b, x) => { const y = b.cast(x, 'float64'); return [b.op('Shape', [branch(b, b.constant(bool([1], [])), ...range(2).map(() => (on) => [on.op('Identity', [y])]))[0]]), b.op('Shape', [y])]; }, [matrix], { dynamic: true }],
  'float to int to bool': [(b, x) => b.cast(b.cast(x, 'int32'), 'bool'), [f32([0.75, -0.5, 2.5])]],
  'x * sigmoid(x)': [inner((b, x) => b.op('Mul', [x, b.op('Sigmoid', [x])])), [f64([-2])]],
}))('computes %s', async (_, fault) => {
  for (const level of ['all', 'disabled']) expect(await outcome(lowered, fault, level)).toBeUndefined();
});

it('loses no update of ScatterND to another thread', async () => {
  const count = 200_000;
  const inputs = [f32([0, 0]), ones('int64', [count, 1]), ones('float32', [count])];
  const model = lowered(one('ScatterND', [], { reduction: 'add' }), inputs);
  expect(model.graph.nodes.map((node) => node.opType)).not.toContain('ScatterND');
  expect((await run(model, inputs, { threads: 4 }))[0].numbers()).toEqual([0, count]);
});

it.each([
  ['12kg', 'float32', 12, 'is not a number'],
  ['300', 'uint8', 44, 'outside the range'],
])('refuses to read %s as %s', async (word, to, misread, fault) => {
  const [build, inputs] = [one('Cast', [], { to }), [text([word])]];
  expect((await run(bare(build, inputs), inputs))[0].numbers()).toEqual([misread]);
  await expect(run(lowered(build, inputs), inputs)).rejects.toThrow(fault);
});

it('changes case with no locale installed', async () => {
  const inputs = [text(['Été', 'A'])];
  const model = lowered(one('StringNormalizer', [], { case_change_action: 'LOWER' }), inputs);
  expect((await run(model, inputs))[0].values()).toEqual(['été', 'a']);
});

it.each([
  ['RandomUniform', 'float32', { low: 1, high: 3 }, 2, 1 / 3],
  ['RandomUniform', 'float64', {}, 0.5, 1 / 12],
  ['RandomNormal', 'float32', { mean: 5, scale: 2 }, 5, 4],
])('draws %s in %s at opset 22', async (opType, dtype, attributes, mean, variance) => {
  const build = one(opType, [], { ...attributes, dtype, shape: [20_000], seed: 0.5 });
  await expect(run(bare(build, [], { opset: 22 }), [])).rejects.toThrow(
    `Could not find an implementation for ${opType}(`,
  );
  const draw = async () => (await run(lowered(build, [], { opset: 22 }), []))[0].numbers();
  const drawn = await draw();
  const average = (f) => drawn.reduce((sum, x) => sum + f(x), 0) / drawn.length;
  expect(Math.abs(average((x) => x) - mean)).toBeLessThan(0.03 * Math.sqrt(variance));
  expect(average((x) => (x - mean) ** 2) / variance).toBeCloseTo(1, 1);
  expect(new Set(drawn).size).toBeGreaterThan(19_000);
  expect(await draw()).toEqual(drawn);
});
