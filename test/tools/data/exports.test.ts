/** Files that pandas, NumPy, R, DuckDB and Arrow saved. The scripts record-exports.* make them. */
import { readdirSync, readFileSync } from 'node:fs';
import { describe, expect, test, vi } from 'vitest';
import { port, read } from './read.js';

const FOLDER = new URL('exports/', import.meta.url);
const saved = (name: string, inputs, options = {}) =>
  read(name, readFileSync(new URL(name, FOLDER)), inputs, options);
const named = (prefix: string) => readdirSync(FOLDER).filter((name) => name.startsWith(prefix));
const MATRIX = [port('x', 'float64', ['N', 3])];
const SINGLE = [port('x', 'float64')];

describe.each([3, 'M'])('a matrix of width %s', (width) => {
  test.each(named('matrix-'))('%s', async (name) => {
    expect(await saved(name, [port('x', 'float64', ['N', width])])).toEqual([
      [1.5, -2, 3, 0.25, NaN, 1.2e7, 7, 8, 9, NaN, NaN, NaN],
    ]);
  });
});

test.each(named('people-'))('%s', async (name) => {
  expect(await saved(name, [port('price', 'float32'), port('id', 'int64'), port('city', 'string')])).toEqual([
    [1.5, NaN],
    [12000000n, -2n],
    ['Köln', 'NA'],
  ]);
});

test.each([
  'savetxt-header.txt',
  'savetxt-commas-header.csv',
  'columns.json',
  'index.json',
  'columns.parquet',
])('chooses columns of matrix-%s by name', async (name) => {
  const columns = new Map([['x', ['c', 'a']]]);
  expect(await saved(`matrix-${name}`, [port('x', 'float64', ['N', 2])], { columns })).toEqual([
    [3, 1.5, 1.2e7, 0.25, 9, 7, NaN, NaN],
  ]);
});

test("R's bare NA is no string", () =>
  expect(saved('missing-string-r.csv', [port('city', 'string')])).rejects.toThrow(/line 3.*missing/));

describe('no row is lost', () => {
  const TEXT = [port('text', 'string')];

  test.each([
    ['a,b,c\n1,2,3\n,,\n', [1, 2, 3, NaN, NaN, NaN]],
    ['a,b,c\n,,\n1,2,3', [NaN, NaN, NaN, 1, 2, 3]],
    ['nan,nan,nan\n1,2,3\n', [NaN, NaN, NaN, 1, 2, 3]],
    [',,\n1,2,3\n', [NaN, NaN, NaN, 1, 2, 3]],
    ['5,,\ninf,NA,-inf\n', [5, NaN, NaN, Infinity, NaN, -Infinity]],
    ['# a b c\n0 1 2\n3 4 5\n', [0, 1, 2, 3, 4, 5]],
    ['Title\n,0,1,2,\n0,4,5,6,\n', [4, 5, 6]],
    [',0,1,2,\n0,4,5,6,\n', [4, 5, 6]],
    ['# the "best" run\n\n1,2,3\n', [1, 2, 3]],
    ['#N/A,1,2\n', [NaN, 1, 2]],
  ])('%j', async (file, values) => expect(await read('.csv', file, MATRIX)).toEqual([values]));

  test('a blank line in a lone column is a missing value', async () => {
    const notes = [];
    expect(await read('.csv', 'x\n1\n\n\n2\n\n', SINGLE, {}, notes)).toEqual([[1, NaN, NaN, 2]]);
    expect(notes).toEqual([
      expect.stringMatching(/^2 rows/),
      expect.stringMatching(/^1 blank line at the end/),
    ]);
    await expect(read('.csv', 'x\n1\n\n2\n', [port('x', 'int32')])).rejects.toThrow(/line 3.*missing/);
  });

  test.each([
    ['review\ngood\ntext\nbad\n', TEXT, /no column "text"/],
    ['id,word\n1,text\n2,other\n', TEXT, /no column "text"/],
    ['kind,word\nnoun,text\n', TEXT, /no column "text"/],
    ['review text\nvery good\n', TEXT, /no column "text"/],
    ['name,value\nx,1\n', SINGLE, /no column "x"/],
    ['1\n2\nx\n3\n', SINGLE, /line 3/],
    ['0,1,2\n3,4,5\n', MATRIX, /--no-header or --header/],
    [',0,1,\n0,4,5,\n', MATRIX, /--no-header or --header/],
    ['1 2 3\n4 5\n', MATRIX, /line 2 has 2 cells/],
    ['2019,2020,2021\n0.5,1.5,2.5\n', MATRIX, /--no-header or --header/],
    ['a b c\n1 2 3\n'.concat('1 2 3\n'.repeat(60), ' 4 5\n'), MATRIX, /line 63 has 2 cells/],
    ['a,x\n1,2\n,\n', [port('x', 'int64')], /line 3.*missing/],
  ])('refuses %#', (file, inputs, message) => expect(read('.csv', file, inputs)).rejects.toThrow(message));

  test('the user says what a row of numbers is', async () => {
    expect(await read('.csv', '0,1,2\n3,4,5\n', MATRIX, { header: true })).toEqual([[3, 4, 5]]);
    expect(await read('.csv', '0,1,2\n3,4,5\n', MATRIX, { header: false })).toEqual([[0, 1, 2, 3, 4, 5]]);
  });
});

