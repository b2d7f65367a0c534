/**
 * Spectra and features of sound, whose samples lie along the last axis. Defaults are librosa's.
 *
 * @module
 */
export * from './features.js';
export { frames, padOrTrim, type FrameOptions } from './frames.js';
export * from './mel.js';
export {
  istft,
  spectrogram,
  stft,
  type IstftOptions,
  type SpectrogramOptions,
  type StftOptions,
} from './stft.js';
export { window, type WindowName, type WindowOptions } from './window.js';
