/** Code whose translation could differ from JS without an error. Each case matches JS, or is refused. */
/* eslint-disable no-sparse-arrays -- holes are the point */
import { expect, test } from 'vitest';
import { translateSource, TranslationError } from 'onnx-array/translate';
import { each, expectMatch, one } from './harness.js';

const X = each(-2, 0, 1, 3);
const V = one([3, -1, 2]);

test.each([
  'for (const r of Object.values(T)) r.w *= 2;',
  'for (const [, r] of T.entries()) r.w *= 2;',
  'for (const [, r] of Object.entries(T)) r.w *= 2;',
  'T.find((r) => r.w > 0).w *= 2;',
  'const r = T.find((r) => r.w > 0); r.w *= 2;',
  'T.map((r) => (r.w *= 2));',
  'const U = T.map((r) => (r.w *= 2));',
  'const twice = (r) => { r.w *= 2; }; T.forEach(twice);',
  'T.filter((r) => r.w > 0).forEach((r) => { r.w *= 2; });',
  'const c = { T }; c.T[0].w *= 2;',
  'const [r] = [...T]; r.w *= 2;',
  'const c = { T, log: [] }; function note() { c.log.push(Date.now()); }',
  'const copy = T.slice(); function grow() { copy.push(Date.now()); }',
])('a table after %s', async (change) => {
  const [setup, fn] = [`const T = [{ w: 1 }]; ${change}`, '(x) => x * T[0].w'];
  const translated = translateSource(`${setup} export const f = ${fn};`);
  await expectMatch(new Function(`${setup} return ${fn};`)(), [X], { translated });
});

test.each([
  [(x) => Array.isArray(x > 0 ? [1] : 5), X],
  [(x) => Array.isArray(x > 0 ? 5 : x < 0 ? [1] : null), X],
  [
    (x) => {
      const a = new Array(2);
      a[0] = null;
      a[1] = x > 0 ? null : x;
      return a.map((v) => (v === null ? -1 : v));
    },
    X,
  ],
  [(x) => [, x, 1].reduce((a, b, i) => a + b * i), X],
  [(x) => [1, , x, ,].reduceRight((a, b) => a - b), X],
  [
    (v) => {
      const a = new Array(v.length + 2);
      for (let i = 0; i < v.length; i++) a[i + 1] = v[i];
      return a.reduce((p, q) => p * 2 + q);
    },
    V,
  ],
  [
    (x) => {
      let n = 0;
      for (const k in [, x, 1]) n += Number(k) + 1;
      return n + x;
    },
    X,
  ],
  [(x) => [undefined, x, 2, -1].sort((a, b) => (a < b ? -1 : a > b ? 1 : 0)).map((v) => v ?? 99), X],
  [(v) => v.map((x) => (x > 2 ? undefined : x)).sort((a, b) => (a ?? 0) - (b ?? 0)), V],
  [(v) => v.map((x) => (x > 2 ? undefined : x)).sort((a, b) => (a < b ? 1 : -1)), V],
  [
    (x) => {
      const a = new Float64Array(1);
      a[-1] = x;
      return a[-1] ?? x + 1;
    },
    X,
  ],
  [
    (x) => {
      const m = new Map([['a', x]]);
      for (const [k, v] of m) m.set(k, v * 2);
      return m.get('a');
    },
    X,
  ],
])('matches JS: %s', async (fn, input) => {
  await expectMatch(fn, [input]);
});

test.each([
  ['const a = [1]; a[-1] = x; return a[-1] ?? 0;', /property/],
  ['const a = [1]; a[0.5] = x; return a[0.5] ?? 0;', /property/],
  ['const s = new Set([1]); for (const k of s) if (k < 3) s.add(k + 1); return x * s.size;', /grows/],
  ['const s = new Set([1]); for (const k of s.keys()) if (k < 3) s.add(k + 1); return x * s.size;', /grows/],
  ['const m = new Map([[1, 1]]); m.forEach((v, k) => k < 3 && m.set(k + 1, v)); return x * m.size;', /grows/],
  ["const a = ['2', '3']; a[x > 0 ? 0 : 1]++; return a[0] === '21';", /number/],
  ["const a = ['2', '3']; for (let i = 0; i < 40; i++) a[x > i ? 0 : 1]++; return a[0] === '21';", /number/],
  ['const a = new Array(2); if (x > 0) a[0] = x; return Object.keys(a).length;', /holes/],
])('refuses %s', async (body, reason) => {
  const translated = translateSource(`export function f(x: number) { ${body} }`);
  const attempt = expectMatch(new Function('x', body), [X], { translated });
  await expect(attempt).rejects.toThrow(TranslationError);
  await expect(attempt).rejects.toThrow(reason);
});
