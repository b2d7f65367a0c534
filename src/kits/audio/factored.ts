/**
 * The real Fourier transform of the columns of `[..., n, frames]`, as two matrix products.
 *
 * With n = p·q, sample t is q·t1 + t2 and bin k is k1 + p·k2. The first product sums over t1, for the k1 up to p/2: the
 * others are mirror images. The second, one matrix for each k1, sums over t2. That is about (p + 2q)·n multiplications
 * a frame where one matrix needs n², and runtimes multiply matrices far faster than they run DFT or STFT.
 */
import { range, stored } from '../arrays.js';
import { fromParts } from '../internals.js';
import { nx, op, type DType, type NDArray } from '../library.js';
import { padAxis, reshapeLast, sizeAt, sliceAxis, times } from '../sizes.js';

/** Past this many matrix elements the DFT operator is used: n is then very large, or has a large prime factor. */
const MOST_WEIGHTS = 1 << 22;

interface Plan {
  readonly p: number;
  readonly q: number;
  /** How many values of k1 are computed. */
  readonly half: number;
  /** `[2·half, p]`: for each k1, a row for the real part and one for the imaginary. */
  readonly first: NDArray;
  /** `[half, 2q, 2q]`: real parts, then imaginary ones, along both axes. */
  readonly second: NDArray;
  /** For each row of `second`, the bin that it gives. */
  readonly binOfRow: readonly number[];
}

const ints = (values: readonly number[], shape = [values.length]): NDArray =>
  nx.array(values, { dtype: 'int32', shape });

function plan(n: number, dtype: DType): Plan | undefined {
  let q = Math.max(Math.floor(Math.sqrt(n / 2)), 1);
  while (n % q !== 0) q--;
  const p = n / q;
  const half = (p >> 1) + 1;
  if (2 * half * (p + 2 * q * q) > MOST_WEIGHTS) return undefined;

  // Each weight is a cosine, shifted by quarter periods. Looking them up in the graph keeps the matrices out of the file.
  const period = n % 4 === 0 ? n : 4 * n;
  const cosines = range(period).map((i) => Math.cos((2 * Math.PI * i) / period));
  const waves = (steps: NDArray, quarters: NDArray): NDArray =>
    op.Gather(nx.array(cosines, dtype), nx.add(steps.mul(period / n), quarters.mul(period / 4)).mod(period));

  const perRow = (f: (row: number) => number): NDArray => ints(range(2 * half).map(f), [2 * half, 1]);
  const first = waves(
    perRow((row) => (row >> 1) * q).mul(ints(range(p))),
    perRow((row) => row % 2),
  );
  const bins = range(half * 2 * q).map((row) => Math.floor(row / (2 * q)) + p * (row % q));
  // A bin past the middle stands in for its mirror image, whose imaginary part has the other sign.
  const shifts = bins.map((k, row) => (row % (2 * q) < q ? 0 : 2 * k > n ? 3 : 1));
  const columns = range(2 * q);
  const second = waves(
    ints(bins, [half, 2 * q, 1]).mul(ints(columns.map((column) => column % q))),
    ints(shifts, [half, 2 * q, 1]).add(ints(columns.map((column) => (column < q ? 0 : 3)))),
  );
  return { p, q, half, first, second, binOfRow: bins.map((k) => Math.min(k, n - k)) };
}

const pickRows = (x: NDArray, rows: readonly number[]): NDArray =>
  op.Gather(x, ints(rows), { axis: x.ndim - 2 });

/** onnxruntime's DFT of any other length than a power of two is accurate only in float64, which not every build has. */
const needsChirps = (dtype: DType, n: number): boolean =>
  dtype !== 'float64' && !Number.isInteger(Math.log2(n));

/** Bluestein's transform of `n` points along the last axis but one: a convolution with a chirp, at a binary length. */
function byChirps(x: NDArray, n: number): NDArray {
  const size = 2 ** Math.ceil(Math.log2(2 * n));
  const angles = nx.array(
    range(size).map((t) => (Math.PI * (Math.min(t, size - t) ** 2 % (2 * n))) / n),
    'float64',
  );
  const wave = nx.complex(angles.cos(), angles.sin());
  const column = (z: NDArray): NDArray =>
    fromParts(
      stored(z.real().astype('float32').expandDims(1)),
      stored(z.imag().astype('float32').expandDims(1)),
    );
  const chirp = column(nx.conj(wave.slice({ stop: n })));
  const spectrum = nx.fft.fft(x.mul(chirp), { n: size, axis: -2 }).mul(column(nx.fft.fft(wave)));
  return sliceAxis(nx.fft.ifft(spectrum, { axis: -2 }), -2, 0, n).mul(chirp);
}

/** `rfft` along the last axis but one, whose size is `n`. */
export function transformColumns(x: NDArray, n: number): NDArray {
  const factors = plan(n, x.dtype);
  if (!factors && needsChirps(x.dtype, n)) return sliceAxis(byChirps(x, n), -2, 0, (n >> 1) + 1);
  if (!factors) return nx.fft.rfft(x, { axis: -2 });
  const { p, q, half, first, second, binOfRow } = factors;
  const count = sizeAt(x, -1);
  const partial = first.matmul(reshapeLast(x, 2, [p, times(count, q)]));
  const sums = second.matmul(reshapeLast(partial, 2, [half, 2 * q, count]));
  const rows = reshapeLast(sums, 3, [binOfRow.length, count]);
  const [real, imag]: number[][] = [[], []];
  binOfRow.forEach((bin, row) => ((row % (2 * q) < q ? real : imag)[bin] = row));
  return fromParts(pickRows(rows, real), pickRows(rows, imag));
}

/** A bin's weight in the inverse. It counts for its mirror image too, unless it is its own. */
export const shareOf = (bin: number, n: number): number => (bin === 0 || 2 * bin === n ? 1 : 2) / n;

/** `irfft` to `n` points along the last axis but one: the same products, transposed and in reverse. */
export function invertColumns(z: NDArray, n: number): NDArray {
  const [real, imag] = [z.real(), z.imag()];
  const factors = plan(n, real.dtype);
  if (!factors && needsChirps(real.dtype, n)) {
    const shares = range((n >> 1) + 1).map((bin) => [shareOf(bin, n)]);
    const weighted = nx.conj(z).mul(nx.array(shares, real.dtype));
    return byChirps(padAxis(weighted, -2, 0, n - shares.length), n).real();
  }
  if (!factors) return nx.fft.irfft(z, { n, axis: -2 });
  const { p, q, half, first, second, binOfRow } = factors;
  const count = sizeAt(z, -1);
  const both = nx.concat([real, imag], -2);
  const rows = pickRows(
    both,
    binOfRow.map((bin, row) => (row % (2 * q) < q ? bin : bin + (n >> 1) + 1)),
  );
  const partial = second.mT.matmul(reshapeLast(rows, 2, [half, 2 * q, count]));
  // Each k1 counts for its mirror image too, unless it is its own.
  const shares = range(2 * half).map((row) => (row < 2 || 2 * (row >> 1) === p ? 1 : 2) / n);
  const weights = first.mT.mul(nx.array(shares, real.dtype));
  return reshapeLast(weights.matmul(reshapeLast(partial, 3, [2 * half, times(count, q)])), 2, [n, count]);
}
