/** The shape of the graphs: what becomes Where, a whole-array operator, or a Loop. */
import { describe, expect, test } from 'vitest';
import { nx, RunError, spec, toOnnx } from 'onnx-array';
import { translate, translateSource } from 'onnx-array/translate';
import { each, expectMatch, one, operatorsOf } from './harness.js';

const VECTOR = [spec('float32', ['N'])];
const loopsIn = (model) => operatorsOf(model).filter((op) => op === 'Loop' || op === 'Scan').length;
const run = async (fn, ...feeds) => {
  const model = toOnnx(
    translate(fn),
    feeds.map((feed) =>
      spec(
        'float32',
        nx.array(feed).shape.map((size, axis) => (axis ? size : 'N')),
      ),
    ),
  );
  return Object.values(await model.run(feeds))[0].toArray();
};

describe('control flow pitfalls', () => {
  test('a branch that returns an outer value untouched', async () => {
    expect(await run((x, y) => (x > 0 ? y : x), [1, -2], [5, 6])).toEqual([5, -2]);
  });

  test.each([
    ['independent', (v) => v.map((x) => [x, 2 * x, 3 * x])],
    [
      'dependent',
      (v) => {
        let s = 1;
        const out = [];
        for (const x of v) {
          s = s * x + 1;
          out.push([s, x, 1]);
        }
        return out;
      },
    ],
  ])('zero %s iterations that collect 3-vectors', async (_, fn) => {
    const { y } = await toOnnx(translate(fn), VECTOR).run([new Float32Array(0)]);
    expect(y.shape).toEqual([0, 3]);
  });

  test('an early return', async () => {
    expect(
      await run(
        (x) => {
          if (x < 0) return 0;
          return 2 * x;
        },
        [-4, 6],
      ),
    ).toEqual([0, 12]);
  });

  test('a sum with break', async () => {
    expect(
      await run(
        (v) => {
          let s = 0;
          for (const x of v) {
            if (x < 0) break;
            s += x;
          }
          return s;
        },
        [4, 5, -1, 7],
      ),
    ).toBe(9);
  });

  test('25 guard clauses nest nothing', async () => {
    const guards = Array.from({ length: 25 }, (_, i) => `if (x < ${i}) return ${i * i};`).join('\n');
    const model = toOnnx(translateSource(`export function f(x: number) { ${guards} return -1; }`));
    expect(new Set(operatorsOf(model))).toEqual(new Set(['Less', 'Where']));
    expect((await model.run([[-1, 6.5, 99]])).y.toArray()).toEqual([0, 49, -1]);
  });

  test.each([
    (x) => {
      for (let i = 0; i < 10000; i++) x = x * 0.5 + 1;
      return x;
    },
    (x) => {
      let s = 0;
      for (let i = 0; i < 10000; i++) s += x;
      return s;
    },
    (x) => {
      let i = 0;
      while (i < 10000) {
        x += i % 2;
        i++;
      }
      return x;
    },
  ])('a loop of 10,000 iterations is one Loop', async (fn) => {
    const model = await expectMatch(fn, [each(1, -2.5)]);
    expect(operatorsOf(model).filter((op) => op === 'Loop')).toHaveLength(1);
    expect(operatorsOf(model).length).toBeLessThan(40);
  });

  test('Math.round and % are those of JS', async () => {
    expect(await run((x) => Math.round(x), [6.5, 7.5, -3.5])).toEqual([7, 8, -3]);
    expect(await run((x) => x % 2, [-5.5])).toEqual([-1.5]);
    await expectMatch((x) => Math.round(x), [each(0.49999999999999994, 2 ** 52 + 1, -0.5000000000000001)]);
  });
});

describe('the side not taken is harmless', () => {
  test.each([
    [
      'an index out of range',
      (v, i) => (i >= 0 && i < v.length ? v[i] : -1),
      one([5, 6]),
      each(-9, 1, 1e12, NaN),
    ],
    ['an empty array', (v, i) => (v.length > 0 ? v[i] : -1), one([]), each(0, 1)],
    ['a zero divisor', (a, b) => (b === 0 ? 0 : (a | 0) % (b | 0)), each(7, 7), each(0, 4)],
    [
      'an endless loop',
      (x) => {
        if (x > 0) while (x < 100) x *= 2;
        return x;
      },
      each(-1, 0, 3),
    ],
    [
      'an endless loop after a break',
      (v) => {
        let s = 0;
        for (let x of v) {
          if (x <= 0) break;
          while (x < 9) x *= 2;
          s += x;
        }
        return s;
      },
      one([1, 0, -1]),
    ],
    [
      'a huge array',
      (n) => (n < 10 ? Array.from({ length: n }, (_, i) => i).reduce((a, b) => a + b, 0) : -1),
      each(4, 1e15),
    ],
  ])('%s', (_, fn, ...inputs) => expectMatch(fn, inputs).then(() => undefined));
});

