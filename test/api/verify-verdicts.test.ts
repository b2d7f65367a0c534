/** Right models that `verify` must pass, and wrong ones that it must not. */
import { describe, expect, it } from 'vitest';
import {
  inline,
  LimitError,
  Model,
  nx,
  op,
  spec,
  toOnnx,
  VerificationError,
  verify,
} from '../../src/index.js';
import { seededRandom } from '../../src/evaluate/index.js';
import { compareModels, formatComparison } from '../../src/tools/index.js';
import { translate } from '../../src/translate/index.js';
import { ONE_THREAD } from '../support/check.js';

const rows = (width, dtype = 'float32') => [spec(dtype, ['N', width])];
const vector = [spec('float32', ['N'])];
const reloaded = (model) => Model.fromBytes(model.toBytes());

/** The report, whether or not the model passes. */
const reportOf = (fn, model, options?) =>
  verify(fn, model, { ...ONE_THREAD, ...options }).catch((error) =>
    error instanceof VerificationError ? error.report : Promise.reject(error),
  );
const passes = async (fn, model, options?) => (await reportOf(fn, model, options)).ok;

const random = seededRandom(1);
const weights = nx.array(
  Array.from({ length: 1024 * 16 }, () => 2 * random() - 1),
  { shape: [1024, 16] },
);
const scaled = (last) => (x) => x.mul([1e6, 1, last]);
const after = (first, factor) => (x) => nx.concatenate([nx.array([first]), x.mul(factor)]);

describe('the default tolerance', () => {
  // prettier-ignore
  const WRONG = [
    ['zeros for small values', (x) => x.mul(1e-6), nx.zerosLike, vector],
    ['zeros for a float16 softmax', (x) => nx.softmax(x, { axis: 1 }), nx.zerosLike, rows(1000, 'float16')],
    ['zeros for small float64 values', (x) => x.mul(1e-15), nx.zerosLike, rows(2, 'float64')],
    ['zeros for the tail of a sigmoid', (x) => nx.sigmoid(x.sub(20)), nx.zerosLike, vector],
    ['a small column beside a large one', scaled(1e-7), scaled(1.01e-7), rows(3)],
    ['small values beside a huge one', after(1e30, 1e-6), after(1e30, 2e-6), vector],
    ['small values beside an infinity', after(Infinity, 1e-6), after(Infinity, 2e-6), vector],
    ['a model that loses the digits', (x) => x.mul(1e-6), (x) => x.mul(1e-6).add(1).sub(1), vector],
    ['a wide product that is slightly off', (x) => x.matmul(weights), (x) => x.matmul(weights).mul(1.001), rows(1024)],
    ['a step that rounding could take', (x) => nx.floor(x.mul(1e6)).sub(nx.floor(x.mul(1e6))), (x) => x.mul(0).add(1), vector],
  ];
  it.each(WRONG)('fails %s', async (_, fn, wrong, signature) => {
    const [right, model] = [fn, wrong].map((f) => toOnnx((x) => f(x), signature));
    expect(await passes(fn, right)).toBe(true);
    expect(await passes(fn, model)).toBe(false);
    expect((await compareModels(right, model, ONE_THREAD)).ok).toBe(false);
  });

  const dense = toOnnx((x) => x.matmul(weights), rows(1024));
  it.each([
    ['rfft', (x) => nx.fft.rfft(x), rows(256)],
    ['a float64 rfft of another length', (x) => nx.fft.rfft(x), rows(400, 'float64')],
    ['a wide product', (x) => x.mul(1000).matmul(weights), rows(1024)],
    ['an inlined wide product', (x) => inline(dense, [x])[0], rows(1024)],
    ['a sum that cancels', (x) => x.sub(x.mean({ axis: 1, keepdims: true })).sum(1), rows(4096)],
    [
      'the tails of activations',
      (x) => [op.Sigmoid(x.mul(10)), op.Gelu(x.mul(3)), op.Elu(x.mul(1e-3))],
      rows(50),
    ],
  ])('passes %s', async (_, fn, signature) => {
    expect(String(await reportOf(fn, toOnnx(fn, signature)))).toMatch(/^all \d+ elements agree/);
  });

  it('passes another formula, and a function in plain JS', async () => {
    const viaExp = toOnnx((x) => nx.exp(x).sub(1), rows(2000));
    expect(await passes((x) => nx.expm1(x), viaExp)).toBe(true);
    const columns = weights.T.toArray();
    const dot = (a, b) => a.reduce((sum, value, i) => sum + value * b[i], 0);
    const byHand = (factor) => (x) =>
      nx.array(x.toArray().map((row) => columns.map((column) => factor * dot(row, column))));
    expect(await passes(byHand(1), dense)).toBe(true);
    expect(await passes(byHand(1.001), dense)).toBe(false);
  });

  it('lets two models differ by the order of a sum', async () => {
    const backwards = toOnnx(
      (x) => nx.flip(x, { axis: 1 }).matmul(nx.flip(weights, { axis: 0 })),
      rows(1024),
    );
    expect(await compareModels(dense, backwards, ONE_THREAD)).toMatchObject({ ok: true });
  });

  it('says where rounding has left nothing to compare', async () => {
    const residual = (x) => nx.fft.irfft(nx.fft.rfft(x)).sub(x);
    expect(String(await reportOf(residual, toOnnx(residual, rows(64))))).toMatch(/agree only in that/);
  });

  it('gives way to rtol and atol', async () => {
    const [small, zeros] = [(x) => x.mul(1e-6), toOnnx((x) => nx.zerosLike(x), vector)];
    expect(await passes(small, zeros, { atol: 1e-5 })).toBe(true);
    expect(await passes(small, zeros, { rtol: 1e-4 })).toBe(true);
    expect(await passes(small, zeros, { atol: 1e-7 })).toBe(false);
    expect(await passes((x) => x.matmul(weights), dense, { rtol: 0, atol: 0 })).toBe(false);
  });
});

