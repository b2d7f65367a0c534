/** Inner products and matrix products. */
import { isFloat, sizeOf, type ElementType, type Tensor } from '../ir/index.js';
import { ADD, forType, MULTIPLY, rangeOf, sumOf, whole } from './arithmetic.js';
import { build, doubles, read, type Item } from './storage.js';
import { broadcastStrides, commonShape, moveAxis, walk } from './walk.js';

/** A longer inner product is taken by halves, so that its error grows with the logarithm of its length. */
const MAX_RUN = 256;

/** The inner product of `count` elements of `a` from `i` on with those of `b` from `j` on. */
export function dot(a: Float64Array, i: number, b: Float64Array, j: number, count: number): number {
  if (count > MAX_RUN) {
    const half = Math.floor(count / 2);
    return dot(a, i, b, j, half) + dot(a, i + half, b, j + half, count - half);
  }
  let sum = 0;
  for (let k = 0; k < count; k++) sum += a[i + k] * b[j + k];
  return sum;
}

function greatestMagnitude(values: Float64Array): number {
  let greatest = 0;
  for (let i = 0; i < values.length; i++) if (Math.abs(values[i]) > greatest) greatest = Math.abs(values[i]);
  return greatest;
}

function rowProduct(a: Tensor, b: Tensor, count: number): (i: number, j: number) => Item {
  if (isFloat(a.dtype)) {
    const [x, y] = [doubles(a), doubles(b)];
    const settle = rangeOf(a.dtype);
    const mayOverflow = settle(greatestMagnitude(x) * greatestMagnitude(y) * count) === Infinity;
    if (mayOverflow) return (i, j) => sumOf(0, count, (k) => x[i + k] * y[j + k], settle);
    return (i, j) => dot(x, i, y, j, count);
  }
  const [x, y, add, multiply] = [read(a), read(b), forType(ADD, a.dtype), forType(MULTIPLY, a.dtype)];
  return (i, j) => {
    let sum = whole(0, a.dtype);
    for (let k = 0; k < count; k++) sum = add(sum, multiply(x[i + k], y[j + k]));
    return sum;
  };
}

/** `a` times the transpose of `b`, for stacks of matrices that broadcast. Rows are contiguous in both. */
export function timesTransposed(dtype: ElementType, a: Tensor, b: Tensor): Tensor {
  const [[rows, count], columns] = [a.shape.slice(-2), b.shape.at(-2)!];
  const batch = commonShape([a.shape.slice(0, -2), b.shape.slice(0, -2)]);
  const batchStrides = ({ shape }: Tensor): number[] =>
    broadcastStrides(shape.slice(0, -2), batch).map((stride) => stride * sizeOf(shape.slice(-2)));
  const shape = [...batch, rows, columns];
  const strides = [
    [...batchStrides(a), count, 0],
    [...batchStrides(b), 0, count],
  ];
  const product = rowProduct(a, b, count);
  return build(dtype, shape, (out) =>
    walk(shape, strides, (start, end, [i, j], [di, dj]) => {
      for (let at = start; at < end; at++, i += di, j += dj) out[at] = product(i, j);
    }),
  );
}

/** Swaps the last two axes. */
export function transposeMatrices(x: Tensor): Tensor {
  return moveAxis(x, x.shape.length - 1, x.shape.length - 2);
}