describe('loops', () => {
  test('map gives the graph of the nx spelling', () => {
    const translated = toOnnx(
      translate((v) => v.map((x) => (x > 0 ? Math.sqrt(x) : x * 2))),
      VECTOR,
    );
    const spelt = toOnnx((v) => nx.where(v.gt(0), nx.sqrt(v), v.mul(2)), VECTOR);
    expect(translated.toString()).toBe(spelt.toString());
  });

  test.each([
    (v) => v.reduce((s, x) => s + x * x, 0),
    (v) => v.reduce((a, b) => Math.max(a, b)),
    (v) => v.filter((x) => x > 0).length,
    (v) => v.some((x) => x > 0),
    (v) => {
      const out = [];
      for (let i = 0; i < v.length; i++) out[i] = v[i] * 2;
      return out;
    },
    (v) => {
      const out = [];
      for (const x of v) if (x > 0) out.push(x);
      return out;
    },
    (v) => {
      for (let i = 0; i < v.length; i++) v[i] *= 2;
      return v;
    },
    (v) => {
      const stats = { sum: 0, low: Infinity };
      for (const x of v) {
        stats.sum += x;
        if (x < stats.low * 0 + 1) stats.sum++;
      }
      return stats;
    },
    (v) => {
      let p = 1,
        low = Infinity;
      for (const x of v) {
        p *= x;
        if (x < low) low = x;
      }
      return p + low;
    },
    (v) => {
      const bins = new Int32Array(8);
      for (const x of v) bins[Math.floor(x)]++;
      return bins;
    },
  ])('independent iterations need no Loop: %s', async (fn) => {
    expect(loopsIn(await expectMatch(fn, [one([1, -2, 3.5, 3])]))).toBe(0);
  });

  test.each([
    (v) => v.reduce((s, x) => s * 0.5 + x, 0),
    (v) => {
      let s = 0;
      return v.map((x) => (s = s * 0.5 + x));
    },
    (v) => {
      let x = v[0];
      while (x < 50) x *= 3;
      return x;
    },
  ])('a dependency is one Loop or Scan: %s', async (fn) => {
    expect(loopsIn(await expectMatch(fn, [one([1, -2, 3.5, 3])]))).toBe(1);
  });
});

describe('a recurrence is one Scan, which collects its array', () => {
  test.each([
    (v) => {
      const out = [v[0]];
      for (let i = 1; i < v.length; i++) out[i] = (v[i] + out[i - 1]) / 2;
      return out.slice(0, v.length);
    },
    (v) => {
      const out = [0, 1];
      for (let i = 0; i < v.length; i++) out.push(v[i] + out[i] * out[i + 1]);
      return out;
    },
    (v) => {
      for (let i = v.length - 2; i >= 0; i--) v[i] += v[i + 1];
      return v;
    },
    (v) => {
      const out = new Int8Array(v.length);
      for (let i = 0; i < out.length; i++)
        if (v[i] > 0) out[i] = 50 * v[i] + (out[i - 1] ?? 7) + (out[i - 2] ?? 0);
      return out;
    },
  ])('%s', async (fn) => {
    const operators = operatorsOf(await expectMatch(fn, [one([1, -2, 3.5, 3, 2])]));
    expect(operators.filter((op) => op === 'Scan' || op === 'Loop')).toEqual(['Scan']);
    await expectMatch(fn, [one([])]);
    await expectMatch(fn, [one(Array.from({ length: 20 }, (_, i) => (i % 3) / 8))], { eager: true });
  });
});

describe('where JS has no result, the run fails', () => {
  test.each([
    [
      'throw',
      (x) => {
        if (x < 0) throw new RangeError('negative');
        return Math.sqrt(x);
      },
    ],
    ['a field of undefined', (x) => [{ a: 2 }, { a: 2 }][x / 4].a],
    ['rows of different lengths', (x) => [1, 2].filter((limit) => x > limit)],
  ])('%s', async (_, fn) => {
    await expectMatch(fn, [each(4, 4)]);
    await expect(run(fn, [4, -1])).rejects.toThrow(RunError);
    expect(() => translate(fn)([4, -1])).toThrow(/no result for these inputs/);
  });
});
