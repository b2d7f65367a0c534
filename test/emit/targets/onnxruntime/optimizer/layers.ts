/** Rewrites that know a layer of a transformer by its formula. */
import { range, Tensor } from '../../../../../src/ir/index.js';

const features = (g, dtype = g.float()) =>
  g.input(dtype, g.pick([[3, 3], [3, 3, 3], [2, 3, 4], [2, 1], [4], [0, 3]]));

/** A normalisation as exporters spell it, with one thing or another changed. */
function normalization(g, centres) {
  const { Add, Cast, Div, Mul, Pow, ReduceMean, Sqrt, Sub } = g.ops;
  const rarely = (usual, ...others) => (g.chance(0.88) ? usual : g.pick(others));
  const x = features(g);
  const { dtype, shape } = x;
  const anyAxes = () =>
    g.pick(
      [[0], [shape.length - 1], range(shape.length), [-2], [-2, -1], [0, -1], undefined].slice(
        0,
        shape.length > 1 ? 7 : 3,
      ),
    );
  const axes = g.mostly([-1], anyAxes());
  const mean = (y) => ReduceMean(y, rarely(axes, anyAxes()), { keepdims: rarely(1, 0) });
  const centre = centres && mean(x);
  const deviation = centres ? Sub(...rarely([x, centre], [centre, x], [g.input(dtype, shape), centre])) : x;
  const squares = rarely(
    () => Pow(deviation, rarely(2, 4, Tensor.of(dtype, [1], [2]))),
    () => Mul(deviation, deviation),
    () => Pow(2, deviation),
  )();
  const epsilon = rarely(
    g.lone(dtype, g.pick([0.5, 1e-5, 0.1])),
    g.input(dtype, [], 1),
    g.values(dtype, shape.slice(-1), 1),
  );
  const root = Sqrt(Add(...g.pair(mean(squares), epsilon)));
  const numerator = rarely(deviation, x, centres ? Sub(x, centre) : g.input(dtype, shape));
  let y = Div(...rarely([numerator, root], [root, numerator]));
  if (g.chance(0.1)) y = Cast(y, { to: g.float() });
  const parameter = () =>
    g.operand(
      y.dtype,
      g.mostly(shape.slice(-(axes?.length ?? 1)), g.within(shape), [], [1], [2, ...shape], [shape[0], 1]),
    );
  y = Mul(...g.pair(y, parameter()));
  return centres ? Add(...g.pair(y, parameter())) : y;
}

function gelu(g, x) {
  const { Add, Div, Erf, Mul } = g.ops;
  const c = (value) => g.lone(x.dtype, g.chance(0.9) ? value : value * g.pick([1.000005, 1.01]));
  const gate = Add(...g.pair(Erf(Div(...g.pair(x, c(Math.SQRT2)))), c(1)));
  return g.flag() ? Mul(Mul(x, gate), c(0.5)) : Mul(...g.pair(Mul(x, c(0.5)), gate));
}

function fastGelu(g, x) {
  const { Add, Mul, Pow, Tanh } = g.ops;
  const c = (value) => g.lone(x.dtype, g.chance(0.95) ? value : value * 1.01);
  const same = () => (g.chance(0.92) ? x : g.input(x.dtype, x.shape));
  const inner = g.flag()
    ? Mul(Add(same(), Mul(Pow(same(), c(3)), c(0.044715))), c(0.7978845608))
    : Mul(Mul(same(), c(0.7978845608)), Add(Mul(Mul(same(), c(0.044715)), same()), c(1)));
  return Mul(Mul(same(), c(0.5)), Add(Tanh(inner), c(1)));
}

function layerNorm(g, x) {
  const axis = g.mostly(-1, 2, 2, 1, 0);
  const parameter = () => g.operand(x.dtype, g.mostly(x.shape.slice(axis), x.shape.slice(-1), [1]));
  const options = { axis, outputs: g.mostly(1, 3), ...g.mostly({ epsilon: 0.5 }, {}) };
  return g.ops.LayerNormalization(x, parameter(), g.mostly(parameter(), undefined), options);
}

