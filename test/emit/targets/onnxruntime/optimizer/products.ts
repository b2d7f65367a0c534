/** Rewrites around MatMul and Gemm. */
import { range, Tensor } from '../../../../../src/ir/index.js';

export function activation(g, x) {
  const {
    Clip,
    Elu,
    HardSigmoid,
    HardSwish,
    LeakyRelu,
    Relu,
    Selu,
    Sigmoid,
    Softplus,
    Softsign,
    Tanh,
    ThresholdedRelu,
  } = g.ops;
  const alpha = g.flag() ? { alpha: g.pick([0.5, -2, 3]) } : {};
  const bound = (low, high) => (g.chance(0.25) ? undefined : g.operand(x.dtype, [], low, high));
  return g.pick([
    ...[Relu, Relu, Sigmoid, Tanh, Softplus, Softsign, HardSwish].map((f) => () => f(x)),
    ...[Elu, HardSigmoid, LeakyRelu, Selu, ThresholdedRelu].map((f) => () => f(x, { ...alpha })),
    ...range(3).map(() => () => Clip(x, bound(-6, 2), bound(-2, 6))),
  ])();
}

export function batchNormalization(g, x) {
  const [scale, shift, mean, variance] = [-8, -8, -8, 1].map((low) => g.values(x.dtype, [x.shape[1]], low));
  return g.ops.BatchNormalization(x, scale, shift, mean, variance, g.mostly({ epsilon: 0.5 }, {}));
}

function gemm(g, { bias = g.flag(), operand = (shape, dtype) => g.input(dtype, shape) } = {}) {
  const [dtype, [m, k, n], transA, transB] = [g.float(), g.dims(3, 0.1), g.flag(), g.flag()];
  const [a, b] = [transA ? [k, m] : [m, k], transB ? [n, k] : [k, n]].map((shape) => operand(shape, dtype));
  const c = bias ? g.operand(dtype, g.within([m, n])) : undefined;
  return g.ops.Gemm(a, b, c, { transA, transB, alpha: g.mostly(1, -2, 0.5), beta: g.pick([1, -1, 0, 2]) });
}

/** An input of this shape, which is often the result of a Transpose. */
function transposed(g, dtype, shape) {
  const axes = range(shape.length);
  if (shape.length < 2 || g.chance(0.3)) return g.operand(dtype, shape);
  const swapped = [...axes.slice(0, -2), ...axes.slice(-2).reverse()];
  const perm = g.mostly(
    swapped,
    g.shuffled(axes),
    [...axes.slice(1), 0],
    [...axes.slice(1, -1), 0, axes.at(-1)],
  );
  const from = g.mostly(dtype, 'float32', 'float16');
  const x = g.ops.Transpose(
    g.input(
      from,
      axes.map((axis) => shape[perm.indexOf(axis)]),
    ),
    { perm },
  );
  return from === dtype ? g.mostly((y) => y, g.ops.Abs)(x) : g.ops.Cast(x, { to: dtype });
}

function matMulShapes(g) {
  const [[m, k, n], batch] = [g.dims(3), g.dims(g.pick([0, 0, 1, 2]))];
  return [g.mostly([...batch, m, k], [k], [m, k]), g.pick([[k, n], [k, n], [k], [...g.within(batch), k, n]])];
}

