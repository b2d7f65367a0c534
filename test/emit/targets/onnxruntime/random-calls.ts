/** Seeded calls of single operators, over types, edge values, vector lengths, and empty and rank-0 shapes. */
import { seededRandom } from '../../../../src/evaluate/index.js';
import { integerRange, isBigInt, isFloat, range, sizeOf, Tensor } from '../../../../src/ir/index.js';

const FLOATS = ['float16', 'float32', 'float64'];
const SIGNED = ['int8', 'int16', 'int32', 'int64'];
const INTEGERS = [...SIGNED, 'uint8', 'uint16', 'uint32', 'uint64'];
const NUMBERS = [...INTEGERS, ...FLOATS];
const REAL = ['bool', ...NUMBERS];
const ALL = [...REAL, 'string'];

const FLOAT_EDGES = [
  0, 0, 1, 0.5, 2, 2.5, 17, 88.5, 100, 709.9, 740, 1e-5, 1e-10, 1e-30, 1e-42, 1e-200, 1e-310,
]
  .concat([1e5, 1e10, 1e20, 3e38, 1e200, 1.7e308, Math.PI, Math.PI / 2, 1 - 1e-7, 1 + 1e-13, 1 - 1e-13])
  .concat([Infinity, Infinity, NaN, NaN]);
const INTEGER_EDGES = [
  0n,
  0n,
  1n,
  1n,
  7n,
  8n,
  31n,
  32n,
  63n,
  64n,
  2n ** 24n + 1n,
  2n ** 31n,
  2n ** 31n + 1n,
].concat([2n ** 32n - 1n, 2n ** 32n + 5n, 2n ** 53n + 1n, 2n ** 62n + 3n]);

/** The random choices that a call is made of. */
export function chooser(seed) {
  const next = seededRandom(seed);
  const int = (low, high) => low + Math.floor(next() * (high - low + 1));
  const pick = (items) => items[int(0, items.length - 1)];
  const size = (least = 0) => Math.max(least, pick([0, 1, 1, 2, 3, 3, 4, 5, 9, 17]));
  const shape = (low = 0, high = 3, least = 0) => {
    const rank = int(low, high);
    return rank === 1 && int(0, 1) ? [pick([8, 33, 70])] : range(rank).map(() => size(least));
  };
  function element(dtype, edge, tame) {
    if (dtype === 'string') return pick(['', 'a', 'ab', 'b', 'B', 'é', '\uffee', '😀']);
    if (dtype === 'bool') return int(0, 1);
    const sign = pick([1, -1]);
    if (isFloat(dtype) && tame)
      return edge ? pick([0, NaN, Infinity, -Infinity]) : pick([0.5, 1, 1, 2]) * sign;
    if (isFloat(dtype)) return sign * (edge ? pick(FLOAT_EDGES) : next() * pick([1, 1, 6, 30]));
    const value = edge
      ? pick([...integerRange(dtype), BigInt(sign) * pick(INTEGER_EDGES), -1n])
      : BigInt(int(-2, 9));
    return isBigInt(dtype) ? value : Number(BigInt.asIntN(32, value));
  }
  const fill = (dtype, dims, f) => Tensor.of(dtype, dims, range(sizeOf(dims)).map(f));
  /** Sums of `tame` floats are exact in any order. */
  function data(dtype, dims, tame = false) {
    const share = pick(tame ? [0, 0, 0.05] : [0, 0.1, 0.5, 1]);
    return fill(dtype, dims, () => element(dtype, next() < share, tame));
  }
  const within = (dims) => dims.slice(pick([0, 0, int(0, dims.length)])).map((dim) => (int(0, 4) ? dim : 1));
  const axis = (dims) => int(-dims.length, dims.length - 1);
  const indices = (dims, count) => fill('int64', dims, () => int(-count, count - 1));
  return { int, pick, size, shape, data, within, axis, indices, fill, flag: () => int(0, 1) };
}

