/** Hazards are found whoever made the nodes, and the runtime's right fusions are left alone. */
import { describe, expect, it, vi } from 'vitest';
import {
  convertOpset,
  cutModel,
  inline,
  Model,
  nx,
  onnxFunction,
  op,
  optimize,
  setInputLayout,
  spec,
  toOnnx,
} from '../../../../src/index.js';
import { Tensor } from '../../../../src/ir/index.js';
import { bare, run, tensor } from './harness.js';

const f32 = (values, shape) => tensor('float32', values, shape);
const results = async (model, ...inputs) => (await run(model.ir, inputs))[0].numbers();
const specsOf = (inputs) => inputs.map(({ dtype, shape }) => spec(dtype, shape));
const compiled = (fn, inputs, options) => results(toOnnx(fn, specsOf(inputs), options), ...inputs);
const operators = (model) => model.nodes.map((node) => node.opType);

/** A model as another exporter would write it. */
const loaded = (build, inputs, options) => Model.fromBytes(new Model(bare(build, inputs, options)).toBytes());

const negatives = f32([-1, -2, -3, -4], [1, 1, 4]);
const PADS = [0, 0, 1, 0, 0, 1];
const WINDOW = { kernel_shape: [2], strides: [2] };

describe.each(['none', 'safe', 'fast'])('traced code at %s', (level) => {
  const options = { optimize: level };

  it('indexes by a backward arange', async () => {
    const model = toOnnx(
      (x) => x.slice(nx.arange(x.dim(0).sub(1), -1, -1)),
      [spec('float32', ['N'])],
      options,
    );
    expect(await results(model, f32([10, 20, 30, 40]))).toEqual([40, 30, 20, 10]);
  });

  it('divides a product exactly before a floor', async () => {
    const inputs = [f32([40, 1], [1, 2]), f32([1, 1], [2, 1])];
    expect(await compiled((a, b) => nx.floor(a.matmul(b).div(41)), inputs, options)).toEqual([1]);
  });

  it('pools the zeros of a Pad', async () => {
    const average = (x) => op.AveragePool(op.Pad(x, [0, 0, 0, 0, 0, 1]), { ...WINDOW, ceil_mode: 1 });
    expect(await compiled(average, [f32([1, 2, 3, 4], [1, 1, 4])], options)).toEqual([1.5, 3.5, 0]);
    const greatest = (x) => op.MaxPool(op.Pad(x.astype('int8'), PADS), WINDOW);
    expect(await compiled(greatest, [negatives], options)).toEqual([0, -2, 0]);
  });

  it('subtracts from a product of no rows', async () => {
    const model = toOnnx(
      (r) =>
        r.T.matmul(r).sub([
          [1, 2],
          [3, 4],
        ]),
      [spec('float32', ['N', 2])],
      options,
    );
    expect(await results(model, f32([], [0, 2]))).toEqual([-1, -2, -3, -4]);
  });
});

it('finds a pattern that inlining completes', async () => {
  const net = loaded((b, x) => b.op('MatMul', [x, f32([1, 10, 100])]), [f32([0, 0, 0, 0, 0, 0], [2, 3])]);
  expect(await compiled((x) => inline(net, [x.T])[0], [f32([1, 2, 3, 4, 5, 6], [3, 2])])).toEqual([531, 642]);
});

it('finds a pattern that optimising completes, and adds one barrier however often it runs', async () => {
  const build = (b, x) => b.op('MaxPool', [b.op('Reshape', [b.op('Pad', [x, PADS]), [1, 1, 6]])], WINDOW);
  const once = optimize(loaded(build, [negatives]));
  expect(await results(once, negatives)).toEqual([0, -2, 0]);
  const again = convertOpset(optimize(Model.fromBytes(once.toBytes())), 18);
  expect(operators(again)).toEqual(['Pad', 'Sum', 'MaxPool']);
});

it('inlines an int8 pair and a Transpose at the default opset', async () => {
  const [x, grid] = [f32([1, -2, 3, 4], [2, 2]), [f32([0.5], []), Tensor.scalar('int8', 0)]];
  const build = (b, y) =>
    b.op('Transpose', [b.op('DequantizeLinear', [b.op('QuantizeLinear', [y, ...grid]), ...grid])]);
  const net = loaded(build, [x], { opset: 13 });
  expect(await compiled((y) => inline(net, [y])[0], [x])).toEqual([1, 3, -2, 4]);
});

