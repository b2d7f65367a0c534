/** A small function for each of the `'webgpu'` target's rows. The tests run them on the CPU, and the check on the GPU. */
import { nx, op, spec, toOnnx, type Model, type NDArray } from 'onnx-array';
import { EXACT, ROUNDING, type Tolerance } from '../entry.js';

type Result = NDArray | readonly NDArray[];

export interface Example {
  fn: (...inputs: NDArray[]) => Result;
  inputs: NDArray[];
  /** The axes of each input whose sizes the signature leaves open. */
  open?: number[];
  opset?: number;
  /** By default `EXACT`. */
  tolerance?: Tolerance;
}

export function modelOf({ fn, inputs, open = [], opset }: Example, target: 'portable' | 'webgpu'): Model {
  const signature = inputs.map(({ dtype, shape }, i) =>
    spec(
      dtype,
      shape.map((size, axis) => (open.includes(axis) ? `d${i}_${axis}` : size)),
    ),
  );
  return toOnnx(fn, signature, { target, opset });
}

/** The reference kernels' results. */
export const expectedOf = ({ fn, inputs }: Example): NDArray[] => [fn(...inputs)].flat();

const floats = (...values: number[]): NDArray => nx.array(values, 'float32');
const ints = (...values: number[]): NDArray => nx.array(values, 'int32');
/** Distinct whole numbers below 251, in no order. */
const grid = (...shape: number[]): NDArray =>
  nx
    .remainder(nx.arange(shape.reduce((a, b) => a * b, 1)).mul(97), 251)
    .astype('float32')
    .reshape(shape);
const bytes = (...shape: number[]): NDArray => grid(...shape).astype('uint8');
const flags = (...values: number[]): NDArray => ints(...values).astype('bool');

const FILTERED: Tolerance = {
  absolute: 5e-3,
  relative: 0,
  reason: 'weights round in float32, on values up to 250',
};
const antialias = (mode: 'linear' | 'cubic', outside: 0 | 1) => (x: NDArray) =>
  op.Resize(x, undefined, undefined, [1, 2, 4, 7], { mode, antialias: 1, exclude_outside: outside });
const picture = { inputs: [grid(1, 2, 13, 5)], opset: 18, tolerance: FILTERED };

/** The bare provider gets each of these wrong, fails on it, or dies. */
export const FAULTS: Record<string, Example> = {
  // The portable target reverses a short axis with Gather.
  'backward slice': { fn: (x) => x.slice('2::-1'), inputs: [grid(1100)] },
  'backward slice beside a forward one': { fn: (x) => x.slice('1:', '-2:0:-2'), inputs: [grid(3, 1100)] },
  'backward slice of a dynamic axis': { fn: (x) => x.slice('4:1:-1'), inputs: [grid(7)], open: [0] },
  'backward slice from before the start': {
    fn: (x) => [-9, -3].map((start) => op.Slice(x, [start], [-20], [0], [-1])),
    inputs: [grid(5)],
    open: [0],
  },
  'empty dot': { fn: (x, y) => nx.dot(x, y), inputs: [grid(0), grid(0)] },
  'empty matrix product': { fn: (x, y) => x.matmul(y), inputs: [grid(2, 0), grid(0, 3)] },
  'Einsum that broadcasts': {
    fn: (x, y) => op.Einsum(x, y, { equation: '...ij,...jk' }),
    inputs: [grid(2, 1, 3, 4), grid(1, 3, 4, 2)],
  },
  'many parts': { fn: (x) => nx.split(x, 60, 1), inputs: [grid(2, 60)], open: [0] },
  'many uneven parts': {
    fn: (x) => op.Split(x, undefined, { num_outputs: 20 }),
    inputs: [grid(59)],
    open: [0],
    opset: 18,
  },
  'normalising far from zero': {
    fn: (x) => [
      op.LayerNormalization(x, nx.ones([8], 'float32')),
      op.InstanceNormalization(x, floats(1, 2), floats(0, 1)),
    ],
    inputs: [grid(1, 2, 8).add(2 ** 17)],
    tolerance: ROUNDING,
  },
  'resizing with the channels last': {
    fn: (x) => op.Resize(x, undefined, undefined, [1, 5, 9, 3], { mode: 'linear' }),
    inputs: [grid(1, 7, 4, 3)],
    tolerance: FILTERED,
  },
  'bias of rank 0': { fn: (x) => x.matmul(grid(4, 1)).add(3), inputs: [grid(16, 4)] },
  'log of a sum of large exponentials': {
    fn: (x) => [0, 1].map((keepdims) => op.ReduceLogSumExp(x.sub(500).mul(3), [1], { keepdims })),
    inputs: [grid(3, 4)],
    tolerance: ROUNDING,
  },
  asinh: { fn: (x) => op.Asinh(x), inputs: [floats(-1e4, -3, 0, 0.5, 4000, 1e20)], tolerance: ROUNDING },
  'integer power': { fn: (x, y) => op.Pow(x, y), inputs: [ints(3, 7, -3), ints(19, 11, 3)] },
  'one byte expanded': { fn: (x) => nx.onesLike(x), inputs: [bytes(3, 4)], open: [0] },
  'antialiasing, static': { ...picture, fn: antialias('linear', 1) },
  'antialiasing, dynamic': { ...picture, fn: antialias('linear', 1), open: [2, 3] },
  'antialiasing, dynamic and cubic': { ...picture, fn: antialias('cubic', 1), open: [2, 3] },
  'antialiasing with repeated edges': { ...picture, fn: antialias('linear', 0), open: [2, 3] },
};

