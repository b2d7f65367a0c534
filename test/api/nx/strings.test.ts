import { describe, expect, it } from 'vitest';
import {
  ArgumentError,
  checkModel,
  DTypeError,
  IndexError,
  Model,
  nx,
  OnnxArrayError,
  RunError,
  ShapeError,
  spec,
  toOnnx,
} from '../../../src/index.js';
import { expectClose, expectEverywhere, runOnce } from '../../support/check.js';

const { strings } = nx;
const newer = { opsets: [20, 23] };
const words = ['a.b', 'été', '', 'x\na.b', 'aXb'];
const text = (shape) => nx.zeros(shape, 'string');

describe('nx.strings', () => {
  it('adds and compares', async () => {
    await expectEverywhere(
      (x) => [strings.add('<', x), strings.notEqual(x, '')],
      [words],
      [words.map((w) => `<${w}`), words.map((w) => w !== '')],
      newer,
    );
    expect(() => strings.add([1], 'a')).toThrow(DTypeError);
  });

  it.each([0, 1, 2, 5, 8])('joins %i strings as JS does', async (count) => {
    const rows = [0, 1].map((row) => Array.from({ length: count }, (_, i) => (i === 3 ? '' : `${row}é${i}`)));
    const input = nx.array(rows, 'string');
    const expected = rows.map((row) => row.join(', '));
    await expectEverywhere(
      (x) => [strings.join(x, ', '), strings.join(x.T, ', ', { axis: 0 })],
      [input],
      [expected, expected],
      newer,
    );
  });

  it('splits', async () => {
    await expectEverywhere(
      (x) => strings.split(x, ','),
      [['a,b,,c', 'd', '']],
      [
        [
          ['a', 'b', '', 'c'],
          ['d', '', '', ''],
          ['', '', '', ''],
        ],
        [4, 1, 0],
      ],
      newer,
    );
    await expectEverywhere((x) => strings.split(x, { maxsplit: 1 }), [' a  b c'], [['a', 'b c'], 2], newer);
    await expectEverywhere((x) => strings.split(x), [text([0])], [text([0, 0]), []], newer);
    expect(() => strings.split(['a'], '')).toThrow(ArgumentError);
  });

  it.each(['a.b', '', 'é', '\n', '\\E(['])('takes %j literally', async (part) => {
    const all = [...words, `-${part}-`];
    const expected = ['includes', 'startsWith', 'endsWith'].map((method) =>
      all.map((word) => word[method](part)),
    );
    await expectEverywhere(
      (x) => [strings.contains(x, part), strings.startsWith(x, part), strings.endsWith(x, part)],
      [all],
      expected,
      newer,
    );
  });

  it('matches whole strings, and refuses a bad pattern while tracing', async () => {
    await expectEverywhere(
      (x) => strings.fullMatch(x, /A.B/gi),
      [words],
      [true, false, false, false, true],
      newer,
    );
    expect(() => toOnnx((x) => strings.fullMatch(x, '(a'), [spec('string', ['N'])])).toThrow(OnnxArrayError);
  });

  it('changes case at any rank', async () => {
    await expectEverywhere(
      (x) => [strings.upper(x), strings.lower(x)],
      [
        [
          ['Été', ''],
          ['Ab', 'Я'],
        ],
      ],
      [
        [
          ['ÉTÉ', ''],
          ['AB', 'Я'],
        ],
        [
          ['été', ''],
          ['ab', 'я'],
        ],
      ],
      newer,
    );
    await expectEverywhere(strings.upper, ['a'], 'A');
    await expectEverywhere(strings.upper, [text([0, 2])], text([0, 2]), newer);
  });

  it('casts to and from numbers', async () => {
    await expectEverywhere((x) => x.astype('string'), [[-9007199254740993n, 0n]], ['-9007199254740993', '0']);
    await expectEverywhere((x) => x.astype('float64'), [['0.1', '-2e3']], nx.array([0.1, -2000], 'float64'), {
      rtol: 0,
      atol: 0,
    });
    await expectEverywhere((x) => x.astype('int64'), [['9007199254740993']], [9007199254740993n]);
  });
});

