/** The mel scale, and banks of filters on it. */
import { finiteNumber, isRecord, oneOf, readOptions, wholeNumber } from '../../arguments/index.js';
import { ArgumentError } from '../../ir/errors.js';
import { inRealFloat, range, stored } from '../arrays.js';
import { composite } from '../internals.js';
import { nx, type ArrayLike, type FloatDType, type NDArray } from '../library.js';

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
      ? nx.log1p(hz.div(700)).mul(HTK_MELS)
      : nx.where(hz.lt(1000), hz.mul(15 / 1000), hz.div(1000).log().mul(SLANEY_MELS).add(15)),
  );
}

/** Mels in Hz. */
export function melToHz(mels: ArrayLike, options?: MelScaleOptions): NDArray {
  return inRealFloat([mels], (mel) =>
    isHtk(options)
      ? nx.expm1(mel.div(HTK_MELS)).mul(700)
      : nx.where(mel.lt(15), mel.mul(1000 / 15), mel.sub(15).div(SLANEY_MELS).exp().mul(1000)),
  );
}

/** The same filters as steps on a few vectors, which keeps a file small: a bin is under two neighbours at most. */
function fromColumns(bank: NDArray): NDArray {
  const first = stored(bank.gt(0).astype('uint8').argmax(0).astype('int32'));
  const rows = nx.arange(bank.shape[0] as number, { dtype: 'int32' }).expandDims(1);
  const [lower, upper] = [first, first.add(1)].map((row) => {
    const here = rows.eq(row);
    return nx.where(here, stored(nx.where(here, bank, 0).sum(0)), 0);
  });
  return lower.add(upper);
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
  const doubles = (values: number[]): NDArray => nx.array(values, 'float64');
  const [low, high] = hzToMel(doubles([fMin, fMax]), { htk }).data as Float64Array;
  const steps = range(wholeNumber('nMels', nMels, 1) + 2);
  const mels = doubles(steps.map((i) => low + ((high - low) * i) / (nMels + 1)));
  const edges = melToHz(mels, { htk }).expandDims(1);
  const [left, peak, right] = [0, 1, 2].map((i) => edges.slice({ start: i, stop: i + nMels }));
  const hz = doubles(range((wholeNumber('nFft', nFft, 1) >> 1) + 1).map((bin) => (bin * rate) / nFft));
  const rising = hz.sub(left).div(peak.sub(left));
  const falling = right.sub(hz).div(right.sub(peak));
  const triangles = nx.maximum(nx.minimum(rising, falling), 0);
  const bank = stored(
    (norm === 'none' ? triangles : triangles.mul(nx.divide(2, right.sub(left)))).astype(dtype),
  );
  return composite('rounding', { exact: () => fromColumns(bank), native: () => bank });
}
