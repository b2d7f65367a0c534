import { floats, type Entries, type Entry } from '../entry.js';

/** The translator takes a second to load, so only these entries load it. */
const plain =
  (source: (...values: never[]) => unknown, entry: Omit<Entry, 'fn'>) => async (): Promise<Entry> => {
    const { translate } = await import('onnx-array/translate');
    return { ...entry, fn: translate(source) as Entry['fn'] };
  };

export const translated: Entries = {
  huber: plain((e: number) => (Math.abs(e) < 1 ? 0.5 * e * e : Math.abs(e) - 0.5), {
    inputs: [floats(['rows'])],
    reference: (e) => {
      const size = e.Abs();
      return size.Less(1).Where(e.Mul(e).Mul(0.5), size.Sub(0.5));
    },
  }),
  smoothstep: plain(
    (x: number) => {
      const t = Math.min(Math.max(x, 0), 1);
      return t * t * (3 - 2 * t);
    },
    {
      inputs: [floats(['rows'], -0.5, 1.5)],
      reference: (x) => {
        const t = x.Clip(0, 1);
        return t.Mul(t).Mul(t.Mul(-2).Add(3));
      },
    },
  ),
  srgbToLinear: plain((c: number) => (c <= 0.04045 ? c / 12.92 : ((c + 0.055) / 1.055) ** 2.4), {
    inputs: [floats(['height', 'width'], 0, 1)],
    reference: (c) => c.LessOrEqual(0.04045).Where(c.Div(12.92), c.Add(0.055).Div(1.055).Pow(2.4)),
  }),
  tieredPrice: plain(
    (units: number) => {
      if (units < 10) return units * 5;
      if (units < 50) return units * 4;
      return units * 3;
    },
    {
      inputs: [floats(['rows'], 0, 80)],
      reference: (units) =>
        units.Mul(units.Less(10).Where(units.cst(5), units.Less(50).Where(units.cst(4), 3))),
    },
  ),
  sumOfSquares: plain(
    (v: number[]) => {
      let total = 0;
      for (const x of v) total += x * x;
      return total;
    },
    { inputs: [floats(['rows', 'tokens'])], reference: (v) => v.ReduceSumSquare({ axes: [1], keepdims: 0 }) },
  ),
};
