import { describe, expect, it } from 'vitest';
import {
  ArgumentError,
  checkModel,
  DTypeError,
  nx,
  RunError,
  ShapeError,
  spec,
  toOnnx,
  TraceError,
} from '../../../src/index.js';
import { expectClose, expectEverywhere, runOnce } from '../../support/check.js';

const count = (model, opType) => model.toString().match(new RegExp(`\\b${opType}\\b`, 'g'))?.length ?? 0;
const int = (value) => nx.array(value, 'int64');
const rows = [
  [1, 2, 3],
  [4, 5, 6],
  [7, 8, 9],
];

describe('cond', () => {
  it('runs one branch', async () => {
    const f = (x) =>
      nx.cond(
        x.lt(0),
        () => 0,
        () => x.mul(2),
      );
    await expectEverywhere(f, [-4], 0);
    await expectEverywhere(f, [6], 12);
  });

  it('returns an outer value untouched, and one value twice', async () => {
    const f = (x) =>
      nx.cond(
        x.sum().gt(0),
        () => [x, x],
        () => [x.neg(), x],
      );
    await expectEverywhere(
      f,
      [[1, 2]],
      [
        [1, 2],
        [1, 2],
      ],
    );
    await expectEverywhere(
      f,
      [[1, -2]],
      [
        [-1, 2],
        [1, -2],
      ],
    );
  });

  it('gives a JS scalar the dtype of the other branch, eagerly too', async () => {
    const f = (x) =>
      nx.cond(
        x.lt(0),
        () => 0.1,
        () => x,
      );
    await expectEverywhere(f, [nx.array(-1, 'float64')], nx.array(0.1, 'float64'), { rtol: 0, atol: 0 });
  });

  it('passes operands, and matches records by key', async () => {
    const f = (p, x) => {
      const { a, b } = nx.cond(
        p,
        (v) => ({ a: v, b: v.add(1) }),
        (v) => ({ b: v.mul(10), a: v.neg() }),
        x,
      );
      return [a, b];
    };
    await expectEverywhere(f, [false, [2]], [[-2], [20]]);
  });

  it('keeps a branch from what it cannot take', async () => {
    const f = (x, i) =>
      nx.cond(
        i.lt(x.dim(0)),
        () => x.slice(i),
        () => -1,
      );
    await expectEverywhere(f, [[5, 6], int(7)], -1);
  });

  it('lets sizes differ, and declares them unknown', async () => {
    const f = (p, x) =>
      nx.cond(
        p,
        () => x,
        () => nx.concat([x, x]),
      );
    await expectEverywhere(f, [false, [1, 2]], [1, 2, 1, 2]);
    expect(toOnnx(f, [spec('bool', []), spec('float32', [2])]).outputs[0].shape).toEqual([null]);
  });

  it('folds a constant condition, which ends a recursion', () => {
    const power = (x, n) =>
      nx.cond(
        n === 0,
        () => 1,
        () => x.mul(power(x, n - 1)),
      );
    expect(power(nx.array(2), 5).item()).toBe(32);
    expect(
      count(
        toOnnx(
          (x) =>
            nx.cond(
              x.dim(0).gt(1),
              () => x,
              () => x.neg(),
            ),
          [spec('float32', [3])],
        ),
        'If',
      ),
    ).toBe(0);
  });

  it('refuses branches that do not agree, and leaked values', () => {
    const trace = (yes, no) => () =>
      toOnnx(
        (x) =>
          nx.cond(
            x.sum().gt(0),
            () => yes(x),
            () => no(x),
          ),
        [spec('float32', [2])],
      );
    expect(
      trace(
        (x) => x,
        (x) => x.astype('int32'),
      ),
    ).toThrow(DTypeError);
    expect(
      trace(
        (x) => x,
        (x) => x.sum(),
      ),
    ).toThrow(/float32\[2\].*float32\[\].*number of axes/);
    expect(
      trace(
        (x) => [x, x],
        (x) => x,
      ),
    ).toThrow(/\[\*,\*\].*one array/);
    let leaked;
    expect(
      trace(
        (x) => (leaked = x.neg()),
        () => leaked,
      ),
    ).toThrow(TraceError);
    expect(() =>
      nx.cond(
        nx.array([true, false]),
        () => 1,
        () => 2,
      ),
    ).toThrow(/nx.where/);
    expect(() => nx.cond(true, nx.array(1), () => 2)).toThrow(ArgumentError);
  });
});

