/** Arrays in arrays and loops in loops, where each level is one more axis. */
import { test } from 'vitest';
import { each, expectMatch, one } from './harness.js';

const V = one([3, -1.5, 4, 1, -5, 9, 2.25, 4]);
const X = each(-7.5, -1, 0, 0.5, 2.5, 6);
const M = one([
  [1, 2, 3],
  [4, -5, 6],
]);
const C = one([
  [
    [1, 2],
    [3, 4],
    [0, 1],
  ],
  [
    [5, -6],
    [7, 8],
    [2, 2],
  ],
]);

test.each([
  [(c) => c.map((p) => p.map((r) => r.map((x) => x * 2).reverse())), C],
  [(c) => c[0][0].map((_, k) => c.map((p) => p.map((r) => r[k]))), C],
  [(c) => c.flat(2), C],
  [(c) => c.flatMap((p) => p.filter((r) => r[0] > 1)), C],
  [(m) => m.map((r, i) => r.slice(0, i + 1)).flat(), M],
  [
    (m) =>
      m.map((r) => {
        let s = 0;
        return r.map((x) => (s = s * 2 + x));
      }),
    M,
  ],
  [
    (m) => {
      let s = m[0].map(() => 0);
      return m.map((r) => (s = s.map((x, j) => x * 2 + r[j])));
    },
    M,
  ],
  [(m) => m.map((r) => [0, ...r, 0]), M],
  [(m) => [m[0].map(() => 0), ...m], M],
  [(m) => m.map((r) => r.toSorted((a, b) => b - a)), M],
  [(m, k) => m.map((r) => r.filter((x) => x > k).toSorted((a, b) => a - b)[0] ?? -1), M, X],
  [(m) => m.map((r, i) => r.map((x, j) => (i === j ? 1 : 0))), M],
  [(m) => m.map(() => m[0]), M],
  [(m) => m.map((r) => r.map(() => r[0])), M],
  [
    (v, k) => {
      const h = [0, 0, 0];
      for (const x of v) h[x > k ? 2 : x < 0 ? 0 : 1] += x;
      return { h };
    },
    V,
    X,
  ],
  [
    (v, k) => {
      const o = new Float64Array(4);
      for (let i = 0; i < v.length; i++) o[(i * 3) % 5] = v[i] * k;
      return o;
    },
    V,
    X,
  ],
  [
    (m) => {
      const o = [];
      for (let i = 0; i < m.length; i++) for (let j = 0; j < m[0].length; j++) o[j * m.length + i] = m[i][j];
      return o;
    },
    M,
  ],
  [
    (m) => {
      const o = [];
      for (const r of m) for (const x of r) if (x > 1) o.push(x, -x);
      return o;
    },
    M,
  ],
  [
    (m) => {
      for (let i = 0; i < m.length; i++) for (let j = 0; j < m[i].length; j++) if (m[i][j] < 0) return [i, j];
      return [-1, -1];
    },
    M,
  ],
  [
    (m) => {
      for (let k = 0; k < m.length; k++) {
        const p = m[k][k];
        for (let j = 0; j < 3; j++) m[k][j] /= p;
        for (let i = 0; i < m.length; i++) {
          if (i === k) continue;
          const f = m[i][k];
          for (let j = 0; j < 3; j++) m[i][j] -= f * m[k][j];
        }
      }
      return m;
    },
    M,
  ],
  [
    (v) => {
      const p = [0];
      for (const x of v) p.push(p[p.length - 1] + x);
      return p;
    },
    V,
  ],
  [
    (v) => {
      const o = [];
      for (let i = 0; i < v.length; i++) o.push(i === 0 ? v[0] : (v[i] + o[i - 1]) / 2);
      return o;
    },
    V,
  ],
  [
    (v) => {
      const o = new Array(v.length);
      o[0] = v[0];
      for (let i = 1; i < v.length; i++) {
        o[i] = o[i - 1] + v[i];
        if (o[i] > 5) o[i] = 0;
      }
      return o.map((x) => x + 1);
    },
    V,
  ],
  [
    (x) => {
      const d = [0, 1];
      for (let i = 2; i <= x; i++) d[i] = d[i - 1] + d[i - 2];
      return d[Math.floor(x)] ?? -1;
    },
    X,
  ],
  [
    (x) => {
      const d = [0, 1];
      for (let i = 2; i <= x; i++) d.push(d[i - 1] + d[i - 2]);
      return d.length + d.at(-1);
    },
    X,
  ],
  [
    (x) => {
      let s = 0;
      for (let i = 0; i <= x; i++) for (let j = i; j < x; j++) s += i * j;
      return s;
    },
    X,
  ],
  [
    (x) => {
      const t = [10, 20, 30];
      let s = 0;
      for (let i = 0; i < x; i++) s += t[i] ?? 1;
      return s;
    },
    X,
  ],
])('matches JS: %#', async (fn, ...inputs) => {
  await expectMatch(fn, inputs, { opset: 13 });
});
