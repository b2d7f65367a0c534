/** Functions in less usual styles: `[function, ...inputs]`. */
/* eslint-disable no-var, prefer-spread, eqeqeq -- the styles are the point */
import { each, integers, one, rows, table } from '../harness.js';

const X = each(-7.5, -1, 0, 0.5, 2.5, 6, 11.25);
const N = each(0, 1, 4, 9, 14, 28, 121);
const V = one([3, -1.5, 4, 1, -5, 9, 2.25, 4]);
const W = one([2, 7, -1, 8, 2.5, 8, -1, 0.5]);
const DIGITS = one([1, 1, 2, 0, 0, 0, 2, 1]);
const SQUARE = one([
  [4, 1, 2],
  [1, 5, -1],
  [2, -1, 6],
]);
const POINTS = one([
  [0, 0],
  [4, 0],
  [4, 3],
  [1, 5],
]);
const BOXES = one([
  [0, 0, 4, 4],
  [1, 1, 4, 4],
  [6, 6, 8, 8],
  [5.5, 6, 8, 8],
]);
const WORDS = one(['the', 'cat', 'sat', 'on', 'the', 'mat']);
const SALES = [
  { shop: 'north', units: 3, price: 2.5, returned: false },
  { shop: 'south', units: 1, price: 10, returned: true },
  { shop: 'north', units: 8, price: 1, returned: false },
];

