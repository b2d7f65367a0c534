import { describe, expect, it } from 'vitest';
import { ArgumentError, nx, ShapeError, spec, toOnnx } from '../../../src/index.js';
import { expectClose, expectEverywhere, runOnce } from '../../support/check.js';

const shapeFrom = (fn, shape) => toOnnx(fn, [spec('float32', shape)]).outputs[0].shape;

describe('shapes', () => {
  it('reshapes with traced sizes, beside -1 and to zero', async () => {
    await expectEverywhere(
      (x) => x.reshape(x.dim(1), -1),
      [
        [
          [1, 2, 3],
          [4, 5, 6],
        ],
      ],
      [
        [1, 2],
        [3, 4],
        [5, 6],
      ],
    );
    await expectEverywhere((x) => x.reshape(x.dim(1), x.dim(0)), [nx.zeros([0, 5])], nx.zeros([5, 0]), {
      opsets: [14, 21],
    });
    await expectEverywhere((x) => x.reshape(1, 0, 5).reshape(5, 0), [nx.zeros([0, 5])], nx.zeros([5, 0]), {
      opsets: [14, 21],
    });
  });

  it('keeps the sizes that are known', () => {
    expect(shapeFrom((x) => nx.roll(x, 1, 0), ['N', 3])).toEqual(['N', 3]);
    expect(shapeFrom((x) => nx.flip(x), ['N', 3])).toEqual(['N', 3]);
    expect(shapeFrom((x) => nx.diagonal(x), ['N', 'N'])).toEqual(['N']);
    expect(shapeFrom((x) => nx.repeat(x, [2, 0, 3], 1), ['N', 3])).toEqual(['N', 5]);
    expect(shapeFrom((x) => nx.repeat(x, 2, 1), ['N', 3])).toEqual(['N', 6]);
    expect(
      shapeFrom(
        (x) =>
          nx.pad(
            x,
            [
              [0, 0],
              [9, 1],
            ],
            'wrap',
          ),
        ['N', 3],
      ),
    ).toEqual(['N', 13]);
    expect(shapeFrom((x) => nx.eye(x.dim(0)), ['N'])).toEqual(['N', 'N']);
    expect(shapeFrom((x) => nx.linspace(0, 1, x.dim(0)), ['N'])).toEqual(['N']);
    expect(nx.broadcastShapes([3, 1], 4, ['N', 1, 1])).toEqual(['N', 3, 4]);
  });

  it('multiplies the step of a long range, so that no error piles up', async () => {
    await expectEverywhere(
      (stop) => nx.arange(0, stop, 0.1).slice(-1),
      [nx.array(1000, 'float64')],
      9999 * 0.1,
      { rtol: 0, atol: 0 },
    );
  });

  it('copies what asarray shares', () => {
    const data = Float32Array.of(1);
    const copied = nx.copy(nx.asarray(data));
    data[0] = 2;
    expectClose(copied, [1]);
  });

  const m = nx.ones([2, 3]);
  it.each([
    [() => nx.moveaxis(m, [0, 1], 0), ShapeError],
    [() => nx.ones([2]).mT, ShapeError],
    [() => nx.split(m, 2, 1), ShapeError],
    [() => nx.split(m, 0), ArgumentError],
    [() => nx.roll(m, [1, 2, 3], [0, 1]), ShapeError],
    [() => nx.tile(m, -1), ArgumentError],
    [() => nx.repeat(m, [1, 2], 1), ShapeError],
    [() => nx.diag(nx.ones([1, 1, 1])), ShapeError],
    [() => nx.pad(m, [1, 2, 3]), ShapeError],
    [() => nx.pad(m, 1, 'mirror'), ArgumentError],
    [() => nx.pad(m, 1, { mode: 'edge', constantValues: 1 }), ArgumentError],
    [() => nx.linspace(0, 1, -1), ArgumentError],
    [() => nx.geomspace(0, 1), ArgumentError],
    [() => nx.eye(-1), ShapeError],
    [() => nx.arange(nx.ones([1])), ShapeError],
    [() => nx.broadcastShapes([2], [3]), ShapeError],
  ])('refuses bad call %#', (attempt, error) => expect(attempt).toThrow(error));
});

describe('methods', () => {
  it('chain across the families', async () => {
    const f = (x) => [
      x.clip(-2, 5).round().mod(3).sort().cumsum(),
      x.floorDiv(2).take(x.argsort()),
      x.gt(0).and(x.lt(3).not()).or(x.lt(-9)).xor(true),
    ];
    await expectEverywhere(
      f,
      [[7.5, -3, 1.4]],
      [
        [1, 2, 4],
        [-2, 0, 3],
        [false, true, true],
      ],
    );
  });
});

describe('graphs', () => {
  it.each([
    ['zeros', () => nx.zeros([4096, 4096])],
    ['eye', () => nx.eye(5000)],
    ['a written block', () => nx.zeros([4096, 4096]).with(['1:-1, 1:-1'], 1)],
  ])('keeps a large constant from %s under 1 KB', (_, make) => {
    expect(toOnnx((x) => x.add(make()), [spec('float32', [])]).toBytes().length).toBeLessThan(1000);
  });

  it.each(['all', 'disabled'])(
    "casts through int32 to bool with onnxruntime's optimiser at %s",
    async (level) => {
      const model = toOnnx((x) => x.astype('int32').astype('bool'), [spec('float32', ['N'])]);
      const [result] = await runOnce(model, [[0.75, -0.5, 2.5]], {
        sessionOptions: { intraOpNumThreads: 1, graphOptimizationLevel: level },
      });
      expectClose(result, [false, false, true]);
    },
  );

  it('loads float64 x * sigmoid(x)', async () => {
    await expectEverywhere((x) => x.mul(nx.sigmoid(x)), [nx.array([2], 'float64')], [1.7615941559557646], {
      rtol: 0,
      atol: 0,
    });
  });

  it('returns its input, a constant and one array twice, beside an unused input', async () => {
    await expectEverywhere(
      (x, _unused) => [x, nx.ones([1]), x, x.slice('...')],
      [[3], [4]],
      [[3], [1], [3], [3]],
    );
  });
});
