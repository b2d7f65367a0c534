import { readFileSync } from 'node:fs';
import { FormatError, LimitError, nx, readNpy, readNpz, writeNpy, writeNpz } from 'onnx-array';
import { describe, expect, test } from 'vitest';
import { writeHeader } from '../../../src/tools/data/npy.js';

const lines = readFileSync(new URL('numpy-files.jsonl', import.meta.url), 'utf8')
  .trim()
  .split('\n');
const cases = lines.map((line) => JSON.parse(line));
const fileOf = (name: string) => Buffer.from(cases.find((each) => each.name === name).file, 'base64');

describe('.npy', () => {
  test.each(cases.filter((each) => each.plain))(
    'reads and writes $name as NumPy does',
    ({ name, plain, dtype, shape, values }) => {
      const x = readNpy(fileOf(name));
      expect([x.dtype, x.shape]).toEqual([dtype, shape]);
      const parse = dtype === 'string' ? String : dtype.endsWith('int64') ? BigInt : Number;
      expect(Array.from(x.data as ArrayLike<unknown>)).toEqual(values.map((value: string) => parse(value)));
      expect(Buffer.from(writeNpy(x)).toString('base64')).toBe(plain);
    },
  );

  test.each([
    ['object', /object arrays/],
    ['structured', /structured arrays/],
    ['dates', /M8/],
    ['latin1', /not UTF-8/],
    ['npz', /not a .npy file/],
  ])('refuses %s', (name, message) => expect(() => readNpy(fileOf(name))).toThrow(message));

  test('refuses every truncation, and headers that promise too much', () => {
    const file = fileOf('<f4');
    for (let length = 0; length < file.length; length++)
      expect(() => readNpy(file.subarray(0, length))).toThrow(FormatError);
    expect(() => readNpy(writeHeader('<f8', [2 ** 40, 2 ** 40]))).toThrow(FormatError);
    expect(() => readNpy(writeHeader('<f8', [-1]))).toThrow(FormatError);
    expect(() => readNpy(writeHeader('<U0', [2 ** 40]))).toThrow(LimitError);
    expect(() => readNpy(Buffer.from('\x93NUMPY\x02\0\xff\xff\xff\xff', 'latin1'))).toThrow(LimitError);
  });

  test('does not share the memory of the file', () => {
    const file = fileOf('u1');
    const x = readNpy(file);
    file.fill(9);
    expect(x.data[1]).toBe(1);
  });
});

describe('.npz', () => {
  test.each(['npz', 'compressed'])('reads and rewrites %s', async (name) => {
    const read = await readNpz(fileOf(name));
    for (const arrays of [read, await readNpz(await writeNpz(read, { compressed: name === 'compressed' }))]) {
      expect(
        Object.entries(arrays).map(([key, x]) => [key, Array.from(x.data as ArrayLike<unknown>)]),
      ).toEqual([
        ['x', [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11]],
        ['a/é', ['p', 'q']],
        ['__proto__', [7n]],
      ]);
    }
  });

  test('notices a changed bit and a lost end', async () => {
    const file = await writeNpz({ x: nx.arange(100) });
    await expect(readNpz(file.subarray(0, 500))).rejects.toThrow(FormatError);
    file[500] ^= 1;
    await expect(readNpz(file)).rejects.toThrow(/checksum/);
  });

  test('refuses a size that the archive cannot hold', async () => {
    const file = Buffer.from(await writeNpz({ x: [1] }, { compressed: true }));
    file.writeUInt32LE(2 ** 31, file.indexOf('PK\x01\x02') + 24);
    await expect(readNpz(file)).rejects.toThrow(FormatError);
  });
});
