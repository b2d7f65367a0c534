/**
 * The real Fourier transform of the columns of `[..., n, frames]`, as two matrix products.
 *
 * With n = p·q, sample t is q·t1 + t2 and bin k is k1 + p·k2. The first product sums over t1, for the k1 up to p/2: the
 * others are mirror images. The second, one matrix for each k1, sums over t2. That is about (p + 2q)·n multiplications
 * a frame where one matrix needs n², and runtimes multiply matrices far faster than they run DFT or STFT.
 */
import { range, Tensor } from '../../ir/index.js';
import { apply, fromParts, partsOf } from '../../api/array/apply.js';
import type { DType } from '../../api/array/dtypes.js';
import { NDArray } from '../../api/array/ndarray.js';
import { sizeAt, times } from '../../api/array/sizes.js';
import * as o from '../../api/nx/elementwise/operators.js';
import { irfft, rfft } from '../../api/nx/fft/fourier.js';
import { matrixTranspose } from '../../api/nx/shape/axes.js';
import { reshapeLast } from '../../api/nx/shape/parts.js';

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
  new NDArray(Tensor.of('int32', shape, values));

function plan(n: number, dtype: DType): Plan | undefined {
  let q = Math.max(Math.floor(Math.sqrt(n / 2)), 1);
  while (n % q !== 0) q--;
  const p = n / q;
  const half = (p >> 1) + 1;
  if (2 * half * (p + 2 * q * q) > MOST_WEIGHTS) return undefined;

  // Each weight is a cosine, shifted by quarter turns. Looking them up in the graph keeps the matrices out of the file.
  const period = n % 4 === 0 ? n : 4 * n;
  const cosines = Tensor.of(
    dtype,
    [period],
    range(period).map((i) => Math.cos((2 * Math.PI * i) / period)),
  );
  const waves = (steps: NDArray, quarters: NDArray): NDArray =>
    apply('Gather', [
      new NDArray(cosines),
      o.mod(o.add(o.mul(steps, period / n), o.mul(quarters, period / 4)), period),
    ]);

  const firstRows = range(2 * half);
  const first = waves(
    o.mul(
      ints(
        firstRows.map((row) => (row >> 1) * q),
        [2 * half, 1],
      ),
      ints(range(p)),
    ),
    ints(
      firstRows.map((row) => row % 2),
      [2 * half, 1],
    ),
  );
  const bins = range(half * 2 * q).map((row) => Math.floor(row / (2 * q)) + p * (row % q));
  // A bin past the middle stands in for its mirror image, whose imaginary part has the other sign.
  const turns = bins.map((k, row) => (row % (2 * q) < q ? 0 : 2 * k > n ? 3 : 1));
  const columns = range(2 * q);
  const second = waves(
    o.mul(ints(bins, [half, 2 * q, 1]), ints(columns.map((column) => column % q))),
    o.add(ints(turns, [half, 2 * q, 1]), ints(columns.map((column) => (column < q ? 0 : 3)))),
  );
  return { p, q, half, first, second, binOfRow: bins.map((k) => Math.min(k, n - k)) };
}

const pickRows = (x: NDArray, rows: readonly number[]): NDArray =>
  apply('Gather', [x, ints(rows)], { axis: x.ndim - 2 });

/** `rfft` along the last axis but one, whose size is `n`. */
export function transformColumns(x: NDArray, n: number): NDArray {
  const factors = plan(n, x.dtype);
  if (!factors) return rfft(x, { axis: -2 });
  const { p, q, half, first, second, binOfRow } = factors;
  const count = sizeAt(x, -1);
  const partial = apply('MatMul', [first, reshapeLast(x, 2, [p, times(count, q)])]);
  const sums = apply('MatMul', [second, reshapeLast(partial, 2, [half, 2 * q, count])]);
  const rows = reshapeLast(sums, 3, [binOfRow.length, count]);
  const [real, imag]: number[][] = [[], []];
  binOfRow.forEach((bin, row) => ((row % (2 * q) < q ? real : imag)[bin] = row));
  return fromParts(pickRows(rows, real), pickRows(rows, imag));
}

/** `irfft` to `n` points along the last axis but one: the same products, transposed and in reverse. */
export function invertColumns(z: NDArray, n: number): NDArray {
  const [real, imag] = partsOf(z);
  const factors = plan(n, real.dtype);
  if (!factors) return irfft(z, { n, axis: -2 });
  const { p, q, half, first, second, binOfRow } = factors;
  const count = sizeAt(z, -1);
  const both = apply('Concat', [real, imag], { axis: z.ndim - 2 });
  const rows = pickRows(
    both,
    binOfRow.map((bin, row) => (row % (2 * q) < q ? bin : bin + (n >> 1) + 1)),
  );
  const partial = apply('MatMul', [matrixTranspose(second), reshapeLast(rows, 2, [half, 2 * q, count])]);
  // Each k1 counts for its mirror image too, unless it is its own.
  const shares = range(2 * half).map((row) => (row < 2 || 2 * (row >> 1) === p ? 1 : 2) / n);
  const weights = o.mul(matrixTranspose(first), new NDArray(Tensor.of(real.dtype, [2 * half], shares)));
  return reshapeLast(apply('MatMul', [weights, reshapeLast(partial, 3, [2 * half, times(count, q)])]), 2, [
    n,
    count,
  ]);
}