const unary = (r, dtype) => ({ inputs: [r.data(dtype, r.shape())] });
function binary(r, dtype, other = dtype) {
  const shape = r.shape();
  return { inputs: [r.data(dtype, r.within(shape)), r.data(other, r.within(shape))] };
}
const withAttributes = (call, attributes) => ({ ...call, attributes });

const reduction = (tame) => (r, dtype) => {
  const shape = r.shape();
  const axes = range(shape.length).flatMap((axis) => r.pick([[], [axis], [axis - shape.length]]));
  const inputs = [r.data(dtype, shape, tame && isFloat(dtype))];
  return { inputs, fixed: axes.length ? [axes] : [], attributes: { keepdims: r.flag() } };
};

function alongAxis(r, dtype, least, tame) {
  const shape = r.shape(1);
  const axis = r.axis(shape);
  const x = r.data(dtype, shape.with(axis, Math.max(shape.at(axis), least)), tame && isFloat(dtype));
  return { inputs: [x], attributes: { axis }, axis, count: x.shape.at(axis) };
}

const summable = (r, dtype, shape) => r.data(dtype, shape, isFloat(dtype));

function scatterReduction(r, dtype) {
  return dtype === 'string' ? 'none' : r.pick(['none', 'add', 'mul', 'max', 'min']);
}

