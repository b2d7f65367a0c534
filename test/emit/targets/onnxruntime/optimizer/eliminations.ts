/** Rewrites that drop, share or fold nodes. */
import { isFloat, range, sizeOf, Tensor } from '../../../../../src/ir/index.js';
import { FAR } from './sketch.js';

const NUMBERS = ['float32', 'float32', 'float64', 'float16', 'int32', 'int64'];
const CASTS = [...NUMBERS, 'bool', 'int8', 'uint8', 'int16', 'uint16', 'uint32', 'uint64'];
const anyArray = (g, dtype = g.pick(NUMBERS)) => g.input(dtype, g.dims(g.int(1, 3)));

function castChain(g) {
  const from = g.pick(CASTS);
  // A float outside an integer type's range has no defined cast, so floats stay small and positive.
  const wide = from.startsWith('int') && g.flag();
  const numbers = isFloat(from)
    ? [0, 0.25, 0.7, 1.001, 100.5]
    : wide
      ? [0, 1, -3, 256, 2049, 2 ** 24 + 1]
      : [0, 1, 100];
  let x = g.feed(g.fill(from, [8], () => g.pick(numbers)));
  const integers = CASTS.filter((dtype) => !isFloat(dtype));
  const steps = range(g.int(2, 4)).map(() => {
    const choices =
      wide && isFloat(x.dtype) ? ['float16', 'float32', 'float64', 'bool'] : g.mostly(CASTS, integers);
    return (x = g.ops.Cast(x, { to: g.pick(choices) }));
  });
  g.settings.exact = true;
  return g.flag() ? x : [x, g.ops.Cast(steps[0], { to: 'float64' })];
}

