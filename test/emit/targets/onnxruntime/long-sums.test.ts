/** Long sums on the real runtime, against values that are known exactly or computed in a wider type. */
import { describe, expect, it } from 'vitest';
import { inline, nx, op, optimize, spec, toOnnx } from '../../../../src/index.js';
import { range, sizeOf } from '../../../../src/ir/index.js';
import { bare, difference, lowered, reference, run, tensor } from './harness.js';

const ONE_THREAD = { sessionOptions: { intraOpNumThreads: 1 } };

const filled = (shape, element, dtype = 'float32') =>
  nx.array(
    Float64Array.from({ length: sizeOf(shape) }, (_, i) => element(i)),
    { shape, dtype },
  );

/** Equal terms are the worst case, since every addition rounds the same way. */
const tenths = (shape, dtype) => filled(shape, () => 0.1, dtype);

/** Equal sizes get one name. Those up to 4 are always static, as a model's channels are. */
const specOf = (x, dynamic) =>
  spec(
    x.dtype,
    x.shape.map((size) => (dynamic && (size > 4 || size === 0) ? `n${size}` : size)),
  );

async function compiled(fn, inputs, { dynamic = true, ...options } = {}) {
  const specs = inputs.map((x) => specOf(x, dynamic));
  const model = toOnnx(fn, specs, options);
  try {
    return Object.values(await model.run(inputs, ONE_THREAD))[0];
  } finally {
    await model.release();
  }
}

/** The greatest error, as a fraction of the greatest element. */
function errorOf(actual, expected) {
  expect(actual.shape).toEqual(expected.shape);
  const gap = nx.abs(actual.astype('float64').sub(expected));
  return gap.max().div(nx.abs(expected).max()).item();
}

const SETTINGS = [
  { dynamic: true },
  { dynamic: false },
  { dynamic: true, optimize: 'none', opset: 11 },
  { dynamic: true, optimize: 'fast', opset: 26 },
  { dynamic: false, optimize: 'fast', opset: 13 },
];

const PRIME = 30_011;
const ramp = (shape) => filled(shape, (i) => 0.1 + (i % 3));
const peaked = (shape) => filled(shape, (i) => (i < 2 ? 0 : -2.3));

// prettier-ignore
const CASES = {
  'a vector': [(x) => x.sum(), tenths([PRIME])],
  'the first axis': [(x) => x.mean(0), ramp([PRIME, 3])],
  'a middle axis, kept': [(x) => x.sum({ axis: 1, keepdims: true }), ramp([2, 20_000, 3])],
  'neighbouring axes': [(x) => x.mean([1, 2, 3]), tenths([2, 211, 1, 149])],
  'axes with one of size 1 between them': [(x) => x.sum([0, 2]), ramp([211, 1, 149, 3])],
  'axes apart': [(x) => x.sum([0, 2]), ramp([PRIME, 3, 2])],
  'a norm': [(x) => nx.linalg.norm(x), tenths([PRIME])],
  'ReduceL2': [(x) => op.ReduceL2(x), tenths([PRIME])],
  'nanmean': [(x) => nx.nanmean(x, 0), filled([PRIME, 2], (i) => (i % 7 ? 0.1 : NaN))],
  'logsumexp': [(x) => nx.logsumexp(x).sub(8), peaked([PRIME]), 1e-4],
  'softmax': [(x) => nx.softmax(x, 0), peaked([PRIME, 2])],
  'logSoftmax': [(x) => nx.logSoftmax(x).exp(), peaked([100_003]), 2e-6],
  'a dot product': [(x) => nx.dot(x, x), tenths([PRIME])],
  'a matrix times a vector': [(x) => x.matmul(x.slice(0)), ramp([3, PRIME])],
  'a vector times a matrix': [(x) => x.slice(':, 0').matmul(x), ramp([PRIME, 3])],
  'a stack times a column': [(x) => x.matmul(x.slice(0, 0, ':', null)), ramp([2, 3, 20_000])],
  'a Gram matrix, scaled and shifted': [(x) => x.T.matmul(x).mul(2).sub([1, 2, 3]), ramp([PRIME, 3]), 3e-6],
  'an average, which becomes a MatMul': [(x) => nx.average(x, { axis: 0, weights: x.slice(':, 1') }), ramp([PRIME, 3])],
  'sums of pairs, which become a Gemm': [(x) => x.expandDims(1).mul(x.add(1)).sum(-1), ramp([3, PRIME]), 3e-6],
  'a layer norm': [(x) => nx.nn.layerNorm(x), filled([1, 60_000], (i) => (i % 2 ? 0.3 : -0.3))],
  'a complex sum': [(x) => nx.imag(nx.complex(x, x.neg()).sum()), tenths([PRIME])],
  'weighted counts': [(x) => nx.bincount(x.astype('int64'), { weights: x }), ramp([PRIME])],
};

