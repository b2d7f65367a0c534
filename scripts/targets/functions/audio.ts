import { nx, type NDArray, type Var } from 'onnx-array';
import { END, EXACT, floats, weights, type Entries, type Tolerance } from '../entry.js';

const { audio } = nx;

const SPECTRUM: Tolerance = {
  absolute: 1e-3,
  relative: 1e-4,
  reason: 'each bin sums hundreds of float32 products, in any order',
};
const decibels = (unit = 1): Tolerance => ({
  absolute: 0.01 * unit,
  relative: 0,
  reason: 'a hundredth of a decibel: the logarithm magnifies the rounding of a quiet bin',
});

const clips = floats(['N', 'samples'], -1, 1);
const FRAMING = { nFft: 128, hopLength: 64 };
const MEL = { ...FRAMING, sampleRate: 16_000, nMels: 20 };
const melFilters = (nFft: number, nMels: number) =>
  audio.melFilters({ sampleRate: 16_000, nFft, nMels }).astype('float32');

/** The windowed Fourier basis as the filters of a Conv: all the cosines, then all the sines. */
function fourierFilters(nFft: number): NDArray {
  const steps = (count: number) => nx.arange(count).astype('float64');
  const angles = nx.outer(steps(nFft / 2 + 1), steps(nFft)).mul((-2 * Math.PI) / nFft);
  return nx
    .concat([nx.cos(angles), nx.sin(angles)])
    .mul(audio.window('hann', nFft))
    .astype('float32')
    .expandDims(1);
}

/** `[N, 2 * bins, frames]`. Few runtimes have the STFT operator, so a shipped model uses a strided Conv. */
const spectrum = (x: Var) =>
  x.Unsqueeze([1]).Conv(fourierFilters(128), { kernel_shape: [128], strides: [64], pads: [64, 64] });

/** `[N, 2, bins, frames]`. Not every runtime reads a size of 0 as "keep", so it is used only where it must be. */
function byPart(x: Var): Var {
  const [count] = x.shape!;
  return spectrum(x).reshape([typeof count === 'number' ? count : 0, 2, 65, -1]);
}

/** The filters, twice side by side, also add the squares of the real and imaginary parts. */
const toMel = (parts: Var, filters: NDArray) =>
  parts.cst(nx.concat([filters, filters], 1)).MatMul(parts.Mul(parts));

/** `scale * ln(power)`, cut off at 80 dB below each clip's peak. */
function toLog(power: Var, scale = 10 / Math.LN10): Var {
  const level = power.Max(1e-10).Log().Mul(scale);
  return level.Max(level.ReduceMax({ axes: [1, 2] }).Sub(8 * Math.LN10 * scale));
}

const logMel = (x: Var) => toLog(toMel(spectrum(x), melFilters(128, 20)));

/** The first 13 rows of the orthonormal DCT-II of 20 points. */
const dct = Array.from({ length: 13 }, (_, k) =>
  Array.from(
    { length: 20 },
    (_, n) => Math.sqrt((k ? 2 : 1) / 20) * Math.cos((Math.PI * k * (n + 0.5)) / 20),
  ),
);

const [filters, bias] = [weights([8, 4, 5], 1), weights([8], 2)];

