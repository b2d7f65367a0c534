/** Functions of numbers: `[function, ...inputs]`. */
import { each, integers } from '../harness.js';

const X = each(-7.5, -3, -1, -0.25, 0, 0.5, 1, 2.5, 6, 11.25);
const Y = each(2, -1.5, 0.75, 4, -3, 0.5, 1, 8, -6, 0.125);
const ODD = each(NaN, Infinity, -Infinity, 0, -0.5, 0.5, -1, 1, 2.5, -2.5);
const UNIT = each(0.03125, 0.125, 0.25, 0.375, 0.5, 0.625, 0.75, 0.875, 0.9375, 0.015625);
const WHOLE = each(1, 2, 3, 6, 7, 12, 25, 27, 97, 360);
const OTHER = each(5, 8, 9, 4, 7, 18, 10, 81, 3, 84);
const RGB = [
  each(255, 0, 0, 128, 12, 200, 33),
  each(0, 255, 0, 128, 200, 100, 33),
  each(0, 0, 0, 128, 99, 250, 180),
];
const BITS = integers('int32', 0, 1, -1, 255, 123456789, -987654321, 2147483647, -2147483648);
const DOLLARS = each(0, 9000, 12570, 30000, 50270, 88000, 125140, 400000);

export const SCALARS = {
  relu: [(x) => Math.max(0, x), ODD],
  leakyRelu: [(x, slope = 0.01) => (x > 0 ? x : slope * x), X],
  elu: [(x) => (x >= 0 ? x : Math.expm1(x)), X],
  gelu: [(x) => 0.5 * x * (1 + Math.tanh(Math.sqrt(2 / Math.PI) * (x + 0.044715 * x ** 3))), X],
  softplus: [(x) => (x > 20 ? x : Math.log1p(Math.exp(x))), X],
  stableSigmoid: [
    (x) => {
      if (x >= 0) return 1 / (1 + Math.exp(-x));
      const e = Math.exp(x);
      return e / (1 + e);
    },
    X,
  ],
  hardSwish: [(x) => (x * Math.min(Math.max(x + 3, 0), 6)) / 6, X],
  softShrink: [(x) => Math.sign(x) * Math.max(Math.abs(x) - 0.5, 0), ODD],
  huber: [(e) => (Math.abs(e) < 1 ? 0.5 * e * e : Math.abs(e) - 0.5), X],
  pinball: [
    (y, p, q = 0.9) => {
      const d = y - p;
      return d >= 0 ? q * d : (q - 1) * d;
    },
    X,
    Y,
  ],
  crossEntropy: [
    (p, y) => {
      p = Math.min(1 - 1e-7, Math.max(1e-7, p));
      return -(y * Math.log(p) + (1 - y) * Math.log(1 - p));
    },
    UNIT,
    UNIT,
  ],
  focal: [
    (p, y) => {
      const t = y > 0 ? p : 1 - p;
      return -0.25 * Math.pow(1 - t, 2) * Math.log(t);
    },
    UNIT,
    Y,
  ],
  smoothstep: [
    (x) => {
      const clamp = (v, lo, hi) => (v < lo ? lo : v > hi ? hi : v);
      const t = clamp((x + 1) / 4, 0, 1);
      return t * t * (3 - 2 * t);
    },
    X,
  ],
  erf: [
    (x) => {
      const c = [1.061405429, -1.453152027, 1.421413741, -0.284496736, 0.254829592];
      const t = 1 / (1 + 0.3275911 * Math.abs(x));
      let p = 0;
      for (const k of c) p = p * t + k;
      return Math.sign(x) * (1 - p * t * Math.exp(-x * x));
    },
    X,
  ],
  haversine: [
    (lat1, lon1, lat2, lon2) => {
      const rad = (d) => (d * Math.PI) / 180;
      const a =
        Math.sin(rad(lat2 - lat1) / 2) ** 2 +
        Math.cos(rad(lat1)) * Math.cos(rad(lat2)) * Math.sin(rad(lon2 - lon1) / 2) ** 2;
      return 2 * 6371 * Math.atan2(Math.sqrt(a), Math.sqrt(1 - a));
    },
    X,
    Y,
    WHOLE,
    OTHER,
  ],
  wrapAngle: [(a) => (((a * 100) % 360) + 360) % 360, X],
  polar: [(x, y) => ({ r: Math.hypot(x, y), theta: Math.atan2(y, x) }), X, Y],
  rgbToHsl: [
    (r, g, b) => {
      r /= 255;
      g /= 255;
      b /= 255;
      const max = Math.max(r, g, b),
        min = Math.min(r, g, b);
      let h, s;
      const l = (max + min) / 2;
      if (max === min) {
        h = s = 0;
      } else {
        const d = max - min;
        s = l > 0.5 ? d / (2 - max - min) : d / (max + min);
        switch (max) {
          case r:
            h = (g - b) / d + (g < b ? 6 : 0);
            break;
          case g:
            h = (b - r) / d + 2;
            break;
          case b:
            h = (r - g) / d + 4;
            break;
        }
        h /= 6;
      }
      return [h, s, l];
    },
    ...RGB,
  ],
  hsvToRgb: [
    (h, s, v) => {
      const i = Math.floor(h * 6),
        f = h * 6 - i;
      const p = v * (1 - s),
        q = v * (1 - f * s),
        t = v * (1 - (1 - f) * s);
      const [r, g, b] = [
        [v, t, p],
        [q, v, p],
        [p, v, t],
        [p, q, v],
        [t, p, v],
        [v, p, q],
      ][i % 6];
      return { r, g, b };
    },
    UNIT,
    UNIT,
    UNIT,
  ],
  luminance: [
    (r, g, b) => {
      const [x, y, z] = [r, g, b].map((c) => {
        c /= 255;
        return c <= 0.04045 ? c / 12.92 : ((c + 0.055) / 1.055) ** 2.4;
      });
      return 0.2126 * x + 0.7152 * y + 0.0722 * z;
    },
    ...RGB,
  ],
  packColour: [(r, g, b) => (r << 16) | (g << 8) | b, ...RGB],
  unpackColour: [(c) => [(c >>> 24) & 0xff, (c >> 16) & 255, (c >> 8) & 255, c & 255], BITS],
  greyOfBytes: [
    (r, g, b) => (r * 77 + g * 150 + b * 29 + 128) >> 8,
    ...RGB.map(({ values }) => integers('uint8', ...values)),
  ],
  xorshift: [
    (x) => {
      x ^= x << 13;
      x ^= x >>> 17;
      x ^= x << 5;
      return x >>> 0;
    },
    BITS,
  ],
  murmur: [
    (h) => {
      h = Math.imul(h ^ (h >>> 16), 0x85ebca6b);
      h = Math.imul(h ^ (h >>> 13), 0xc2b2ae35);
      return (h ^ (h >>> 16)) >>> 0;
    },
    BITS,
  ],
  popcount: [
    (n) => {
      let count = 0;
      while (n) {
        n &= n - 1;
        count++;
      }
      return count;
    },
    BITS,
  ],
  bitLength: [(n) => 32 - Math.clz32(n), BITS],
  truncations: [(x) => [x | 0, ~~x, ~x, x >> 1, Math.trunc(x)], ODD],
  rounding: [(x) => [Math.round(x), Math.floor(x), Math.ceil(x), x % 2], ODD],
  powers: [
    (x, y) => [x ** y, 1 ** x, (-1) ** x, x ** 0],
    ODD,
    each(0, 0, 3, -1, 2, Infinity, Infinity, NaN, -2, 0.5),
  ],
  fallbacks: [(x, y) => [x || y, x && y, +!x, (x > 0) + (y > 0)], ODD, Y],
  incomeTax: [
    (income) => {
      if (income <= 12570) return 0;
      if (income <= 50270) return (income - 12570) * 0.2;
      if (income <= 125140) return 7540 + (income - 50270) * 0.4;
      return 37488 + (income - 125140) * 0.45;
    },
    DOLLARS,
  ],
  taxBands: [
    (income) => {
      const bands = [
        { upTo: 11000, rate: 0.1 },
        { upTo: 44725, rate: 0.12 },
        { upTo: 95375, rate: 0.22 },
        { upTo: Infinity, rate: 0.32 },
      ];
      let tax = 0,
        floor = 0;
      for (const { upTo, rate } of bands) {
        if (income <= floor) break;
        tax += (Math.min(income, upTo) - floor) * rate;
        floor = upTo;
      }
      return tax;
    },
    DOLLARS,
  ],
  marginalRate: [
    (income) =>
      [
        [12570, 0],
        [50270, 0.2],
        [125140, 0.4],
      ].find(([limit]) => income <= limit)?.[1] ?? 0.45,
    DOLLARS,
  ],
  mortgage: [
    (principal, years) => {
      const r = years > 50 ? 0 : 0.05 / 12,
        n = years * 12;
      return r === 0 ? principal / n : (principal * r) / (1 - Math.pow(1 + r, -n));
    },
    OTHER,
    WHOLE,
  ],
  yearsToDouble: [
    (rate) => {
      let money = 1,
        years = 0;
      do {
        money *= 1 + rate;
        years += 1;
      } while (money < 2);
      return years;
    },
    UNIT,
  ],
  cents: [(x) => Number((x / 8).toFixed(2)), X],
  grade: [(score) => (score >= 90 ? 'A' : score >= 25 ? 'B' : score >= 5 ? 'C' : 'F'), WHOLE],
  leapYear: [(y) => (y % 4 === 0 && y % 100 !== 0) || y % 400 === 0, each(1900, 2000, 2023, 2024)],
  daysInMonth: [
    (m) => {
      switch (m) {
        case 2:
          return 28;
        case 4:
        case 6:
        case 9:
        case 11:
          return 30;
        default:
          return 31;
      }
    },
    WHOLE,
  ],
  dayOfYear: [
    (m, d) => {
      const days = [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];
      let n = d;
      for (let i = 0; i < (m - 1) % 12; i++) n += days[i];
      return n;
    },
    WHOLE,
    OTHER,
  ],
  collatz: [
    (n) => {
      let steps = 0;
      while (n !== 1) {
        n = n % 2 === 0 ? n / 2 : 3 * n + 1;
        steps++;
      }
      return steps;
    },
    WHOLE,
  ],
  guardedCollatz: [
    (n) => {
      if (n < 1) return -1;
      let steps = 0;
      for (; n > 1; steps++) n = n & 1 ? 3 * n + 1 : n >> 1;
      return steps;
    },
    integers('int64', -5, 0, 1, 27, 871, 77031),
  ],
  gcd: [
    (a, b) => {
      while (b) [a, b] = [b, a % b];
      return a;
    },
    WHOLE,
    OTHER,
  ],
  isPrime: [
    (n) => {
      if (n < 2) return false;
      for (let i = 2; i * i <= n; i++) if (n % i === 0) return false;
      return true;
    },
    WHOLE,
  ],
  factorial: [
    (n) => {
      let p = 1;
      for (let i = 2; i <= n; i++) p *= i;
      return p;
    },
    each(0, 1, 5, 12, 25),
  ],
  fibonacci: [
    (n) => {
      let [a, b] = [0, 1];
      for (let i = 0; i < n; i++) [a, b] = [b, a + b];
      return a;
    },
    each(0, 1, 2, 10, 30, 90),
  ],
  digitSum: [
    (n) => {
      let sum = 0;
      for (; n > 0; n = Math.floor(n / 10)) sum += n % 10;
      return sum;
    },
    WHOLE,
  ],
  modularPower: [
    (base, e) => {
      let result = 1;
      base %= 1009;
      while (e > 0) {
        if (e % 2 === 1) result = (result * base) % 1009;
        base = (base * base) % 1009;
        e = Math.floor(e / 2);
      }
      return result;
    },
    WHOLE,
    OTHER,
  ],
  newtonRoot: [
    (x) => {
      let g = x;
      for (let i = 0; i < 30; i++) g = (g + x / g) / 2;
      return g;
    },
    WHOLE,
  ],
  bisection: [
    (target) => {
      let lo = 0,
        hi = 16;
      while (true) {
        const mid = (lo + hi) / 2;
        if (hi - lo < 1 / 1024) return mid;
        if (mid * mid * mid < target) lo = mid;
        else hi = mid;
      }
    },
    WHOLE,
  ],
  mandelbrot: [
    (cr, ci) => {
      let x = 0,
        y = 0,
        i;
      for (i = 0; i < 50; i++) {
        if (x * x + y * y > 4) break;
        const t = x * x - y * y + cr;
        y = 2 * x * y + ci;
        x = t;
      }
      return i;
    },
    each(0, -1, 0.5, 2, -0.75),
    each(0, 0, 0.5, 2, 0.5),
  ],
  simpson: [
    (b) => {
      const n = 100,
        h = b / n,
        f = (x) => Math.exp(-x * x);
      let s = f(0) + f(b);
      for (let i = 1; i < n; i++) s += (i % 2 ? 4 : 2) * f(i * h);
      return (s * h) / 3;
    },
    UNIT,
  ],
  taylorSine: [
    (x) => {
      let term = x,
        sum = x;
      for (let k = 1; k <= 8; k++) {
        term *= (-x * x) / (2 * k * (2 * k + 1));
        sum += term;
      }
      return sum;
    },
    UNIT,
  ],
  quadratic: [
    (b, c) => {
      const d = b * b - 4 * c;
      if (d < 0) return { roots: 0, root: NaN };
      return { roots: d === 0 ? 1 : 2, root: (-b + Math.sqrt(d)) / 2 };
    },
    X,
    Y,
  ],
  interpolate: [
    (x) => {
      const xs = [-2, 0, 1, 5],
        ys = [4, 0, 2, 3];
      if (x <= xs[0]) return ys[0];
      let i = 1;
      while (i < xs.length && xs[i] < x) i++;
      if (i === xs.length) return ys.at(-1);
      return ys[i - 1] + ((ys[i] - ys[i - 1]) * (x - xs[i - 1])) / (xs[i] - xs[i - 1]);
    },
    X,
  ],
  outOfRange: [(i) => [10, 20, 30][i] + 1, X],
};
