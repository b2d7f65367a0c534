/** The windows of spectral analysis, by name. */
import { oneOf, readOptions, wholeNumber } from '../../arguments/index.js';
import { stored } from '../arrays.js';
import { nx, type FloatDType, type NDArray } from '../library.js';

const WINDOWS = {
  hann: nx.hanning,
  hamming: nx.hamming,
  blackman: nx.blackman,
  bartlett: nx.bartlett,
  boxcar: nx.ones,
};

/** A window, as SciPy names it. */
export type WindowName = keyof typeof WINDOWS;

/** The options of `window`. */
export interface WindowOptions {
  /** Whether it is one period of a repeating window, the default, or symmetric. */
  periodic?: boolean;
  /** By default float32. */
  dtype?: FloatDType;
}

/** A window of `length` samples, as `scipy.signal.get_window`. */
export function window(name: WindowName, length: number, options?: WindowOptions): NDArray {
  const { periodic = true, dtype = 'float32' } = readOptions<WindowOptions>(['periodic', 'dtype'], options);
  const make = WINDOWS[oneOf('the window', name, Object.keys(WINDOWS) as WindowName[])];
  if (wholeNumber('the length', length, 1) === 1 || !periodic) return stored(make(length, dtype));
  return stored(make(length + 1, dtype).slice({ stop: length }));
}
