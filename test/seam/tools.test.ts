/** The tools keep what a model gives, and what it says of itself. */
import { afterEach, describe, expect, it, vi } from 'vitest';
import { Model } from '../../src/api/model.js';
import {
  checkModel,
  convertOpset,
  inline,
  inlineFunctions,
  nx,
  op,
  optimize,
  removeZipMap,
  setInputShapes,
  setMetadata,
  spec,
  toOnnx,
} from '../../src/index.js';
import { assignNames, rootGraphs, Tensor, tensorType } from '../../src/ir/index.js';
import { functionOf, graphOf, modelOf } from '../ops/models.js';
import { expectClose, expectEverywhere, runOnce } from '../support/check.js';

/** A model as another exporter would write it. */
function loaded(...args) {
  const model = modelOf(...args);
  rootGraphs(model).forEach((graph) => assignNames(graph));
  return new Model(model);
}

const floats = (values, shape) => Tensor.of('float32', shape, values);
const valuesOf = async (model, feeds = []) => (await runOnce(model, feeds)).map((y) => y.toArray());
const watchWarnings = () => vi.spyOn(console, 'warn').mockImplementation(() => undefined);

afterEach(() => vi.restoreAllMocks());

describe('sizes', () => {
  it('adds to a pool that rounds up', () =>
    expectEverywhere(
      (x) => nx.nn.avgPool1d(x, 2, { padding: 1, ceilMode: true }).add([1, 2, 3]),
      [[[[1, 2, 3, 4, 5]]]],
      [[[1.5, 4.5, 7.5]]],
    ));

  it('adds to a Resize by 0.7', () =>
    expectEverywhere(
      (x) => op.Resize(x, undefined, nx.array([1, 0.7])).add([1, 2, 3, 4, 5, 6, 7]),
      [nx.ones([1, 10])],
      [[2, 3, 4, 5, 6, 7, 8]],
    ));

  it('keeps the width of a MaxPool from opset 22 to 21', async () => {
    const attributes = { kernel_shape: [2], strides: [2], pads: [1, 1], ceil_mode: 1 };
    const model = loaded(
      (s) => s.op('Shape', [s.op('MaxPool', [s.input('float32[1,1,5]')], attributes)]),
      [],
      22,
    );
    expect(await valuesOf(convertOpset(model, 21), [nx.ones([1, 1, 5])])).toEqual([[1n, 1n, 3n]]);
  });

  it.each([
    [['N', 2, 3], 11],
    [['N', 2, 3], 21],
    [['N', 'H', 'W'], 13],
    [['N', 'H', 'W'], 21],
  ])('flattens no rows of %j alike at every level, at opset %i', async (shape, opset) => {
    const outcomes = [];
    for (const optimize of ['none', 'safe', 'fast']) {
      const model = toOnnx((x) => x.reshape([x.dim(0), -1]).neg(), [spec('float32', shape)], {
        opset,
        optimize,
      });
      expect((await runOnce(model, [nx.zeros([4, 2, 3])]))[0].shape).toEqual([4, 6]);
      outcomes.push(await runOnce(model, [nx.zeros([0, 2, 3])]).then(([y]) => y.shape, String));
    }
    // NumPy refuses this reshape, and so does a run that has neither "allowzero" nor the other sizes.
    const expected = opset < 14 && shape[1] === 'H' ? expect.stringContaining('RunError') : [0, 6];
    expect(outcomes).toEqual([expected, expected, expected]);
  });
});

describe('untyped branch outputs in a function', () => {
  const choose = functionOf('F', (s) => {
    const [a, k] = [s.input(), s.input()];
    const then_branch = graphOf((inner) => inner.op('Transpose', [a], { perm: [1, 0] }));
    return s.op('If', [k], { then_branch, else_branch: graphOf((inner) => inner.op('Identity', [a])) });
  });
  const model = loaded((s) => s.op('local:F', [s.input('float32[2,2]'), s.input('bool[]')]), [choose]);
  const feeds = [nx.arange(4).astype('float32').reshape([2, 2]), nx.array(true)];

  it.each(
    Object.entries({
      optimize: () => optimize(model),
      convertOpset: () => convertOpset(model, 18),
      inlineFunctions: () => inlineFunctions(optimize(model)),
      inline: () => toOnnx((...xs) => inline(model, xs), feeds),
    }),
  )('run after %s', async (_, make) => {
    checkModel(make());
    expect(await valuesOf(make(), feeds)).toEqual([
      [
        [0, 2],
        [1, 3],
      ],
    ]);
  });

  it('checkModel finds a shape with no element type', () => {
    const branch = (x) =>
      graphOf((inner) => Object.assign(inner.op('Neg', [x]), { type: tensorType('undefined', [2]) }));
    const broken = loaded((s) => {
      const x = s.input('float32[2]');
      return s.op('If', [s.input('bool[]')], { then_branch: branch(x), else_branch: branch(x) });
    });
    expect(() => checkModel(broken)).toThrow('has a type with no element type');
  });
});

