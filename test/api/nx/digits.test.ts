/** Results that hang on digits or ranges which float32 lacks. The expected values are NumPy's. */
import { describe, expect, it, vi } from 'vitest';
import { DTypeError, nx, RunError, spec, toOnnx } from '../../../src/index.js';

async function compiled(fn, x, options) {
  const model = toOnnx(fn, [spec(x.dtype, ['N'])], options);
  try {
    return (await model.run([x], { sessionOptions: { intraOpNumThreads: 1 } })).y;
  } finally {
    await model.release();
  }
}

const flat = (x) => [x.toArray()].flat(2);

describe.each(['int32', 'int64'])('large %s', (dtype) => {
  const times = nx.array([1700000000, 1700000010, 1700000020, 1700000070], dtype);
  const opposite = nx.array([-(2 ** 30) - 1, 2 ** 30 + 4], dtype);
  const other = [3, 1, 4, 1];
  // prettier-ignore
  it.each(Object.entries({
    std: [(x) => x.slice(':3').std(), times, [8.16496580927726]],
    var: [(x) => nx.var(x, { ddof: 1 }), times, [966.6666666666666]],
    nanstd: [nx.nanstd, times, [26.92582403567252]],
    mean: [nx.mean, opposite, [1.5]],
    nanmean: [nx.nanmean, opposite, [1.5]],
    average: [(x) => nx.average(x, { weights: [1, 1] }), opposite, [1.5]],
    cov: [(x) => nx.cov(x, other).slice(0), times, [966.6666666666666, -21.666666666666664]],
    corrcoef: [(x) => nx.corrcoef(x, other).slice(0), times, [1, -0.4645820984297111]],
    median: [nx.median, opposite, [1.5]],
    quantile: [(x) => nx.quantile(x, 0.5), opposite, [1.5]],
    gradient: [nx.gradient, times, [10, 10, 30, 50]],
    trapezoid: [nx.trapezoid, opposite, [1.5]],
    interp: [(x) => nx.interp(0.5, [0, 1], x), opposite, [1.5]],
    diff: [(x) => nx.diff(x, { prepend: NaN }), times, [NaN, 10, 10, 50]],
    det: [(x) => nx.linalg.det(x.reshape([2, 2])), nx.array([2 ** 24 + 1, 2 ** 24, 2 ** 24, 2 ** 24], dtype), [2 ** 24]],
    density: [(x) => nx.histogram(x, 2, { density: true })[0], times, [3 / 140, 1 / 140]],
    bincount: [(x) => nx.bincount([0, 0], { weights: x }), opposite, [3]],
    softmax: [(x) => nx.logSoftmax(x).slice(':3'), times, [-70, -60, -50]],
    layerNorm: [(x) => nx.nn.layerNorm(x.slice(':2')), times, [-1, 1]],
  }))('%s', async (_, [f, x, expected]) => {
    const fn = (a) => f(a);
    for (const result of [fn(x), await compiled(fn, x)]) {
      expect(result.dtype).toBe('float32');
      expect(flat(result).map((value, i) => (Object.is(value, expected[i]) ? 1 : value / expected[i]))).toEqual(
        expected.map(() => expect.closeTo(1, 6)),
      );
    }
  });
});

describe('the order of a product or a running sum', () => {
  // prettier-ignore
  it.each(Object.entries({
    'a zero before an overflow': [nx.prod, Array.from({ length: 100 }, (_, i) => i), [0]],
    'a zero after an overflow': [nx.prod, [1e30, 1e30, 0], [NaN]],
    'an underflow first': [nx.prod, [1e-30, 1e-30, 1e30, 1e30], [0]],
    'factors that cancel in turn': [nx.prod, Array.from({ length: 64 }, (_, i) => 2 ** (i % 2 ? -100 : 100)), [1]],
    'a running product': [nx.cumprod, [2 ** 100, 2 ** 100, 0], [2 ** 100, Infinity, NaN]],
    'a running sum': [nx.cumsum, [2 ** 24, 1, 1], [2 ** 24, 2 ** 24, 2 ** 24]],
    'a mean that overflows': [nx.mean, [3e38, 3e38], [Infinity]],
  }))('%s', async (_, [f, values, expected]) => {
    const [fn, x] = [(a) => f(a), nx.array(values)];
    expect(flat(fn(x))).toEqual(expected);
    for (const optimize of ['none', 'safe']) expect(flat(await compiled(fn, x, { optimize }))).toEqual(expected);
  });

  it('overflows eagerly where float32 does', () => {
    expect(nx.sum([3e38, 3e38, -3e38]).item()).toBe(Infinity);
    expect(nx.dot([1e30, 1e30], [1e30, -1e30]).item()).toBeNaN();
  });
});

describe('strings cast to numbers', () => {
  // prettier-ignore
  it.each([
    ...['1,234.50', '2024-03-09', '12kg', '', '1 2', '1e', '0x10', 'nano', 'infinite', '1.2.3'].map((word) => [word, 'float32']),
    ['12kg', 'float64'], ['12kg', 'float16'], ['12kg', 'int64'], ['1.5', 'int32'], ['1e3', 'int64'], ['nan', 'int32'],
    ['128', 'int8'], ['4294967296', 'uint32'], ['-1', 'uint64'], ['9223372036854775808', 'int64'],
  ])('%j is no %s', async (word, dtype) => {
    const [fn, x] = [(a) => a.astype(dtype), nx.array(['7', word])];
    expect(() => fn(x)).toThrow(DTypeError);
    await expect(compiled(fn, x)).rejects.toThrow(RunError);
  });

  // prettier-ignore
  it.each([
    ['float32', ['nan', '-NaN', 'inf', '-Infinity', ' 1e3 ', '+.5', '5.', '-0', '\t2\n'], [NaN, NaN, Infinity, -Infinity, 1000, 0.5, 5, -0, 2]],
    ['int8', [' -128 ', '+127', '007'], [-128, 127, 7]],
    ['uint64', ['18446744073709551615', '-0'], [2n ** 64n - 1n, 0n]],
    ['int32', [], []],
  ])('reads what NumPy reads as %s', async (dtype, words, expected) => {
    const [fn, x] = [(a) => a.astype(dtype), nx.array(words, 'string')];
    for (const result of [fn(x), await compiled(fn, x)]) expect(result.toArray()).toEqual(expected);
  });

  it('names the check, and warns at an opset that cannot make it', async () => {
    const [fn, x] = [(a) => a.astype('float32'), nx.array(['12kg'])];
    await expect(compiled(fn, x)).rejects.toThrow('a string is not a number of type float32');
    const warn = vi.spyOn(console, 'warn').mockImplementation(() => undefined);
    expect(flat(await compiled(fn, nx.array(['12']), { opset: 19 }))).toEqual([12]);
    expect(warn).toHaveBeenCalledWith(expect.stringContaining('below opset 20'));
    warn.mockRestore();
  });
});
