/** The mel scale, and banks of filters on it. */
import { finiteNumber, isRecord, oneOf, readOptions, wholeNumber } from '../../arguments/index.js';
import { ArgumentError, range } from '../../ir/index.js';
import { cast, toNDArray, type ArrayLike } from '../../api/array/coerce.js';
import { checkDType, type FloatDType } from '../../api/array/dtypes.js';
import type { NDArray } from '../../api/array/ndarray.js';
import { inRealFloat } from '../../api/nx/elementwise/lift.js';
import * as o from '../../api/nx/elementwise/operators.js';
import { expm1, log1p } from '../../api/nx/elementwise/real-formulas.js';
import { expandDims } from '../../api/nx/shape/reshape.js';
import { sliceAxis } from '../../api/nx/shape/spans.js';

/** Which mel scale to use. */
export interface MelScaleOptions {
  /** HTK's formula, in place of Slaney's, which is linear below 1 kHz. */
  htk?: boolean;
}

/** The options of `melFilters`. */
export interface MelOptions extends MelScaleOptions {
  /** In Hz. */
  sampleRate: number;
  /** The number of samples in a frame; by default 2048. */
  nFft?: number;
  /** The number of filters; by default 128. */
  nMels?: number;
  /** The lowest frequency; by default 0. */
  fMin?: number;
  /** The highest frequency; by default half of the sample rate. */
  fMax?: number;
  /** `'slaney'`, the default, gives each filter the same area; `null` or `'none'` gives each a peak of 1. */
  norm?: 'slaney' | 'none' | null;
}

const HTK_MELS = 2595 / Math.LN10;
/** Above its knee at 1 kHz and 15 mel, Slaney's scale takes 27 mel to multiply the frequency by 6.4. */
const SLANEY_MELS = 27 / Math.log(6.4);

const isHtk = (options?: MelScaleOptions): boolean | undefined =>
  readOptions<MelScaleOptions>(['htk'], options).htk;

/** Frequencies in mel. */
export function hzToMel(frequencies: ArrayLike, options?: MelScaleOptions): NDArray {
  return inRealFloat([frequencies], (hz) =>
    isHtk(options)
      ? o.mul(log1p(o.div(hz, 700)), HTK_MELS)
      : o.where(o.lt(hz, 1000), o.mul(hz, 15 / 1000), o.add(o.mul(o.log(o.div(hz, 1000)), SLANEY_MELS), 15)),
  );
}

/** Mels in Hz. */
export function melToHz(mels: ArrayLike, options?: MelScaleOptions): NDArray {
  return inRealFloat([mels], (mel) =>
    isHtk(options)
      ? o.mul(expm1(o.div(mel, HTK_MELS)), 700)
      : o.where(o.lt(mel, 15), o.mul(mel, 1000 / 15), o.mul(o.exp(o.div(o.sub(mel, 15), SLANEY_MELS)), 1000)),
  );
}

/** Triangular filters, evenly spaced in mel, as `[nMels, nFft / 2 + 1]`. */
export function melFilters(options: MelOptions & { dtype?: FloatDType }): NDArray {
  const given = readOptions<typeof options>(
    ['sampleRate', 'nFft', 'nMels', 'fMin', 'fMax', 'htk', 'norm', 'dtype'],
    options,
  );
  const rate = finiteNumber('sampleRate', given.sampleRate);
  const { nFft = 2048, nMels = 128, fMin = 0, fMax = rate / 2, htk, dtype = 'float32' } = given;
  const norm =
    isRecord(options) && options.norm === null
      ? 'none'
      : oneOf('norm', given.norm ?? 'slaney', ['slaney', 'none']);
  if (rate <= 0 || finiteNumber('fMin', fMin) < 0 || finiteNumber('fMax', fMax) <= fMin)
    throw new ArgumentError(
      `the sample rate must be above 0, and 0 <= fMin < fMax; they are ${rate}, ${fMin} and ${fMax}.`,
    );
  const doubles = (values: number[]): NDArray => toNDArray(Float64Array.from(values));
  const [low, high] = hzToMel(doubles([fMin, fMax]), { htk }).data as Float64Array;
  const steps = range(wholeNumber('nMels', nMels, 1) + 2);
  const edges = expandDims(
    melToHz(doubles(steps.map((i) => low + ((high - low) * i) / (nMels + 1))), { htk }),
    1,
  );
  const [left, peak, right] = [0, 1, 2].map((i) => sliceAxis(edges, 0, i, i + nMels));
  const hz = doubles(range((wholeNumber('nFft', nFft, 1) >> 1) + 1).map((bin) => (bin * rate) / nFft));
  const rising = o.div(o.sub(hz, left), o.sub(peak, left));
  const falling = o.div(o.sub(right, hz), o.sub(right, peak));
  const triangles = o.max(o.min(rising, falling), 0);
  return cast(
    norm === 'none' ? triangles : o.mul(triangles, o.div(2, o.sub(right, left))),
    checkDType(dtype),
  );
}