describe.each(Object.entries(CASES))('%s', (_, [fn, x, tolerance = 1e-6]) => {
  it('keeps its digits', async () => {
    const expected = fn(x.astype('float64'));
    expect(errorOf(fn(x), expected), 'eagerly').toBeLessThan(tolerance);
    for (const options of SETTINGS) {
      const actual = await compiled(fn, [x], options);
      expect(errorOf(actual, expected), JSON.stringify(options)).toBeLessThan(tolerance);
    }
  });
});

it('keeps the digits of a product by a matrix that turns out to be a column', async () => {
  const inputs = [
    tensor('float32', range(2 * PRIME).fill(0.1), [2, PRIME]),
    tensor('float32', range(PRIME).fill(1), [PRIME, 1]),
  ];
  const build = (b, x, y) => b.op('MatMul', [x, y]);
  const actual = await run(lowered(build, inputs, { dynamic: true }), inputs);
  expect(difference(actual, reference(build, inputs))).toBeUndefined();
});

it('sums float64 to its last digits', async () => {
  const x = tenths([100_000], 'float64');
  for (const fn of [(a) => a.sum(), (a) => nx.dot(a, nx.onesLike(a))])
    for (const result of [fn(x), await compiled(fn, [x])])
      expect(Math.abs(result.item() / 1e4 - 1)).toBeLessThan(5e-15);
});

it.each(['safe', 'fast'])('rounds a float16 sum only once at %s', async (level) => {
  const x = filled([1_000_000, 1], () => 0.01, 'float16');
  const exact = nx.array(x.slice(0, 0).item() * 1e6, 'float16').item();
  expect((await compiled((a) => a.sum(0), [x], { optimize: level })).toArray()).toEqual([exact]);
});

it('finds the spread of a million values far from 0', async () => {
  const x = filled([1_000_000], (i) => (i % 2 ? 9999 : 10_001));
  expect((await compiled((a) => a.std(), [x])).item()).toBeCloseTo(1, 5);
});

it('finds the mean of a white picture', async () => {
  const picture = nx.array(new Uint8Array(1080 * 1920 * 3).fill(255), { shape: [1080, 1920, 3] });
  expect((await compiled((a) => a.ravel().mean(), [picture])).item()).toBeCloseTo(255, 3);
});

it('finds no correlation between unrelated columns', async () => {
  const x = filled([1_000_000, 2], (i) => (i % 2 ? 37.3 + (i & 4 ? 0.5 : -0.5) : 2020 + (i & 2 ? 1 : -1)));
  const matrix = await compiled((a) => nx.corrcoef(a, { rowvar: false }), [x]);
  expect(Math.abs(matrix.slice(0, 1).item())).toBeLessThan(1e-6);
});

