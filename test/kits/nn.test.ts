import { describe, expect, it } from 'vitest';
import { ArgumentError, nx, RunError, ShapeError } from '../../src/index.js';
import { expectEverywhere } from '../support/check.js';
import { recorded, runDynamic } from './fixtures.js';

const { nn } = nx;
const ints = (data) => nx.array(data, 'int64');

describe('against SciPy and NumPy', () => {
  it.each(recorded('nn'))('%s', (_, { name, x, args, expected }) =>
    expectEverywhere((a) => nn[name](a, ...args), [x], expected, {
      atol: x.dtype === 'float32' ? 4e-6 : undefined,
    }),
  );
});

describe('layers', () => {
  it("pads 'same' with the odd zero last, for one item", () =>
    expectEverywhere((x) => nn.conv1d(x, [[[1, 10]]], { padding: 'same' }), [[[1, 2, 3]]], [[21, 32, 3]]));

  it('pools integers as floats', () =>
    expectEverywhere((x) => nn.maxPool1d(x, 2), [ints([[1, 5, 2, 3]])], nx.array([[5, 3]])));

  it('takes a mean of the unmasked tokens', () => {
    const tokens = [
      [
        [1, 2],
        [3, 6],
        [NaN, 9],
      ],
      [
        [1, 1],
        [1, 1],
        [1, 1],
      ],
    ];
    return expectEverywhere(
      nn.maskedMean,
      [
        tokens,
        ints([
          [1, 1, 0],
          [0, 0, 0],
        ]),
      ],
      [
        [2, 4],
        [0, 0],
      ],
    );
  });

  it('refuses bad input', async () => {
    const x = nx.zeros([1, 2, 4, 4]);
    expect(() => nn.conv2d(x, nx.zeros([1, 3, 1, 1]))).toThrow(ShapeError);
    expect(() => nn.conv1d(x, nx.zeros([1, 2, 1]))).toThrow(ShapeError);
    expect(() => nn.conv2d(x, nx.zeros([1, 2, 1, 1]), { padding: 'same', stride: 2 })).toThrow(ArgumentError);
    expect(() => nn.maxPool2d(x, 2, { padding: 2 })).toThrow(ArgumentError);
    expect(() => nn.avgPool2d(x, [2, 2, 2])).toThrow(ArgumentError);
    expect(() => nn.maskedMean(x, [[[1], [1]]])).toThrow(ShapeError);
    await expect(runDynamic(nn.maskedMean, [nx.ones([3, 2]), [1]])).rejects.toThrow(RunError);
  });
});