describe('whileLoop', () => {
  const sumUntilNegative = (x) =>
    nx.whileLoop(
      ({ i }) =>
        nx.cond(
          i.lt(x.dim(0)),
          () => x.slice(i).ge(0),
          () => false,
        ),
      ({ i, total }) => ({ total: total.add(x.slice(i)), i: i.add(1) }),
      { i: 0, total: 0 },
    ).total;

  it('stops before the first negative', async () => {
    await expectEverywhere(sumUntilNegative, [[4, 5, -1, 7]], nx.array(9));
    await expectEverywhere(sumUntilNegative, [nx.array([-1], 'float64')], nx.array(0, 'float64'));
  });

  it('widens a shape that grows', async () => {
    const grow = (x) =>
      nx.whileLoop(
        (v) => v.dim(0).lt(5),
        (v) => nx.concat([v, v.add(v.dim(0))]),
        x,
      );
    await expectEverywhere(grow, [[0, 1]], [0, 1, 2, 3, 4, 5, 6, 7]);
    expect(toOnnx(grow, [spec('float32', [2])]).outputs[0].shape).toEqual([null]);
  });

  it('widens a shape that changes only in a later iteration', async () => {
    const f = (x) => nx.foriLoop(0, 3, (_, [, b]) => [b, nx.concat([b, x])], [x, x])[0];
    await expectEverywhere(f, [[1]], [1, 1, 1]);
  });

  it('carries complex arrays', async () => {
    const f = (x) => {
      const c = nx.complex(x, x);
      const z = nx.whileLoop(
        (v) => nx.abs(v).lt(10),
        (v) => v.mul(c),
        c,
      );
      return [nx.real(z), nx.imag(z)];
    };
    await expectEverywhere(f, [1], [8, -8]);
  });

  it('lets an eager body read values', () => {
    expect(
      nx
        .whileLoop(
          (n) => n.item() < 5,
          (n) => Number(n) + 2,
          0,
        )
        .item(),
    ).toBe(6n);
  });

  it('refuses a changed dtype, rank or form, traced or not', () => {
    for (const [body, error] of [
      [(v) => v.astype('int32'), DTypeError],
      [(v) => v.sum(), ShapeError],
      [(v) => [v], ArgumentError],
      [() => undefined, ArgumentError],
    ]) {
      const f = (x) => nx.whileLoop((v) => v.sum().lt(9), body, x);
      expect(() => f(nx.array([1]))).toThrow(error);
      expect(() => toOnnx(f, [spec('float32', ['N'])])).toThrow(error);
    }
  });
});

describe('foriLoop', () => {
  it('is one Loop for 10,000 iterations on constants', async () => {
    const model = toOnnx(() => nx.foriLoop(0, 10_000, (i, total) => total.add(i), 0), []);
    expect(count(model, 'Loop')).toBe(1);
    expect(model.toBytes().length).toBeLessThan(1000);
    expectClose((await runOnce(model, []))[0], int(49_995_000));
  });

  it('nests, with traced bounds', async () => {
    const upper = (x) =>
      nx.foriLoop(
        0,
        x.dim(0),
        (i, outer) => nx.foriLoop(i.add(1), x.dim(1), (j, inner) => inner.add(x.slice(i, j)), outer),
        0,
      );
    await expectEverywhere(upper, [rows], 11);
  });

  it('finds the dtype of a JS scalar through a branch', async () => {
    const positives = (x) =>
      nx.foriLoop(
        0,
        x.dim(0),
        (i, total) =>
          nx.cond(
            x.slice(i).gt(0),
            () => total.add(x.slice(i)),
            () => total,
          ),
        0,
      );
    await expectEverywhere(positives, [nx.array([0.1, -1], 'float64')], nx.array(0.1, 'float64'), {
      rtol: 0,
      atol: 0,
    });
    const clash = (x) =>
      nx.foriLoop(
        0,
        2,
        (i, n) =>
          n.add(
            nx.cond(
              i.gt(0),
              () => x,
              () => x.astype('int8'),
            ),
          ),
        0,
      );
    expect(() => toOnnx(clash, [spec('float32', [])])).toThrow(DTypeError);
  });

  it('makes no iteration when the upper bound is not above the lower', async () => {
    await expectEverywhere((n, x) => nx.foriLoop(3, n, (_, v) => v.mul(2), x), [int(-2), [1]], [1]);
  });

  it('writes into a carried array, and swaps carried values', async () => {
    await expectEverywhere(
      (x) => nx.foriLoop(1, x.dim(0), (i, v) => v.with([i], v.slice(i).add(v.slice(i.sub(1)))), x),
      [[1, 2, 3]],
      [1, 3, 6],
    );
    await expectEverywhere((a, b) => nx.foriLoop(0, 3, (_, [p, q]) => [q, p], [a, b]), [1, 2], [2, 1]);
  });

  it('keeps the digits of a JS scalar that meets float64', async () => {
    await expectEverywhere((x) => nx.foriLoop(0, 1, (_, v) => v.add(x), 0.1), [nx.array(0, 'float64')], 0.1, {
      rtol: 0,
      atol: 0,
    });
  });
});