export const ELIMINATIONS = {
  EliminateIdentity(g) {
    const x = g.ops.Abs(anyArray(g));
    const y = g.ops.Identity(x);
    return [y, g.ops.Identity(g.pick([x, y])), g.ops.Add(y, x)].slice(g.int(0, 1), g.int(2, 3));
  },
  EliminateSlice(g) {
    const x = anyArray(g);
    const [start, end] = [g.mostly(0, -1, 1, -FAR), g.mostly(FAR, 2 ** 31 - 1, -1, 2, -FAR)];
    const step = end >= 2 ** 31 - 1 ? g.pick([1, 2, 3]) : g.pick([1, 2, -1]);
    return g.ops.Slice(x, [start], [end], [g.axis(x.shape)], [step]);
  },
  UnsqueezeElimination(g) {
    const c = g.values('float32', g.dims(g.int(0, 2)));
    const axes = g.shuffled(range(c.shape.length + 2)).slice(0, 2);
    const y = g.ops.Unsqueeze(
      c,
      axes.map((axis) => axis - g.flag() * (c.shape.length + 2)),
    );
    return [g.ops.Add(y, g.input('float32', [1])), g.ops.Mul(c, g.input('float32', []))];
  },
  EliminateDropout(g) {
    const x = anyArray(g, g.float());
    return g.ops.Dropout(x, Tensor.scalar('float32', g.pick([0, 0.5])), { outputs: 2 }).slice(0, g.int(1, 2));
  },
  ExpandElimination(g) {
    const shape = g.dims(g.int(0, 3), 0.1);
    const target = shape.map((size) => (size === 1 ? g.int(0, 2) : g.pick([1, size])));
    const sizes = g.mostly(target, target.slice(1), [1, ...target]);
    return g.ops.Expand(g.input(g.pick(NUMBERS), shape), Tensor.ints(sizes));
  },
  CastElimination: castChain,
  RemoveDuplicateCastTransformer: castChain,
  InsertCastTransformer(g) {
    const x = g.ops.Cast(g.feed(g.fill('float32', [6], () => g.pick([0.1, 1.0004, 2049, 7]))), {
      to: 'float16',
    });
    g.settings.tracedOnly = true;
    const y = g.pick([g.ops.Floor, g.ops.Abs, g.ops.Identity])(x);
    return g.ops.Cast(y, { to: g.pick(['float32', 'float64', 'int32', 'float16']) });
  },
  PreShapeNodeElimination(g) {
    const x = g.ops.Abs(anyArray(g));
    const y = g.flag() ? g.ops.Cast(x, { to: g.pick(CASTS) }) : g.ops.Transpose(x);
    return [g.ops.Shape(y, g.mostly({}, { start: 1 }, { end: -1 })), g.pick([g.ops.Shape, g.ops.Size])(y)];
  },
  NoopElimination(g) {
    const dtype = g.pick(NUMBERS);
    const name = g.pick(['Add', 'Sub', 'Mul', 'Div']);
    const idle = name === 'Add' || name === 'Sub' ? 0 : 1;
    const near = dtype === 'float64' ? [1e-60, 1 + 1e-10][idle] : idle;
    const c = g.chance(0.15) ? Tensor.of(dtype, [0], []) : g.lone(dtype, g.pick([idle, near]));
    const shape = [...g.dims(g.int(0, 2)), c.size === 0 ? 1 : 3];
    const x = g.feed(g.fill(dtype, shape, () => (idle ? g.pick([1, 3]) : 0)));
    g.settings.exact = true;
    return g.ops[name](...g.pair(x, c));
  },
  DivMulFusion(g) {
    const [dtype, shape] = [g.pick(NUMBERS), g.dims(g.int(0, 2))];
    const x = g.feed(g.fill(dtype, shape, () => g.pick([1, -1, 2, 41, 49])));
    const inverse = g.ops.Div(g.lone(dtype, g.mostly(1, 2, -1)), x);
    g.settings.exact = dtype !== 'float16';
    return g.ops.Mul(...g.pair(inverse, g.mostly(g.operand(dtype, g.within(shape), 40, 50), x, inverse)));
  },
  FuseReluClip(g) {
    const dtype = g.pick([...NUMBERS, 'int8']);
    const bound = (low, high) => (g.chance(0.2) ? undefined : g.operand(dtype, [], low, high));
    return g.ops.Clip(g.ops.Relu(anyArray(g, dtype)), bound(-6, 2), bound(-2, 6));
  },
  NotWhereFusion(g) {
    const [dtype, shape] = [g.pick([...NUMBERS, 'bool', 'uint8']), g.dims(2)];
    const test = g.ops.Not(g.mostly((x) => x, g.ops.Not)(g.input('bool', g.within(shape))));
    const side = () => (dtype === 'bool' && g.flag() ? test : g.operand(dtype, g.within(shape)));
    return range(g.int(1, 2)).map(() => g.ops.Where(test, side(), side()));
  },
  LabelEncoderFusion(g) {
    const types = range(3).map(() => g.pick(['int64', 'string']));
    const encode = (x, to) => {
      const [keys, values] = [x.dtype, to].map((dtype) =>
        g.shuffled(dtype === 'string' ? ['a', 'b', 'c'] : [-1, 0, 1]),
      );
      const fallback = g.flag() ? { [`default_${to}`]: values[2] } : {};
      return g.ops.LabelEncoder(x, {
        [`keys_${x.dtype}s`]: keys.slice(1),
        [`values_${to}s`]: values.slice(1),
        ...fallback,
      });
    };
    return encode(encode(g.input(types[0], [8], -1, 2), types[1]), types[2]);
  },
  ConstantSharing(g) {
    const dtype = g.pick(['float32', 'float64', 'float16']);
    const x = g.input(dtype, [2], 1, 8);
    const constants = [0, -0, 1e-60, 1, 1 + 1e-10, NaN].map((value) => g.lone(dtype, value));
    g.settings.exact = true;
    return g
      .shuffled(constants)
      .slice(0, 4)
      .map((c) => g.ops.Div(x, c));
  },
  CommonSubexpressionElimination(g) {
    const x = g.input('float32', [2, 2]);
    const { ConstantOfShape, Div, LeakyRelu, Shape, Softmax, Split, Sub, TopK } = g.ops;
    const twin = g.pick([
      () => LeakyRelu(Sub(x, 9), { alpha: g.pick([0, -0, 0.5]) }),
      () => Softmax(x, g.pick([{}, { axis: 0 }, { axis: 1 }])),
      () => Sub(...g.pair(x, Tensor.scalar('float32', 1))),
      () => Split(x, [1, 1], { axis: g.flag(), outputs: 2 })[g.flag()],
      () => TopK(x, [1], { largest: g.flag(), outputs: 2 })[0],
      () =>
        Div(
          1,
          g.ops.Cast(
            ConstantOfShape(Shape(x), { value: Tensor.of(g.pick(NUMBERS), [1], [g.pick([0, -0, 1, 2])]) }),
            { to: 'float32' },
          ),
        ),
    ]);
    return range(3).map(() => g.ops.Identity(g.ops.Neg(twin())));
  },
  ConstantFolding(g) {
    const x = anyArray(g, 'float32');
    const sizes = g.ops.Shape(x, g.mostly({}, { start: g.int(-5, 4), end: g.int(-5, 4) }));
    const c = g.ops[g.pick(['Add', 'Mul', 'Max'])](g.values('float32', []), g.values('float32', [1]));
    return [g.ops.Mul(sizes, 2), g.ops.Add(x, c), g.ops.Size(x)];
  },
  ReshapeFusion(g) {
    const x = g.input('float32', g.dims(3, 0.15));
    const other = g.mostly(x, g.input('float32', x.shape), g.input('float32', g.shuffled(x.shape)));
    const size = (axis) => {
      const at = g.mostly(other.shape.lastIndexOf(x.shape[axis]), other.shape.indexOf(x.shape[axis]));
      const taken = g.ops.Unsqueeze(g.ops.Gather(g.ops.Shape(other), at), [0]);
      return g.pick([
        taken,
        taken,
        Tensor.ints([x.shape[axis]]),
        g.ops.Slice(g.ops.Shape(other), [at], [at + 1]),
      ]);
    };
    const parts = g.mostly([0, 1, 2], [1, 0, 2], [2, 1, 0]).map(size);
    g.settings.tracedOnly = g.hidesEmpty();
    if (g.chance(0.3)) parts.splice(1, 2, g.ops.Mul(parts[1], parts[2]));
    return g.ops.Reshape(x, g.ops.Concat(...parts, { axis: 0 }), g.flag() ? { allowzero: 1 } : {});
  },
  'ReshapeFusion of a chain'(g) {
    let x = g.input('float32', g.dims(3, 0.15));
    for (let i = g.int(2, 3); i > 0; i--) {
      const shape = g.flag() ? g.shuffled(x.shape) : [sizeOf(x.shape), 1];
      if (g.flag()) x = g.ops.Reshape(x, shape, shape.includes(0) ? { allowzero: 1 } : {});
      else
        x = x.shape.includes(1)
          ? g.ops.Squeeze(x, [x.shape.indexOf(1)])
          : g.ops.Unsqueeze(x, [g.axis(x.shape)]);
    }
    return x;
  },
};