describe('outputs', () => {
  const pair = { a: vector[0], b: vector[0] };
  const fn = ({ a, b }) => ({ a: a.neg(), b: nx.exp(b) });

  it.each([
    ['as compiled', (model) => model],
    ['after a save and load', reloaded],
  ])('are matched by name, %s', async (_, prepare) => {
    const compile = (f, options?) => prepare(toOnnx(f, pair, options));
    expect(
      await passes(
        fn,
        compile(({ a, b }) => ({ b: a.neg(), a: nx.exp(b) })),
      ),
    ).toBe(false);
    expect(
      await passes(
        fn,
        compile(({ a, b }) => ({ b: nx.exp(b), a: a.neg() })),
      ),
    ).toBe(true);
    expect(await passes(fn, compile(fn, { outputNames: ['p', 'q'] }))).toBe(true);
    const listed = ({ a, b }) => [nx.exp(b), a.neg()];
    expect(await passes(fn, compile(listed, { outputNames: ['b_out', 'a_out'] }))).toBe(true);
    expect(await passes(fn, compile(listed, { outputNames: ['b_out', 'other'] }))).toBe(true);
    expect(await passes(fn, compile(listed))).toBe(false);
  });

  it('keep the keys that outputNames replaced', async () => {
    const model = toOnnx(fn, pair, { outputNames: ['p', 'q'] });
    expect(await passes(({ a, b }) => ({ b: nx.exp(b), a: a.neg() }), model)).toBe(true);
    expect(await passes(({ a, b }) => ({ b: a.neg(), a: nx.exp(b) }), model)).toBe(false);
  });
});

describe('runs that show nothing', () => {
  it.each([
    ['empty', (x) => x.slice('10:'), (x) => x.slice('20:')],
    ['empty up to a large size', (x) => x.slice('1000:'), (x) => x.slice('1000:').neg()],
    ['empty for small values', (x) => x.slice(x.gt(50)), (x) => x.slice(x.gt(60))],
    ['NaN', (x) => nx.sqrt(x.sub(10)), (x) => nx.log(x.sub(10))],
    ['NaN in one output', (x) => [x, nx.sqrt(x.neg().sub(5))], (x) => [x, nx.log(x.neg().sub(5))]],
    ['all 0', (x) => nx.maximum(x.sub(20), 0), (x) => nx.zerosLike(x)],
  ])('lead to other sizes and ranges: %s', async (_, fn, wrong) => {
    const [right, model] = [fn, wrong].map((f) => toOnnx(f, vector));
    expect(await passes(fn, right)).toBe(true);
    expect(await passes(fn, model)).toBe(false);
    expect((await compareModels(right, right, ONE_THREAD)).ok).toBe(true);
    expect((await compareModels(right, model, ONE_THREAD)).ok).toBe(false);
  });

  it.each([(x) => x.slice(':0'), (x) => nx.sqrt(nx.abs(x).neg().sub(1))])('are never a pass', async (fn) => {
    const model = toOnnx(fn, vector);
    for (const options of [{}, { inputs: [[1]] }])
      expect(await reportOf(fn, model, options)).toMatchObject({
        ok: false,
        fault: expect.stringMatching(/^nothing could be compared/),
      });
    expect(formatComparison(await compareModels(model, model, ONE_THREAD))).toMatch(/not shown to agree/);
  });

  it('go on from given inputs, or name the output that these leave empty', async () => {
    const double = toOnnx((x) => x.mul(2), vector);
    expect(await passes((x) => x.mul(2), double, { inputs: [[]] })).toBe(true);
    expect(await passes((x) => x.mul(3), double, { inputs: [[]] })).toBe(false);
    const fn = (x) => ({ all: x.neg(), large: x.slice(x.gt(5)) });
    expect(String(await reportOf(fn, toOnnx(fn, vector), { inputs: [[1]] }))).toMatch(
      /Left unchecked: the output large/,
    );
  });
});