it.each(
  Object.entries({
    'ArgMax with NaN': [
      (s) => s.op('ArgMax', [floats([1, NaN, 1, 2], [2, 2])], { axis: 1, keepdims: 0 }),
      [0n, 1n],
    ],
    'ReduceMax with NaN': [(s) => s.op('ReduceMax', [floats([1, NaN, 3], [3])]), [3]],
    'the mean of nothing': [(s) => s.op('ReduceMean', [floats([], [0, 1]), [0]], { keepdims: 0 }), [0]],
    'a sum past 2^53': [(s) => s.op('ReduceSum', [Tensor.ints([2n ** 53n + 1n, 2n])]), [2n ** 53n + 2n]],
    'a backward Slice': [
      (s) => s.op('Slice', [[5, 6, 7], [1], Tensor.ints([2n ** 63n - 1n]), [0], [-1]]),
      [6n, 5n],
    ],
  }),
)('optimize keeps what the runtime gives for %s', async (_, [build, expected]) => {
  const model = loaded(build);
  expect(await valuesOf(model)).toEqual([expected]);
  expect(await valuesOf(optimize(model))).toEqual([expected]);
});

it('converts a CumProd whose axis is an untyped input of a function', async () => {
  const product = functionOf('F', (s) => s.op('CumProd', [s.input(), s.input()]));
  product.opsets.set('', 26);
  const model = loaded((s) => s.op('local:F', [s.input('float32[3]'), s.input('int64[]')]), [product], 26);
  const feeds = [nx.array([2, 3, 4]), nx.array(0n)];
  expect(await valuesOf(convertOpset(model, 21), feeds)).toEqual([[2, 6, 24]]);
});

describe('freeing a size', () => {
  const reshaping = (type, target) =>
    loaded((s) => s.op('ReduceMax', [s.op('Reshape', [s.op('Neg', [s.input(type, 'x')]), target]), [1]]));

  it.each([
    ['float32[1,2]', [1, -1], ['N', 2]],
    ['float32[1,2]', [1, -1], [null, 2]],
    ['float32[4,2,3]', [4, -1], ['N', 2, 3]],
    ['float32[1,2,3]', [1, 6], ['N', 2, 3]],
    ['float32[1,2,3]', [-1, 6], [1, 'H', 3]],
  ])('refuses %s reshaped to %j as %j', (type, target, x) => {
    expect(() => setInputShapes(reshaping(type, target), { x })).toThrow(/the Reshape .*holds the size/);
  });

  it.each([[[-1, 2]], [[0, -1]], [[0, 2]]])('frees the batch before a Reshape to %j', async (target) => {
    const model = setInputShapes(reshaping('float32[1,2]', target), { x: ['N', 2] });
    expect(
      await valuesOf(model, [
        nx.array([
          [1, 2],
          [3, 4],
        ]),
      ]),
    ).toEqual([[[-1], [-3]]]);
  });

  it('refuses to resize a freed batch', () => {
    const model = loaded((s) =>
      s.op('Resize', [s.input('float32[1,1,2,2]', 'x'), undefined, undefined, [1, 1, 4, 4]]),
    );
    expect(() => setInputShapes(model, { x: ['N', 1, 2, 2] })).toThrow(
      /the Resize .*holds the size 1 of axis 0/,
    );
    expect(setInputShapes(model, { x: [1, 1, 'H', 'W'] }).outputs[0].shape).toEqual([1, 1, 4, 4]);
  });

  it('warns of a model that was compiled for fixed sizes', () => {
    const warn = watchWarnings();
    const scaled = ({ counted }) => counted.mul(counted.dim(0).astype('float32'));
    setInputShapes(toOnnx(scaled, { counted: spec('float32', [2]) }), { counted: ['N'] });
    expect(warn).toHaveBeenCalledWith(expect.stringContaining('compiled for fixed sizes'));
  });
});