describe('edge cases of long arrays are those of the reference kernels', () => {
  const LONG = 4099;
  const sum = (axis) => (b, x) => b.op('ReduceSum', [x, [axis]], { keepdims: 0 });
  const along = (name, axis) => (b, x) => b.op(name, [x], { axis });
  const product = (b, x, y) => b.op('MatMul', [x, y]);
  const ones = (...shape) => tensor('float32', range(sizeOf(shape)).fill(1), shape);
  const odd = [NaN, Infinity, -Infinity, 1].flatMap((first) => [first, ...range(LONG - 2).fill(0), -first]);
  const special = tensor('float32', odd.with(2 * LONG - 1, 1), [4, LONG]);
  // prettier-ignore
  it.each(Object.entries({
    'no rows': [sum(1), ones(0, LONG)],
    'no columns': [sum(0), ones(LONG, 0)],
    'no columns, in exact blocks': [sum(1), ones(2, 4096, 0)],
    'no terms': [(b, x) => b.op('ReduceMean', [x, [0]]), ones(0, LONG)],
    'NaN and infinities in a sum': [sum(-1), special],
    'NaN and infinities in a softmax': [along('Softmax', 1), special],
    'NaN and infinities in a product': [product, special, ones(LONG, 1)],
    'a softmax of no rows': [along('Softmax', 1), ones(0, LONG)],
    'a product of no rows': [product, ones(0, LONG), ones(LONG)],
    'a product of no columns': [product, ones(1, LONG), ones(LONG, 0)],
    'a product of no batches': [product, ones(0, 2, LONG), ones(LONG, 1)],
    'a product by no batches': [product, ones(2, LONG), ones(0, LONG, 1)],
    'a product of batches that broadcast': [product, ones(2, 1, 2, LONG), ones(3, LONG, 1)],
  }))('%s', async (_, [build, ...inputs]) => {
    const expected = reference(build, inputs);
    for (const options of [{}, { dynamic: true }, { dynamic: true, opset: 11 }])
      expect(difference(await run(lowered(build, inputs, options), inputs), expected)).toBeUndefined();
  });

  it.each([1, LONG - 1, LONG + 1])('a vector of another length, %i, still fails the run', async (length) => {
    for (const left of [ones(LONG), ones(2, LONG)]) {
      const inputs = [left, ones(length)];
      await expect(run(lowered(product, inputs, { dynamic: true }), inputs)).rejects.toThrow();
    }
  });

  it.each([0, 1, 7])('loads where the runtime is told that a dynamic length is %i', async (length) => {
    const x = tenths([length, 3]);
    const sessionOptions = { intraOpNumThreads: 1, freeDimensionOverrides: { N: length } };
    for (const fn of [
      (a) => a.sum(0),
      (a) => nx.softmax(a, 0),
      (a) => a.T.matmul(a),
      (a) => nx.dot(a.ravel(), a.ravel()),
    ]) {
      const model = toOnnx(fn, [spec('float32', ['N', 3])]);
      const fixed = toOnnx((a) => inline(model, [a])[0], [spec('float32', x.shape)]);
      for (const each of [model, fixed]) {
        expect(nx.allclose(Object.values(await each.run([x], { sessionOptions }))[0], fn(x)).item()).toBe(
          true,
        );
        await each.release();
      }
    }
  });

  it("leaves a loaded model's nodes alone", () => {
    const inputs = [ones(2, LONG)];
    for (const build of [sum(1), along('Softmax', 1)]) {
      const [before, after] = [bare, lowered].map((make) =>
        make(build, inputs, { dynamic: true, foreign: true }),
      );
      expect(after.graph.nodes.map((node) => node.opType)).toEqual(
        before.graph.nodes.map((node) => node.opType),
      );
    }
  });
});

describe('the size of graphs', () => {
  const text = (fn, ...shapes) =>
    String(
      toOnnx(
        fn,
        shapes.map((shape) => spec('float32', shape)),
      ),
    );

  it('copies nothing where a static length has a divisor', () => {
    expect(text((x) => x.sum(1), ['N', 48_000])).not.toMatch(/Pad|If/);
  });

  it('adds nothing to short axes, to a maximum, or to a product of matrices', () => {
    expect(text((x) => nx.softmax(x).sum(1), ['N', 1000])).not.toMatch(/Reshape|If/);
    expect(text((x) => x.max(0), ['N', 3])).not.toMatch(/Reshape|If/);
    expect(text(nx.matmul, ['B', 'T', 'T'], ['B', 'T', 64])).not.toMatch(/If/);
  });
});

it('keeps the digits of a model that is optimised again', async () => {
  const x = tenths([1_000_000]);
  for (const dynamic of [true, false]) {
    const model = optimize(
      toOnnx((a) => a.sum(), [specOf(x, dynamic)]),
      'fast',
    );
    expect((await model.run([x], ONE_THREAD)).y.item() / 1e5).toBeCloseTo(1, 5);
    await model.release();
  }
});