export const sound: Entries = {
  pcmToMono: {
    inputs: [floats(['samples', 2], -32768, 32767)],
    fn: (x) => x.div(32768).mean(1),
    reference: (x) => x.MatMul([1 / 65536, 1 / 65536]),
  },
  peakNormalize: {
    inputs: [clips],
    fn: (x) => x.div(nx.abs(x).max({ axis: 1, keepdims: true }).add(1e-8)),
    reference: (x) =>
      x.Div(
        x
          .Abs()
          .ReduceMax({ axes: [1] })
          .Add(1e-8),
      ),
  },
  preEmphasis: {
    inputs: [clips],
    fn: (x) => x.slice(':, 1:').sub(x.slice(':, :-1').mul(0.97)),
    reference: (x) => x.Slice([1], [END], [1]).Sub(x.Slice([0], [-1], [1]).Mul(0.97)),
  },
  padOrTrim: {
    inputs: [clips],
    fn: (x) => audio.padOrTrim(x, { length: 2000 }),
    reference: (x) => x.Pad([0, 0, 0, 400]),
    dynamicReference: (x) => x.Pad([0, 0, 0, 2000]).Slice([0], [2000], [1]),
    tolerance: EXACT,
  },
  frameRms: {
    inputs: [clips],
    fn: (x) => nx.sqrt(nx.square(audio.frames(x, 128, 64)).mean(-1)),
    reference: (x) =>
      x
        .Mul(x)
        .Unsqueeze([1])
        .AveragePool({ kernel_shape: [128], strides: [64] })
        .Squeeze([1])
        .Sqrt(),
  },
  muLaw: {
    inputs: [clips],
    fn: (x) =>
      nx
        .sign(x)
        .mul(nx.log1p(nx.abs(x).mul(255)))
        .div(Math.log(256)),
    reference: (x) => x.Sign().Mul(x.Abs().Mul(255).Add(1).Log()).Div(Math.log(256)),
  },
  stft: {
    inputs: [clips],
    fn: (x) => nx.viewAsReal(audio.stft(x, FRAMING)),
    reference: (x) => byPart(x).Transpose({ perm: [0, 2, 3, 1] }),
    tolerance: SPECTRUM,
  },
  magnitudeSpectrogram: {
    inputs: [clips],
    fn: (x) => audio.spectrogram(x, { ...FRAMING, power: 1 }),
    reference: (x) => byPart(x).ReduceL2({ axes: [1], keepdims: 0 }),
    tolerance: SPECTRUM,
  },
  melSpectrogram: {
    inputs: [clips],
    fn: (x) => audio.melSpectrogram(x, MEL),
    reference: (x) => toMel(spectrum(x), melFilters(128, 20)),
  },
  powerToDb: {
    inputs: [floats(['N', 20, 'tokens'], 0, 5)],
    fn: (x) => audio.powerToDb(x),
    reference: (x) => toLog(x),
    tolerance: decibels(),
  },
  logMel: {
    inputs: [clips],
    fn: (x) => audio.logMelSpectrogram(x, MEL),
    reference: logMel,
    tolerance: decibels(),
  },
  mfcc: {
    inputs: [clips],
    fn: (x) => audio.mfcc(x, { ...MEL, nMfcc: 13 }),
    reference: (x) => x.cst(dct).MatMul(logMel(x)),
    tolerance: decibels(),
  },
  whisperLogMel: {
    inputs: [clips],
    fn: (x) => audio.whisperLogMel(x),
    reference: (x) => {
      // Padding the end by one hop less drops the last frame.
      const padded = x.Unsqueeze([1]).Pad([0, 0, 200, 0, 0, 40], { mode: 'reflect' });
      const parts = padded.Conv(fourierFilters(400), { kernel_shape: [400], strides: [160] });
      return toLog(toMel(parts, melFilters(400, 80)), 0.25 / Math.LN10).Add(1);
    },
    tolerance: decibels(1 / 40),
  },
  conv1dLeakyRelu: {
    inputs: [floats(['N', 4, 'tokens'])],
    fn: (x) => nx.nn.leakyRelu(nx.nn.conv1d(x, filters, bias, { padding: 2 })),
    reference: (x) => x.Conv(filters, bias, { kernel_shape: [5], pads: [2, 2] }).LeakyRelu({ alpha: 0.01 }),
  },
  ctcDecode: {
    inputs: [floats(['tokens', 4])],
    fn: (x) => nx.nn.ctcGreedyDecode(x),
    reference: (x) => {
      const best = x.ArgMax({ axis: 1, keepdims: 0 });
      return best.Compress(
        best
          .Sub(best.Pad([1, -1]))
          .Mul(best)
          .to('bool'),
        { axis: 0 },
      );
    },
    tolerance: EXACT,
  },
};
