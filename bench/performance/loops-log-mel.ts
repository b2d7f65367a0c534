/** Whisper's log-mel as plain JS loops: a mixed-radix FFT of two frames at once, and only the filters' nonzero parts. */
import type { Data } from './workloads.js';

const HOP = 160;

/** A complex array, as its two parts. */
type Parts = readonly [re: Float64Array, im: Float64Array];

/** Stockham's FFT, for a length that is a product of 4s and 5s. The result is in one of the two buffers. */
function planFourier(n: number): (from: Parts, to: Parts) => Parts {
  const [cos, sin] = [Math.cos, Math.sin].map((wave) =>
    Float64Array.from({ length: n }, (_, i) => wave((-2 * Math.PI * i) / n)),
  );
  return (from, to) => {
    for (let stride = 1; stride < n; [from, to] = [to, from]) {
      const radix = (n / stride) % 4 === 0 ? 4 : 5;
      const gap = n / radix;
      const [[xr, xi], [yr, yi]] = [from, to];
      for (let block = 0; block < gap; block += stride) {
        for (let k = 0; k < radix; k++) {
          const wr = cos[block * k];
          const wi = sin[block * k];
          for (let q = 0; q < stride; q++) {
            let re = xr[block + q];
            let im = xi[block + q];
            for (let at = block + q + gap, turn = k * gap; at < n; at += gap) {
              re += xr[at] * cos[turn] - xi[at] * sin[turn];
              im += xr[at] * sin[turn] + xi[at] * cos[turn];
              turn += turn + k * gap < n ? k * gap : k * gap - n;
            }
            yr[block * radix + k * stride + q] = re * wr - im * wi;
            yi[block * radix + k * stride + q] = re * wi + im * wr;
          }
        }
      }
      stride *= radix;
    }
    return from;
  };
}

/** The call to time. The number of frames must be even. */
export function logMel({ data: x }: Data, { data: window }: Data, filters: Data): () => Float32Array {
  const [n, frames, [mels, bins]] = [window.length, x.length / HOP, filters.shape];
  const fourier = planFourier(n);
  const buffers = (): Parts => [new Float64Array(n), new Float64Array(n)];
  const [input, spare, powers] = [buffers(), buffers(), buffers()];
  const bands = Array.from({ length: mels }, (_, mel) => {
    const weights = filters.data.subarray(mel * bins, (mel + 1) * bins);
    return { weights, first: weights.findIndex(Boolean), last: weights.findLastIndex(Boolean) };
  });
  const sample = (i: number): number => x[i < 0 ? -i : i < x.length ? i : 2 * x.length - 2 - i];
  return () => {
    const out = new Float32Array(mels * frames);
    let top = -Infinity;
    for (let frame = 0; frame < frames; frame += 2) {
      for (let half = 0; half < 2; half++) {
        const part = input[half];
        for (let i = 0, start = (frame + half) * HOP - n / 2; i < n; i++)
          part[i] = sample(start + i) * window[i];
      }
      const [re, im] = fourier(input, spare);
      for (let k = 0; k < bins; k++) {
        const mirror = k === 0 ? 0 : n - k;
        powers[0][k] = ((re[k] + re[mirror]) ** 2 + (im[k] - im[mirror]) ** 2) / 4;
        powers[1][k] = ((re[k] - re[mirror]) ** 2 + (im[k] + im[mirror]) ** 2) / 4;
      }
      for (let half = 0; half < 2; half++) {
        for (let mel = 0; mel < mels; mel++) {
          const { weights, first, last } = bands[mel];
          let sum = 0;
          for (let k = first; k <= last; k++) sum += weights[k] * powers[half][k];
          top = Math.max(top, (out[mel * frames + frame + half] = Math.log10(Math.max(sum, 1e-10))));
        }
      }
    }
    for (let i = 0; i < out.length; i++) out[i] = (Math.max(out[i], top - 8) + 4) / 4;
    return out;
  };
}
