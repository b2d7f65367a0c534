/** Functions of records: `[function, ...inputs]`. */
import { rows, table } from '../harness.js';

const PEOPLE = [
  { age: 17, income: 0, city: 'Paris', member: false },
  { age: 34, income: 52000, city: 'Tokyo', member: true },
  { age: 71, income: 18000, city: '', member: true },
  { age: 45, income: 130000, city: 'Zürich', member: false },
];
const ORDERS = [
  { price: 20, quantity: 3, country: 'US', coupon: 'SAVE10', express: true },
  { price: 4.5, quantity: 12, country: 'DE', coupon: '', express: false },
  { price: 250, quantity: 1, country: 'BR', coupon: 'HALF', express: false },
];
const BOXES = [
  { x: 0, y: 0, w: 2, h: 2 },
  { x: 1, y: 1, w: 2, h: 4 },
  { x: 5, y: 5, w: 1, h: 1 },
];

export const RECORDS = {
  features: [
    (row) => ({
      scaled: row.age / 100,
      logIncome: Math.log1p(row.income),
      senior: row.age >= 65,
      inParis: row.city === 'Paris' ? 1 : 0,
      loyal: +row.member,
    }),
    rows(...PEOPLE),
  ],
  cityCode: [({ city }) => ({ code: { Paris: 1, Tokyo: 2 }[city] ?? -1 }), rows(...PEOPLE)],
  cityMap: [
    (row) => {
      const cost = new Map([
        ['Paris', 1.25],
        ['Zürich', 2],
        ['', 0],
      ]);
      return { known: cost.has(row.city), real: row.income / (cost.get(row.city) || 1) };
    },
    rows(...PEOPLE),
  ],
  missingLookup: [(row) => ({ weight: { Paris: 2 }[row.city] * row.age }), rows(...PEOPLE)],
  ageBand: [
    ({ age, member }) => {
      let band;
      if (age < 18) band = 'minor';
      else if (age < 65) band = 'adult';
      else band = 'senior';
      return { band, discount: band !== 'adult' || member };
    },
    rows(...PEOPLE),
  ],
  oneHotCity: [
    (row) => ({
      hot: ['Paris', 'Tokyo', 'Lima'].map((city) => (row.city === city ? 1 : 0)),
      index: ['Lima', 'Tokyo'].indexOf(row.city),
    }),
    rows(...PEOPLE),
  ],
  defaultCity: [
    (row) => ({ place: row.city || 'unknown', european: new Set(['Paris', 'Zürich']).has(row.city) }),
    rows(...PEOPLE),
  ],
  creditScore: [
    (p) => {
      let score = 600;
      if (p.member) score += 40;
      if (p.income > 50000 && p.age > 30) score += 80;
      else if (!p.income) score -= 100;
      switch (p.city) {
        case 'Tokyo':
          score += 5;
        // falls through
        case 'Paris':
          score += 10;
          break;
        default:
          score -= 1;
      }
      return { score, approved: score >= 650 };
    },
    rows(...PEOPLE),
  ],
  standardised: [
    (row) => {
      const stats = { age: { mean: 40, sd: 16 }, income: { mean: 5e4, sd: 4e4 } };
      const out = {};
      for (const [key, { mean, sd }] of Object.entries(stats)) out[`${key}Z`] = (row[key] - mean) / sd;
      return out;
    },
    rows(...PEOPLE),
  ],
  shipping: [
    (order) => {
      const zones = { US: { base: 5, each: 0.5 }, DE: { base: 9, each: 1 } };
      const zone = zones[order.country] ?? { base: 20, each: 2 };
      return {
        cost: (zone.base + zone.each * order.quantity) * (order.express ? 2 : 1),
        base: zones[order.country]?.base ?? 0,
      };
    },
    rows(...ORDERS),
  ],
  invoice: [
    ({ price, quantity, ...rest }) => {
      const coupons = { SAVE10: (t) => t - 10, HALF: (t) => t / 2 };
      const gross = price * quantity;
      const net = rest.coupon in coupons ? coupons[rest.coupon](gross) : gross;
      return { ...{ gross }, net, bulk: quantity >= 10 };
    },
    rows(...ORDERS),
  ],
  recordIou: [
    (a, b) => {
      const overlap = (p, s, q, t) => Math.max(0, Math.min(p + s, q + t) - Math.max(p, q));
      const both = overlap(a.x, a.w, b.x, b.w) * overlap(a.y, a.h, b.y, b.h);
      return both / (a.w * a.h + b.w * b.h - both);
    },
    rows(...BOXES),
    rows(...BOXES.toReversed()),
  ],
  basketTotal: [
    (orders) => orders.filter((o) => o.country !== 'BR').reduce((sum, o) => sum + o.price * o.quantity, 0),
    table(...ORDERS),
  ],
  readings: [
    (row) => ({
      peak: Math.max(...row.samples) * row.gain,
      high: row.samples.filter((x) => x > row.gain).length,
    }),
    rows({ gain: 2, samples: [1, 5, 3] }, { gain: 0.5, samples: [0, -1, 4] }),
  ],
};
