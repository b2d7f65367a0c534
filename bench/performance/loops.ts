/** The workloads as plain JS loops, written with care: typed arrays, no temporaries, tables made once. */
import { logMel } from './loops-log-mel.js';
import { MEAN, STD, type Rival } from './workloads.js';

/** Four sums at once keep the processor's pipeline full. `length` is a multiple of 4. */
function dot(a: Float32Array, i: number, b: Float32Array, j: number, length: number): number {
  let s0 = 0;
  let s1 = 0;
  let s2 = 0;
  let s3 = 0;
  for (const end = i + length; i < end; i += 4, j += 4) {
    s0 += a[i] * b[j];
    s1 += a[i + 1] * b[j + 1];
    s2 += a[i + 2] * b[j + 2];
    s3 += a[i + 3] * b[j + 3];
  }
  return s0 + s1 + s2 + s3;
}

function standardize(x: Float32Array, rows: number, width: number): Float32Array {
  const z = new Float32Array(x.length);
  const [mean, scale] = [new Float64Array(width), new Float64Array(width)];
  for (let i = 0; i < x.length; i += width) {
    for (let j = 0; j < width; j++) {
      const value = Math.log(x[i + j] + 1);
      z[i + j] = value;
      mean[j] += value;
      scale[j] += value * value;
    }
  }
  for (let j = 0; j < width; j++) {
    mean[j] /= rows;
    scale[j] = 1 / Math.sqrt(scale[j] / rows - mean[j] ** 2);
  }
  for (let i = 0; i < z.length; i += width)
    for (let j = 0; j < width; j++) z[i + j] = (z[i + j] - mean[j]) * scale[j];
  return z;
}

function image(x: Uint8Array, [red, green, blue]: Float32Array[]): Float32Array {
  const pixels = x.length / 3;
  const out = new Float32Array(x.length);
  for (let i = 0; i < pixels; i++) {
    out[i] = red[x[3 * i]];
    out[pixels + i] = green[x[3 * i + 1]];
    out[2 * pixels + i] = blue[x[3 * i + 2]];
  }
  return out;
}

function fourier(x: Float32Array, n: number, cos: Float32Array, sin: Float32Array): Float32Array {
  const out = new Float32Array(x.length);
  for (let row = 0; row < x.length; row += n) {
    for (let k = 0; k < n; k++) {
      const re = dot(x, row, cos, k * n, n);
      const im = dot(x, row, sin, k * n, n);
      out[row + k] = Math.sqrt(re * re + im * im);
    }
  }
  return out;
}

function distances(a: Float32Array, b: Float32Array, width: number): Float32Array {
  const out = new Float32Array((a.length / width) * (b.length / width));
  for (let i = 0, at = 0; i < a.length; i += width) {
    for (let j = 0; j < b.length; j += width) {
      let even = 0;
      let odd = 0;
      for (let k = 0; k < width; k += 2) {
        const p = a[i + k] - b[j + k];
        const q = a[i + k + 1] - b[j + k + 1];
        even += p * p;
        odd += q * q;
      }
      out[at++] = even + odd;
    }
  }
  return out;
}

function nearest(a: Float32Array, b: Float32Array, width: number, count: number): Int32Array {
  const out = new Int32Array((a.length / width) * count);
  const best = new Float64Array(out.length).fill(-Infinity);
  // The long array is walked once, and the short one stays in the cache.
  for (let column = 0; column < b.length / width; column++) {
    for (let row = 0; row < a.length / width; row++) {
      const score = dot(a, row * width, b, column * width, width);
      let place = (row + 1) * count - 1;
      if (score <= best[place]) continue;
      for (; place > row * count && score > best[place - 1]; place--) {
        best[place] = best[place - 1];
        out[place] = out[place - 1];
      }
      best[place] = score;
      out[place] = column;
    }
  }
  return out;
}

function pool(x: Float32Array, mask: BigInt64Array, [batch, tokens, width]: readonly number[]): Float32Array {
  const out = new Float32Array(batch * width);
  const sum = new Float64Array(width);
  for (let item = 0; item < batch; item++) {
    sum.fill(0);
    for (let token = item * tokens; token < (item + 1) * tokens; token++) {
      const weight = Number(mask[token]);
      if (weight !== 0) for (let j = 0, at = token * width; j < width; j++) sum[j] += weight * x[at + j];
    }
    // The mean's divisor cancels in the normalisation.
    let squares = 0;
    for (let j = 0; j < width; j++) squares += sum[j] * sum[j];
    const scale = 1 / Math.sqrt(squares);
    for (let j = 0; j < width; j++) out[item * width + j] = sum[j] * scale;
  }
  return out;
}

function softmax(x: Float32Array, width: number): Float32Array {
  const out = new Float32Array(x.length);
  for (let start = 0, end = width; start < x.length; start = end, end += width) {
    let top = -Infinity;
    for (let i = start; i < end; i++) if (x[i] > top) top = x[i];
    let sum = 0;
    for (let i = start; i < end; i++) sum += out[i] = Math.exp(x[i] - top);
    for (let i = start, scale = 1 / sum; i < end; i++) out[i] *= scale;
  }
  return out;
}

function reduce(x: Float32Array, [batch, outer, kept, inner]: readonly number[]): Float64Array {
  const out = new Float64Array(batch * kept);
  for (let row = 0; row < batch * outer * kept; row++) {
    let even = 0;
    let odd = 0;
    for (let i = row * inner, end = i + inner; i < end; i += 4) {
      even += x[i] + x[i + 2];
      odd += x[i + 1] + x[i + 3];
    }
    out[Math.floor(row / (outer * kept)) * kept + (row % kept)] += (even + odd) / (outer * inner);
  }
  return out;
}

function huber(x: Float32Array): Float32Array {
  const out = new Float32Array(x.length);
  for (let i = 0; i < x.length; i++) {
    const size = Math.abs(x[i]);
    out[i] = size < 1 ? 0.5 * size * size : size - 0.5;
  }
  return out;
}

/** The loops. They compute in float64, so the other results are checked against theirs. */
export const loops: Rival = {
  standardize:
    ({ data, shape }) =>
    () =>
      standardize(data, shape[0], shape[1]),
  image({ data }) {
    const tables = MEAN.map((mean, c) =>
      Float32Array.from({ length: 256 }, (_, i) => (i / 255 - mean) / STD[c]),
    );
    return () => image(data as unknown as Uint8Array, tables);
  },
  'fft-abs'({ data, shape: [, n] }) {
    const [cos, sin] = [Math.cos, Math.sin].map((wave) =>
      Float32Array.from({ length: n * n }, (_, i) => wave((-2 * Math.PI * Math.floor(i / n) * (i % n)) / n)),
    );
    return () => fourier(data, n, cos, sin);
  },
  distances: (a, b) => () => distances(a.data, b.data, a.shape[1]),
  nearest: (a, b) => () => nearest(a.data, b.data, a.shape[1], 10),
  pool: (x, mask) => () => pool(x.data, mask.data as unknown as BigInt64Array, x.shape),
  softmax:
    ({ data, shape }) =>
    () =>
      softmax(data, shape[1]),
  reduce:
    ({ data, shape }) =>
    () =>
      reduce(data, shape),
  'log-mel': logMel,
  huber:
    ({ data }) =>
    () =>
      huber(data),
};
