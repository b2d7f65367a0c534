/** The corners of JS: aliases, holes, closures, moving bounds, NaN and wide integers. */
/* eslint-disable no-var, eqeqeq, no-useless-assignment -- the corners are the point */
import { expect, test } from 'vitest';
import { TranslationError } from 'onnx-array/translate';
import { each, expectMatch, one } from './harness.js';

const V = one([3, -1.5, 4, 1, -5, 9, 2.25, 4]);
const X = each(-7.5, -1, 0, 0.5, 2.5, 6);
const M = one([
  [1, 2, 3],
  [4, -5, 6],
]);
const E = one([]);
const BIG = each(3993919788, -3e9, 2 ** 53, 1e21, -0.9, 4294967296.5);

test.each([
  [(x) => [x | 0, x >>> 0, x & 255, x ^ 5, x << 3, x >> x, x & 0], BIG],
  [
    (v) => {
      const a = [];
      const b = a;
      b.push(v[0]);
      return a.concat(v);
    },
    V,
  ],
  [
    (m) => {
      const r = m[0];
      m[0] = m[1];
      m[1] = r;
      return m;
    },
    M,
  ],
  [
    (m) => {
      const r = m[0];
      r[1] = 9;
      return m;
    },
    M,
  ],
  [
    (m) => {
      const c = m.map((r) => [...r]);
      c[0][0] = 7;
      return [m, c];
    },
    M,
  ],
  [
    (m) => {
      const r = m.find((r) => r[0] > 2);
      r[0] = 7;
      return m;
    },
    M,
  ],
  [
    (m) => {
      for (const r of m) {
        if (r[0] > 2) {
          r[0] = 1;
          return m;
        }
      }
      return m;
    },
    M,
  ],
  [
    (v) => {
      const o = [];
      for (const x of v) {
        const row = [];
        o.push(row);
        row.push(x, 1);
      }
      return o;
    },
    V,
  ],
  [
    (v) => {
      const o = v.map((x) => ({ x }));
      o.forEach((p) => {
        p.y = p.x * 2;
      });
      return o;
    },
    V,
  ],
  [
    (x) => {
      const a = { n: 1 };
      const b = { a };
      if (x > 0) b.a.n = x;
      return a.n;
    },
    X,
  ],
  [
    (x) => {
      const fs = [];
      for (let i = 0; i < 3; i++) fs.push(() => i * x);
      return fs[0]() + fs[2]();
    },
    X,
  ],
  [
    (x) => {
      const fs = [];
      for (var i = 0; i < 3; i++) fs.push(() => i * x);
      return fs[0]() + fs[2]();
    },
    X,
  ],
  [
    (v) => {
      let n = v.length,
        s = 0;
      for (let i = 0; i < n; i++) {
        s += v[i];
        if (v[i] < 0) n--;
      }
      return s;
    },
    V,
  ],
  [
    (v) => {
      const q = [v[0]];
      let s = 0;
      for (const x of q) {
        s += x;
        if (q.length < 5) q.push(x * 2);
      }
      return s;
    },
    V,
  ],
  [
    (v) => {
      let s = 0;
      for (let i = 0; i < v.length; i++) {
        s += v[i];
        if (v[i] < 0) i++;
      }
      return s;
    },
    V,
  ],
  [
    (v) => {
      const o = [];
      for (let i = 0; i < v.length; i++) if (v[i] > 3) o[i] = 1;
      return o;
    },
    V,
  ],
  [
    (v) => {
      const o = [];
      for (let i = 0; i < v.length; i++) if (v[i] > 3) o[i] = 1;
      return o.reduce((a, b) => a + b, 0);
    },
    V,
  ],
  [(v) => new Array(v.length).map(() => 1), V],
  [
    (v) => [
      Math.max(...v),
      v.reduce((a, b) => a + b, 0),
      v.indexOf(1),
      v.slice(1).length,
      v.at(-1),
      v.every((x) => x > 0) ? 1 : 0,
    ],
    E,
  ],
  [
    (v) => {
      let m = NaN,
        k = -Infinity;
      for (const x of v) {
        if (x > m) m = x;
        if (x > k) k = x;
      }
      return [m, k, Math.max(...v), v.includes(NaN), v.indexOf(NaN)];
    },
    one([1, NaN, 3]),
  ],
  [
    (v) => {
      let m;
      for (const x of v) {
        if (m === undefined || x > m) m = x;
      }
      return m;
    },
    V,
  ],
  [
    (v) => {
      let m = -Infinity;
      for (let i = 0; i <= v.length; i++) m = v[i] > m ? v[i] : m;
      return m;
    },
    V,
  ],
  [
    (v) => {
      let s = '';
      for (const x of v) s += x > 0 ? 'p' : 'n';
      return s;
    },
    V,
  ],
  [
    (x) => {
      let s = 0;
      for (let t = 0; t < 1; t += 0.1) s += t * x;
      return s;
    },
    X,
  ],
  [
    (x) => {
      let s = 0;
      for (let i = 10; i > x; i -= 3) s += i;
      return s;
    },
    X,
  ],
  [
    (x) => {
      let i = 0;
      for (; i < x; i++);
      return i;
    },
    X,
  ],
  [
    (x) => {
      let i = 5;
      for (i = 0; i < x; i += 2) {
        if (i == 4) break;
      }
      return i;
    },
    X,
  ],
  [(x) => [1, 2, 3].slice(x).length + [1, 2, 3].lastIndexOf(2, x) + [1, 2, 3].indexOf(3, x), X],
  [(x) => ({ 0: 1, '-1': 5, 0.5: 7 })[x] ?? 0, X],
  [(x) => parseFloat((x * 1.005).toFixed(2)) + +(x / 3).toFixed(0), each(1, 2.5, -2.5, 1000, 1.5, -4.5)],
  [
    (v) => {
      const a = [1, 2, 3];
      a.splice(1, 1, v[0], v[1]);
      a.length = 3;
      return a.concat(v.toSpliced(1, 2), v.with(-1, 0));
    },
    V,
  ],
  [(v) => v.toSorted((a, b) => (a < b ? 1 : a > b ? -1 : 0)), V],
  [
    (v) => {
      let f = false,
        at = -1;
      for (let i = 0; i < v.length; i++) {
        if (v[i] < 0) {
          f = true;
          at = i;
        }
      }
      return f ? at : 0;
    },
    V,
  ],
  [
    (v) => {
      let s = 0;
      for (const x of v) {
        s += x;
        s *= 2;
      }
      return s;
    },
    V,
  ],
  [
    (v) => {
      let s = 1,
        t = 0;
      for (const x of v) {
        t = s;
        s += x;
      }
      return t;
    },
    V,
  ],
  [
    (v) => {
      let s = 0;
      for (const x of v) {
        s = x - s;
      }
      return s;
    },
    V,
  ],
  [
    (v) => {
      let n = 0;
      const o = [];
      for (const x of v) {
        if (x > 0) o[n++] = x;
      }
      return o;
    },
    V,
  ],
  [
    (v, k) =>
      v
        .slice(0, k)
        .map((x, i) => x * i)
        .reduce((a, b) => a + b, 0),
    V,
    X,
  ],
  [
    (v, k) => {
      let s = 0;
      for (let i = 0; i < k; i++) {
        if (i >= v.length) throw new Error('x');
        s += v[i];
      }
      return s;
    },
    V,
    X,
  ],
  [
    (v) => {
      const f = new Float32Array(1);
      for (const x of v) f[0] += x / 3;
      return f[0];
    },
    V,
  ],
  [
    (v) => {
      const c = new Uint8Array(2);
      for (const x of v) c[x > 0 ? 1 : 0] += 100;
      return c;
    },
    V,
  ],
  [
    (x) => {
      const d = [];
      if (x > 0) d.push(1);
      if (x > 1) d.push(2);
      return d.length ? d.pop() : -1;
    },
    X,
  ],
  [
    (x) => {
      if (typeof x !== 'number' || !Number.isFinite(x)) return 0;
      return Number.isInteger(x) ? x : Math.cbrt(x) + Math.log2(8);
    },
    X,
  ],
  [
    (x) => {
      a: {
        if (x > 0) break a;
        x = 5;
      }
      return x;
    },
    X,
  ],
  [
    (x) => {
      const [a = 1, [b] = [2], ...c] = x > 0 ? [x, [3], 4, 5] : [undefined, undefined, 1, 1];
      return a + b + c[1];
    },
    X,
  ],
])('matches JS: %#', async (fn, ...inputs) => {
  await expectMatch(fn, inputs);
  await expectMatch(fn, inputs, { eager: true });
});

