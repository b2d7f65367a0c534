import { describe, expect, it } from 'vitest';
import { ArgumentError, checkModel, DTypeError, nx, spec, toOnnx } from '../../../src/index.js';
import { ONE_THREAD, runOnce } from '../../support/check.js';

const { uniform, normal } = nx.random;
const N = 20_000;
const mean = (values) => values.reduce((a, b) => a + b, 0) / values.length;
const moment = (a, b) => mean(a.map((value, i) => value * b[i])) - mean(a) * mean(b);
const correlation = (a, b) => moment(a, b) / Math.sqrt(moment(a, a) * moment(b, b));
const numbers = (x) => Array.from(x.data, Number);

/** The results of `fn(size)`, eagerly and from a model in which the size is traced. */
async function bothWays(fn, opset = 21) {
  const model = toOnnx(fn, [spec('int64', [])], { opset });
  checkModel(model);
  return [[fn(N)].flat(), await runOnce(model, [BigInt(N)])];
}

// The bounds on statistics lie 7 or more standard errors out, so unseeded draws do not fail by chance.
describe('nx.random', () => {
  it.each(['float16', 'float32', 'float64'])('draws %s from the distributions asked for', async (dtype) => {
    for (const seed of [undefined, 1]) {
      const draw = (n) => [
        uniform([n], { low: 2, high: 5, dtype, seed }),
        normal([n], { mean: -1, std: 2, dtype, seed }),
      ];
      for (const arrays of await bothWays(draw, seed ? 11 : 22)) {
        expect(arrays.map((x) => [x.dtype, x.shape])).toEqual([
          [dtype, [N]],
          [dtype, [N]],
        ]);
        const [u, z] = arrays.map(numbers);
        expect(u.every((value) => value >= 2 && value < 5)).toBe(true);
        expect(mean(u)).toBeCloseTo(3.5, 1);
        expect(moment(u, u)).toBeCloseTo(0.75, 1);
        expect(mean(z) / 2).toBeCloseTo(-0.5, 1);
        expect(mean(z.map((value) => Number(Math.abs(value + 1) < 2)))).toBeCloseTo(0.683, 1);
      }
    }
  });

  it('makes unseeded calls independent, across subgraphs too', async () => {
    const inBranch = (n) =>
      nx.cond(
        nx.greater(n, 0),
        () => uniform([n]),
        () => nx.zeros([0]),
      );
    for (const arrays of await bothWays((n) => [
      uniform([n]),
      uniform([n]),
      inBranch(n),
      inBranch(n),
      normal([n]),
      normal([n]),
    ])) {
      const draws = arrays.map(numbers);
      draws.forEach((a, i) =>
        draws.slice(0, i).forEach((b) => expect(Math.abs(correlation(a, b))).toBeLessThan(0.05)),
      );
    }
  });

  it('spreads the first values of neighbouring calls and of small seeds', async () => {
    for (const options of [() => ({}), (seed) => ({ seed })]) {
      const model = toOnnx(() => nx.stack(Array.from({ length: 64 }, (_, i) => uniform([], options(i)))), []);
      const first = numbers((await runOnce(model, []))[0]);
      expect(Math.max(...first) - Math.min(...first)).toBeGreaterThan(0.5);
    }
  });

  it('repeats a seeded series in each session, and draws anew in each run and iteration', async () => {
    const series = async () => {
      const model = toOnnx(() => nx.scan((c) => [c, normal([2], { seed: 7 })], null, null, 2)[1], []);
      const run = async () => Object.values(await model.run([], ONE_THREAD))[0].toArray();
      const runs = [await run(), await run()];
      await model.release();
      return runs;
    };
    const runs = await series();
    expect(new Set(runs.flat(2)).size).toBe(8);
    expect(await series()).toEqual(runs);
    expect(uniform([3], { seed: 7 }).toArray()).toEqual(uniform([3], { seed: 7 }).toArray());
    expect(uniform([3], { seed: 2 ** 40 }).toArray()).not.toEqual(
      uniform([3], { seed: 2 ** 40 + 1 }).toArray(),
    );
  });

  it('refuses what it cannot draw', () => {
    expect(() => uniform([2], { dtype: 'int32' })).toThrow(DTypeError);
    expect(() => normal([2], { std: -1 })).toThrow(ArgumentError);
    expect(() => normal([2], { seed: NaN })).toThrow(ArgumentError);
    expect(() => uniform([2], { low: nx.zeros([3]) })).toThrow(/does not broadcast/);
  });
});
