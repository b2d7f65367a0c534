/** Functions of arrays: `[function, ...inputs]`. */
import { each, one } from '../harness.js';

const V = one([3, -1.5, 4, 1, -5, 9, 2.25, 6]);
const W = one([2, 7, -1, 8, 2.5, 8, -1, 0.5]);
const PRICES = one([100, 102, 101, 105, 98, 97, 103, 110, 104]);
const LABELS = one([0, 2, 1, 2, 2, 0, 3, 1]);
const M = one([
  [1, 2, 3],
  [4, -5, 6],
]);
const TALL = one([
  [1, 0.5],
  [-2, 3],
  [4, 1],
]);
const IMAGE = one([
  [1, 2, 3, 4],
  [5, 6, 7, 8],
  [9, 10, 11, 13],
  [0, 2, 4, 8],
]);
const SORTED = one([-4, -1, 0, 2, 3, 8, 13]);

export const ARRAYS = {
  mean: [(v) => v.reduce((a, b) => a + b, 0) / v.length, V],
  variance: [
    (v) => {
      const m = v.reduce((a, b) => a + b) / v.length;
      return v.reduce((s, x) => s + (x - m) ** 2, 0) / (v.length - 1);
    },
    V,
  ],
  softmax: [
    (v) => {
      const m = Math.max(...v);
      const e = v.map((x) => Math.exp(x - m));
      const s = e.reduce((a, b) => a + b, 0);
      return e.map((x) => x / s);
    },
    V,
  ],
  softmaxByLoops: [
    (v) => {
      let m = -Infinity;
      for (const x of v) if (x > m) m = x;
      const out = new Float64Array(v.length);
      let s = 0;
      for (let i = 0; i < v.length; i++) {
        out[i] = Math.exp(v[i] - m);
        s += out[i];
      }
      for (let i = 0; i < out.length; i++) out[i] /= s;
      return out;
    },
    V,
  ],
  minMaxScale: [
    (v) => {
      const lo = Math.min(...v),
        hi = Math.max(...v);
      return v.map((x) => (hi === lo ? 0 : (x - lo) / (hi - lo)));
    },
    V,
  ],
  dot: [
    (a, b) => {
      let s = 0;
      for (let i = 0; i < a.length; i++) s += a[i] * b[i];
      return s;
    },
    V,
    W,
  ],
  cosine: [(a, b) => a.reduce((s, x, i) => s + x * b[i], 0) / (Math.hypot(...a) * Math.hypot(...b)), V, W],
  meanSquaredError: [
    (a, b) => {
      if (a.length !== b.length) throw new Error('lengths differ');
      return a.map((x, i) => (x - b[i]) ** 2).reduce((s, x) => s + x, 0) / a.length;
    },
    V,
    W,
  ],
  shorterSecond: [(a, b) => a.map((x, i) => x + b[i]), V, one([1, 2, 3])],
  accuracy: [(a, b) => a.filter((x, i) => x > 0 === b[i] > 0).length / a.length, V, W],
  positives: [(v) => v.filter((x) => x > 0), V],
  noneKept: [(v) => Math.max(...v.filter((x) => x > 100)), V],
  tests: [
    (v) => ({
      any: v.some((x) => x < -4),
      all: v.every(Number.isFinite),
      has: v.includes(9),
      at: v.indexOf(1),
      none: v.indexOf(77),
      last: v.at(-1),
    }),
    V,
  ],
  slices: [(v) => v.slice(-3).concat(v.slice(1, -5), [0], 7, v.slice(20)), V],
  rotate: [(v) => [...v.slice(2), ...v.slice(0, 2)], V],
  differences: [(v) => v.slice(1).map((x, i) => x - v[i]), PRICES],
  returns: [
    (p) => {
      const out = [];
      for (let i = 1; i < p.length; i++) out.push(p[i] / p[i - 1] - 1);
      return out;
    },
    PRICES,
  ],
  movingAverage: [
    (v) =>
      v.map((_, i) => {
        const w = v.slice(Math.max(0, i - 2), i + 1);
        return w.reduce((a, b) => a + b, 0) / w.length;
      }),
    PRICES,
  ],
  windowedMean: [
    (v, k) => {
      const out = [];
      for (let i = 0; i + k <= v.length; i++) {
        let s = 0;
        for (let j = 0; j < k; j++) s += v[i + j];
        out.push(s / k);
      }
      return out;
    },
    PRICES,
    one(3),
  ],
  slidingSum: [
    (v) => {
      const out = [];
      let s = 0;
      for (let i = 0; i < v.length; i++) {
        s += v[i];
        if (i >= 3) s -= v[i - 3];
        if (i >= 2) out.push(s / 3);
      }
      return out;
    },
    PRICES,
  ],
  exponentialAverage: [
    (v, alpha = 0.25) => {
      const out = [v[0]];
      for (let i = 1; i < v.length; i++) out[i] = alpha * v[i] + (1 - alpha) * out[i - 1];
      return out;
    },
    PRICES,
  ],
  runningTotal: [
    (v) => {
      let total = 0;
      return v.map((x) => (total += x));
    },
    V,
  ],
  drawdown: [
    (p) => {
      let peak = -Infinity,
        worst = 0;
      for (const x of p) {
        peak = Math.max(peak, x);
        worst = Math.max(worst, (peak - x) / peak);
      }
      return worst;
    },
    PRICES,
  ],
  bestRun: [
    (v) => {
      let best = v[0],
        here = 0;
      v.forEach((x) => {
        here = Math.max(x, here + x);
        best = Math.max(best, here);
      });
      return best;
    },
    V,
  ],
  argmax: [
    (v) => {
      let best = 0;
      for (let i = 1; i < v.length; i++) if (v[i] > v[best]) best = i;
      return best;
    },
    V,
  ],
  argmin: [(v) => v.indexOf(Math.min(...v)), W],
  sumToNegative: [
    (v) => {
      let s = 0;
      for (const x of v) {
        if (x < 0) break;
        s += x;
      }
      return s;
    },
    one([4, 5, -1, 7]),
  ],
  sumOfEvens: [
    (v) => {
      let s = 0;
      for (const x of v) {
        if (x % 2 !== 0) continue;
        s += x;
      }
      return s;
    },
    V,
  ],
  firstAbove: [
    (v, limit) => {
      for (let i = 0; i < v.length; i++) if (v[i] > limit) return i;
      return -1;
    },
    V,
    each(-9, 3, 5, 100),
  ],
  binarySearch: [
    (v, x) => {
      let lo = 0,
        hi = v.length - 1;
      while (lo <= hi) {
        const mid = (lo + hi) >> 1;
        if (v[mid] === x) return mid;
        if (v[mid] < x) lo = mid + 1;
        else hi = mid - 1;
      }
      return -1;
    },
    SORTED,
    each(-4, 2, 5, 13, 99),
  ],
  horner: [(c, x) => c.reduceRight((sum, k) => sum * x + k, 0), V, each(0, 0.5, -1)],
  presentValue: [
    (flows, rate) => flows.reduce((sum, flow, t) => sum + flow / (1 + rate) ** t, 0),
    PRICES,
    one(0.125),
  ],
  median: [
    (v) => {
      const s = [...v].sort((a, b) => a - b);
      const mid = Math.floor(s.length / 2);
      return s.length % 2 ? s[mid] : (s[mid - 1] + s[mid]) / 2;
    },
    V,
  ],
  topThree: [
    (v) =>
      v
        .map((score, index) => ({ score, index }))
        .sort((a, b) => b.score - a.score)
        .slice(0, 3),
    W,
  ],
  histogram: [
    (v) => {
      const counts = new Array(4).fill(0);
      for (const x of v) counts[x]++;
      return counts;
    },
    LABELS,
  ],
  oneHot: [(label) => Array.from({ length: 4 }, (_, i) => (i === label ? 1 : 0)), each(0, 3, 2, 7)],
  linspace: [(n) => Array.from({ length: n }, (_, i) => i / (n - 1)), one(5)],
  hann: [
    (v) => {
      const n = v.length,
        out = new Float32Array(n);
      for (let i = 0; i < n; i++)
        out[i] = Math.round(64 * v[i] * (0.5 - 0.5 * Math.cos((2 * Math.PI * i) / (n - 1))));
      return out;
    },
    V,
  ],
  toBytes: [
    (v) => ({
      wrapped: Uint8Array.from(v, (x) => x * 50),
      clamped: new Uint8ClampedArray(v.map((x) => x * 50)),
    }),
    V,
  ],
  convolve: [
    (v) => {
      const k = [0.25, 0.5, 0.25];
      return v.map((_, i) => k.reduce((s, w, j) => s + w * (v[i + j - 1] ?? 0), 0));
    },
    V,
  ],
  peaks: [
    (v) => {
      const found = [];
      for (let i = 1; i < v.length - 1; i++) if (v[i] > v[i - 1] && v[i] > v[i + 1]) found.push(i);
      return found;
    },
    V,
  ],
  inversions: [
    (v) => {
      let n = 0;
      for (let i = 0; i < v.length; i++) for (let j = i + 1; j < v.length; j++) if (v[i] > v[j]) n++;
      return n;
    },
    V,
  ],
  reverseInPlace: [
    (v) => {
      const a = v.slice(),
        b = a;
      for (let i = 0, j = a.length - 1; i < j; i++, j--) [a[i], a[j]] = [a[j], a[i]];
      return b;
    },
    V,
  ],
  boxIou: [
    (a, b) => {
      const [ax1, ay1, ax2, ay2] = a,
        [bx1, by1, bx2, by2] = b;
      const w = Math.max(0, Math.min(ax2, bx2) - Math.max(ax1, bx1)),
        h = Math.max(0, Math.min(ay2, by2) - Math.max(ay1, by1));
      const both = w * h,
        union = (ax2 - ax1) * (ay2 - ay1) + (bx2 - bx1) * (by2 - by1) - both;
      return union > 0 ? both / union : 0;
    },
    each([0, 0, 2, 2], [0, 0, 1, 1], [1, 1, 1, 1]),
    each([1, 1, 3, 3], [2, 2, 3, 3], [1, 1, 1, 1]),
  ],
  rowMeans: [(m) => m.map((row) => row.reduce((a, b) => a + b, 0) / row.length), M],
  transpose: [(m) => m[0].map((_, j) => m.map((row) => row[j])), M],
  matrixProduct: [
    (a, b) => {
      const c = Array.from({ length: a.length }, () => new Array(b[0].length).fill(0));
      for (let i = 0; i < a.length; i++)
        for (let j = 0; j < b[0].length; j++) for (let k = 0; k < b.length; k++) c[i][j] += a[i][k] * b[k][j];
      return c;
    },
    M,
    TALL,
  ],
  denseLayer: [
    (x) => {
      const weights = [
          [0.5, -1, 2],
          [1, 0.25, -0.5],
        ],
        bias = [0.125, -1];
      return weights.map((row, i) =>
        Math.max(
          0,
          row.reduce((s, w, j) => s + w * x[j], bias[i]),
        ),
      );
    },
    each([1, 2, 3], [4, -5, 6]),
  ],
  maxPool: [
    (m) => {
      const out = [];
      for (let y = 0; y + 1 < m.length; y += 2) {
        const row = [];
        for (let x = 0; x + 1 < m[y].length; x += 2)
          row.push(Math.max(m[y][x], m[y][x + 1], m[y + 1][x], m[y + 1][x + 1]));
        out.push(row);
      }
      return out;
    },
    IMAGE,
  ],
  flatten: [(m) => m.flat().filter((x) => x % 2 === 0), IMAGE],
  positivesPerRow: [(m) => m.map((row) => row.filter((x) => x > 1).reduce((a, b) => a * b, 1)), M],
  rgbaToGrey: [
    (px) => {
      const out = new Uint8Array(px.length / 4);
      for (let i = 0; i < out.length; i++) out[i] = (px[4 * i] + 2 * px[4 * i + 1] + px[4 * i + 2]) / 4;
      return out;
    },
    one([255, 0, 10, 255, 7, 200, 99, 0], 'uint8'),
  ],
  checksum: [
    (bytes) => {
      let h = 0x811c9dc5;
      for (const b of bytes) h = Math.imul(h ^ b, 16777619);
      return h >>> 0;
    },
    one([104, 101, 108, 108, 111], 'uint8'),
  ],
};
