import { describe, expect, it } from 'vitest';
import { ArgumentError, DTypeError, nx, ShapeError, spec, toOnnx } from '../../src/index.js';
import { expectClose, expectEverywhere } from '../support/check.js';
import { recorded } from './fixtures.js';

const { audio } = nx;
const chirp = (length) => nx.sin(nx.arange(length).astype('float64').pow(2).div(97)).astype('float32');

describe('against SciPy', () => {
  it.each(recorded('audio'))('%s', (_, { name, x, args, expected }) => {
    const fn = (a) => {
      const result = audio[name](name === 'istft' ? nx.viewAsComplex(a) : a, ...args);
      return name === 'stft' ? nx.viewAsReal(result) : result;
    };
    // Rounding errors follow the greatest value, not each one.
    const atol =
      nx.abs(expected).max().item() * (x.dtype === 'float64' ? 1e-14 : name === 'stft' ? 1e-6 : 1e-5);
    return expectEverywhere(fn, [x], expected, { atol, rtol: 0, fixed: name === 'istft' ? 3 : 0 });
  });
});

describe('known values', () => {
  it('finds a 1 kHz cosine in bins 24 to 26', () => {
    const tone = nx
      .cos(
        nx
          .arange(400)
          .astype('float64')
          .mul(Math.PI / 8),
      )
      .astype('float32');
    const peak = (x) => audio.spectrogram(x, { nFft: 400, center: false, power: 1 }).slice('23:28, 0');
    return expectEverywhere(peak, [tone], [0, 50, 100, 50, 0], { atol: 1e-4 });
  });

  it.each([
    [false, [7.5, 25.0819]],
    [true, [607.446, 1521.36]],
  ])('converts to mel and back, htk %s', async (htk, mels) => {
    await expectEverywhere((hz) => audio.hzToMel(hz, { htk }), [[500, 2000]], mels);
    await expectEverywhere((mel) => audio.melToHz(mel, { htk }), [mels], [500, 2000]);
  });

  it('gives Whisper 200 frames of -1.5 for 32,000 zeros', () =>
    expectEverywhere(audio.whisperLogMel, [nx.zeros([32_000])], nx.full([80, 200], -1.5)));

  it('measures decibels from a reference, down to a floor', async () => {
    await expectEverywhere(
      (x) => audio.powerToDb(x, { ref: 'max', topDb: 30 }),
      [[100, 1, 0]],
      [0, -20, -30],
    );
    await expectEverywhere((x) => audio.powerToDb(x, { ref: 10, topDb: null }), [[100, 0]], [10, -110]);
  });

  it('lifters coefficients by a sine', () => {
    const options = { sampleRate: 8000, nFft: 64, nMels: 8, nMfcc: 3 };
    const expected = audio
      .mfcc(chirp(99), options)
      .mul([[1 + 2 * Math.SQRT1_2], [3], [1 + 2 * Math.SQRT1_2]]);
    expectClose(audio.mfcc(chirp(99), { ...options, lifter: 4 }), expected);
  });
});

describe('frames', () => {
  const x = nx.arange(7);
  it.each([
    [
      3,
      2,
      [
        [0, 1, 2],
        [2, 3, 4],
        [4, 5, 6],
      ],
    ],
    [
      2,
      4,
      [
        [0, 1],
        [4, 5],
      ],
    ],
    [7, 1, [[0, 1, 2, 3, 4, 5, 6]]],
    [8, 3, nx.zeros([0, 8], 'int64')],
  ])('of %i samples, %i apart', (length, hop, expected) =>
    expectEverywhere((a) => audio.frames(a, length, hop), [x], expected),
  );

  it('pads or trims', async () => {
    await expectEverywhere((a) => audio.padOrTrim(a, 3), [[[1, 2]]], [[1, 2, 0]]);
    await expectEverywhere((a) => audio.padOrTrim(a, 1), [[1, 2]], [1]);
  });
});

describe('stft', () => {
  it.each([
    { nFft: 400, hopLength: 160 },
    { nFft: 45, hopLength: 7, winLength: 30, padMode: 'reflect' },
    { nFft: 16, window: nx.arange(1, 17), center: false },
  ])('is undone by istft, case %#', (options) => {
    const x = nx.stack([chirp(500), chirp(500).neg()]);
    const roundTrip = (a) => audio.istft(audio.stft(a, options), { ...options, length: a.dim(1) });
    return expectEverywhere(roundTrip, [x], x, { atol: 1e-5 });
  });

  it('falls back on the DFT operator for a large prime', () => {
    const options = { nFft: 2053, center: false, window: 'boxcar' };
    const both = (x) => [
      audio.spectrogram(x, options).slice(':, 0'),
      audio.istft(audio.stft(x, options), options),
    ];
    const x = chirp(2053).astype('float64');
    return expectEverywhere(both, [x], [nx.abs(nx.fft.rfft(x)).square(), x], { opsets: [17], atol: 1e-8 });
  });

  it.each([2053, 4106])('does so in float32 for %i points', (nFft) => {
    const options = { nFft, center: false, window: 'boxcar' };
    const both = (x) => [
      nx.viewAsReal(audio.stft(x, options).slice(':, 0')).div(Math.sqrt(nFft)),
      audio.istft(audio.stft(x, options), options),
    ];
    const x = chirp(nFft);
    const spectrum = nx.viewAsReal(nx.fft.rfft(x.astype('float64'))).div(Math.sqrt(nFft));
    return expectEverywhere(both, [x], [spectrum.astype('float32'), x], { opsets: [17], atol: 1e-5 });
  });

  it('gives no frames for a short clip, and nothing for no clips', async () => {
    const options = { sampleRate: 8000, nFft: 32, nMels: 4, center: false };
    await expectEverywhere((x) => audio.mfcc(x, options), [nx.zeros([2, 31])], nx.zeros([2, 4, 0]));
    await expectEverywhere((x) => audio.mfcc(x, options), [nx.zeros([0, 32])], nx.zeros([0, 4, 1]));
  });

  it('keeps files small', () => {
    const model = toOnnx((x) => audio.whisperLogMel(x), [spec('float32', ['N', 'samples'])]);
    expect(model.toBytes().length).toBeLessThan(128_000);
  });

  it('refuses bad input', () => {
    expect(() => audio.stft(new Int16Array(9))).toThrow(DTypeError);
    expect(() => audio.stft(chirp(9), { nFft: 4, winLength: 5 })).toThrow(ShapeError);
    expect(() => audio.stft(chirp(9), { hop: 4 })).toThrow(/no option "hop"/);
    expect(() => audio.istft(audio.stft(chirp(9), 4), 8)).toThrow(/needs 5 bins/);
    expect(() => audio.mfcc(chirp(9), {})).toThrow(/sampleRate must be/);
    expect(() => audio.melFilters({ sampleRate: 8000, fMin: 5000 })).toThrow(ArgumentError);
  });
});