export const STYLES = {
  oldSchoolStats: [
    function (v) {
      var i,
        n = v.length,
        sum = 0,
        sq = 0,
        t;
      for (i = 0; i < n; ++i) {
        t = v[i];
        sum += t;
        sq += t * t;
      }
      return [sum / n, sq / n, i, t];
    },
    V,
  ],
  applyMax: [(v) => Math.max.apply(null, v) - Math.min.apply(Math, v), V],
  cachedLength: [
    (v) => {
      let s = 0;
      for (let i = 0, n = v.length; i < n; i++) s += Math.abs(v[i]);
      return s;
    },
    V,
  ],
  countDown: [
    (v) => {
      let i = v.length,
        s = 0;
      while (i--) s = s / 2 + v[i];
      return s;
    },
    V,
  ],
  curried: [
    (x) => {
      const scale = (k) => (y) => k * y;
      const pipe =
        (...fns) =>
        (y) =>
          fns.reduce((z, f) => f(z), y);
      return pipe(scale(2), Math.abs, pipe(Math.sqrt, scale(3)))(x);
    },
    X,
  ],
  chosenFunction: [(x) => (x > 0 ? Math.sin : Math.cos)(x), X],
  immediatelyInvoked: [
    (x) =>
      (() => {
        switch (true) {
          case x < 0:
            return -1;
          case x < 3:
            return 0;
          default:
            return 1;
        }
      })(),
    X,
  ],
  hoisted: [
    (x) => {
      return square(x) + 1;
      function square(y) {
        return y * y;
      }
    },
    X,
  ],
  optionsObject: [(x, { gain = 2, bias = 0.5 } = {}) => gain * x + bias, X],
  logicalAssignment: [
    (x) => {
      let y = x > 1 ? x : null;
      y ??= -1;
      let z = x;
      z ||= 9;
      z &&= z + 1;
      return y + z;
    },
    X,
  ],
  looseNull: [
    (x) => {
      const y = x > 0 ? x : undefined;
      return y == null ? 0 : y * 2;
    },
    X,
  ],
  counterClosure: [
    (x) => {
      let n = 0;
      const next = () => ++n;
      if (x > 0) next();
      next();
      return n * x;
    },
    X,
  ],
  toBinaryDigits: [
    (n) => {
      const digits = [];
      for (let k = 0; k < 8; k++) digits.unshift((n >> k) & 1);
      return { digits };
    },
    N,
  ],
  palindrome: [
    (n) => {
      const d = [];
      for (let m = n; m > 0; m = Math.floor(m / 10)) d.push(m % 10);
      return d.every((x, i) => x === d[d.length - 1 - i]);
    },
    N,
  ],
  perfectNumber: [
    (n) => {
      let s = 0;
      for (let d = 1; d <= n / 2; d++) if (!(n % d)) s += d;
      return s === n;
    },
    N,
  ],
  labelledSearch: [
    (n) => {
      let found = -1;
      outer: for (let a = 0; a <= n; a++) {
        for (let b = 0; b <= a; b++) {
          if (a * a + b * b > n) continue outer;
          if (a * a + b * b === n) {
            found = a;
            break outer;
          }
        }
      }
      return found;
    },
    N,
  ],
  sieve: [
    (n) => {
      const prime = new Array(n + 1).fill(true);
      prime[0] = prime[1] = false;
      for (let i = 2; i * i <= n; i++) if (prime[i]) for (let j = i * i; j <= n; j += i) prime[j] = false;
      return prime.flatMap((p, i) => (p ? [i] : []));
    },
    one(30),
  ],
  crc32: [
    (bytes) => {
      const table = new Uint32Array(256).map((_, n) => {
        for (let k = 0; k < 8; k++) n = n & 1 ? 0xedb88320 ^ (n >>> 1) : n >>> 1;
        return n;
      });
      let c = -1;
      bytes.forEach((b) => {
        c = table[(c ^ b) & 255] ^ (c >>> 8);
      });
      return ~c >>> 0;
    },
    one([49, 50, 51, 200], 'uint8'),
  ],
  congruential: [
    (seed) => {
      let s = seed;
      return { draws: Array.from({ length: 20 }, () => (s = (s * 16807) % 2147483647) / 2147483647) };
    },
    integers('int32', 1, 42, 2000000000),
  ],
  welford: [
    (v) => {
      const { n, m2 } = v.reduce(
        ({ n, mean, m2 }, x) => {
          const d = x - mean,
            next = mean + d / (n + 1);
          return { n: n + 1, mean: next, m2: m2 + d * (x - next) };
        },
        { n: 0, mean: 0, m2: 0 },
      );
      return m2 / n;
    },
    V,
  ],
  extentPair: [
    (v) => v.reduce(([lo, hi], x) => [Math.min(lo, x), Math.max(hi, x)], [Infinity, -Infinity]),
    V,
  ],
  spreadCumulative: [(v) => v.reduce((sums, x) => [...sums, x + (sums.at(-1) ?? 0)], []), V],
  pushInReduce: [
    (v) =>
      v.reduce((kept, x) => {
        if (x > 0) kept.push(x * x);
        return kept;
      }, []),
    V,
  ],
  partition: [
    (v) =>
      v.reduce(
        (parts, x) => {
          (x < 0 ? parts.low : parts.high).push(x);
          return parts;
        },
        { low: [], high: [] },
      ),
    V,
  ],
  distinct: [(v) => v.filter((x, i, all) => all.indexOf(x) === i), W],
  runLengths: [
    (v) => {
      const runs = [];
      for (const x of v) {
        const last = runs[runs.length - 1];
        if (last && last.value === x) last.count++;
        else runs.push({ value: x, count: 1 });
      }
      return runs;
    },
    DIGITS,
  ],
  longestStreak: [
    (v) => {
      let best = 0,
        run = 0,
        previous;
      for (const x of v) {
        run = x === previous ? run + 1 : 1;
        previous = x;
        if (run > best) best = run;
      }
      return best;
    },
    DIGITS,
  ],
  bestOrNull: [
    (v) => {
      let best = null;
      for (const [i, x] of v.entries()) if (best === null || x > best.x) best = { i, x };
      return best ? best.i : -1;
    },
    V,
  ],
  ranks: [
    (v) => {
      const order = [...v.keys()].sort((i, j) => v[i] - v[j] || j - i);
      const rank = new Array(v.length);
      order.forEach((index, r) => {
        rank[index] = r;
      });
      return rank;
    },
    V,
  ],
  percentile: [
    (v, p) => {
      const s = Float64Array.from(v).sort(),
        at = p * (s.length - 1),
        lo = Math.floor(at),
        hi = Math.ceil(at);
      return s[lo] + (s[hi] - s[lo]) * (at - lo);
    },
    V,
    each(0, 0.25, 0.5, 1),
  ],
  bubbleSort: [
    (v) => {
      const a = [...v];
      let swapped;
      do {
        swapped = false;
        for (let i = 1; i < a.length; i++)
          if (a[i - 1] > a[i]) {
            const t = a[i];
            a[i] = a[i - 1];
            a[i - 1] = t;
            swapped = true;
          }
      } while (swapped);
      return a;
    },
    V,
  ],
  insertionSort: [
    (v) => {
      for (let i = 1; i < v.length; i++) {
        const key = v[i];
        let j = i - 1;
        while (j >= 0 && v[j] > key) v[j + 1] = v[j--];
        v[j + 1] = key;
      }
      return v;
    },
    V,
  ],
  mergeSorted: [
    (a, b) => {
      const out = [];
      let i = 0,
        j = 0;
      while (i < a.length && j < b.length) out.push(a[i] <= b[j] ? a[i++] : b[j++]);
      return out.concat(a.slice(i), b.slice(j));
    },
    one([1, 4, 6]),
    one([2, 3, 7, 9]),
  ],
  queueAverage: [
    (v) => {
      const window = [],
        out = [];
      for (const x of v) {
        window.push(x);
        if (window.length > 3) window.shift();
        out.push(window.reduce((a, b) => a + b) / window.length);
      }
      return out;
    },
    V,
  ],
  nextGreater: [
    (v) => {
      const out = Array(v.length).fill(-1),
        stack = [];
      v.forEach((x, i) => {
        while (stack.length && v[stack[stack.length - 1]] < x) out[stack.pop()] = x;
        stack.push(i);
      });
      return out;
    },
    V,
  ],
  chunks: [
    (v) => {
      const out = [];
      for (let i = 0; i < v.length; i += 2) out.push(v.slice(i, i + 2));
      return out;
    },
    V,
  ],
  padTo: [
    (v) => {
      const out = v.slice(0, 10);
      while (out.length < 10) out.push(0);
      return out;
    },
    V,
  ],
  typedPadding: [
    (v) => {
      const out = new Float32Array(v.length + 2);
      out.set(v, 1);
      return out.subarray(1);
    },
    V,
  ],
  interleave: [(a, b) => a.flatMap((x, i) => [x, b[i]]), V, W],
  forwardFill: [
    (v) => {
      let last = 0;
      return v.map((x) => (Number.isNaN(x) ? last : (last = x)));
    },
    one([NaN, 1, NaN, NaN, 4]),
  ],
  editDistance: [
    (a, b) => {
      let previous = Array.from({ length: b.length + 1 }, (_, j) => j);
      for (let i = 1; i <= a.length; i++) {
        const current = [i];
        for (let j = 1; j <= b.length; j++)
          current[j] = Math.min(
            previous[j] + 1,
            current[j - 1] + 1,
            previous[j - 1] + (a[i - 1] === b[j - 1] ? 0 : 1),
          );
        previous = current;
      }
      return previous[b.length];
    },
    DIGITS,
    one([1, 2, 0, 2, 2]),
  ],
  commonSubsequence: [
    (a, b) => {
      const dp = [...Array(a.length + 1)].map(() => Array(b.length + 1).fill(0));
      for (let i = 1; i <= a.length; i++)
        for (let j = 1; j <= b.length; j++)
          dp[i][j] = a[i - 1] === b[j - 1] ? dp[i - 1][j - 1] + 1 : Math.max(dp[i - 1][j], dp[i][j - 1]);
      return dp[a.length][b.length];
    },
    DIGITS,
    one([1, 2, 0, 2, 2]),
  ],
  diffusion: [
    (v) => {
      let now = v.slice(),
        next = v.slice();
      for (let t = 0; t < 20; t++) {
        for (let i = 1; i < v.length - 1; i++) next[i] = (now[i - 1] + 2 * now[i] + now[i + 1]) / 4;
        [now, next] = [next, now];
      }
      return now;
    },
    V,
  ],
  gradientDescent: [
    (xs, ys) => {
      let w = 0,
        b = 0;
      for (let epoch = 0; epoch < 25; epoch++) {
        const errors = xs.map((x, i) => w * x + b - ys[i]);
        w -= errors.reduce((s, e, i) => s + e * xs[i], 0) / 512;
        b -= errors.reduce((s, e) => s + e, 0) / 512;
      }
      return { w, b };
    },
    V,
    W,
  ],
  confusion: [
    (truth, guess) => {
      const m = [
        [0, 0, 0],
        [0, 0, 0],
        [0, 0, 0],
      ];
      truth.forEach((t, i) => m[t][guess[i]]++);
      return m;
    },
    DIGITS,
    one([1, 0, 2, 0, 1, 0, 2, 2]),
  ],
  trace: [(m) => m.reduce((s, row, i) => s + row[i], 0), SQUARE],
  determinant: [
    ([[a, b, c], [d, e, f], [g, h, i]]) => a * (e * i - f * h) - b * (d * i - f * g) + c * (d * h - e * g),
    SQUARE,
  ],
  normaliseColumns: [
    (m) => {
      const sums = new Array(m[0].length).fill(0);
      for (const row of m) row.forEach((x, j) => (sums[j] += x));
      for (const row of m) for (let j = 0; j < row.length; j++) row[j] /= sums[j];
      return m;
    },
    SQUARE,
  ],
  rowsByIndex: [
    (m) => {
      const out = [];
      for (let i = 0; i < m.length; i++) {
        out[i] = [];
        for (let j = 0; j < m[i].length; j++) out[i][j] = m[j][i] * 2;
      }
      return out;
    },
    SQUARE,
  ],
  flatBlur: [
    (img, w) => {
      const h = img.length / w,
        out = new Float64Array(img.length);
      for (let y = 0; y < h; y++)
        for (let x = 0; x < w; x++) {
          let s = 0,
            n = 0;
          for (let dy = -1; dy <= 1; dy++)
            for (let dx = -1; dx <= 1; dx++) {
              const yy = y + dy,
                xx = x + dx;
              if (yy < 0 || yy >= h || xx < 0 || xx >= w) continue;
              s += img[yy * w + xx];
              n++;
            }
          out[y * w + x] = s / n;
        }
      return out;
    },
    V,
    one(4),
  ],
  cholesky: [
    (a) => {
      const l = a.map((row) => row.map(() => 0));
      for (let i = 0; i < a.length; i++)
        for (let j = 0; j <= i; j++) {
          let s = a[i][j];
          for (let k = 0; k < j; k++) s -= l[i][k] * l[j][k];
          l[i][j] = i === j ? Math.sqrt(s) : s / l[j][j];
        }
      return l;
    },
    SQUARE,
  ],
  shoelace: [
    (points) =>
      Math.abs(
        points.reduce((s, [x, y], i) => {
          const [nextX, nextY] = points[(i + 1) % points.length];
          return s + x * nextY - nextX * y;
        }, 0),
      ) / 2,
    POINTS,
  ],
  pointInPolygon: [
    (polygon, x) => {
      let inside = false;
      for (let i = 0, j = polygon.length - 1; i < polygon.length; j = i++) {
        const [xi, yi] = polygon[i],
          [xj, yj] = polygon[j];
        if (yi > 2 !== yj > 2 && x < ((xj - xi) * (2 - yi)) / (yj - yi) + xi) inside = !inside;
      }
      return inside;
    },
    POINTS,
    X,
  ],
  nearestCentroid: [
    (points) =>
      points.map(([x, y]) => {
        const d = [
          [0, 1],
          [5, 2],
          [2, 6],
        ].map(([cx, cy]) => Math.hypot(x - cx, y - cy));
        return d.indexOf(Math.min(...d));
      }),
    POINTS,
  ],
  suppressOverlaps: [
    (boxes) => {
      const area = (b) => (b[2] - b[0]) * (b[3] - b[1]);
      const iou = (a, b) => {
        const both =
          Math.max(0, Math.min(a[2], b[2]) - Math.max(a[0], b[0])) *
          Math.max(0, Math.min(a[3], b[3]) - Math.max(a[1], b[1]));
        return both / (area(a) + area(b) - both);
      };
      const kept = [];
      for (const box of boxes) if (!kept.some((other) => iou(box, other) > 0.5)) kept.push(box);
      return kept;
    },
    BOXES,
  ],
  tokenIds: [(words) => words.map((word) => ({ the: 1, cat: 2, mat: 3 })[word] || 0).filter(Boolean), WORDS],
  tally: [
    (sales) => {
      const totals = { north: 0, south: 0 };
      for (const { shop, units } of sales) totals[shop] += units;
      return totals;
    },
    table(...SALES),
  ],
  dearest: [(sales) => sales.reduce((a, b) => (b.price > a.price ? b : a)).shop, table(...SALES)],
  ruleList: [
    (sale) => {
      const rules = [
        { when: (s) => s.returned, label: 'refund' },
        { when: (s) => s.units > 5, label: 'bulk' },
      ];
      for (const rule of rules) if (rule.when(sale)) return { label: rule.label };
      return { label: 'plain' };
    },
    rows(...SALES),
  ],
  builtFromEntries: [
    (sale) =>
      Object.fromEntries(['north', 'south'].map((shop) => [`in_${shop}`, Number(sale.shop === shop)])),
    rows(...SALES),
  ],
  weightedFields: [
    (sale) => {
      const weights = { units: 0.5, price: -2 };
      let z = 1;
      for (const key in weights) z += weights[key] * sale[key];
      return { p: 1 / (1 + Math.exp(-z)) };
    },
    rows(...SALES),
  ],
  flagList: [
    (sale) => {
      const flags = [];
      if (sale.returned) flags.push('returned');
      if (sale.price < 3) flags.push('cheap');
      return { count: flags.length, cheap: flags.includes('cheap'), first: flags[0] ?? 'none' };
    },
    rows(...SALES),
  ],
  decisionTree: [
    (sale) => {
      const nodes = [
        { feature: 0, at: 2, left: 1, right: 2 },
        { value: 7 },
        { feature: 1, at: 2, left: 3, right: 4 },
        { value: 8 },
        { value: 9 },
      ];
      const x = [sale.units, sale.price];
      let node = nodes[0];
      while (node.value === undefined) node = nodes[x[node.feature] < node.at ? node.left : node.right];
      return { leaf: node.value };
    },
    rows(...SALES),
  ],
};
