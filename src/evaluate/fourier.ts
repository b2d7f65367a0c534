/** The discrete Fourier transform of any length, in O(n log n). Complex numbers are interleaved: re, im. */
import { newDoubles } from './storage.js';

/** Transforms complex values, using them up. The result is valid until the next call. */
export type Transform = (values: Float64Array) => Float64Array;

/** A prime factor costs as many steps for each element, so past this size convolution is cheaper. */
const LARGEST_RADIX = 61;

/** Writes `exp(-2πi k / n)` as element `at`. Whole quarter turns are taken out first, which keeps them exact. */
function setRoot(out: Float64Array, at: number, k: number, n: number): void {
  const quarters = Math.round((4 * k) / n);
  const angle = (Math.PI * (4 * k - quarters * n)) / (2 * n);
  let [re, im] = [Math.cos(angle), -Math.sin(angle)];
  for (let turn = 0; turn < quarters; turn++) [re, im] = [im, -re];
  out[2 * at] = re;
  out[2 * at + 1] = im;
}

/** Stockham's form of the Cooley-Tukey algorithm: one pass for each factor, and no reordering. */
function mixedRadix(n: number, factors: readonly number[]): Transform {
  const roots = newDoubles(n, 2);
  for (let k = 0; k < n; k++) setRoot(roots, k, k, n);
  const spare = newDoubles(n, 2);
  return (values) => {
    let [from, to, done] = [values, spare, 1];
    for (const radix of factors) {
      const gap = n / radix;
      for (let block = 0, at = 0; block < gap; block += done) {
        for (let r = 0; r < radix; r++) {
          for (let first = block; first < block + done; first++, at += 2) {
            let re = 0;
            let im = 0;
            for (let i = first, k = r * block; i < n; i += gap, k += r * gap) {
              if (k >= n) k -= n;
              re += from[2 * i] * roots[2 * k] - from[2 * i + 1] * roots[2 * k + 1];
              im += from[2 * i] * roots[2 * k + 1] + from[2 * i + 1] * roots[2 * k];
            }
            to[at] = re;
            to[at + 1] = im;
          }
        }
      }
      [from, to, done] = [to, from, done * radix];
    }
    return from;
  };
}

/** Multiplies elements into `out`, as many as all three have. A sign of -1 conjugates `a`, or the product. */
function multiply(out: Float64Array, a: Float64Array, b: Float64Array, signOfA: number, sign: number): void {
  for (let i = 0, end = Math.min(out.length, a.length, b.length); i < end; i += 2) {
    const re = a[i];
    const im = signOfA * a[i + 1];
    out[i] = re * b[i] - im * b[i + 1];
    out[i + 1] = sign * (re * b[i + 1] + im * b[i]);
  }
}

/** Bluestein's algorithm: the transform as a convolution with a chirp, at a length that is a power of two. */
function chirpZ(n: number): Transform {
  const size = 2 ** Math.ceil(Math.log2(2 * n - 1));
  const [transform, work, chirp] = [fourier(size), newDoubles(size, 2), newDoubles(n, 2)];
  for (let k = 0, square = 0; k < n; square = (square + 2 * k + 1) % (2 * n), k++) {
    setRoot(chirp, k, square, 2 * n);
    const mirror = (size - k) % size;
    work[2 * k] = work[2 * mirror] = chirp[2 * k] / size;
    work[2 * k + 1] = work[2 * mirror + 1] = -chirp[2 * k + 1] / size;
  }
  const filter = transform(work).slice();
  return (values) => {
    multiply(work.fill(0), values, chirp, 1, 1);
    // Conjugating before and after a forward transform inverts it.
    multiply(work, transform(work), filter, 1, -1);
    multiply(values, transform(work), chirp, -1, 1);
    return values;
  };
}

/** Prepares the forward transform of `n` values. */
export function fourier(n: number): Transform {
  const factors: number[] = [];
  let rest = n;
  for (let radix = 2; radix <= LARGEST_RADIX; radix++) {
    for (; rest > 1 && rest % radix === 0; rest /= radix) factors.push(radix);
  }
  return rest > 1 ? chirpZ(n) : mixedRadix(n, factors);
}