describe('a loaded model', () => {
  it('keeps its complex inputs apart from real pairs', async () => {
    const fn = (z, pairs) => [z.mul(z), nx.abs(z), pairs.mul(pairs)];
    expect(await passes(fn, reloaded(toOnnx(fn, [spec('complex64', ['N']), ...rows(2)])))).toBe(true);
  });

  it.each([
    ['x', ({ x }) => x.mul(2)],
    ['age', (row) => ({ age: nx.log(row.age) })],
    ['data', ({ data }) => nx.sum(data)],
    ['size', ({ size }) => nx.add(size, 1)],
    ['price', translate((row) => row.price * 2)],
  ])('takes its one input %s by name', async (name, fn) => {
    expect(await passes(fn, reloaded(toOnnx(fn, { [name]: spec('float32', ['N', 3]) })))).toBe(true);
  });

  it('says so if the function fits neither way', async () => {
    const model = reloaded(toOnnx((x) => x.neg(), vector));
    await expect(verify(({ other }) => other.neg(), model)).rejects.toThrow(
      /must take "x" in order, or as one object/,
    );
  });
});

describe('a translated function', () => {
  it('runs in JS on the numbers as they were given', async () => {
    const hour = translate((ts) => Math.floor(ts / 3600) % 24);
    const inputs = [[1700002799]];
    expect((await reportOf(hour, toOnnx(hour, vector), { inputs })).worst).toMatchObject({
      expected: 22,
      actual: 23,
    });
    expect(await passes(hour, toOnnx(hour, [spec('float64', ['N'])]), { inputs })).toBe(true);
    const elapsed = translate((row) => row.ts - 1700000000);
    expect(await passes(elapsed, toOnnx(elapsed, { ts: vector[0] }), { inputs: { ts: [1700002799] } })).toBe(
      false,
    );
  });

  it('is not failed for rounding alone', async () => {
    const fn = translate((x) => x - 1.1);
    expect(await passes(fn, toOnnx(fn, vector), { inputs: [[1.1001, 1.1, 0.3]] })).toBe(true);
  });
});

describe('operators', () => {
  it('checks GridSample', async () => {
    const signature = [spec('float32', ['N', 2, 5, 4]), spec('float32', ['N', 3, 3, 2])];
    const sample = (options?) => (x, grid) => op.GridSample(x, grid.div(2), options);
    expect(await reportOf(sample(), toOnnx(sample(), signature))).toMatchObject({ ok: true, unchecked: [] });
    expect(await passes(sample(), toOnnx(sample({ align_corners: 1 }), signature))).toBe(false);
  });

  it('says which have no reference kernel, and still finds a wrong model', async () => {
    const signature = [spec('float32', ['N', 2, 6])];
    const pool = (p) => (x) => op.LpPool(x, { kernel_shape: [2], p });
    const report = await reportOf(pool(2), toOnnx(pool(2), signature));
    expect(String(report)).toMatch(
      /^all \d+ elements agree[^]*Left unchecked: .*no reference kernel for LpPool/,
    );
    expect(await passes(pool(2), toOnnx(pool(3), signature))).toBe(false);
  });
});

it.each([
  nx.searchsorted,
  (table, x) => nx.digitize(x, table),
  (table, x) => nx.interp(x, table, table.square()),
])('sorts the vectors for a function that searches one', async (search) => {
  const fn = (table, x) => search(table, x);
  const model = toOnnx(fn, [spec('float32', ['M']), ...vector]);
  expect(await reportOf(fn, model, { sizes: [50] })).toMatchObject({ ok: true, runs: 2 });
});

it('refuses random inputs past the limit', async () => {
  const model = toOnnx((x) => x.neg(), [spec('float32', [1e6, 1e6])]);
  await expect(verify((x) => x.neg(), model)).rejects.toThrow(LimitError);
  await expect(compareModels(model, model)).rejects.toThrow(LimitError);
  await expect(
    verify(
      (x) => x,
      toOnnx((x) => x, vector),
      { sizes: [1, 1e12] },
    ),
  ).rejects.toThrow(LimitError);
});