describe('nx.lookup', () => {
  const ids = nx.array(
    [
      [1, 7],
      [-1, 0],
    ],
    'int32',
  );

  it('reads records, maps and pairs of lists', async () => {
    const table = JSON.parse('{ "ant": 1.5, "__proto__": 2 }');
    await expectEverywhere(
      (x) => nx.lookup(x, table, { default: -1 }),
      [['__proto__', 'constructor', 'ant']],
      [2, -1, 1.5],
    );
    const expected = [
      ['?', 'seven'],
      ['minus', '?'],
    ];
    for (const form of [
      { 7: 'seven', '-1': 'minus' },
      new Map([
        [7, 'seven'],
        [-1, 'minus'],
      ]),
      [
        [7, -1],
        ['seven', 'minus'],
      ],
      { keys: Int8Array.of(7, -1), values: ['seven', 'minus'] },
    ])
      await expectEverywhere((x) => nx.lookup(x, form, { default: '?' }), [ids], expected);
  });

  it('keeps int64 and float64 exact', async () => {
    const big = 9007199254740993n;
    await expectEverywhere(
      (x) => nx.lookup(x, new Map([[big, -big]]), { default: 0 }),
      [[big, big - 1n]],
      [-big, 0n],
    );
    await expectEverywhere(
      (x) => nx.lookup(x, { a: 0.1 }, { default: 1 / 3, dtype: 'float64' }),
      [['a', 'b']],
      nx.array([0.1, 1 / 3], 'float64'),
      { rtol: 0, atol: 0 },
    );
  });

  it('gives rows, and needs no encoder for the keys 0, 1, 2', async () => {
    const f = (x) => nx.lookup(x, { 0: [1, 2], 1: [3, 4] }, { default: 0 });
    await expectEverywhere(
      f,
      [ids],
      [
        [
          [3, 4],
          [0, 0],
        ],
        [
          [0, 0],
          [1, 2],
        ],
      ],
    );
    expect(toOnnx(f, [ids]).toString()).not.toContain('LabelEncoder');
  });

  it('fails on a missing key when there is no default', async () => {
    const f = (x) => nx.lookup(x, { a: 1 });
    expect(() => f(['a', 'b'])).toThrow(IndexError);
    await expect(runOnce(toOnnx(f, [spec('string', ['N'])]), [['b']])).rejects.toThrow(RunError);
  });

  it('refuses malformed tables', () => {
    expect(() =>
      nx.lookup(
        ['a'],
        [
          ['a', 'a'],
          [1, 2],
        ],
      ),
    ).toThrow(/"a" twice/);
    expect(() => nx.lookup(['a'], [['a', 'b'], [1]])).toThrow(ShapeError);
    expect(() => nx.lookup(ids, { a: 1 })).toThrow(DTypeError);
    expect(() => nx.lookup(nx.array([1.5]), { 1: 1 })).toThrow(DTypeError);
  });

  it('stores a table of 200,000 entries once for three uses', async () => {
    const table = new Map(Array.from({ length: 200_000 }, (_, i) => [`w${i}`, i]));
    const find = (x, fallback) => nx.lookup(x, table, { default: fallback });
    const signature = [spec('string', ['N']), spec('string', []), spec('string', [1, 1])];
    const once = toOnnx((a) => find(a, -1), signature.slice(0, 1)).toBytes();
    const thrice = toOnnx(
      (a, b, c) => [
        find(a, -1),
        find(b, -2),
        nx.cond(
          a.dim(0).gt(0),
          () => find(c, -3),
          () => nx.zeros([1, 1]),
        ),
      ],
      signature,
    ).toBytes();
    expect(thrice.length - once.length).toBeLessThan(2000);
    const model = Model.fromBytes(thrice);
    checkModel(model);
    const outputs = await runOnce(model, [['w199999', 'x'], 'y', [['w5']]]);
    [[199_999, -1], -2, [[5]]].forEach((expected, i) => expectClose(outputs[i], expected));
  }, 60_000);
});