const TIES = [-2.5, -1.5, -0.50000006, -0.5, -0.49999997, 0.49999997, 0.5, 0.50000006, 1.4999999, 1.5, 2.5];
const signed = floats(-30, -2, -0.5, 0, 0.25, 3, 40);
const dividends = ints(7, -7, 7, -7, 6, 2 ** 31 - 1, -(2 ** 31));
const divisors = ints(3, 3, -3, -3, -3, 10, 7);

const batchToSize: Example = {
  fn: (x) =>
    op.Resize(x, undefined, undefined, nx.concat([op.Shape(x, { end: 2 }), nx.array([3, 10], 'int64')]), {
      mode: 'linear',
    }),
  inputs: [grid(2, 2, 4, 5)],
  open: [0],
  tolerance: FILTERED,
};

/** The portable graph of each has a node that the provider lacks. This target's has none. */
export const SPELLINGS: Record<string, Example> = {
  Round: { fn: (x) => op.Round(x), inputs: [floats(...TIES, 2 ** 23 - 0.5, 2 ** 23 + 1, -1e-20, 3e38)] },
  Sign: { fn: (x) => op.Sign(x), inputs: [signed] },
  LogSoftmax: {
    fn: (x) => op.LogSoftmax(x, { axis: 0 }),
    inputs: [grid(3, 4)],
    open: [0],
    tolerance: ROUNDING,
  },
  activations: {
    fn: (x) => [op.Softsign(x), op.Selu(x), op.Celu(x, { alpha: 2 })],
    inputs: [signed],
    tolerance: ROUNDING,
  },
  'Sum and Mean': { fn: (x, y) => [op.Sum(x, y, x), op.Mean(x, y)], inputs: [grid(2, 3), grid(3)] },
  'a barrier to fusion': {
    fn: (x) => x.div(nx.sqrt(x.mul(x).mean(-1, { keepdims: true }).add(grid(3, 1)))).mul(grid(4)),
    inputs: [grid(3, 4)],
    tolerance: ROUNDING,
  },
  'signs of integers': { fn: (x) => [op.Abs(x), op.Neg(x), op.Sign(x), op.Relu(x)], inputs: [dividends] },
  Mod: {
    fn: (x, y) => [op.Mod(x, y), op.Mod(x, y, { fmod: 1 }), op.Mod(x, 5)],
    inputs: [dividends, divisors],
  },
  logic: {
    fn: (x, y) => [op.Or(x, y), op.Xor(x, y), op.Equal(x, y)],
    inputs: [flags(0, 0, 1, 1), flags(0, 1, 0, 1)],
  },
  OneHot: {
    fn: (x) => [0, -1].map((axis) => op.OneHot(x, 3, floats(2, 5), { axis })),
    inputs: [ints(0, 2, -1, 3, -4)],
  },
  'an exponent of int64': {
    fn: (x) => op.Pow(x, nx.array(3, 'int64')),
    inputs: [signed],
    tolerance: ROUNDING,
  },
  'moving bytes': { fn: (x) => nx.pad(nx.concat([x.slice('1:'), x]), 1), inputs: [bytes(3, 5)] },
  'bytes that wrap around': { fn: (x) => x.mul(x).sub(x.max(0)).astype('float32'), inputs: [bytes(3, 5)] },
  'enlarging bytes': { fn: (x) => op.Resize(x, undefined, floats(1, 1, 2, 3)), inputs: [bytes(1, 2, 3, 5)] },
  'any and all': { fn: (x) => [x.gt(200).any(1), x.gt(20).all(1)], inputs: [grid(4, 3)] },
  'arithmetic on places': {
    fn: (x) => nx.stack([nx.remainder(x.argmax(1), 3), x.argmin(1).mul(-1000)]),
    inputs: [grid(4, 9)],
  },
  'places along a dynamic axis': {
    fn: (x) => x.argmax(1).astype('uint8'),
    inputs: [grid(4, 9)],
    open: [0, 1],
  },
  'counts of flags': { fn: (x) => x.gt(100).sum(1), inputs: [grid(4, 9)] },
  'merging dynamic axes': {
    fn: (x) => nx.repeat(nx.repeat(x, 2, 1), 3, 2),
    inputs: [grid(2, 3, 5)],
    open: [0, 1, 2],
  },
  'nearest pixels of a dynamic picture': {
    fn: (x) => nx.image.resize(x, [32, 7], { preset: 'opencv', interpolation: 'nearest' }),
    inputs: [bytes(60, 5, 3)],
    open: [0, 1],
  },
  'resizing a dynamic batch of dynamic pictures': { ...batchToSize, open: [0, 2, 3] },
  'resizing a dynamic batch': batchToSize,
};