describe('scan', () => {
  const running = (options) => (xs) =>
    nx.scan((sum, x) => [sum.add(x), sum.add(x)], nx.zeros([xs.dim(1)]), xs, options);

  it('collects, forward and in reverse, as one Scan', async () => {
    await expectEverywhere(
      running(),
      [rows],
      [
        [12, 15, 18],
        [
          [1, 2, 3],
          [5, 7, 9],
          [12, 15, 18],
        ],
      ],
    );
    await expectEverywhere(
      running({ reverse: true }),
      [rows],
      [
        [12, 15, 18],
        [
          [12, 15, 18],
          [11, 13, 15],
          [7, 8, 9],
        ],
      ],
    );
    const model = toOnnx(running(), [spec('float32', ['N', 3])]);
    expect([count(model, 'Scan'), model.outputs[1].shape]).toEqual([1, ['N', 3]]);
  });

  it('steps through scalars, with a JS scalar carried', async () => {
    const f = (xs) => nx.scan((best, x) => [nx.maximum(best, x), x.gt(best)], -Infinity, xs);
    await expectEverywhere(f, [[2, 1, 3]], [3, [true, false, true]]);
  });

  it('gives [0, 3] for no iterations, whatever is known of the 3', async () => {
    const expected = [nx.zeros([3]), nx.zeros([0, 3])];
    await expectEverywhere(running(), [nx.zeros([0, 3])], expected);
    await expectEverywhere(
      (xs) => nx.scan((c, x) => [c, x.slice('1:')], null, xs)[1],
      [nx.zeros([0, 4])],
      expected[1],
    );
    await expectEverywhere(
      (n, v) => nx.scan((c) => [c.add(1), c], v, null, { length: n }),
      [int(0), nx.zeros([3])],
      expected,
    );
    const unnamed = toOnnx(running(), [spec('float32', [null, null])]);
    checkModel(unnamed);
    expectClose((await runOnce(unnamed, [nx.zeros([0, 3])]))[1], expected[1]);
  });

  it('counts iterations without xs', async () => {
    const fibonacci = (n) => nx.scan(([a, b]) => [[b, a.add(b)], a], [0, 1], null, { length: n })[1];
    await expectEverywhere(fibonacci, [int(7)], int([0, 1, 1, 2, 3, 5, 8]));
  });

  it('takes records, and a carry that grows', async () => {
    const f = (a, b) => {
      const [all, { sizes }] = nx.scan(
        (seen, { a, b }) => [nx.concat([seen, nx.stack([a, b])]), { sizes: seen.dim(0) }],
        nx.zeros([0]),
        { a, b },
        { reverse: true },
      );
      return [all, sizes];
    };
    await expectEverywhere(
      f,
      [
        [1, 2],
        [3, 4],
      ],
      [
        [2, 4, 1, 3],
        [2, 0],
      ],
    );
  });

  it('nests, and collects complex, string and empty values', async () => {
    await expectEverywhere(
      (xs) => nx.scan((c, row) => nx.scan((s, x) => [s.add(x), s], c, row), 0, xs),
      [rows],
      [
        45,
        [
          [0, 1, 3],
          [6, 10, 15],
          [21, 28, 36],
        ],
      ],
    );
    await expectEverywhere(
      (xs) => nx.imag(nx.scan((c, z) => [c, z.mul(z)], null, nx.complex(xs, xs))[1]),
      [[1, 2]],
      [2, 8],
    );
    await expectEverywhere((xs) => nx.scan((last, x) => [x, last], '', xs), [['a', 'b']], ['b', ['', 'a']]);
    await expectEverywhere(running(), [nx.zeros([2, 0])], [nx.zeros([0]), nx.zeros([2, 0])]);
  });

  it('refuses lengths that differ, in the run if need be', async () => {
    const f = (a, b) => nx.scan((c, [p, q]) => [c, p.add(q)], null, [a, b])[1];
    expect(() => f(nx.ones([2]), nx.ones([3]))).toThrow(/must be equal, but are 2, 3/);
    const model = toOnnx(f, [spec('float32', ['A']), spec('float32', ['B'])]);
    await expect(runOnce(model, [nx.ones([0]), nx.ones([3])])).rejects.toThrow(RunError);
    expect(() => nx.scan((c) => [c, c], 0, null)).toThrow(/length/);
    expect(() => nx.scan((c) => c, 0, nx.ones([2]))).toThrow(/pair/);
  });
});
