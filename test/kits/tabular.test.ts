import { describe, expect, it } from 'vitest';
import {
  ArgumentError,
  DTypeError,
  jit,
  LimitError,
  nx,
  RunError,
  ShapeError,
  spec,
  toOnnx,
  TraceError,
} from '../../src/index.js';
import { expectClose, expectEverywhere, ONE_THREAD } from '../support/check.js';
import { recorded, runDynamic } from './fixtures.js';

const { tabular } = nx;

describe('against scikit-learn', () => {
  it.each(recorded('tabular'))('%s', async (_, { name, table, x, args, expected }) => {
    const transform = table ? tabular[name](table, ...args).transform : (a) => tabular[name](a, ...args);
    const wanted = /Encoder|Bins/.test(name) ? expected.astype('float32') : expected;
    // The column near 1.7e9 has eight digits left after its mean is taken away.
    const atol = /Scaler/.test(name) ? 1e-6 : undefined;
    await expectEverywhere(transform, [x], wanted, { atol, fixed: table ? 0 : 1 });
    expectClose(transform(x.slice(0)), wanted.slice(0), { atol });
  });
});

describe('precision', () => {
  it('keeps the differences between large integers', async () => {
    const times = [[1_700_000_001], [1_700_000_003]];
    const scaler = tabular.fitStandardScaler(times);
    expectClose(scaler.transform(times), nx.array([[-1], [1]]));
    await expectEverywhere(scaler.transform, [nx.array(times, 'int64')], nx.array([[-1], [1]]));
  });

  it.each([
    [1_700_000_001, 1000],
    [3e-35, 1e-35],
    [-2e36, 1e35],
  ])('scales float32 near %d as float64 would', async (centre, step) => {
    const table = [[centre - step], [centre + step]];
    const scaler = tabular.fitStandardScaler(table);
    const x = nx.array(table, 'float32');
    const expected = x.astype('float64').sub(centre).div(step).astype('float32');
    await expectEverywhere(scaler.transform, [x], expected);
    await expectEverywhere(scaler.inverseTransform, [expected], x, { atol: 0, rtol: 2e-7 });
  });

  it('puts a float32 just below an edge in the lower bin', () => {
    const { transform } = tabular.fitBins([[0], [1.4]], { nBins: 2, strategy: 'uniform', encode: 'ordinal' });
    return expectEverywhere(transform, [nx.array([[0.7], [0.70000005]], 'float32')], [[0], [1]]);
  });

  it('keeps a value that is an edge in its bin as float32', () => {
    const table = [[0.1], [0.7], [0.9]];
    return expectEverywhere(
      tabular.fitBins(table, { nBins: 2, encode: 'ordinal' }).transform,
      [table],
      [[0], [1], [1]],
    );
  });

  it('undoes a scaler', () => {
    const scaler = tabular.fitMinMaxScaler(
      [
        [1, 5],
        [3, 5],
      ],
      { featureRange: [-1, 1] },
    );
    return expectEverywhere(scaler.inverseTransform, [[[0, -1]]], [[2, 5]]);
  });
});

describe('a fitted object', () => {
  const encoder = tabular.fitOneHotEncoder([
    ['b', 'x'],
    ['a', 'x'],
  ]);

  it('is frozen, and can be an argument of jit', async () => {
    expect(encoder.categories).toEqual([['a', 'b'], ['x']]);
    expect([encoder, encoder.categories, encoder.categories[0]].every(Object.isFrozen)).toBe(true);
    const apply = jit((step, x) => step.transform(x), ONE_THREAD);
    expectClose(await apply(encoder, [['b', 'x']]), [[0, 1, 1]]);
    await apply.release();
  });

  it('takes no rows', async () => {
    await expectEverywhere(encoder.transform, [nx.zeros([0, 2], 'string')], nx.zeros([0, 3]));
    await expectEverywhere(tabular.fitBins([[1], [2]], 2).transform, [nx.zeros([0, 1])], nx.zeros([0, 2]));
  });

  it('refuses an unseen value, and NaN where it has no bin', async () => {
    expect(() => encoder.transform(['c', 'x'])).toThrow(
      /^OneHotEncoder.transform: "c" is not a category of column 0/,
    );
    await expect(runDynamic(encoder.transform, [[['a', 'y']]])).rejects.toThrow(RunError);
    const bins = tabular.fitBins([[1], [2]]);
    expect(() => bins.transform([NaN])).toThrow(/no bin/);
    await expect(runDynamic(bins.transform, [[[NaN]]])).rejects.toThrow(RunError);
  });

  it('refuses rows of another width or kind', async () => {
    const scaler = tabular.fitRobustScaler([
      [1, 2],
      [3, 5],
    ]);
    expect(() => scaler.transform([[1]])).toThrow(/fitted on 2 columns/);
    await expect(runDynamic(scaler.transform, [[[1], [2]]])).rejects.toThrow(RunError);
    expect(() => scaler.transform(['1', '2'])).toThrow(DTypeError);
    expect(() => encoder.transform([1, 2])).toThrow(DTypeError);
  });
});

it('refuses a bad fit', () => {
  expect(() => tabular.fitStandardScaler([1, 2])).toThrow(ShapeError);
  expect(() => tabular.fitStandardScaler([[Infinity]])).toThrow(/infinity/);
  expect(() => tabular.fitMinMaxScaler([[1]], { featureRange: [1, 0] })).toThrow(ArgumentError);
  expect(() => tabular.fitImputer([['a']])).toThrow(/most_frequent/);
  expect(() => tabular.fitOneHotEncoder([[0.5]])).toThrow(DTypeError);
  expect(() => tabular.fitOneHotEncoder([['a']], { categories: [['b']] })).toThrow(/not a category/);
  expect(() => tabular.fitOneHotEncoder([['a']], { categories: [['a', 'a']] })).toThrow(/twice/);
  expect(() => tabular.fitOrdinalEncoder([['a']], { unknownValue: 0 })).toThrow(/code of a category/);
  expect(() => tabular.fitBins([[1], [NaN]])).toThrow(/Impute/);
  expect(() => tabular.polynomialFeatures(nx.zeros([1, 100]), 9)).toThrow(LimitError);
  expect(() => tabular.fitBins([[1], [2]], 1e10)).toThrow(LimitError);
  const fitInTrace = (x) => tabular.fitStandardScaler(x).transform(x);
  expect(() => toOnnx(fitInTrace, [spec('float32', [2, 2])])).toThrow(TraceError);
});
