import { describe, expect, test } from 'vitest';
import { Tensor } from '../../../src/ir/index.js';
import type { CsvOptions } from '../../../src/tools/data/csv-layout.js';
import { writeCsv } from '../../../src/tools/data/csv-write.js';
import { readJson } from '../../../src/tools/data/json-read.js';
import { writeJson } from '../../../src/tools/data/json-write.js';
import { chunks, plain, port, read } from './read.js';

const PEOPLE = [port('unit_price', 'float64'), port('id', 'int64'), port('city', 'string')];
const MATRIX = [port('x', 'float64', ['N', 2])];
const SINGLE = [port('x', 'float64')];

const csv = (file: string | Uint8Array, inputs = PEOPLE, options: CsvOptions = {}, notes: string[] = []) =>
  read('.csv', file, inputs, options, notes);

const CLEAN = 'unit_price,id,city\n1.5,9007199254740993,Köln\n,-2,"a, b"\n';
const EXPECTED = [
  [1.5, NaN],
  [9007199254740993n, -2n],
  ['Köln', 'a, b'],
];

describe('reading CSV', () => {
  test.each<[string, string | Uint8Array]>([
    ['a clean file', CLEAN],
    ['a byte-order mark', `\ufeff${CLEAN}`],
    ['UTF-16', Buffer.from(`\ufeff${CLEAN}`, 'utf16le')],
    ['unmarked big-endian UTF-16', Buffer.from(CLEAN, 'utf16le').swap16()],
    ['CRLF', CLEAN.replaceAll('\n', '\r\n')],
    ['CR', CLEAN.replaceAll('\n', '\r')],
    ['decimal commas', 'unit_price;id;city\n1,5;9007199254740993;Köln\n;-2;a, b'],
    ['tabs', 'unit_price\tid\tcity\n1.5\t9007199254740993\tKöln\nNA\t-2.0\ta, b\n'],
    ['a sep= line', 'sep=:\nunit_price:id:city\n1.5:9007199254740993:Köln\n:-2:a, b'],
    ['padding and case', 'ID , Unit Price , CITY\n9007199254740993 , 1.5 , Köln\n-2 , , "a, b"\n'],
    ['a title and blank rows', `Sales, "2024",,\n\n${CLEAN.replace('Köln\n', 'Köln\n\n \n')}\n`],
    ['trailing delimiters', CLEAN.replaceAll('\n', ',\n')],
  ])('%s', async (_, file) => expect(await csv(file)).toEqual(EXPECTED));

  test('asks for a code page only where it matters', async () => {
    const file = Buffer.from(CLEAN, 'latin1');
    await expect(csv(file)).rejects.toThrow(/line 2, column "city".*--encoding/);
    expect(await csv(file, PEOPLE, { encoding: 'windows-1252' })).toEqual(EXPECTED);
    expect(await csv(file, PEOPLE.slice(0, 2))).toEqual(EXPECTED.slice(0, 2));
  });

  test('does not take a stray NUL for UTF-16', async () => {
    expect(await csv('x,z\n1,a\0b\n', SINGLE)).toEqual([[1]]);
  });

  test('does not take a row of data for the header', async () => {
    await expect(csv('letter,n\nw,1\nx,2\ny,3\n', [port('x', 'string')])).rejects.toThrow(/no column "x"/);
  });

  test.each([
    ['x\n1,5\n2,5\n', [1.5, 2.5]],
    ['price\n1,5\n2,5\n', [1.5, 2.5]],
    ['price\n1.5\n', [1.5]],
    ['price\n1 234\n2 345\n', [1234, 2345]],
    ['"x"\n"1" 1.5\n', [1.5]],
    ['x\n', []],
  ])('reads the single column of %j', async (file, values) =>
    expect(await csv(file, SINGLE)).toEqual([values]),
  );

  test('does not guess what 1.234 means among semicolons', async () => {
    await expect(csv('x;z\n1.234;a\n', SINGLE)).rejects.toThrow(/line 2.*1234 or 1.234.*--decimal/);
    await expect(csv('x;z\n0,5;a\n1.234;a\n', SINGLE)).rejects.toThrow(/line 3.*--decimal/);
    expect(await csv('x;z\n1.234;a\n', SINGLE, { decimal: ',' })).toEqual([[1234]]);
    expect(await csv('x;z\n1,234;a\n1.234,5;a\n', SINGLE)).toEqual([[1.234, 1234.5]]);
    expect(await csv('x\n1.234\n""\n', SINGLE)).toEqual([[1.234, NaN]]);
  });

  test.each([
    ['1,5,2,a', /line 5 has 4 cells/],
    ['1,2', /line 5 has 2 cells/],
    ['$5,2,a', /line 5, column "unit_price": "\$5" is not a number/],
    ['0x10,2,a', /not a number/],
    ['1e999,2,a', /too large/],
    ['1,2.5,a', /not a whole number/],
    ['1,,a', /missing value/],
    ['1,9223372036854775808,a', /does not fit int64/],
    ['1,1.23457E+17,a', /lost digits/],
    ['1,1.23457E+11,a', /lost digits/],
    ['1,1.23457e+06,a', /lost digits/],
    ['1,2,"a', /line 5: a quote is opened/],
  ])('names the fault in %s', async (row, message) => {
    await expect(csv(`unit_price,id,city\r\n1.5,1,"two\r\nlines"\r\n\r\n${row}\r\n`)).rejects.toThrow(
      message,
    );
  });

  test('feeds several columns to one input', async () => {
    const notes: string[] = [];
    expect(await csv('x_1,z,x[0]\n2,0,1\n', MATRIX)).toEqual([[1, 2]]);
    expect(await csv('b,z,a\n2,0,1\n', MATRIX, { columns: new Map([['x', ['a', 'b']]]) })).toEqual([[1, 2]]);
    expect(await csv('1;2,5\n3;4\n', MATRIX, { header: false })).toEqual([[1, 2.5, 3, 4]]);
    expect(await csv('Title\n,a,b\n0,1,2\n', MATRIX, {}, notes)).toEqual([[1, 2]]);
    expect(notes).toEqual([
      expect.stringMatching(/above it is passed over/),
      'the input "x" takes "a", "b", in that order.',
    ]);
    expect(await csv('1,2\n3,4\n', MATRIX)).toEqual([[1, 2, 3, 4]]);
    await expect(csv('1,2,3\n4,5,6\n', MATRIX)).rejects.toThrow(/--no-header/);
    await expect(csv('a,b,c\n1,2,3\n', MATRIX)).rejects.toThrow(/--columns x=/);
    await expect(csv('x,x\n1,2\n', SINGLE)).rejects.toThrow(/could each be/);
  });
});