test.each([
  [
    (m) => {
      const c = m.slice();
      c[0][0] = 7;
      return m;
    },
    M,
  ],
  [
    (m) => {
      const c = m.map((r) => r);
      c[0][0] = 7;
      return m;
    },
    M,
  ],
  [
    (m) => {
      const c = m.filter((r) => r[0] > 0);
      m[0][0] = 7;
      return c;
    },
    M,
  ],
  [
    (m) => {
      let best = m[0];
      for (const r of m) if (r[0] > best[0]) best = r;
      best[1] = 0;
      return m;
    },
    M,
  ],
  [
    (m) => {
      const f = () => {
        for (const r of m) if (r[0] > 2) return r;
      };
      const r = f();
      r[0] = 100;
      return m;
    },
    M,
  ],
  [
    (v) => {
      const row = [0];
      const o = [];
      for (const x of v) {
        row[0] = x;
        o.push(row);
      }
      return o;
    },
    V,
  ],
  [
    (v) => {
      const o = [];
      let row;
      for (const x of v) {
        row = [x];
        o.push(row);
      }
      row[0] = 99;
      return o;
    },
    V,
  ],
  [
    (v) => {
      const s = { a: 0 };
      const o = v.map(() => s);
      s.a = v[0];
      return o;
    },
    V,
  ],
  [
    (v) => {
      const o = v.map((x) => ({ x }));
      const s = [...o].sort((a, b) => a.x - b.x);
      s.forEach((p, i) => {
        p.rank = i;
      });
      return o;
    },
    V,
  ],
])('a change that another name would see is refused: %#', async (fn, ...inputs) => {
  await expect(expectMatch(fn, inputs)).rejects.toThrow(TranslationError);
});