export const PRODUCTS = {
  MatMulAddFusion(g) {
    const dtype = g.mostly(g.float(), 'int32');
    const y = g.ops.MatMul(...matMulShapes(g).map((shape, i) => (i ? g.operand : g.input)(dtype, shape)));
    const stretched = y.shape.map((size) => (size === 1 ? 3 : size));
    const shape = g.pick([
      y.shape.slice(-1),
      g.within(y.shape),
      stretched,
      stretched.slice(-1),
      [2, ...y.shape],
    ]);
    return g.ops[g.mostly('Add', 'Sub')](...g.pair(y, g.operand(dtype, shape)));
  },
  MatMulScaleFusion(g) {
    const dtype = g.mostly(g.pick(['float32', 'float64']), 'int32');
    const factor = () => g.lone(dtype, dtype === 'int32' ? 3 : g.pick([41, 41, 49, 2, -8, 10, 1e-30, 0]));
    const scale = (x) => (g.flag() ? g.ops.Div(x, factor()) : g.ops.Mul(...g.pair(x, factor())));
    const [at, whole] = [g.int(0, 2), (shape) => g.fill(dtype, shape, () => g.pick([0, 41, 41 * 49]))];
    const operands = matMulShapes(g).map((shape, i) => (i === at ? scale : (x) => x)(g.feed(whole(shape))));
    const y = g.ops.MatMul(...operands);
    const scaled = at === 2 ? scale(y) : y;
    return dtype !== 'int32' && g.flag() ? g.ops.Floor(scaled) : scaled;
  },
  MatmulTransposeFusion(g) {
    const dtype = g.mostly(g.float(), 'int32');
    const [x, y] = matMulShapes(g).map((shape) => transposed(g, dtype, shape));
    g.settings.tracedOnly = g.hidesEmpty();
    return [g.ops.MatMul(x, y), g.input('float32', [])];
  },
  MatmulBNFusion(g) {
    const [dtype, m, n] = [g.float(), g.pick([2, 4]), g.pick([2, 4])];
    let y = g.ops.MatMul(g.input(dtype, [m, 3]), g.values(dtype, [3, n]));
    const shapes = [
      [m, n],
      [1, m, n],
      [m, n, 1],
      [1, n, m],
      [m / 2, n, 2],
      [n, m],
    ];
    for (let i = g.int(0, 2); i > 0; i--)
      y = g.flag()
        ? g.ops.Reshape(y, g.pick(shapes))
        : g.ops.Transpose(y, { perm: g.shuffled(range(y.shape.length)) });
    return batchNormalization(g, y);
  },
  GemmSumFusion(g) {
    const y = gemm(g, { bias: g.chance(0.2) });
    const shape = g.mostly(
      g.within(y.shape),
      y.shape.map((size) => (size === 1 ? 3 : size)),
    );
    return g.ops.Sum(...g.pair(y, g.operand(y.dtype, shape)));
  },
  GemmTransposeFusion(g) {
    const y = gemm(g, { operand: (shape, dtype) => transposed(g, dtype, shape) });
    return [g.flag() ? g.ops.Transpose(y, { perm: g.mostly([1, 0], [0, 1]) }) : y, g.input('float32', [])];
  },
  GemmActivationFusion: (g) => activation(g, gemm(g)),
  MatMulIntegerToFloatFusion(g) {
    const [[m, k, n], batch] = [g.dims(3, 0), g.dims(g.flag(), 0)];
    const [first, second] = [g.mostly('uint8', 'int8'), g.pick(['uint8', 'int8'])];
    const zero = (dtype) => (g.flag() ? g.operand(dtype, []) : undefined);
    const y = g.ops.MatMulInteger(
      g.input(first, [...batch, m, k]),
      g.operand(second, [k, n]),
      zero(first),
      zero(second),
    );
    const scale = () => g.operand('float32', g.pick([[], [], [1], [n], [m, 1], [m, n], [1, 1, 1, 1]]), 1);
    const scaled = g.ops.Mul(
      ...g.pair(
        g.ops.Cast(y, { to: 'float32' }),
        g.ops.Mul(g.input('float32', g.mostly([], [n], [m, 1]), 1), scale()),
      ),
    );
    return g.flag()
      ? scaled
      : g.ops.Add(scaled, g.values('float32', g.pick([[n], [], [1], [m, 1], [1, n], [m, n]])));
  },
  DynamicQuantizeMatMulFusion(g) {
    const [m, k, n] = g.dims(3, 0);
    // With both ends present the step is a quarter, so no value lies near a tie.
    const x = g.feed(
      Tensor.of(
        'float32',
        [m + 1, k + 1],
        range((m + 1) * (k + 1)).map((i) => [63.75, 0][i] ?? g.int(0, 9)),
      ),
    );
    const [q, step, zero] = g.ops.DynamicQuantizeLinear(x, { outputs: 3 });
    const y = g.ops.MatMulInteger(
      q,
      g.values('uint8', [k + 1, n]),
      g.mostly(zero, undefined, Tensor.scalar('uint8', 3)),
      g.values('uint8', []),
    );
    const scales = g.ops.Mul(...g.pair(step, g.values('float32', g.mostly([], [n], [m + 1, 1]), 1)));
    const scaled = g.ops.Mul(g.ops.Cast(y, { to: 'float32' }), scales);
    return g.flag() ? scaled : g.ops.Add(scaled, g.values('float32', g.mostly([n], [1], [m + 1, 1])));
  },
};
