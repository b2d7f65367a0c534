import { describe, expect, it } from 'vitest';
import { Model, nx, spec, toOnnx, VerificationError, verify } from '../../src/index.js';
import { ONE_THREAD } from '../support/check.js';

const rows = spec('float32', ['N', 2]);
const failure = (fn, model, options) =>
  verify(fn, model, { ...ONE_THREAD, ...options }).then(
    () => expect.unreachable('verify passed'),
    (error) => error,
  );

describe('verify', () => {
  const double = toOnnx((x) => x.mul(2), [rows]);

  it('tries several sizes, the same for one seed', async () => {
    const seen = [];
    const fn = (x) => (seen.push(x.toArray()), x.add(x));
    const report = await verify(fn, double, ONE_THREAD);
    expect(report).toMatchObject({ ok: true, runs: 6, elements: 48, mismatches: 0 });
    expect(seen.map((x) => x.length)).toEqual([1, 1, 3, 3, 8, 8]);
    await verify(fn, double, ONE_THREAD);
    await verify(fn, double, { ...ONE_THREAD, seed: 1 });
    expect(seen.slice(6, 12)).toEqual(seen.slice(0, 6));
    expect(seen[12]).not.toEqual(seen[0]);
  });

  it('reports the worst element', async () => {
    const off = (x) =>
      x.mul(2).add([
        [0, 0.001],
        [0.5, 0],
      ]);
    const error = await failure(off, double, {
      inputs: {
        x: [
          [1, 2],
          [3, 4],
        ],
      },
    });
    expect(error).toBeInstanceOf(VerificationError);
    expect(error.report).toMatchObject({
      mismatches: 2,
      worst: { output: 'y', index: [1, 0], expected: 6.5, actual: 6 },
    });
    expect(error.message).toMatch(
      /2 of 4 elements differ.*y\[1, 0\]: the function gives 6\.5 and the model 6/,
    );
    expect((await verify(off, double, { inputs: error.report.worst.inputs, atol: 0.6 })).ok).toBe(true);
  });

  it.each([
    ['negative inputs', (x) => nx.abs(x).mul(2), /elements differ/],
    ['NaN', (x) => x.mul(NaN), /gives NaN/],
    ['infinity', (x) => x.mul(Infinity), /Infinity/],
    [
      'dtype',
      (x) => x.mul(2).astype('float64'),
      /gives float64\[1,2\] as "y", but the model gives float32\[1,2\]/,
    ],
    ['shape', (x) => x.mul(2).ravel(), /gives float32\[2\]/],
    ['the number of outputs', (x) => [x, x], /returns 2 arrays/],
  ])('finds a difference in %s', async (_, fn, message) => {
    expect((await failure(fn, double)).message).toMatch(message);
  });

  it('finds axes that are mixed up, and integers that differ beyond 2^53', async () => {
    const square = toOnnx((x) => x.dim(0), [spec('float32', ['H', 'W'])]);
    expect(await failure((x) => x.dim(1), square)).toBeInstanceOf(VerificationError);
    const same = toOnnx((x) => x, [spec('int64', [])]);
    expect((await failure((x) => x.add(1), same, { inputs: [2n ** 60n] })).report.worst.error).toBe(1);
  });

  it('passes a record to a loaded model, and matches outputs by name', async () => {
    const compiled = toOnnx(({ a, b }) => ({ p: a.sub(b), q: a.mul(b) }), { a: rows, b: rows });
    const fn = ({ a, b }) => ({ q: a.mul(b), p: a.sub(b) });
    expect((await verify(fn, Model.fromBytes(compiled.toBytes()), ONE_THREAD)).runs).toBe(6);
  });

  it('tames its inputs until the function takes them, and never passes on nothing', async () => {
    const pick = (x, y, i) => x.add(y).slice(i);
    const model = toOnnx(pick, [spec('float32', [null]), spec('float32', [null]), spec('int64', ['K'])]);
    expect((await verify(pick, model, ONE_THREAD)).runs).toBeGreaterThanOrEqual(4);
    expect((await failure((x) => x.reshape([7, 7]), double)).message).toMatch(/refuses every random input/);
    expect((await failure((x) => x, double, { sizes: [] })).message).toMatch(/no sizes/);
  });
});

it('refuses options that would hide a difference, and follows outputNames', async () => {
  const fn = (x) => ({ a: x.add(1), b: x.mul(2) });
  const model = toOnnx(fn, [rows], { outputNames: ['b', 'a'] });
  expect((await verify(fn, model, ONE_THREAD)).ok).toBe(true);
  expect((await failure(fn, model, { atol: '1e-3' })).message).toMatch(/must be numbers/);
  expect((await failure(fn, model, { call: 'recrod' })).message).toMatch(/call must be one of/);
});