// prettier-ignore
const FAMILIES = [
  [`Acos Acosh Asin Asinh Atan Atanh Cos Cosh Erf Exp Log Reciprocal Sin Sinh Sqrt Tan Tanh Softplus`, FLOATS, unary],
  // Without this attribute, which nx.sigmoid sets, only the absolute error is small.
  ['Sigmoid', FLOATS, (r, dtype) => ({ ...unary(r, dtype), attributes: { __accurate_tail: 1 } })],
  ['Ceil Floor Round Neg Sign Relu IsNaN IsInf', NUMBERS, unary],
  ['Abs', REAL, unary],
  ['NonZero', ALL, (r, dtype) => ({ inputs: [r.data(dtype, r.shape(1))] })],
  ['BitwiseNot', ['bool', ...INTEGERS], unary],
  ['Add Mul', REAL, binary],
  ['Sub Div', NUMBERS, binary],
  ['Max Min Equal Less Greater LessOrEqual GreaterOrEqual', ALL, binary],
  ['And Or Xor', ['bool'], binary],
  ['BitwiseAnd BitwiseOr BitwiseXor', ['bool', ...INTEGERS], binary],
  ['BitShift', INTEGERS, (r, dtype) => withAttributes(binary(r, dtype), { direction: r.pick(['LEFT', 'RIGHT']) })],
  ['Mod', NUMBERS, (r, dtype) => withAttributes(binary(r, dtype), { fmod: r.flag() })],
  ['Pow', NUMBERS, (r, dtype) => binary(r, dtype, r.pick([dtype, dtype, r.pick(INTEGERS)]))],
  ['Clip', NUMBERS, (r, dtype) => ({ inputs: [r.shape(), [], []].slice(0, r.int(2, 3)).map((shape) => r.data(dtype, shape)) })],
  ['Where', ALL, (r, dtype) => {
    const shape = r.shape();
    return { inputs: ['bool', dtype, dtype].map((type) => r.data(type, r.within(shape))) };
  }],
  ['Cast', REAL, (r, dtype) => {
    const to = r.pick(REAL);
    // A float outside an integer type's range has no defined result.
    const x = isFloat(dtype) && INTEGERS.includes(to) ? r.fill(dtype, r.shape(), () => r.int(0, 500) / 4) : r.data(dtype, r.shape());
    return { inputs: [x], attributes: { to } };
  }],
  ['ReduceSum ReduceProd', REAL, reduction(true)],
  ['ReduceL1 ReduceSumSquare', NUMBERS, reduction(true)],
  ['ReduceMean ReduceL2 ReduceLogSumExp', FLOATS, reduction(true)],
  ['ReduceMax ReduceMin', ALL, reduction(false)],
  ['ArgMax ArgMin', ALL, (r, dtype) => {
    const call = alongAxis(r, dtype, 1);
    return withAttributes(call, { axis: call.axis, keepdims: r.flag(), select_last_index: r.pick([0, 0, 1]) });
  }],
  ['CumSum CumProd', NUMBERS, (r, dtype) => {
    const { inputs, axis } = alongAxis(r, dtype, 0, true);
    return { inputs, fixed: [axis], attributes: { exclusive: r.flag(), reverse: r.flag() } };
  }],
  ['Softmax LogSoftmax', FLOATS, (r, dtype) => alongAxis(r, dtype, 0, true)],
  ['TopK', ALL, (r, dtype) => {
    const { inputs, axis, count } = alongAxis(r, dtype, 0);
    const k = r.pick([count, count, r.int(0, count), Math.min(count, 1)]);
    return { inputs: [...inputs, Tensor.ints([k])], attributes: { axis, largest: r.flag() }, outputs: 2 };
  }],
  ['Unique', ALL, (r, dtype) => {
    const { inputs, axis } = alongAxis(r, dtype, 0);
    return { inputs, attributes: { axis: r.pick([undefined, undefined, axis]), sorted: r.pick([1, 1, 0]) }, outputs: r.pick([1, 4]) };
  }],
  ['MatMul', REAL, (r, dtype) => {
    const [batch, inner] = [r.shape(0, 2).map((dim) => dim % 4), r.size()];
    const shapes = [[r.size(), inner], [inner, r.size()]].map((core) => (r.int(0, 3) ? [...r.within(batch), ...core] : [inner]));
    return { inputs: shapes.map((shape) => summable(r, dtype, shape)) };
  }],
  ['Gemm', NUMBERS, (r, dtype) => {
    const [m, k, n, transA, transB] = [r.size(), r.size(), r.size(), r.flag(), r.flag()];
    const shapes = [transA ? [k, m] : [m, k], transB ? [n, k] : [k, n], r.within([m, n])].slice(0, r.int(2, 3));
    return { inputs: shapes.map((shape) => summable(r, dtype, shape)), attributes: { transA, transB } };
  }],
  ['Einsum', REAL, (r, dtype) => {
    const equation = r.pick(['ij,jk->ik', 'ij->j', 'ij->', 'ii->i', 'ii->', 'i,j->ij', 'i,i->', 'bij,bjk->bki', 'ij,k->i', 'ij,jk,k->i', 'ij,ij->ij', 'iji->j']);
    const sizes = {};
    const shapes = equation.split('->')[0].split(',').map((term) => [...term].map((letter) => (sizes[letter] ??= r.size())));
    return { inputs: shapes.map((shape) => summable(r, dtype, shape)), attributes: { equation } };
  }],
  ['Det', FLOATS, (r, dtype) => {
    const n = r.int(0, 4);
    return { inputs: [r.fill(dtype, [...r.shape(0, 2), n, n], () => r.int(-2, 2))] };
  }],
  ['DFT', FLOATS, (r, dtype) => {
    const [parts, inverse] = [r.int(1, 2), r.flag()];
    const x = r.fill(dtype, [r.size(), r.size(1), parts], () => r.int(-2, 2));
    const length = r.flag() ? Tensor.scalar('int64', r.size(1)) : undefined;
    return { inputs: [x], fixed: [length, 1], attributes: { inverse, onesided: parts === 1 && !inverse ? r.flag() : 0 } };
  }],
  ['Conv', FLOATS, (r, dtype) => {
    const [group, channels, kernel] = [r.int(1, 2), r.int(1, 2), range(r.int(1, 2)).map(() => r.int(1, 3))];
    const filters = group * r.int(1, 2);
    const shapes = [[r.int(0, 2), group * channels, ...kernel.map(() => r.int(5, 9))], [filters, channels, ...kernel], [filters]];
    const padding = r.int(0, 2)
      ? { pads: [...kernel, ...kernel].map(() => r.int(0, 2)), dilations: kernel.map(() => r.int(1, 2)) }
      : { auto_pad: r.pick(['SAME_UPPER', 'SAME_LOWER', 'VALID']) };
    const inputs = shapes.slice(0, r.int(2, 3)).map((shape) => r.fill(dtype, shape, () => r.int(-3, 3)));
    return { inputs, attributes: { group, strides: kernel.map(() => r.int(1, 2)), ...padding } };
  }],
  ['Range', NUMBERS, (r, dtype) => {
    const step = isFloat(dtype) ? r.pick([0.1, 1, -0.3]) : SIGNED.includes(dtype) ? r.pick([1, 3, -2]) : r.int(1, 3);
    const [start, count] = [r.int(20, 30), r.int(-1, isFloat(dtype) ? 900 : 20)];
    const offset = (x) => (isBigInt(dtype) ? BigInt(x) + (start % 2 ? 2n ** 60n : 0n) : x);
    return { inputs: [offset(start), offset(start + count * step + r.flag()), step].map((x) => Tensor.scalar(dtype, x)) };
  }],
  ['OneHot', ALL, (r, dtype) => {
    const [shape, depth] = [r.shape(0, 2), r.size(1)];
    const indices = r.fill(r.pick(SIGNED), shape, () => r.int(-depth - 1, depth));
    return { inputs: [indices, Tensor.scalar('int64', depth), r.data(dtype, [2])], attributes: { axis: r.axis([1, ...shape]) } };
  }],
  ['EyeLike', REAL, (r, dtype) => ({ inputs: [r.data(dtype, r.shape(2, 2))], attributes: { k: r.int(-4, 4) } })],
  ['Trilu', ALL, (r, dtype) => ({ inputs: [r.data(dtype, r.shape(2)), Tensor.scalar('int64', r.int(-5, 5))], attributes: { upper: r.flag() } })],
  ['Pad', ALL, (r, dtype) => {
    const [shape, mode] = [r.shape(1), r.pick(['constant', 'constant', 'edge', 'reflect', 'wrap'])];
    const pads = [...shape, ...shape].map((dim) => (dim === 0 && mode !== 'constant' ? 0 : r.pick([0, 0, 1, 2, 7])));
    const filler = mode === 'constant' && r.flag() ? [r.data(dtype, [])] : [];
    return { inputs: [r.data(dtype, shape), Tensor.ints(pads), ...filler], attributes: { mode } };
  }],
  ['Tile', ALL, (r, dtype) => {
    const shape = r.shape();
    return { inputs: [r.data(dtype, shape), Tensor.ints(shape.map(() => r.pick([0, 1, 1, 2, 3])))] };
  }],
  ['Expand', ALL, (r, dtype) => {
    const shape = r.shape();
    return { inputs: [r.data(dtype, r.within(shape)), Tensor.ints(r.within(shape))] };
  }],
  ['Transpose', ALL, unary],
  ['Concat', ALL, (r, dtype) => {
    const { inputs: [x], attributes, axis } = alongAxis(r, dtype, 0);
    return { inputs: [x, r.data(dtype, x.shape.with(axis, r.size()))], attributes };
  }],
  ['Slice', ALL, (r, dtype) => {
    const { inputs, axis } = alongAxis(r, dtype, 0);
    const end = () => r.pick([r.int(-6, 6), r.int(-6, 6), 2n ** 63n - 1n, -(2n ** 63n)]);
    return { inputs: [...inputs, Tensor.ints([end()]), Tensor.ints([end()])], fixed: [[axis], [r.pick([1, 2, -1, -3])]] };
  }],
  ['Compress', ALL, (r, dtype) => {
    const { inputs, attributes, count } = alongAxis(r, dtype, 0);
    return { inputs: [...inputs, r.data('bool', [count])], attributes };
  }],
  ['Gather', ALL, (r, dtype) => {
    const { inputs, attributes, count } = alongAxis(r, dtype, 0);
    return { inputs: [...inputs, r.indices(count ? r.shape(0, 2) : [0], count)], attributes };
  }],
  ['GatherElements', ALL, (r, dtype) => {
    const { inputs: [x], attributes, axis, count } = alongAxis(r, dtype, 0);
    return { inputs: [x, r.indices(x.shape.with(axis, count && r.size()), count)], attributes };
  }],
  ['GatherND', ALL, (r, dtype) => {
    const shape = r.shape(1);
    return { inputs: [r.data(dtype, shape), r.indices([shape[0] && r.size(), 1], shape[0])] };
  }],
  ['ScatterElements', ALL, (r, dtype) => {
    const { inputs: [x], axis, count } = alongAxis(r, dtype, 0, true);
    const shape = x.shape.with(axis, count && r.size());
    return { inputs: [x, r.indices(shape, count), summable(r, dtype, shape)], attributes: { axis, reduction: scatterReduction(r, dtype) } };
  }],
  ['ScatterND', ALL, (r, dtype) => {
    const shape = r.shape(1);
    const count = shape[0] && r.size();
    const inputs = [summable(r, dtype, shape), r.indices([count, 1], shape[0]), summable(r, dtype, shape.with(0, count))];
    return { inputs, attributes: { reduction: scatterReduction(r, dtype) } };
  }],
];