export const LAYERS = {
  LayerNormFusion: (g) => normalization(g, true),
  SimplifiedLayerNormFusion: (g) => normalization(g, false),
  SkipLayerNormFusion(g) {
    const [dtype, shape] = [g.float(), [...g.dims(2, 0), g.int(1, 4)]];
    let x = g.input(dtype, shape);
    if (g.flag()) x = g.ops.Add(x, g.values(dtype, g.mostly(shape.slice(-1), [1])));
    return layerNorm(g, g.ops.Add(...g.pair(x, g.input(dtype, g.mostly(shape, g.within(shape))))));
  },
  EmbedLayerNormFusion(g) {
    const [batch, length, width] = [g.int(1, 2), 3, 4];
    const { Add, Gather } = g.ops;
    const table = () => g.values('float32', [5, width]);
    const ids = () => g.input('int64', [batch, length], g.mostly(0, -5), 4);
    const positions = Tensor.of('int64', [1, length], g.mostly([0, 1, 2], [2, 1, 0]));
    const sum = Add(Add(Gather(table(), ids()), Gather(table(), positions)), Gather(table(), ids()));
    return attention(g, layerNorm(g, sum)[0]);
  },
  AttentionFusion: (g) => attention(g, layerNorm(g, g.input('float32', [g.int(1, 2), 3, 4]))[0]),
  GeluFusion: (g) => gelu(g, features(g)),
  FastGeluFusion: (g) => fastGelu(g, features(g)),
  BiasGeluFusion(g) {
    const x = features(g);
    const sum = g.ops.Add(
      ...g.pair(x, g.operand(x.dtype, g.mostly(x.shape.slice(-1), [1], [x.shape.at(-1) === 1 ? 3 : 1]))),
    );
    return g.pick([gelu, fastGelu, () => g.ops.Gelu(sum, { approximate: g.pick(['none', 'tanh']) })])(g, sum);
  },
  QuickGeluFusion(g) {
    const x = features(g);
    const scaled = g.flag() ? x : g.ops.Mul(...g.pair(x, g.lone(x.dtype, g.pick([1.702, -1, 0]))));
    return g.ops.Mul(...g.pair(x, g.ops.Sigmoid(scaled)));
  },
  BiasSoftmaxFusion(g) {
    const x = features(g);
    return g.ops.Softmax(g.ops.Add(x, g.input(x.dtype, g.within(x.shape))), { axis: g.axis(x.shape) });
  },
};

/** BERT's self-attention with two heads, and the sum that follows it. */
function attention(g, x) {
  const { Add, Cast, Div, MatMul, Mul, Reshape, Softmax, Sub, Transpose, Unsqueeze } = g.ops;
  g.settings.opsets = [17, 17, 18, 21];
  const dense = (y) => Add(MatMul(y, g.values('float32', [4, 4], -2, 2)), g.values('float32', [4]));
  const heads = (perm) => Transpose(Reshape(dense(x), [0, 0, 2, 2]), { perm });
  const scores = Div(MatMul(heads([0, 2, 1, 3]), heads([0, 2, 3, 1])), g.mostly(Math.SQRT2, 2));
  const mask = g.feed(g.fill('int64', x.shape.slice(0, 2), (i) => (i % 3 === 0 ? 1 : g.flag())));
  const penalty = Mul(
    Sub(1, Cast(Unsqueeze(Unsqueeze(mask, [1]), [2]), { to: 'float32' })),
    g.mostly(-10000, -1),
  );
  const mixed = MatMul(Softmax(Add(scores, penalty), { axis: g.mostly(3, -1, 2) }), heads([0, 2, 1, 3]));
  return Add(dense(Reshape(Transpose(mixed, { perm: [0, 2, 1, 3] }), [0, 0, 4])), x);
}
