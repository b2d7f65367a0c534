import { expect, it } from 'vitest';
import { DTypeError } from '../../src/ir/index.js';
import { agrees, compute, draws, tensor } from './harness.js';

const cast = (dtype, values, to) => compute('Cast', [tensor(dtype, values)], { to });

it.each(['float32', 'float64'])('writes %s as onnxruntime does', async (dtype) => {
  const d = draws(0);
  const edges = [
    0,
    -0,
    0.1,
    1e-4,
    1e-5,
    1e8,
    99999999.5,
    123456785,
    1234567.25,
    1234567.75,
    5e-324,
    NaN,
    -Infinity,
  ];
  const random = d.list(2000, () => d.int(-1e9, 1e9) * 2 ** d.int(-70, 40));
  await agrees('Cast', [tensor(dtype, [...edges, ...random])], { to: 'string' });
});

it.each(['float32', 'float64', 'int8', 'int64', 'uint64', 'bool'])(
  'reads %s as onnxruntime does',
  async (to) => {
    const texts = [
      ' 12 ',
      '+5',
      '007',
      '-0',
      ...(to === 'uint64' ? [] : ['-1']),
      ...(to === 'int8' ? [] : ['9007199254740993']),
    ];
    const special = to.startsWith('float') ? ['-INF', 'Infinity', 'nan', '.5', '1e3'] : [];
    await agrees('Cast', [tensor('string', [...texts, ...special])], { to }, 1, 0);
  },
);

it('refuses text that is no number', () => {
  for (const text of ['', 'true', '.', ' 1.5x', '0x1.8p1'])
    expect(() => cast('string', [text], 'float32')).toThrow(DTypeError);
  expect(() => cast('string', ['9223372036854775808'], 'int64')).toThrow(DTypeError);
});

it('truncates a float, then wraps it', () => {
  expect(cast('float64', [-1.9, 300.7], 'uint8')).toEqual([255, 44]);
  expect(cast('float64', [-1.9], 'uint64')).toEqual([2n ** 64n - 1n]);
});

it.runIf(process.arch === 'x64').each(['int8', 'uint16', 'int32', 'int64', 'uint64', 'bool'])(
  'casts NaN and the infinities to %s as onnxruntime does on x64',
  (to) => agrees('Cast', [tensor('float64', [NaN, Infinity, -Infinity])], { to }),
);

it('rounds an int64 to float32 once', () => {
  const justPastHalf = 2n ** 60n + 2n ** 36n + 1n;
  expect(cast('int64', [justPastHalf, -justPastHalf], 'float32')).toEqual([
    2 ** 60 + 2 ** 37,
    -(2 ** 60 + 2 ** 37),
  ]);
});

it('reads the same bits as another type', () => {
  expect(compute('BitCast', [tensor('float32', [1, -0])], { to: 'uint32' })).toEqual([0x3f800000, 2 ** 31]);
});
