/** Linear algebra. */
import { isFloat, Tensor } from '../../ir/index.js';
import { ADD, forType } from '../arithmetic.js';
import { cast } from '../cast.js';
import type { Kernel, Kernels } from '../kernel.js';
import { timesTransposed, transposeMatrices } from '../product.js';
import { doubles, generate, requireFloat } from '../storage.js';
import { map } from '../walk.js';

const matMul: Kernel = ([a, b], c) => {
  const asRow = (x: Tensor): Tensor => x.reshaped([1, x.size]);
  const left = a.shape.length === 1 ? asRow(a) : a;
  const right = b.shape.length === 1 ? asRow(b) : transposeMatrices(b);
  return timesTransposed(a.dtype, left, right).reshaped(c.outputShape());
};

const gemm: Kernel = ([a, b, bias], c) => {
  const [alpha, beta] = [c.float('alpha'), c.float('beta')];
  const left = c.flag('transA') ? transposeMatrices(a) : a;
  const right = c.flag('transB') ? b : transposeMatrices(b);
  const product = timesTransposed(isFloat(a.dtype) ? 'float64' : a.dtype, left, right);
  const terms = [product, bias && beta !== 0 ? bias : Tensor.scalar(a.dtype, 0)];
  if (alpha === 1 && beta === 1) return map(a.dtype, terms, forType(ADD, a.dtype));
  const scaled = map('float64', terms, (x: number, y: number) => alpha * Number(x) + beta * Number(y));
  return cast(scaled, a.dtype);
};

/** Gaussian elimination with partial pivoting, which uses up `m`. */
function determinant(m: Float64Array, n: number): number {
  let result = 1;
  for (let k = 0; k < n; k++) {
    let best = k;
    for (let row = k + 1; row < n; row++) {
      const size = Math.abs(m[row * n + k]);
      if (size > Math.abs(m[best * n + k]) || Number.isNaN(size)) best = row;
    }
    const pivotRow = m.slice(best * n, best * n + n);
    if (pivotRow[k] === 0) return m.includes(NaN) ? NaN : 0;
    m.copyWithin(best * n, k * n, k * n + n);
    result *= best === k ? pivotRow[k] : -pivotRow[k];
    for (let row = k + 1; row < n; row++) {
      const factor = m[row * n + k] / pivotRow[k];
      for (let column = k + 1; column < n; column++) m[row * n + column] -= factor * pivotRow[column];
    }
  }
  return result;
}

const det: Kernel = ([x]) => {
  const [values, n] = [doubles(x), x.shape.at(-1)!];
  return generate(requireFloat(x.dtype), x.shape.slice(0, -2), (i) =>
    determinant(values.slice(i * n * n, (i + 1) * n * n), n),
  );
};

export const linearKernels: Kernels = { MatMul: matMul, Gemm: gemm, Det: det };