it('inlines local functions only if a pattern spans a call', async () => {
  const pad = onnxFunction('Padded', (x) => op.Pad(x, PADS));
  expect(await compiled((x) => op.MaxPool(pad(x), WINDOW), [negatives])).toEqual([0, -2, 0]);
  expect(operators(toOnnx((x) => op.Abs(pad(x)), specsOf([negatives])))).toEqual(['Padded', 'Abs']);
});

it('finds a pattern whose constant a local function computes', async () => {
  const negate = onnxFunction('Negate', (x) => op.Neg(x));
  const build = (x) => op.Mul(x, op.Div(op.Neg(negate(nx.array(1))), x));
  expect(await compiled(build, [f32([41], [])], { optimize: 'none' })).toEqual([
    Math.fround(41 * Math.fround(1 / 41)),
  ]);
});

it('finds a pattern that a cut completes', async () => {
  const build = (b, x) => {
    const padded = b.op('Pad', [x, PADS]);
    return [b.op('MaxPool', [padded], WINDOW), b.op('Abs', [padded])];
  };
  const model = loaded(build, [negatives]);
  expect(await results(cutModel(model, { outputs: [model.outputs[0].name] }), negatives)).toEqual([0, -2, 0]);
});

it('finds a pattern that a new layout completes', async () => {
  const x = f32([1, 2, 3, 4], [1, 2, 1, 2]);
  const model = loaded(
    (b, y) => b.op('MatMul', [b.op('Transpose', [y], { perm: [0, 2, 1, 3] }), f32([1, 10])]),
    [x],
  );
  expect(await results(setInputLayout(model, 'NHWC'), f32([1, 3, 2, 4], [1, 1, 2, 2]))).toEqual([21, 43]);
});

const rows = f32([1, 2, 3, 5], [1, 2, 2]);
const grid = [f32([0.5], []), Tensor.scalar('uint8', 0)];
const snap = (b, x) => b.op('DequantizeLinear', [b.op('QuantizeLinear', [x, ...grid]), ...grid]);
const weights = (b) => b.op('DequantizeLinear', [tensor('uint8', [1, 2, 3, 4], [2, 2]), ...grid]);

it.each(
  Object.entries({
    'a layer normalisation'(b, x) {
      const { Add, Div, Mul, Pow, ReduceMean, Sqrt, Sub } = b.ops;
      const deviation = Sub(x, ReduceMean(x, [-1]));
      return Add(
        Mul(Div(deviation, Sqrt(Add(ReduceMean(Pow(deviation, 2), [-1]), 1e-5))), f32([1, 2])),
        f32([3, 4]),
      );
    },
    'scaled attention': (b, x) =>
      b.op('Softmax', [
        b.op('Div', [b.op('MatMul', [x, b.op('Transpose', [x], { perm: [0, 2, 1] })]), Math.SQRT2]),
      ]),
    'Relu, Pad and MaxPool': (b, x) => b.op('MaxPool', [b.op('Pad', [b.op('Relu', [x]), PADS])], WINDOW),
    'positions as indices': (b, x) => b.op('Gather', [f32([1, 2, 3]), b.iota(b.sizeAt(x, 1))]),
    'a quantised product': (b, x) => snap(b, b.op('MatMul', [snap(b, x), weights(b)])),
  }),
)('leaves %s of a loaded model as it is', (_, build) => {
  const model = loaded(build, [rows], { dynamic: true });
  expect(operators(convertOpset(model, 21))).toEqual(operators(model));
});

it('warns that the runtime rounds the floats before the quantised weights of a loaded model', () => {
  const warn = vi.spyOn(console, 'warn').mockImplementation(() => {});
  const model = loaded((b, x) => b.op('Gemm', [b.op('Flatten', [x], { axis: 2 }), weights(b)]), [rows]);
  expect(operators(convertOpset(model, 21))).toEqual(operators(model));
  expect(warn).toHaveBeenCalledWith(expect.stringContaining('that quantised weights multiply in Gemm'));
  warn.mockRestore();
});