const MAKERS = new Map(
  FAMILIES.flatMap(([names, types, make]) => names.split(' ').map((name) => [name, { types, make }])),
);

export const OPERATORS = [...MAKERS.keys()];

/** Results that cancel, so that their error is relative to the inputs. */
const CANCELLING = /^(Det|DFT|Range|LogSoftmax|ReduceLogSumExp|ReduceMean)$/;
/** The absolute errors that docs/runtimes.md lists as left in place. */
const UNGUARDED = { 'Sin float64': 1e-15, 'Cos float64': 1e-15, 'Tanh float32': 1e-42 };
/** NumPy itself leaves open which of two zeros wins, and the sign of a sum of zeros. */
const EITHER_ZERO =
  /Max|Min|Clip|Relu|Unique|Reduce|MatMul|Gemm|Einsum|Conv|Det|DFT|Scatter|CumSum|LogSoftmax/;

/** One call: `build` and `inputs` for the harness, the options to lower and compare it with, and a description. */
export function randomCall(opType, seed) {
  const r = chooser(seed);
  const { types, make } = MAKERS.get(opType);
  const dtype = types[seed % types.length];
  const { inputs: operands, fixed = [], attributes, outputs } = make(r, dtype);
  // Constant operands take other paths, both in the guards and in the runtime's optimiser.
  const constant = operands.map(() => operands.length > 1 && r.int(0, 2) === 0);
  if (constant.every(Boolean)) constant[0] = false;
  const options = { opset: r.int(11, 26), dynamic: r.flag() === 1, level: r.pick(['all', 'disabled']) };
  const atol = CANCELLING.test(opType)
    ? { float16: 0.02, float32: 3e-5, float64: 1e-13 }[dtype]
    : UNGUARDED[`${opType} ${dtype}`];
  const operandText = operands.map((x, i) => `${constant[i] ? 'const ' : ''}${x.dtype}[${x.shape}]`);
  return {
    build(b, ...values) {
      const inputs = [...operands.map((x, i) => (constant[i] ? x : values.shift())), ...fixed];
      const results = b.opMulti(opType, inputs, attributes, outputs);
      // The runtime's optimiser leaves alone the nodes that make a graph's outputs.
      return seed % 5 < 2
        ? results
        : results.map((result) => b.op('Concat', [b.op('Unsqueeze', [result, [0]])], { axis: 0 }));
    },
    inputs: operands.filter((_, i) => !constant[i]),
    operands,
    options,
    tolerance: { atol, signedZero: !EITHER_ZERO.test(opType) },
    label: `${opType} seed ${seed}: ${operandText.join(', ')} ${fixed.filter((x) => !(x instanceof Tensor)).join(';')} ${JSON.stringify({ ...attributes, ...options })}`,
  };
}
