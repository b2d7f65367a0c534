/**
 * Framing and the short-time Fourier transform as strided convolutions. Few runtimes have the STFT operator, and all
 * have Conv. The price is a filter of about n² weights for frames of n samples.
 */
import { range } from '../arrays.js';
import { nx, op, type NDArray } from '../library.js';
import { product, sizesOf } from '../sizes.js';

/** The longest frame to transform so, at 17 MB. */
export const LONGEST_CONVOLVED = 2048;

/** `[..., samples]` as `[batch, 1, samples]`. */
export function asChannel(x: NDArray): NDArray {
  if (x.ndim <= 2) return x.expandDims(range(3 - x.ndim).map((i) => 1 - i));
  const sizes = sizesOf(x);
  return x.reshape([product(sizes.slice(0, -1)), 1, sizes.at(-1)!]);
}

/** Replaces the first axis of `y` by the first `count` axes of `x`. */
export function unbatched(y: NDArray, x: NDArray, count: number): NDArray {
  if (count <= 1) return count === 0 ? y.squeeze(0) : y;
  return y.reshape([...sizesOf(x, range(count)), ...sizesOf(y).slice(1)]);
}

/** `[2 * bins, 1, n]`: the cosine of each bin and then its negated sine, times the window and the bin's `share`. */
export function fourierFilters(taper: NDArray, n: number, share = (_bin: number): number => 1): NDArray {
  const bins = (n >> 1) + 1;
  const window = taper.isTraced ? undefined : (taper.data as Float32Array);
  const filters = new Float32Array(2 * bins * n);
  [Math.cos, Math.sin].forEach((wave, part) => {
    const period = range(n).map((i) => wave((-2 * Math.PI * i) / n));
    for (let bin = 0; bin < bins; bin++) {
      const [row, gain] = [(part * bins + bin) * n, share(bin)];
      for (let t = 0; t < n; t++) filters[row + t] = period[(bin * t) % n] * gain * (window?.[t] ?? 1);
    }
  });
  const basis = nx.array(filters, { shape: [2 * bins, 1, n] });
  return window ? basis : basis.mul(taper.reshape([n]));
}

/** The samples `[batch, 1, samples]` under each filter, as `[batch, filters, frames]`. */
export function slide(x: NDArray, filters: NDArray, hop: number, margin = 0): NDArray {
  const length = filters.shape[2] as number;
  return op.Conv(x, filters, undefined, { kernel_shape: [length], strides: [hop], pads: [margin, margin] });
}

/** The transpose of `slide`: each frame's mix of the filters, added up `hop` samples apart, as `[batch, samples]`. */
export function spread(x: NDArray, filters: NDArray, hop: number): NDArray {
  const length = filters.shape[2] as number;
  return op.ConvTranspose(x, filters, undefined, { kernel_shape: [length], strides: [hop] }).squeeze(1);
}
