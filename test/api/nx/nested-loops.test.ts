import { describe, expect, it } from 'vitest';
import { nx, onnxFunction, op, spec, toOnnx } from '../../../src/index.js';
import { runOnce } from '../../support/check.js';

const DEPTH = 8;

/** Each adds up `step()` once, from the number 0. */
const SUMS = {
  foriLoop: (x, step) => nx.foriLoop(0, 1, (i, total) => total.add(step()), 0),
  whileLoop: (x, step) =>
    nx.whileLoop(
      ({ i }) => i.lt(1),
      ({ i, total }) => ({ i: i.add(1), total: total.add(step()) }),
      { i: 0, total: 0 },
    ).total,
  scan: (x, step) => nx.scan((total) => [total.add(step()), null], 0, x)[0],
  'scan that collects': (x, step) => nx.scan((total) => [total.add(step()), x], 0, x)[0],
  'scan with no xs': (x, step) => nx.scan((total) => [total.add(step()), null], 0, null, { length: 1 })[0],
  'a loop in a branch': (x, step) =>
    nx.cond(
      x.sum().gt(0),
      () => SUMS.foriLoop(x, step),
      () => x.sum(),
    ),
  'a sum that passes through another': (x, step) =>
    nx.foriLoop(
      0,
      2,
      (i, [a]) => [
        nx.cond(
          i.eq(0),
          () => a.add(step()),
          () => a.add(x.sum().mul(0)),
        ),
        a,
      ],
      [0, 0],
    )[1],
  'a growing foriLoop': (x, step) => nx.foriLoop(0, 1, (i, list) => grown(list, step), nx.zeros([1])).sum(),
  'a growing scan': (x, step) => nx.scan((list) => [grown(list, step), null], nx.zeros([1]), x)[0].sum(),
  'op.Loop': (x, step) => op.Loop(1, true, 0, { body: (i, go, total) => [go, total.add(step())] })[0],
  'a growing op.Loop': (x, step) =>
    op.Loop(1, true, [0], { body: (i, go, list) => [go, grown(list, step)] })[0].sum(),
  'op.Scan': (x, step) => op.Scan(0, x, { num_scan_inputs: 1, body: (total) => [total.add(step())] })[0],
};
const grown = (list, step) => nx.concat([list, step().reshape([1])]);

function nested(sumAt, innermost = (x) => x.sum()) {
  const counted = { calls: 0 };
  const level = (x, depth) =>
    depth === DEPTH ? (counted.calls++, innermost(x)) : sumAt(depth)(x, () => level(x, depth + 1));
  return Object.assign(counted, { fn: (x) => level(x, 0) });
}

describe(`loops nested ${DEPTH} deep`, () => {
  it.each(Object.entries(SUMS))('trace the innermost body at most d² times: %s', async (_, sum) => {
    const nest = nested(() => sum);
    const model = toOnnx(nest.fn, [spec('float32', ['N'])]);
    expect(nest.calls).toBeLessThanOrEqual(DEPTH ** 2);
    expect((await runOnce(model, [[2.5]]))[0].item()).toBe(2.5);
  });

  it.each(['foriLoop', 'whileLoop', 'scan'])('and so does an eager %s', (name) => {
    const nest = nested(() => SUMS[name]);
    expect(nest.fn(nx.array([2.5])).item()).toBe(2.5);
    expect(nest.calls).toBeLessThanOrEqual(DEPTH ** 2);
  });

  it.each([['float16'], ['float64'], ['float16', 'float32']])('and so do sums in %s %s', (...dtypes) => {
    const nest = nested(
      (depth) => (x, step) => SUMS.foriLoop(x, () => step().astype(dtypes[depth % dtypes.length])),
    );
    expect(toOnnx(nest.fn, [spec('float32', [1])]).outputs[0].dtype).toBe(dtypes[0]);
    expect(nest.calls).toBeLessThanOrEqual(DEPTH ** 2);
  });
});

describe('what an inner loop remembers', () => {
  it("is not a dtype that came of the outer loop's first guess", () => {
    const seen = [];
    const body = (x) => (i, outer) => {
      // As int64, the quotient is float32.
      const inner = nx.foriLoop(0, 2, (j, total) => total.add(outer.div(2)), 0);
      seen.push(inner.dtype);
      return outer.add(x);
    };
    toOnnx((x) => nx.foriLoop(0, 2, body(x), 0), [spec('float16', [])]);
    expect(seen).toEqual(['float32', 'float16']);
  });

  it('is not that of its neighbour', async () => {
    const sum = (step) => nx.foriLoop(0, 3, (i, total) => total.add(step), 0);
    const thrice = onnxFunction('Thrice', (x) => sum(x));
    const fn = (x) => nx.foriLoop(0, 1, () => [thrice(x), sum(16777217), sum(x), sum(1)], [0, 0, 0, 0]);
    const results = await runOnce(toOnnx(fn, [spec('float32', [])]), [0.5]);
    expect(results.map((y) => y.item())).toEqual([1.5, 50331651n, 1.5, 3n]);
  });
});
