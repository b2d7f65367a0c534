import { expect, it } from 'vitest';
import { ArgumentError, DTypeError, nx, RunError, ShapeError, spec, toOnnx } from '../../../src/index.js';
import { expectEverywhere, runOnce } from '../../support/check.js';

const noise = (length, dtype = 'float64') =>
  nx.array(
    Array.from({ length }, (_, i) => Math.sin(i * i + 1)),
    dtype,
  );
const opsets = [17, 21];

it.each([
  ['float32', 1e-6],
  ['float64', 1e-11],
])('finds the spectrum of an impulse at a long prime length in %s', async (dtype, atol) => {
  const length = 4001;
  const impulse = nx.array(
    Array.from({ length }, (_, i) => Number(i === 3)),
    dtype,
  );
  const angles = Array.from({ length }, (_, k) => (-2 * Math.PI * 3 * k) / length);
  const expected = angles.map((angle) => [Math.cos(angle), Math.sin(angle)]);
  await expectEverywhere((x) => nx.viewAsReal(nx.fft.fft(x)), [impulse], expected, { opsets, atol, rtol: 0 });
});

it.each([1, 6, 7])('inverts a real transform of traced length %i to float64 accuracy', async (length) => {
  const x = noise(length);
  const roundTrip = (a) => nx.fft.irfft(nx.fft.rfft(a), { n: a.dim(0) });
  await expectEverywhere(roundTrip, [x], x, { opsets, atol: 1e-14, rtol: 0 });
});

it('keeps static sizes and the names of dynamic ones', () => {
  const shapes = (x) => {
    expect(nx.fft.fft(x, { axis: 0 }).shape).toEqual(['N', 10]);
    expect(nx.fft.rfft(x).shape).toEqual(['N', 6]);
    expect(nx.fft.irfft(x, { n: 7, axis: 0 }).shape).toEqual([7, 10]);
    expect(nx.fft.fftshift(x).shape).toEqual(['N', 10]);
    return x;
  };
  toOnnx(shapes, [spec('float32', ['N', 10])]);
});

it.each([0, 1, 2, 9])('makes windows of traced size %i at opset 11', async (size) => {
  const windows = [nx.hanning, nx.hamming, nx.blackman, nx.bartlett, (n, dtype) => nx.kaiser(n, 14, dtype)];
  for (const dtype of ['float32', 'float64']) {
    const make = (n) => windows.map((window) => window(n, dtype));
    await expectEverywhere((x) => make(x.dim(0)), [noise(size)], make(size));
  }
});

it('makes frequencies for a traced size and spacing at opset 11', async () => {
  const make = (x, d) => [nx.fft.fftfreq(x.dim(0), d), nx.fft.rfftfreq(x.dim(0), { d })];
  const expected = [
    [0, 2, 4, -4, -2],
    [0, 2, 4],
  ].map((values) => nx.array(values, 'float64'));
  await expectEverywhere(make, [noise(5), nx.array(0.1, 'float64')], expected);
});

it('refuses bad input', async () => {
  const x = noise(4);
  expect(() => nx.fft.fft(x, { n: 0 })).toThrow(/at least one point/);
  expect(() => nx.fft.irfft([1])).toThrow(/at least one point/);
  expect(() => nx.fft.fft(3)).toThrow(ShapeError);
  expect(() => nx.fft.fft2(x)).toThrow(ShapeError);
  expect(() => nx.fft.fft(x, { norm: 'unit' })).toThrow(/norm must be one of/);
  expect(() => nx.fft.fftn(x, { s: [2, 2], axes: [0] })).toThrow(ArgumentError);
  expect(() => nx.fft.rfft(nx.complex(x, x))).toThrow(DTypeError);
  expect(() => nx.fft.fftfreq(0)).toThrow(ArgumentError);
  expect(() => nx.hanning(4, 'int32')).toThrow(DTypeError);
  expect(() => nx.kaiser(4, 1e9)).toThrow(ArgumentError);
  for (const name of ['fft', 'irfft']) {
    const model = toOnnx((a, n) => nx.fft[name](a, { n }), [x, spec('int64', [])]);
    for (const n of [0n, -3n]) await expect(runOnce(model, [x, nx.array(n)])).rejects.toThrow(RunError);
  }
});
