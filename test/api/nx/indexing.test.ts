import { describe, expect, it } from 'vitest';
import { DTypeError, IndexError, nx, ShapeError, spec, toOnnx } from '../../../src/index.js';
import { expectClose, expectEverywhere, ONE_THREAD, runOnce } from '../../support/check.js';

const int = (value) => nx.array(value, 'int64');
const grid = nx.arange(12, { dtype: 'float32' }).reshape(3, 4);
const operators = (fn, shape) =>
  toOnnx(fn, [spec('float32', shape)])
    .toString()
    .match(/(?<== )[A-Z]\w+/g);

/** Python's `range(size)[start:stop:step]`, from the language reference. */
function pythonSlice(size, start, stop, step) {
  const [least, greatest] = step > 0 ? [0, size] : [-1, size - 1];
  const clamp = (at) => Math.min(Math.max(at < 0 ? at + size : at, least), greatest);
  const picked = [];
  for (let i = clamp(start); step > 0 ? i < clamp(stop) : i > clamp(stop); i += step) picked.push(i);
  return picked;
}

describe('slice', () => {
  it('is one Slice, and a Gather for each integer', () => {
    expect(operators((x) => x.slice('1:, ::-2'), ['N', 'M'])).toEqual(['Slice']);
    expect(operators((x) => x.slice(0, '1:'), ['N', 'M'])).toEqual(['Gather', 'Slice']);
  });

  it('finds nothing backward from before the start', async () => {
    await expectEverywhere((x) => x.slice('-9::-1'), [[1, 2, 3, 4]], []);
    await expectEverywhere((x) => x.slice('-4::-1'), [[1, 2, 3, 4]], [1]);
    await expectEverywhere((x) => x.slice('3:2147483647:-1'), [[1, 2, 3, 4]], []);
  });

  it('reads and writes as Python does for every traced bound', async () => {
    const f = (x, start, stop, step) => [
      x.slice({ start, stop, step }),
      x.with([{ start, stop, step }], -1),
      x.with({ start, stop }, -1),
    ];
    const model = toOnnx(f, [spec('float32', ['N']), int(0), int(0), int(0)]);
    const bounds = [-(2 ** 40), -5, -4, -1, 0, 1, 3, 4, 2 ** 31 - 1];
    for (const size of [0, 1, 4]) {
      const x = pythonSlice(size, 0, size, 1);
      for (const [start, stop, step] of bounds.flatMap((a) =>
        bounds.flatMap((b) => [-2, -1, 3].map((c) => [a, b, c])),
      )) {
        const marked = (by) => x.map((i) => (pythonSlice(size, start, stop, by).includes(i) ? -1 : i));
        const inputs = [nx.array(x), int(start), int(stop), int(step)];
        for (const results of [f(...inputs), Object.values(await model.run(inputs, ONE_THREAD))])
          expect(
            results.map((y) => y.toArray()),
            `${size}: ${[start, stop, step]}`,
          ).toEqual([pythonSlice(size, start, stop, step), marked(step), marked(1)]);
      }
    }
    await model.release();
  });

  it('takes plain lists, typed arrays and bigints', async () => {
    await expectEverywhere((x) => x.slice([2, -3], Uint8Array.of(1, 3)), [grid], [9, 3]);
    await expectEverywhere((x) => x.slice([true, false, true], -1n), [grid], [3, 11]);
    await expectEverywhere((x) => x.slice([]), [grid], nx.zeros([0, 4]));
    expect(toOnnx((x) => x.slice([true, false, true]), [grid]).outputs[0].shape).toEqual([2, 4]);
  });

  it('iterates over the first axis', async () => {
    const [first, , last] = grid;
    expectClose(last.sub(first), [8, 8, 8, 8]);
    expect(() => toOnnx((x) => [...x], [spec('float32', ['N'])])).toThrow(/fixed size/);
  });

  it('moves complex elements', async () => {
    await expectEverywhere(
      (x) =>
        nx.imag(
          nx
            .complex(x, x.neg())
            .with([[0, 0], 1], 5)
            .slice([0, 2], '1:3'),
        ),
      [grid],
      [
        [0, -2],
        [-9, -10],
      ],
    );
  });

  it.each([
    [[3], /index 3 is out of range for axis 0, which has size 3/],
    [[0, null, [1, -5]], /index -5 is out of range for axis 1, which has size 4/],
    [['0, 0, 0'], /covers 3 axes/],
    [['..., ...'], /only one/],
    [['::0'], /step/],
    [['1:2:3:4'], /not an index/],
    [['a'], /not an index/],
    [[''], /not an index/],
    [[undefined], /not an index/],
    [[1.5], /whole number/],
    [[{ stop: 0.5 }], /whole numbers/],
    [[{ end: 1 }], /"end"/],
    [[nx.array([0, 1])], /integers or bool/],
    [[[true, false]], /mask/],
    [
      [
        [0, 1],
        [0, 1, 2],
      ],
      /do not broadcast/,
    ],
  ])('refuses the index %#', (index, message) => {
    for (const attempt of [() => grid.slice(...index), () => toOnnx((x) => x.with(index, 0), [grid])]) {
      expect(attempt).toThrow(IndexError);
      expect(attempt).toThrow(message);
    }
  });
});

