import { afterEach, describe, expect, it, vi } from 'vitest';
import { jit, nx, spec, toOnnx } from '../../src/index.js';
import { ONE_THREAD } from '../support/check.js';

const warn = vi.spyOn(console, 'warn').mockImplementation(() => {});
afterEach(() => warn.mockClear());

async function warningsOf(name, dtype, shape, ...feeds) {
  const model = toOnnx((x) => x.neg(), [spec(dtype, shape)], { inputNames: [name] });
  for (const feed of feeds) await model.run([feed], ONE_THREAD);
  await model.release();
  return warn.mock.calls.flat();
}

describe('whole numbers that an input rounds', () => {
  it.each([
    ['list', 'float32', ['N'], [1, 1700002799], '1700002799 to 1700002816'],
    ['number', 'float32', [], -16777217, '-16777217 to -16777216'],
    ['bigints', 'float32', ['N'], [2n ** 60n + 1n], '1152921504606846977 to 1152921504606846976'],
    ['rows', 'float32', ['N', 1], [Float64Array.of(1700002799)], '1700002799 to 1700002816'],
    ['half', 'float16', ['N'], [2049], '2049 to 2048'],
    ['overflow', 'float16', ['N'], [70000], '70000 to Infinity'],
  ])('warn for %s', async (name, dtype, shape, feed, change) => {
    expect(await warningsOf(name, dtype, shape, feed)).toEqual([
      expect.stringMatching(`the input "${name}" is ${dtype}, .* ${change}. Compile .* int64 or float64`),
    ]);
  });

  it('warn once, whatever the values', async () => {
    expect(await warningsOf('time', 'float32', ['N'], [1700002799], [1700002801])).toHaveLength(1);
  });

  it('are not fractions, exact numbers, huge floats or float64', async () => {
    await warningsOf('a', 'float32', ['N'], [0.1, 2 ** 24, 2 ** 40, 1e30, NaN, Infinity, 1700002799.5]);
    expect(await warningsOf('b', 'float64', ['N'], [1700002799])).toEqual([]);
  });

  it('name the argument of jit, whose remedy works', async () => {
    const age = jit(function age(now, { born }) {
      return now.sub(born);
    }, ONE_THREAD);
    await age([1], { born: [1700002799] });
    await age([1], { born: [1700002801] });
    const exact = await age(nx.array([1700002800], 'int64'), { born: nx.array([1700002799], 'int64') });
    expect(exact.item()).toBe(1n);
    expect(warn.mock.calls).toEqual([[expect.stringContaining('argument 1["born"] of jit(age) is float32')]]);
  });
});
