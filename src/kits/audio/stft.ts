/** The short-time Fourier transform and its inverse. */
import { finiteNumber, oneOf, readOptions, wholeNumber } from '../../arguments/index.js';
import { ArgumentError, DTypeError, ShapeError } from '../../ir/errors.js';
import { describe, isFloat, stored } from '../arrays.js';
import { asChannel, fourierFilters, LONGEST_CONVOLVED, slide, spread, unbatched } from './convolved.js';
import { agreed, composite, fromParts } from '../internals.js';
import {
  nx,
  op,
  type ArrayLike,
  type DType,
  type FloatDType,
  type NDArray,
  type SizeLike,
} from '../library.js';
import {
  larger,
  minus,
  padAxis,
  plus,
  reshapeLast,
  sizeAt,
  sliceAxis,
  staticSizeAt,
  times,
} from '../sizes.js';
import { invertColumns, shareOf, transformColumns } from './factored.js';
import { frames, overlapAdd, padOrTrim } from './frames.js';
import { window as namedWindow, type WindowName } from './window.js';

const PAD_MODES = ['constant', 'reflect', 'symmetric', 'edge'] as const;

/** The options of `stft`. */
export interface StftOptions {
  /** The number of samples in a frame; by default 2048. */
  nFft?: number;
  /** The step between frames; by default a quarter of `winLength`. */
  hopLength?: number;
  /** The length of the window, which is centred in the frame; by default `nFft`. */
  winLength?: number;
  /** A name, by default `'hann'`, or the weights themselves. */
  window?: WindowName | Exclude<ArrayLike, string>;
  /** Whether a named window is periodic, the default, or symmetric. */
  periodic?: boolean;
  /** Whether the signal is padded so that frame t is centred on sample t·hopLength; by default true. */
  center?: boolean;
  /** What `center` pads with. The default is librosa's, `'constant'`; PyTorch's is `'reflect'`. */
  padMode?: (typeof PAD_MODES)[number];
}

/** The options of `istft`. `nFft` defaults to the even size that fits the bins. */
export interface IstftOptions extends StftOptions {
  /** The number of samples, to which the result is cut or padded. It may be traced. */
  length?: SizeLike;
}

/** The options of `spectrogram`. */
export interface SpectrogramOptions extends StftOptions {
  /** The exponent of the magnitudes; by default 2. */
  power?: number;
}

export const STFT_OPTIONS = [
  'nFft',
  'hopLength',
  'winLength',
  'window',
  'periodic',
  'center',
  'padMode',
] as const;

/** The sizes of the frames, and their window as a column. */
function framing(
  options: StftOptions,
  dtype: DType,
): { n: number; hop: number; margin: number; taper: NDArray } {
  const { nFft = 2048, winLength, window = 'hann', periodic, center = true } = options;
  const n = wholeNumber('nFft', nFft, 1);
  if (periodic !== undefined && typeof window !== 'string')
    throw new ArgumentError('periodic goes with the name of a window, not with its weights.');
  const weights =
    typeof window === 'string'
      ? namedWindow(window, wholeNumber('winLength', winLength ?? n, 1), {
          periodic,
          dtype: dtype as FloatDType,
        })
      : nx.array(window, dtype);
  const length = staticSizeAt(weights, 0);
  if (weights.ndim !== 1 || length > n || length !== (winLength ?? length))
    throw new ShapeError(
      `the window must be a vector of winLength weights, at most nFft (${n}), not ${describe(weights)}.`,
    );
  const before = (n - length) >> 1;
  return {
    n,
    hop: wholeNumber('hopLength', options.hopLength ?? Math.max(length >> 2, 1), 1),
    margin: center ? n >> 1 : 0,
    taper: padAxis(weights, 0, before, n - length - before).expandDims(1),
  };
}

/** Pads both ends of the last axis. Only the ends go through `pad`, which may index each element that it is given. */
function withMargins(x: NDArray, width: number, mode: (typeof PAD_MODES)[number]): NDArray {
  if (mode === 'constant' || width === 0) return padAxis(x, -1, width, width);
  const padded = (end: NDArray): NDArray =>
    nx.pad(
      end,
      x.shape.map((_, i) => (i === x.ndim - 1 ? [width] : [0])),
      mode,
    );
  const before = sliceAxis(padded(sliceAxis(x, -1, 0, width + 1)), -1, 0, width);
  const after = sliceAxis(padded(sliceAxis(x, -1, -width - 1)), -1, -width);
  return nx.concat([before, x, after], -1);
}

/** What to make of a spectrum, in either of the forms that it may take. */
interface Finish {
  /** From complex `[..., bins, frames]`. */
  exact: (spectrum: NDArray) => NDArray;
  /** From `[batch, 2 * bins, frames]`: the real parts, then the imaginary ones. The result keeps that first axis. */
  native: (parts: NDArray) => NDArray;
}