describe('JSON', () => {
  test.each([
    ['.json', '{"s": ["NaN", NaN]}', /s\[1\]: the value is missing/],
    ['.json', '[{"s": "NaN"}, {"s": NaN}]', /item 1 .*missing/],
    ['.json', '{"s": {"a": "NaN", "b": NaN}}', /row "b".*missing/],
    ['.jsonl', '{"s": "NaN"}\r\n\r\n{"s": NaN}', /line 3.*missing/],
  ])('a bare NaN is no string in %s %s', (name, file, message) =>
    expect(read(name, file, [port('s', 'string')])).rejects.toThrow(message),
  );

  test.each([
    ['{"x": [1, 2, 3]}\n{"x": [1, 2]}', /line 2, column "x": there is a list of 2/],
    ['{"x": [1, 2, 3]}\n{"y": 1}', /line 2.*no value/],
    ['{"x": [1, 2, 3]}\n{"x": [1, 2', /line 2.*not valid JSON/],
    ['{"x": [1, 2, 3]}\n[1, 2, 3]', /line 2 is not an object/],
    ['{"x": [1, 2, 3]}{"x": [1, 2, 3]}', /line 1.*not valid JSON/],
    ['{"x": [1, 2]}', /lists of shape \[2\] do not make one row/],
  ])('refuses the lines %j', (file, message) =>
    expect(read('.jsonl', file, MATRIX)).rejects.toThrow(message),
  );

  test('a line may be a bare row, and a Series a column', async () => {
    expect(await read('.jsonl', '[1,2,3]\r[4,5,6]\r', MATRIX)).toEqual([[1, 2, 3, 4, 5, 6]]);
    expect(await read('.json', '{"1": 5, "0": 6}', SINGLE)).toEqual([[5, 6]]);
    expect(await read('.json', '{"name": "v", "index": [0], "data": [5]}', SINGLE)).toEqual([[5]]);
  });

  test('does not guess which way a square of numbered keys lies', () =>
    expect(
      read('.json', '{"0": {"0": 1, "1": 2}, "1": {"0": 3, "1": 4}}', [port('x', 'float64', ['N', 2])]),
    ).rejects.toThrow(/orient/));
});

describe('Parquet', () => {
  test('keeps every digit', async () => {
    const inputs = [
      port('big', 'int64'),
      port('unsigned', 'uint64'),
      port('wide', 'int64'),
      port('cents', 'float64'),
      port('flag', 'bool'),
      port('grid', 'int32', ['N', 'H', 'W']),
    ];
    expect(await saved('types.parquet', inputs)).toEqual([
      [9007199254740993n],
      [2n ** 64n - 1n],
      [-9007199254740993n],
      [-0.05],
      [1],
      [1, 2, 3, 4, 5, 6],
    ]);
  });

  test.each([
    [port('day', 'float32'), /row 1, column "day": a date/],
    [port('nothing', 'string'), /row 1, column "nothing".*missing/],
    [port('grid', 'int32', ['N', 3, 2]), /lists of shape \[2,3\]/],
  ])('refuses %#', (input, message) => expect(saved('types.parquet', [input])).rejects.toThrow(message));

  test('reads every row of every group', async () => {
    const rows = Array.from({ length: 5000 }, (_, i) => i);
    expect(await saved('groups.parquet', [port('n', 'int32'), port('city', 'string')])).toEqual([
      rows.map((i) => i % 7),
      rows.map((i) => `c${i % 3}`),
    ]);
    const [n, x] = await saved('long-group.parquet', [port('n', 'int32'), port('x', 'int32', ['N', 2])]);
    expect([n.length, x.length]).toEqual([140_000, 280_000]);
    expect(n.findIndex((value, i) => value !== Math.floor(i / 1000))).toBe(-1);
    expect(x.findIndex((value, i) => value !== Math.floor(i / 2000))).toBe(-1);
    expect(await saved('empty.parquet', MATRIX)).toEqual([[]]);
  });

  test('refuses a file that is cut short', () =>
    expect(
      read('.parquet', readFileSync(new URL('types.parquet', FOLDER)).subarray(0, 300), SINGLE),
    ).rejects.toThrow(/cut short/));
});

test.each([
  ['.csv', 'a\n0.1\n1700002799\n1700002801\n', 'a'],
  ['.json', '{"b": [1700002799]}', 'b'],
  ['.jsonl', '{"c": 1700002799}', 'c'],
  ['.parquet', readFileSync(new URL('types.parquet', FOLDER)), 'big'],
])('warns once of a whole number in %s that float32 rounds', async (name, file, input) => {
  const warn = vi.spyOn(console, 'warn').mockImplementation(() => {});
  await read(name, file, [port(input, 'float64')]);
  await read(name, file, [port(input, 'float32')]);
  expect(warn.mock.calls).toEqual([[expect.stringMatching(`"${input}" is float32.*int64 or float64`)]]);
  warn.mockRestore();
});