/** Inputs at the limits of a carrier or a formula. They must be right, wherever they run. */
export const LIMITS: Record<string, Example> = {
  'signals shorter and longer than a kernel': {
    fn: (...signals) =>
      signals.flatMap((x) => [
        nx.convolve(x, grid(5), 'valid'),
        nx.convolve(x, grid(5)),
        nx.correlate(x, grid(5)),
      ]),
    inputs: [grid(2), grid(5), grid(9)],
    open: [0],
  },
  'Euclid, whose remainders reach 0': {
    fn: (x, y) => [nx.gcd(x, y), nx.lcm(x, y)],
    inputs: [ints(12, 0, 0, -35), ints(18, 5, 0, 1)],
  },
  'an input of int64': {
    fn: (x) => x.add(1).slice('1:'),
    inputs: [nx.array([1n, 2n ** 40n, -(2n ** 33n)], 'int64')],
  },
  'a product of places': { fn: (x) => x.argmax(1).mul(2 ** 30), inputs: [grid(4, 9)] },
  'a sum of int32': { fn: (x) => x.astype('int64').sum(), inputs: [ints(2 ** 31 - 1, 2 ** 31 - 1)] },
  'a slice of int32': { fn: (x) => x.slice('1:'), inputs: [ints(0, 2 ** 24 + 1, 2 ** 31 - 1)] },
  'a float cut to a byte': {
    fn: (x) => x.astype('uint8').slice('1:').astype('float32'),
    inputs: [floats(0, 1.5, 254.9)],
  },
};

export const toleranceOf = ({ tolerance = EXACT }: Example): Tolerance => tolerance;
