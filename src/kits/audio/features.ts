/** The features that speech and music models take. Each clip of a batch is treated on its own. */
import { requireAtMost } from '../internals.js';
import { finiteNumber, readOptions, wholeNumber } from '../../arguments/index.js';
import { ArgumentError } from '../../ir/errors.js';
import { inRealFloat, range } from '../arrays.js';
import { nx, op, type ArrayLike, type NDArray } from '../library.js';
import { melFilters, type MelOptions } from './mel.js';
import { filteredSpectrogram, STFT_OPTIONS, type SpectrogramOptions } from './stft.js';

/** The options of `melSpectrogram`. As in librosa, `hopLength` is 512 by default, whatever `nFft` is. */
export interface MelSpectrogramOptions extends SpectrogramOptions, MelOptions {}

/** The options of `powerToDb`. */
export interface DecibelOptions {
  /** The power that is 0 dB: by default 1; `'max'` is the clip's greatest. */
  ref?: number | 'max';
  /** The least power; by default 1e-10. */
  amin?: number;
  /** How far below the clip's peak a value may lie: by default 80; `null` or `Infinity` is no limit. */
  topDb?: number | null;
}

/** The options of `logMelSpectrogram`. */
export interface LogMelOptions extends MelSpectrogramOptions, DecibelOptions {}

/** The options of `mfcc`. */
export interface MfccOptions extends LogMelOptions {
  /** The number of coefficients; by default 20. */
  nMfcc?: number;
  /** The length of the sine that weights the coefficients; by default 0, for none. */
  lifter?: number;
}

const MEL_OPTIONS = ['sampleRate', ...STFT_OPTIONS, 'power', 'nMels', 'fMin', 'fMax', 'htk', 'norm'] as const;
const DECIBEL_OPTIONS = ['ref', 'amin', 'topDb'] as const;

/** A spectrogram through mel filters, as `[..., nMels, frames]`. */
export function melSpectrogram(signal: ArrayLike, options: MelSpectrogramOptions): NDArray {
  const { sampleRate, nMels, fMin, fMax, htk, norm, ...rest } = readOptions<MelSpectrogramOptions>(
    MEL_OPTIONS,
    options,
  );
  const bank = { sampleRate: sampleRate!, nFft: rest.nFft, nMels, fMin, fMax, htk };
  return filteredSpectrogram(signal, { ...rest, hopLength: rest.hopLength ?? 512 }, (dtype) =>
    melFilters({ ...bank, dtype, norm: options?.norm === null ? null : norm }),
  );
}

/** Powers in decibels. The last two axes are one clip. */
export function powerToDb(power: ArrayLike, options?: DecibelOptions): NDArray {
  const { ref = 1, amin = 1e-10, topDb = 80 } = readOptions<DecibelOptions>(DECIBEL_OPTIONS, options);
  const depth = options?.topDb === null ? Infinity : topDb!;
  if (finiteNumber('amin', amin) <= 0 || !(depth >= 0))
    throw new ArgumentError(`amin must be above 0 and topDb at least 0, not ${amin} and ${topDb}.`);
  return inRealFloat([power], (x) => {
    const level = nx.log(nx.maximum(x, amin)).mul(10 / Math.LN10);
    // Not nx.max, which refuses a clip of no frames.
    const peak = x.ndim === 0 ? level : op.ReduceMax(level, range(x.ndim).slice(-2), { keepdims: 1 });
    const limited = depth === Infinity ? level : nx.maximum(level, peak.sub(depth));
    const zero = ref === 'max' ? peak : 10 * Math.log10(Math.max(amin, Math.abs(finiteNumber('ref', ref))));
    return zero === 0 ? limited : limited.sub(zero);
  });
}

/** `melSpectrogram` in decibels. */
export function logMelSpectrogram(signal: ArrayLike, options: LogMelOptions): NDArray {
  readOptions<LogMelOptions>([...MEL_OPTIONS, ...DECIBEL_OPTIONS], options);
  // The options are passed on as given, since null has a meaning for two of them.
  const { ref, amin, topDb, ...rest } = { ...options };
  return powerToDb(melSpectrogram(signal, rest), { ref, amin, topDb });
}

/** Mel-frequency cepstral coefficients, as `[..., nMfcc, frames]`: the orthonormal DCT-II of `logMelSpectrogram`. */
export function mfcc(signal: ArrayLike, options: MfccOptions): NDArray {
  readOptions<MfccOptions>([...MEL_OPTIONS, ...DECIBEL_OPTIONS, 'nMfcc', 'lifter'], options);
  const { nMfcc, lifter, ...rest } = { ...options };
  const levels = logMelSpectrogram(signal, rest);
  const mels = rest.nMels ?? 128;
  const count = wholeNumber('nMfcc', nMfcc ?? Math.min(20, mels), 1);
  const span = finiteNumber('lifter', lifter ?? 0);
  if (count > mels || span < 0)
    throw new ArgumentError(
      `nMfcc must be at most nMels (${mels}) and lifter at least 0, not ${count} and ${span}.`,
    );
  requireAtMost('listItems', count * mels, 'the cosine basis');
  const basis = range(count).flatMap((k) => {
    const lift = span > 0 ? 1 + (span / 2) * Math.sin((Math.PI * (k + 1)) / span) : 1;
    const gain = lift * Math.sqrt((k === 0 ? 1 : 2) / mels);
    return range(mels).map((i) => gain * Math.cos((Math.PI * k * (i + 0.5)) / mels));
  });
  return nx.array(basis, { dtype: levels.dtype, shape: [count, mels] }).matmul(levels);
}

/**
 * The input of OpenAI's Whisper, as `[..., nMels, samples / 160]`, from sound at 16 kHz. `nMels` is 80 by default, and
 * 128 for large-v3. The encoder takes 30 s: call `padOrTrim` first.
 */
export function whisperLogMel(signal: ArrayLike, options?: number | { nMels?: number }): NDArray {
  const { nMels = 80 } = readOptions<{ nMels: number }>(['nMels'], options);
  const mel = melSpectrogram(signal, {
    sampleRate: 16_000,
    nFft: 400,
    hopLength: 160,
    padMode: 'reflect',
    nMels,
  });
  return powerToDb(mel.slice('..., :-1')).div(40).add(1);
}