describe('metadata', () => {
  const signature = [spec('float32', ['N', 2])];
  const net = setMetadata(
    toOnnx((x) => x.neg(), signature),
    { labels: 'ant,bee', author: 'them' },
  );

  it("of an inlined model is kept, and the caller's own wins", () => {
    const warn = watchWarnings();
    const inBranch = (x) =>
      nx.cond(
        x.sum().gt(0),
        () => inline(net, [x])[0],
        () => x,
      );
    expect(toOnnx(inBranch, signature).metadata).toEqual({ labels: 'ant,bee', author: 'them' });
    expect(warn).not.toHaveBeenCalled();
    const own = toOnnx((x) => inline(net, inline(net, [x])), signature, { metadata: { author: 'us' } });
    expect(own.metadata).toEqual({ labels: 'ant,bee', author: 'us' });
    expect(warn.mock.calls).toEqual([[expect.stringContaining('the metadata "author"')]]);
  });

  it.each([
    [{ classlabels_int64s: [4, 9] }, '[4,9]'],
    [{ classlabels_strings: ['a"b', 'c'] }, '["a\\"b","c"]'],
  ])('holds the labels %j once ZipMap is gone', (labels, text) => {
    const zip = (s) =>
      Object.assign(s.op('ai.onnx.ml:ZipMap', [s.input('float32[N,2]')], labels), { name: 'p' });
    const model = loaded(zip);
    expect(removeZipMap(model).metadata).toEqual({ 'p.labels': text });
    expect(toOnnx((x) => inline(model, [x]), signature).metadata).toEqual({ 'p.labels': text });
  });
});

describe('weights keep their width', () => {
  const SIDE = 64;
  const weights = (dtype) =>
    nx
      .arange(SIDE * SIDE)
      .mul(7)
      .mod(dtype === 'bool' ? 3 : 101)
      .reshape([SIDE, SIDE])
      .astype(dtype);
  const [half, bytes, flags] = ['float16', 'int8', 'bool'].map(weights);
  const brain = op.Cast(half, { to: 'bfloat16' });
  const scales = nx.linspace(0.5, 1, SIDE).astype('float32');
  const wide = (w) => op.Cast(w, { to: 'float32' });
  const x = nx.ones([2, SIDE]);
  const bytesPerWeight = (model) => Math.floor(model.toBytes().length / (SIDE * SIDE));

  it.each(
    Object.entries({
      promoted: [(x) => x.matmul(half), 2],
      'in float16 throughout': [(x) => x.astype('float16').matmul(half), 2],
      'cast and transposed': [(x) => x.matmul(wide(half).T), 2],
      'cast and split': [
        (x) =>
          nx.concatenate(
            op.Split(wide(half), { num_outputs: 2, axis: 1 }).map((w) => x.matmul(w)),
            1,
          ),
        2,
      ],
      'dequantised by hand': [(x) => x.matmul(wide(bytes).sub(3).mul(scales)), 1],
      'a mask': [(x) => x.matmul(flags), 1],
      'a choice': [(x) => x.matmul(nx.where(flags, 2, 0.5)), 1],
      'gathered from': [(x) => nx.take(wide(bytes), x.astype('int64'), 0), 1],
      bfloat16: [(x) => x.matmul(wide(brain)), 2, [13, 21]],
    }),
  )('%s', async (_, [f, width, opsets = [11, 12, 21]]) => {
    for (const opset of opsets) {
      for (const level of ['none', 'safe', 'fast']) {
        const model = toOnnx(f, [spec('float32', ['N', SIDE])], { opset, optimize: level });
        const again = [optimize(model), convertOpset(model, 18), toOnnx((x) => inline(model, [x]), [x])];
        expect([model, ...again].map(bytesPerWeight), `${level} at ${opset}`).toEqual([
          width,
          width,
          width,
          width,
        ]);
        expectClose((await runOnce(model, [x]))[0], f(x));
      }
    }
  });

  it('when dequantised by axis before opset 13', async () => {
    const model = toOnnx((x) => x.matmul(op.DequantizeLinear(bytes, scales, undefined, { axis: 1 })), [x], {
      opset: 12,
    });
    expect(bytesPerWeight(model)).toBe(1);
    expectClose((await runOnce(model, [x]))[0], x.matmul(wide(bytes).mul(scales)));
  });

  it('but for bfloat16 at an opset that lacks it', async () => {
    const f = (x) => x.matmul(wide(brain));
    expectClose((await runOnce(toOnnx(f, [x], { opset: 11 }), [x]))[0], f(x));
  });

  it('and are not stored for a small result', () => {
    expect(bytesPerWeight(toOnnx((x) => x.mul(wide(half).mean()), [x]))).toBe(0);
  });
});

it('rounds once to bfloat16, and a bigint once to float32', () => {
  const nearTies = nx.array([1 + 2 ** -8 + 2 ** -40, -(1 + 3 * 2 ** -8 - 2 ** -40), 1 + 2 ** -8], 'float64');
  expect(op.Cast(op.Cast(nearTies, { to: 'bfloat16' }), { to: 'float64' }).toArray()).toEqual([
    1 + 2 ** -7,
    -(1 + 2 ** -7),
    1,
  ]);
  const big = [2n ** 60n + 2n ** 36n + 1n, -(2n ** 60n) - 2n ** 36n - 1n];
  const rounded = [2 ** 60 + 2 ** 37, -(2 ** 60) - 2 ** 37];
  expect(nx.array(big, 'float32').toArray()).toEqual(rounded);
  expect(nx.array(big).astype('float32').toArray()).toEqual(rounded);
});