function transformed(signal: ArrayLike, options: StftOptions, finish: Finish): NDArray {
  const samples = nx.array(signal);
  if (!isFloat(samples.dtype))
    throw new DTypeError('the samples must be real floats. Divide 16-bit samples by 32768.');
  const x = samples.dtype === 'float16' ? samples.astype('float32') : samples;
  const { n, hop, margin, taper } = framing(options, x.dtype);
  const mode = oneOf('padMode', options.padMode ?? 'constant', PAD_MODES);
  const exact = (): NDArray =>
    finish.exact(transformColumns(frames(withMargins(x, margin, mode), n, hop).mT.mul(taper), n));
  const native = (): NDArray => {
    const channel = asChannel(x);
    const padded =
      mode === 'constant' || margin === 0
        ? channel
        : mode === 'symmetric'
          ? withMargins(channel, margin, mode)
          : op.Pad(channel, [0, 0, margin, 0, 0, margin], undefined, undefined, { mode });
    const parts = slide(padded, fourierFilters(taper, n), hop, mode === 'constant' ? margin : 0);
    return unbatched(finish.native(parts), x, x.ndim - 1);
  };
  // Conv needs a whole frame, and Pad reflects only once.
  const length = sizeAt(x, -1);
  const isShort = typeof length === 'number' && (length <= margin || length + 2 * margin < n);
  return convolves(x, n) && !isShort ? composite('corners', { exact, native }) : exact();
}

const halves = (parts: NDArray): [NDArray, NDArray] => nx.split(parts, 2, 1) as [NDArray, NDArray];

const convolves = (x: NDArray, n: number): boolean =>
  x.isTraced && x.dtype === 'float32' && n <= LONGEST_CONVOLVED;

/** The short-time Fourier transform, as complex `[..., nFft / 2 + 1, frames]`. */
export function stft(signal: ArrayLike, options?: number | StftOptions): NDArray {
  return transformed(signal, readOptions<StftOptions>(STFT_OPTIONS, options), {
    exact: (spectrum) => spectrum,
    native: (parts) => fromParts(...halves(parts)),
  });
}

/** The signal whose `stft`, with the same options, is nearest to `spectrum`. Samples under no window are 0. */
export function istft(spectrum: ArrayLike, options?: number | IstftOptions): NDArray {
  const { length, ...given } = readOptions<IstftOptions>([...STFT_OPTIONS, 'length'], options);
  const values = nx.array(spectrum);
  const dtype = values.real().dtype === 'float64' ? 'float64' : 'float32';
  const z = values.astype(nx.promoteTypes(dtype, 'complex64'));
  const { n, hop, margin, taper } = framing(
    { ...given, nFft: given.nFft ?? 2 * (staticSizeAt(z, -2) - 1) },
    dtype,
  );
  const count = sizeAt(z, -1);
  const bins = agreed(
    (n >> 1) + 1,
    sizeAt(z, -2),
    () => new ShapeError(`nFft ${n} needs ${(n >> 1) + 1} bins.`),
  );
  const exact = (): NDArray[] => [
    overlapAdd(invertColumns(reshapeLast(z, 2, [bins, count]), n).mul(taper), n, hop),
    overlapAdd(taper.square().broadcastTo([n, count]), n, hop),
  ];
  const native = (): NDArray[] => {
    const parts = nx.concat([z.real(), z.imag()], -2);
    const batch =
      parts.ndim > 3
        ? parts.reshape([-1, times(bins, 2), count])
        : parts.ndim < 3
          ? parts.expandDims(0)
          : parts;
    const filters = fourierFilters(taper, n, (bin) => shareOf(bin, n));
    return [
      unbatched(spread(batch, filters, hop), parts, parts.ndim - 2),
      spread(nx.ones([1, 1, count]), taper.square().reshape([1, 1, n]), hop).squeeze(0),
    ];
  };
  const [sum, cover] =
    convolves(z.real(), n) && count !== 0 ? composite('corners', { exact, native }) : exact();
  // A window that should end at 0 may end at a rounding error, which must not be divided by.
  const signal = sum.div(nx.where(cover.gt(Number.EPSILON ** 2), cover, 1));
  const stop = larger(minus(plus(times(minus(count, 1), hop), n), margin), 0);
  if (length === undefined) return sliceAxis(signal, -1, margin, stop);
  return padOrTrim(sliceAxis(signal, -1, margin), { length });
}

/** `spectrogram`, through the filters `[filters, bins]` that `bank` makes for a type, if it is given. */
export function filteredSpectrogram(
  signal: ArrayLike,
  options?: number | SpectrogramOptions,
  bank?: (dtype: FloatDType) => NDArray,
): NDArray {
  const { power = 2, ...rest } = readOptions<SpectrogramOptions>([...STFT_OPTIONS, 'power'], options);
  if (finiteNumber('power', power) <= 0) throw new ArgumentError(`power must be above 0, not ${power}.`);
  const fromEnergy = (energy: NDArray): NDArray => {
    const y =
      power === 2 ? energy : power === 1 ? energy.sqrt() : op.Pow(energy, nx.array(power / 2, energy.dtype));
    return bank ? bank(y.dtype as FloatDType).matmul(y) : y;
  };
  return transformed(signal, rest, {
    exact: (z) => fromEnergy(z.real().square().add(z.imag().square())),
    native: (parts) => {
      const squares = parts.mul(parts);
      if (!bank || power !== 2) return fromEnergy(nx.add(...halves(squares)));
      // The filters, twice side by side, also add the squares of the real and imaginary parts.
      return stored(nx.tile(bank('float32'), [1, 2])).matmul(squares);
    },
  });
}

/** The magnitudes of `stft`, raised to a power. */
export function spectrogram(signal: ArrayLike, options?: number | SpectrogramOptions): NDArray {
  return filteredSpectrogram(signal, options);
}
