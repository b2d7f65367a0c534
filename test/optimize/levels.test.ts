/** What each level promises. */
import { describe, expect, it } from 'vitest';
import { checkModel, nx, op, optimize, spec, toOnnx } from '../../src/index.js';
import { expectClose, runOnce } from '../support/check.js';
import { layoutProgram } from './programs.js';

// RANDOM_PROGRAMS=5000 runs a longer search.
const seeds = Array.from({ length: Number(process.env.RANDOM_PROGRAMS ?? 120) }, (_, seed) => seed);

it.each(seeds.concat(1435, 6829))('a random program agrees between levels: seed %i', async (seed) => {
  const finite = seed % 2 === 1;
  const { fn, inputs, signature, expected, text } = layoutProgram(seed, { finite });
  const opset = [21, 21, 11, 13, 18, 26, 21][seed % 7];
  // Hundreds of rewrites in so small a program would be two rules that undo each other.
  const report = (passes) => passes.forEach(({ pass, changes }) => expect(changes, pass).toBeLessThan(100));
  const compile = (level) => toOnnx(fn, signature, { opset, optimize: { level, report } });
  const [none, level] = [compile('none'), finite ? 'fast' : 'safe'];
  const models = {
    none,
    safe: compile('safe'),
    ...(finite && { fast: compile('fast') }),
    loaded: optimize(none, level),
  };
  for (const [way, model] of Object.entries(models)) {
    checkModel(model);
    const outputs = await runOnce(model, inputs);
    outputs.forEach((output, i) => expectClose(output, expected[i], { label: `${text}; ${way}` }));
  }
});

async function compute(fn, values, level) {
  const x = nx.array(values);
  const [y] = await runOnce(toOnnx(fn, [spec('float32', x.shape.with(0, 'N'))], { optimize: level }), [x]);
  return y.toArray();
}

describe('safe', () => {
  it('keeps 41 / 41 === 1', async () => {
    expect(await compute((x) => x.div(41), [41])).toEqual([1]);
    expect(await compute((x) => x.mul(2).div(41).div(2), [41])).toEqual([1]);
  });

  it('keeps an overflow that a later step would undo', async () => {
    expect(await compute((x) => x.mul(1024).mul(1 / 1024), [3e38])).toEqual([Infinity]);
  });

  it('loses no digits to a large mean', async () => {
    expect(await compute((x) => x.sub(1e6).div(3).mul(6), [1e6 + 0.75])).toEqual([1.5]);
    const standard = (x) =>
      x.sub(x.mean({ axis: 1, keepdims: true })).div(x.std({ axis: 1, keepdims: true }));
    expectClose(nx.array(await compute(standard, [[1e6 - 1, 1e6 + 1]])), [[-1, 1]]);
  });

  it('keeps the distance between close points', async () => {
    const distances = (x) => x.slice(':', null).sub(x).pow(2).sum(-1);
    expect(
      (
        await compute(distances, [
          [1000, 1000],
          [1000, 1000.125],
        ])
      )[0],
    ).toEqual([0, 1 / 64]);
  });

  it('keeps the digits of a long mean', async () => {
    const x = nx.array(new Float32Array(3e6).fill(0.1));
    for (const [shape, dims] of [
      [
        [1000, 1000, 3],
        ['H', 'W', 3],
      ],
      [[3e6], [3e6]],
    ]) {
      const [mean] = await runOnce(
        toOnnx((a) => a.mean(), [spec('float32', dims)]),
        [nx.asarray(x.data, { shape })],
      );
      expect(Math.abs(mean.item() / 0.1 - 1)).toBeLessThan(2e-5);
    }
  });

  it('keeps a reshape that fails on sizes which do not fit', async () => {
    await expect(compute((x) => x.reshape([-1, 2]).reshape([-1]), [1, 2, 3])).rejects.toThrow(
      /could not run/,
    );
  });
});

describe.each(['safe', 'fast'])('%s', (level) => {
  it("keeps the library's formulas exact", async () => {
    const tiny = Math.fround(1e-10);
    expect(await compute((x) => nx.log1p(x.mul(2)).mul(3).div(3), [tiny / 2], level)).toEqual([
      expect.closeTo(tiny, 16),
    ]);
    expect(await compute((x) => nx.expm1(x).add(x), [tiny], level)).toEqual([2 * tiny]);
    expect(await compute((x) => nx.signbit(x), [-0, 0], level)).toEqual([true, false]);
  });

  it('never merges random draws', async () => {
    const draws = await compute(
      (x) => op.RandomUniformLike(x).sub(op.RandomUniformLike(x)),
      new Array(20).fill(0),
      level,
    );
    expect(draws.some((draw) => draw !== 0)).toBe(true);
  });
});

it('gives no negative squared distance at fast', async () => {
  const points = Array.from({ length: 30 }, (_, i) => [100 + Math.sin(i), 100 + Math.cos(i), 0.1 * i]);
  const roots = await compute((x) => nx.sqrt(x.slice(':', null).sub(x).pow(2).sum(-1)), points, 'fast');
  expect(roots.flat().every((root) => root >= 0)).toBe(true);
});
