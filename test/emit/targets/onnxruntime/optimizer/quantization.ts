/** Rewrites of QuantizeLinear and DequantizeLinear. Steps are powers of two, so that every result is exact. */
import { range, Tensor } from '../../../../../src/ir/index.js';
import { FAR } from './sketch.js';

const narrow = (g) => g.mostly(g.pick(['int8', 'uint8']), 'int16', 'uint16');

/** A step and a zero point, which may be left out. */
function grid(g, dtype = narrow(g), steps = [0.25, 0.5, 1, 2]) {
  const zero = g.pick(dtype.startsWith('u') ? [0, 0, 128, 250] : [0, 0, 3, -128]);
  const step = Tensor.scalar('float32', g.pick(steps));
  return dtype === 'uint8' && g.chance(0.2) ? [step] : [step, Tensor.scalar(dtype, zero)];
}

const snap = (g, x, on = grid(g)) => g.ops.DequantizeLinear(g.ops.QuantizeLinear(x, ...on), ...on);
const real = (g, shape = [1, 2, 3]) => g.input('float32', shape, -40, 40);

function moved(g, x) {
  const { MaxPool, Reshape, Slice, Squeeze, Transpose, Unsqueeze, Gather, Expand, Tile, Flatten } = g.ops;
  return g.pick([
    () => Transpose(x, { perm: g.shuffled(range(x.shape.length)) }),
    () => Transpose(x, { perm: range(x.shape.length).reverse() }),
    () => Reshape(x, [1, 1, -1]),
    () => Squeeze(Unsqueeze(x, [0]), [0]),
    () => Unsqueeze(x, [1]),
    () => Slice(x, [1], [FAR], [-1]),
    () => MaxPool(x, { kernel_shape: x.shape.slice(2).map((size) => Math.min(size, 2)) }),
    () => Gather(x, [0, 0], { axis: 1 }),
    () => Expand(x, [2, ...x.shape]),
    () =>
      Tile(
        x,
        x.shape.map(() => 2),
      ),
    () => Flatten(x),
  ])();
}

function weights(g, dtype, shape, axis) {
  const perAxis = g.flag() ? [shape[axis]] : [];
  const steps = g.fill('float32', perAxis, () => g.pick([0.5, 1]));
  return g.ops.DequantizeLinear(
    g.values(dtype, shape, -4, 4),
    steps,
    g.values(dtype, perAxis, 0, g.flag()),
    perAxis.length ? { axis } : {},
  );
}

export const QUANTIZATION = {
  DoubleQDQPairsRemover(g) {
    const first = grid(g);
    return snap(g, snap(g, real(g), first), g.mostly(grid(g, first[1]?.dtype), first, grid(g)));
  },
  QDQPropagationTransformer(g) {
    const on = g.mostly(grid(g), grid(g, 'int8', [-0.5]));
    const start = g.pick([
      () => snap(g, real(g), on),
      () => real(g),
      () => g.ops.DequantizeLinear(g.input(on[1]?.dtype ?? 'uint8', [1, 2, 3]), ...g.mostly(on, [on[0]])),
    ]);
    const y = moved(
      g,
      g.mostly(
        (x) => x,
        (x) => moved(g, x),
      )(start()),
    );
    return g.flag() ? y : snap(g, y, g.mostly(on, grid(g)));
  },
  QDQS8ToU8Transformer(g) {
    const on = grid(g, 'int8');
    const q = g.ops.QuantizeLinear(real(g), ...on, g.flag() ? { output_dtype: 'int8' } : {});
    return g.ops.DequantizeLinear(q, ...g.mostly(on, grid(g, 'int8')));
  },
  ClipQuantFusion(g) {
    const on = grid(g, undefined, [0.25, 2 ** -5, 2 ** -23, -0.25]);
    return snap(g, g.ops.Clip(real(g), g.pick([0, -4, undefined]), g.pick([6, 8, 64, undefined])), on);
  },
  ReluQuantFusion: (g) => snap(g, g.ops.Relu(real(g)), grid(g, undefined, [0.25, 1, -0.25])),
  QDQSelectorActionTransformer(g) {
    const dtype = narrow(g);
    const { ops } = g;
    const x = (shape = [1, 2, 4]) =>
      snap(g, g.input('float32', shape), grid(g, g.mostly(dtype, narrow(g)), [0.25, 0.5]));
    const bias = (step) => ops.DequantizeLinear(g.values('int32', [2]), Tensor.scalar('float32', step));
    const y = g.pick([
      () => ops[g.pick(['Add', 'Mul'])](x(), x(g.within([1, 2, 4]))),
      () => ops.Concat(x(), x(), { axis: g.int(-3, 2) }),
      () => ops.Split(x(), [1, 3], { axis: 2, outputs: 2 })[1],
      () => ops.Where(g.input('bool', [4]), x(), g.mostly(x(), Tensor.scalar('float32', 1.25))),
      () => ops.LeakyRelu(x(), { alpha: 0.5 }),
      () => ops.GlobalAveragePool(x()),
      () => ops.AveragePool(x(), { kernel_shape: [2], pads: [g.flag(), 0], count_include_pad: g.flag() }),
      () => ops[g.pick(['ReduceMax', 'ReduceMin'])](x(), [2]),
      () => ops.MatMul(x(), weights(g, g.pick(['int8', 'uint8']), [4, 4], g.flag())),
      () =>
        ops.Gemm(
          x([2, 4]),
          weights(g, dtype, [4, 2], g.flag()),
          g.mostly(bias(g.pick([0.25, 1])), undefined),
          { alpha: g.mostly(1, 2), beta: g.mostly(1, 2) },
        ),
      () =>
        ops.Conv(
          x(),
          weights(g, g.pick(['int8', 'uint8']), [2, 2, 2], g.flag()),
          g.mostly(bias(g.pick([0.25, 1])), undefined),
        ),
    ])();
    // A fused kernel may round a tie the other way, so the last step is fine enough to leave none.
    return g.chance(0.2) ? y : snap(g, y, grid(g, dtype, [2 ** -4]));
  },
  WeightBiasQuantization(g) {
    g.settings.tracedOnly = true;
    const x = snap(g, real(g, [1, 2, 4]), grid(g, 'uint8', [0.5]));
    const kernel = g.flag() ? g.values('float32', [2, 2, 2]) : weights(g, 'int8', [2, 2, 2], 0);
    return snap(g, g.ops.Conv(x, kernel, g.values('float32', [2])), grid(g, 'uint8', [0.125]));
  },
  DQMatMulNBitsFusion(g) {
    const [dtype, k] = [g.pick(['int8', 'uint8']), g.pick([16, 32])];
    g.settings.tracedOnly = true;
    const blocked = () =>
      g.ops.DequantizeLinear(g.values(dtype, [k, 2]), g.values('float32', [k / 16, 2], 1), undefined, {
        axis: 0,
        block_size: 16,
      });
    return g.ops.MatMul(g.input('float32', [2, k]), g.flag() ? blocked() : weights(g, dtype, [k, 2], 1));
  },
};
