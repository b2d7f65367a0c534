/** The short-time Fourier transform and its inverse. */
import { finiteNumber, oneOf, readOptions, wholeNumber } from '../../arguments/index.js';
import { ArgumentError, DTypeError, isFloat, ShapeError } from '../../ir/index.js';
import { partsOf } from '../../api/array/apply.js';
import { axisOf } from '../../api/array/axes.js';
import { cast, floating, promote, toNDArray, type ArrayLike } from '../../api/array/coerce.js';
import { complexType, FLOAT_FORMATS, partType, type DType, type FloatDType } from '../../api/array/dtypes.js';
import { describe, type NDArray } from '../../api/array/ndarray.js';
import {
  agreed,
  larger,
  minus,
  plus,
  sizeAt,
  staticSizeAt,
  times,
  type SizeLike,
} from '../../api/array/sizes.js';
import * as o from '../../api/nx/elementwise/operators.js';
import { matrixTranspose } from '../../api/nx/shape/axes.js';
import { concat } from '../../api/nx/shape/join.js';
import { pad } from '../../api/nx/shape/pad.js';
import { padAxis, reshapeLast } from '../../api/nx/shape/parts.js';
import { broadcastTo, expandDims } from '../../api/nx/shape/reshape.js';
import { sliceAxis } from '../../api/nx/shape/spans.js';
import { invertColumns, transformColumns } from './factored.js';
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
  const weights =
    typeof window === 'string'
      ? namedWindow(window, wholeNumber('winLength', winLength ?? n, 1), {
          periodic,
          dtype: dtype as FloatDType,
        })
      : toNDArray(window, dtype);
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
    taper: expandDims(padAxis(weights, 0, before, n - length - before), 1),
  };
}

/** Pads both ends of the last axis. Only the ends go through `pad`, which may index each element that it is given. */
function withMargins(x: NDArray, width: number, mode: (typeof PAD_MODES)[number]): NDArray {
  const axis = axisOf(x, -1);
  if (mode === 'constant' || width === 0) return padAxis(x, axis, width, width);
  const padded = (end: NDArray): NDArray =>
    pad(
      end,
      x.shape.map((_, i) => (i === axis ? [width] : [0])),
      mode,
    );
  const before = sliceAxis(padded(sliceAxis(x, axis, 0, width + 1)), axis, 0, width);
  const after = sliceAxis(padded(sliceAxis(x, axis, -width - 1)), axis, -width);
  return concat([before, x, after], axis);
}

/** The short-time Fourier transform, as complex `[..., nFft / 2 + 1, frames]`. */
export function stft(signal: ArrayLike, options?: number | StftOptions): NDArray {
  const given = readOptions<StftOptions>(STFT_OPTIONS, options);
  const samples = toNDArray(signal);
  if (!isFloat(samples.dtype))
    throw new DTypeError('the samples must be real floats. Divide 16-bit samples by 32768.');
  const x = samples.dtype === 'float16' ? cast(samples, 'float32') : samples;
  const { n, hop, margin, taper } = framing(given, x.dtype);
  const padded = withMargins(x, margin, oneOf('padMode', given.padMode ?? 'constant', PAD_MODES));
  return transformColumns(o.mul(matrixTranspose(frames(padded, n, hop)), taper), n);
}

/** The signal whose `stft`, with the same options, is nearest to `spectrum`. Samples under no window are 0. */
export function istft(spectrum: ArrayLike, options?: number | IstftOptions): NDArray {
  const { length, ...given } = readOptions<IstftOptions>([...STFT_OPTIONS, 'length'], options);
  const [z] = promote([spectrum], (dtype) => complexType(floating(dtype)));
  const dtype = partType(z.dtype) as FloatDType;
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
  const sum = overlapAdd(o.mul(invertColumns(reshapeLast(z, 2, [bins, count]), n), taper), n, hop);
  const cover = overlapAdd(broadcastTo(o.square(taper), [n, count]), n, hop);
  // A window that should end at 0 may end at a rounding error, which must not be divided by.
  const signal = o.div(sum, o.where(o.gt(cover, FLOAT_FORMATS.float64.eps ** 2), cover, 1));
  const stop = larger(minus(plus(times(minus(count, 1), hop), n), margin), 0);
  if (length === undefined) return sliceAxis(signal, signal.ndim - 1, margin, stop);
  return padOrTrim(sliceAxis(signal, signal.ndim - 1, margin), { length });
}

/** The magnitudes of `stft`, raised to a power. */
export function spectrogram(signal: ArrayLike, options?: number | SpectrogramOptions): NDArray {
  const { power = 2, ...rest } = readOptions<SpectrogramOptions>([...STFT_OPTIONS, 'power'], options);
  if (finiteNumber('power', power) <= 0) throw new ArgumentError(`power must be above 0, not ${power}.`);
  const [real, imag] = partsOf(stft(signal, rest));
  const energy = o.add(o.square(real), o.square(imag));
  return power === 2 ? energy : power === 1 ? o.sqrt(energy) : o.pow(energy, power / 2);
}
