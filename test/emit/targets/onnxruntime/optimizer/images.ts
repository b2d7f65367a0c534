/** Rewrites around convolutions and pools, and their layouts. */
import { range, Tensor } from '../../../../../src/ir/index.js';
import { activation, batchNormalization } from './products.js';
import { FAR } from './sketch.js';

const image = (g, dtype, rank = g.mostly(2, 1), channels = g.pick([1, 2, 3, 16]), high = 8) =>
  g.input(dtype, [g.int(1, 2), channels, ...range(rank).map(() => g.int(3, 5))], -8, high);

function windowOf(g, x) {
  const each = (f) => x.shape.slice(2).map(f);
  const kernel = each(() => g.int(1, 3));
  const pads = [...kernel, ...kernel].map((size) => g.int(0, size - 1));
  const padding = g.pick([
    {},
    { pads },
    { pads },
    { auto_pad: g.pick(['SAME_UPPER', 'SAME_LOWER', 'VALID']) },
  ]);
  return { kernel_shape: kernel, strides: each((_, i) => g.int(1, Math.min(2, kernel[i]))), ...padding };
}

function conv(g, x, maps = g.pick([1, 3, 16])) {
  const [window, channels] = [windowOf(g, x), x.shape[1]];
  const group = g.mostly(1, channels);
  const count = group > 1 ? group : maps;
  const weights = g.values(x.dtype, [count, channels / group, ...window.kernel_shape], -2, 2);
  return g.ops.Conv(x, weights, g.flag() ? g.operand(x.dtype, [count]) : undefined, { ...window, group });
}

function pool(g, x, name = g.pick(['MaxPool', 'AveragePool'])) {
  const window = windowOf(g, x);
  const counts = name === 'AveragePool' ? { count_include_pad: g.flag() } : {};
  return g.ops[name](x, { ...window, ...counts, ceil_mode: window.auto_pad ? 0 : g.flag() });
}

function convThen(g, name) {
  const y = conv(g, image(g, g.float()));
  const ones = y.shape.slice(2).fill(1);
  const shape = g.pick([
    [],
    [1],
    [y.shape[1], ...ones],
    [1, y.shape[1], ...ones],
    y.shape.slice(-1),
    g.within(y.shape),
    [1, 1, 1, ...ones],
  ]);
  const stretched = g.mostly(
    shape,
    shape.map((size, i) => (y.shape.at(i - shape.length) === 1 ? 2 : size)),
  );
  return g.ops[name](...g.pair(y, g.values(y.dtype, stretched)));
}

function resize(g, x) {
  const coordinates = g.pick(['asymmetric', 'half_pixel', 'align_corners', 'pytorch_half_pixel']);
  const mode = g.flag()
    ? { mode: 'linear' }
    : { nearest_mode: g.pick(['floor', 'ceil', 'round_prefer_floor']) };
  const scales = [1, 1, g.pick([1, 2, 4]), g.pick([1, 2])];
  const sizes = Tensor.ints(x.shape.map((size, i) => size * scales[i]));
  const target = g.flag() ? [Tensor.of('float32', [4], scales)] : [undefined, sizes];
  return g.ops.Resize(x, undefined, ...target, { ...mode, coordinate_transformation_mode: coordinates });
}

export const IMAGES = {
  ConvAddFusion: (g) => convThen(g, 'Add'),
  ConvMulFusion: (g) => convThen(g, 'Mul'),
  ConvBNFusion: (g) => batchNormalization(g, conv(g, image(g, g.float()))),
  ConvActivationFusion: (g) => activation(g, conv(g, image(g, g.float()))),
  ConvAddActivationFusion(g) {
    const y = conv(g, image(g, 'float32'));
    const sum = g.ops.Add(...g.pair(y, g.input(y.dtype, g.mostly(y.shape, g.within(y.shape)))));
    return g.flag() ? activation(g, sum) : sum;
  },
  PadFusion(g) {
    const x = image(
      g,
      g.pick(['float32', 'float32', 'float64', 'float16', 'int8', 'uint8']),
      undefined,
      2,
      1,
    );
    const half = () => [0, 0, ...x.shape.slice(2).map(() => g.mostly(g.int(0, 1), 2, 3))];
    const fill = g.pick([undefined, Tensor.scalar(x.dtype, g.mostly(0, 1))]);
    let y = g.ops.Pad(x, Tensor.ints([...half(), ...half()]), fill, { mode: g.mostly('constant', 'edge') });
    if (g.chance(0.25)) y = g.ops.Cast(y, { to: 'float32' });
    return y.dtype.includes('int') ? pool(g, y, 'MaxPool') : g.pick([conv, pool, pool])(g, y);
  },
  NchwcTransformer(g) {
    const x = image(g, 'float32', 2, g.pick([3, 16, 16, 20]));
    const pointwise = (maps = 16) => g.ops.Conv(x, g.values('float32', [maps, x.shape[1], 1, 1], -2, 2));
    const { Add, Concat, GlobalAveragePool, GlobalMaxPool, Mul, Sum, Transpose } = g.ops;
    const other = (y) =>
      g.pick([pointwise(y.shape[1]), GlobalAveragePool(y), g.values('float32', g.within(y.shape))]);
    const y = pointwise(g.mostly(16, 12, 32));
    const z = g.pick([
      () => pool(g, y),
      () => conv(g, y),
      () => resize(g, y),
      () => batchNormalization(g, y),
      () => g.pick([GlobalAveragePool, GlobalMaxPool])(y),
      () => g.pick([Add, Mul, Sum])(...g.pair(y, other(y))),
      () => Concat(y, pointwise(y.shape[1]), { axis: g.pick([1, 1, -3, 0, 2]) }),
      () => Transpose(y, { perm: g.mostly([0, 2, 3, 1], [0, 3, 1, 2]) }),
      () => pool(g, x),
    ])();
    return g.flag() ? z : activation(g, z);
  },
  NhwcTransformer(g) {
    const dtype = g.pick(['uint8', 'int8']);
    const x = image(g, dtype, undefined, 2);
    const [step, zero, window] = [Tensor.scalar('float32', 1), Tensor.scalar(dtype, 3), windowOf(g, x)];
    const weights = g.values(dtype, [3, 2, ...window.kernel_shape], 2, 4);
    const y = g.ops.QLinearConv(x, step, zero, weights, step, zero, step, zero, window);
    return g.flag() ? y : g.ops.MaxPool(y, { kernel_shape: y.shape.slice(2).fill(1), outputs: g.int(1, 2) });
  },
  SliceConcatToSpaceToDepthFusion(g) {
    const x = g.input(g.float(), [...g.dims(2), 2 * g.int(0, 2), 2 * g.int(1, 2)]);
    const phases = [
      [0, 0],
      [0, 1],
      [1, 0],
      [1, 1],
    ];
    const end = g.mostly(FAR, 2, 4);
    const slices = g
      .mostly(phases, g.shuffled(phases))
      .map((starts) => g.ops.Slice(x, starts, [end, end], [2, 3], [2, 2]));
    return g.ops.Concat(...slices, { axis: g.mostly(1, -3, 0) });
  },
};