describe('reading JSON', () => {
  const json = async (file: string | Uint8Array, inputs = PEOPLE) =>
    plain(await readJson(chunks(file), inputs, inputs, {}));
  const BY_NAME = '{"unit_price": [1.5, NaN], "ID": [9007199254740993, -2], "city": ["Köln", "a, b"],}';

  test('keeps int64 exact, in either layout', async () => {
    expect(await json(Buffer.from(BY_NAME, 'utf16le'))).toEqual(EXPECTED);
    const rows =
      '[{"unit_price": 1.5, "id": 9007199254740993, "city": "Köln"}, {"city": "a, b", "id": -2, "unit_price": null}]';
    expect(await json(rows)).toEqual(EXPECTED);
  });

  test.each([
    ['{"x": [1], "x": [2]}', /comes twice/],
    ['[[1, 2], [3]]', /ragged/],
    ['[[1, "a"]]', /x\[0\]\[1\]: "a" is not a number/],
    ['[[1, 2]\n[3, 4]]', /line 2.*comma expected/],
    ['['.repeat(1000), /nest at most/],
  ])('refuses bad input %#', (file, message) => expect(json(file, MATRIX)).rejects.toThrow(message));
});

describe('writing', () => {
  const outputs = new Map([
    ['=y', Tensor.of('float32', [2, 2], [0.1, -1 / 3, NaN, -Infinity])],
    ['id', Tensor.of('int64', [2], [2n ** 63n - 1n, -1n])],
    ['text', Tensor.of('string', [2], ['=1+1', 'a;"b"'])],
  ]);

  test('CSV keeps text from being a formula, and leaves numbers alone', async () => {
    let text = '';
    for await (const piece of writeCsv(
      (async function* () {
        yield outputs;
      })(),
    ))
      text += piece;
    expect(text).toBe(
      `'=y_0,'=y_1,id,text\n0.1,-0.33333334,9223372036854775807,'=1+1\nNaN,-Infinity,-1,"a;""b"""\n`,
    );
  });

  test('JSON is valid, and reads back the same', async () => {
    const text = [...writeJson(outputs)].join('');
    expect(JSON.parse(text)['=y']).toEqual([
      [0.1, -0.33333334],
      ['NaN', '-Infinity'],
    ]);
    const ports = Array.from(outputs, ([name, x]) => port(name, x.dtype, x.shape));
    expect(plain(await readJson(chunks(text), ports, ports, {}))).toEqual(plain(outputs));
  });
});