describe('with', () => {
  it('writes a block without positions', () => {
    for (const shape of [
      [1000, 1000],
      ['N', 'M'],
    ])
      expect(operators((x) => x.with(['1:, :-1'], 0), shape).join()).not.toMatch(/Scatter|Range/);
    expect(operators((x) => x.with([x.lt(0)], 0), ['N'])).toEqual(['Less', 'Where']);
    expect(toOnnx((x) => x.with('1:', 0), [spec('float32', ['N'])]).outputs[0].shape).toEqual(['N']);
  });

  it('lets the last write win and loses no sum, on several threads too', async () => {
    const count = 200_000;
    const f = (x, at, values) => [x.with([at], values), x.with([at], 1, { mode: 'add' })];
    const model = toOnnx(f, [spec('float32', [2, 2]), spec('int64', ['K']), spec('float32', ['K', 1])]);
    const feeds = [
      nx.zeros([2, 2]),
      nx.zeros([count], 'int64'),
      nx.arange(count, { dtype: 'float32' }).reshape(-1, 1),
    ];
    const [last, sums] = await runOnce(model, feeds, { sessionOptions: { intraOpNumThreads: 2 } });
    expect([last.toArray()[0], sums.toArray()[0]]).toEqual([
      [count - 1, count - 1],
      [count, count],
    ]);
  });

  it('keeps the dtype, and refuses what does not fit', () => {
    expectClose(int([1, 2]).with(0, nx.array(7.9)), int([7, 2]));
    expect(() => int([1, 2]).with(0, 7.9)).toThrow(DTypeError);
    expect(() => grid.with([0], [1, 2])).toThrow(ShapeError);
  });
});

describe('what only the run can tell', () => {
  it.each([
    ['a short mask', (x, y) => x.slice(y.gt(0)), 3, 2],
    ['a mask of one', (x, y) => x.with([y.gt(0)], 0), 3, 1],
    ['a long condition', (x, y) => nx.compress(y.gt(0), x), 2, 3],
    ['too many values', (x, y) => x.with([':1'], y), 3, 2],
    ['an index past the end', (x, y) => x.with([y.dim(0)], 0), 2, 2],
    [
      'a coordinate past its axis',
      (x, y) => nx.stack([x, x]).with([[0, 0], nx.stack([y.dim(0), 0])], 0),
      2,
      2,
    ],
    ['an uneven split', (x) => nx.split(x, 2), 3, 0],
    ['a broadcast that shrinks', (x, y) => nx.broadcastTo(x, [y.dim(0)]), 3, 1],
    ['a window wider than its axis', (x, y) => nx.slidingWindowView(x, y.dim(0)), 2, 3],
    ['a negative pad', (x, y) => nx.pad(x, y.dim(0).neg()), 4, 1],
    ['a negative repeat', (x, y) => nx.repeat(x, y.astype('int64').with(0, -1)), 3, 3],
    ['a reflection of nothing', (x) => nx.pad(x, 1, 'reflect'), 0, 0],
  ])('fails on %s', async (_, f, n, m) => {
    const inputs = [nx.ones([n]), nx.ones([m])];
    expect(() => f(...inputs)).toThrow(/nx\./);
    const model = toOnnx((x, y) => f(x, y), [spec('float32', ['N']), spec('float32', ['M'])]);
    await expect(
      runOnce(model, inputs, { sessionOptions: { intraOpNumThreads: 1, logSeverityLevel: 4 } }),
    ).rejects.toThrow(
      expect.objectContaining({
        name: 'RunError',
        message: expect.stringMatching(/could not run|^Model\.run: nx\./),
      }),
    );
  });
});