describe('boxes', () => {
  const box = { xyxy: [[1, 2, 5, 8]], xywh: [[1, 2, 4, 6]], cxcywh: [[3, 5, 4, 6]] };
  const pairs = Object.keys(box).flatMap((from) => Object.keys(box).map((to) => [from, to]));
  it.each(pairs)('converts %s to %s', (from, to) =>
    expectEverywhere((x) => nn.boxConvert(x, from, to), [box[from]], box[to]),
  );

  const boxes = [
    [0, 0, 4, 4],
    [0, 0, 4, 2],
    [0, 0, 4, 3],
  ];
  const scores = [0.9, 0.8, 0.7];

  it('measures areas and overlaps', async () => {
    await expectEverywhere(nn.boxArea, [boxes], [16, 8, 12]);
    await expectEverywhere(
      nn.boxIou,
      [
        [
          [2, 0, 6, 4],
          [9, 9, 9, 9],
        ],
        [...boxes, [9, 9, 9, 9]],
      ],
      [
        [1 / 3, 0.2, 3 / 11, 0],
        [0, 0, 0, 0],
      ],
    );
  });

  it.each([
    [0.5, [0, 1]],
    [{ iouThreshold: 0.5, scoreThreshold: 0.95 }, []],
    [{ iouThreshold: 0.8, maxDetections: 2 }, [0, 1]],
    [{ maxDetections: 0 }, []],
    [{ iouThreshold: 0.1, classes: [7, 7, -2] }, [0, 2]],
    [{ classes: [9, 5, 1], maxDetections: 2 }, [0, 1]],
    [{ classes: [9, 5, 1], scoreThreshold: 1 }, []],
  ])('suppresses with %j', (options, kept) =>
    expectEverywhere((b, s) => nn.nms(b, s, options), [boxes, scores], ints(kept)),
  );

  it('suppresses in each picture of a batch', async () => {
    const batch = [
      [boxes, boxes],
      [scores, [-3, NaN, -1]],
    ];
    await expectEverywhere(
      nn.nms,
      batch,
      ints([
        [0, 0],
        [0, 1],
        [1, 2],
      ]),
    );
    const byClass = (b, s, classes, iouThreshold) => nn.nms(b, s, { classes, iouThreshold });
    await expectEverywhere(
      byClass,
      [
        ...batch,
        ints([
          [1, 1, 0],
          [0, 0, 1],
        ]),
        0.4,
      ],
      ints([
        [0, 0],
        [0, 2],
        [1, 2],
        [1, 0],
      ]),
    );
  });

  it('keeps nothing of no boxes', async () => {
    const none = [nx.zeros([0, 4]), nx.zeros([0])];
    await expectEverywhere(nn.nms, none, ints([]));
    await expectEverywhere((b, s, classes) => nn.nms(b, s, { classes }), [...none, ints([])], ints([]));
  });

  it('refuses bad input', () => {
    expect(() => nn.nms(boxes, [1, 2])).toThrow(ShapeError);
    expect(() => nn.nms(boxes, scores, 50)).toThrow(ArgumentError);
    expect(() => nn.boxArea([[1, 2, 3]])).toThrow(ShapeError);
  });
});

describe('ctcGreedyDecode', () => {
  const scoresOf = (path) => nx.oneHot(path, 3);
  const batch = scoresOf([
    [1, 1, 0, 1, 2, 2],
    [0, 0, 0, 0, 0, 0],
    [2, 0, 0, 0, 0, 1],
  ]);
  const vocabulary = ['-', 'a', 'b'];

  it.each([
    [{}, ints([1, 1, 2])],
    [{ blank: -1 }, ints([1, 0, 1])],
    [{ lengths: 4 }, ints([1, 1])],
    [{ vocabulary }, ['a', 'a', 'b']],
  ])('decodes one sequence with %j', (options, expected) =>
    expectEverywhere((x) => nn.ctcGreedyDecode(x, options), [batch.slice(0)], expected),
  );

  it('decodes a batch to padded rows, and to text', async () => {
    await expectEverywhere(
      nn.ctcGreedyDecode,
      [batch],
      ints([
        [1, 1, 2],
        [-1, -1, -1],
        [2, 1, -1],
      ]),
    );
    await expectEverywhere(
      (x, lengths) => nn.ctcGreedyDecode(x, { lengths, vocabulary }),
      [batch, ints([4, 6, 5])],
      [
        ['a', 'a'],
        ['', ''],
        ['b', ''],
      ],
    );
    await expectEverywhere(
      (x) => nx.strings.join(nn.ctcGreedyDecode(x, { vocabulary })),
      [batch],
      ['aab', '', 'ba'],
      { opsets: [20] },
    );
  });

  it.each([
    [[0, 3], [0]],
    [
      [2, 0, 3],
      [2, 0],
    ],
    [
      [0, 4, 3],
      [0, 0],
    ],
    [
      [2, 4, 3],
      [2, 0],
    ],
  ])('finds nothing in zeros of %j', (shape, expected) =>
    expectEverywhere(nn.ctcGreedyDecode, [nx.zeros(shape)], nx.zeros(expected, 'int64')),
  );

  it('refuses a vocabulary or a blank that does not fit', async () => {
    expect(() => nn.ctcGreedyDecode(batch, { vocabulary: ['a', 'b'] })).toThrow(/the blank included/);
    expect(() => nn.ctcGreedyDecode(batch, { blank: 3 })).toThrow(ShapeError);
    await expect(
      runDynamic((x) => nn.ctcGreedyDecode(x, { vocabulary: ['a', 'b'] }), [batch]),
    ).rejects.toThrow(RunError);
  });
});
