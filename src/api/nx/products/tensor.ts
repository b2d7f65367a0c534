/** Products of vectors, matrices and tensors. Each sum of products is one matrix product. */
import { readOptions, wholeNumber } from '../../../arguments/index.js';
import { ArgumentError, range, ShapeError } from '../../../ir/index.js';
import { apply } from '../../array/apply.js';
import { axesOf, axisOf, type Axes } from '../../array/axes.js';
import { cast, numeric, promote, type ArrayLike } from '../../array/coerce.js';
import type { DType } from '../../array/dtypes.js';
import { describe, type NDArray } from '../../array/ndarray.js';
import { agreed, positions, product, sizeAt, sizesOf, times, type Size } from '../../array/sizes.js';
import { multiply, subtract } from '../elementwise/arithmetic.js';
import { conj } from '../elementwise/complex.js';
import { sum } from '../reduce/basic.js';
import { expandDims, moveaxis, ravel, reshape, squeeze, transpose } from '../shape/reshape.js';
import { diagonal } from '../shape/triangles.js';

/** The matrix product, `a @ b`. Leading axes broadcast, and a vector counts as a row or a column. */
export function matmul(a: ArrayLike, b: ArrayLike): NDArray {
  const [x, y] = promote([a, b], numeric);
  if (x.ndim === 0 || y.ndim === 0) throw new ShapeError('a scalar has no matrix product. Use nx.multiply.');
  if (x.dtype === 'bool') return cast(matmul(cast(x, 'float32'), cast(y, 'float32')), 'bool');
  return apply('MatMul', [x, y]);
}

/** The sum of products over the last axis of `a` and the second to last of `b`. Up to rank 2 it is `matmul`. */
export function dot(a: ArrayLike, b: ArrayLike): NDArray {
  const [x, y] = promote([a, b], numeric);
  if (x.ndim === 0 || y.ndim === 0) return multiply(x, y);
  if (x.ndim === 1 || y.ndim <= 2) return matmul(x, y);
  // Each row of `a` meets every matrix of `b`: give it an axis of 1 for each of their leading axes, and one as a row.
  const rows = expandDims(
    x,
    range(y.ndim - 1).map((i) => x.ndim - 1 + i),
  );
  return squeeze(matmul(rows, y), -2);
}

/** One side of a contraction. Its `batch` and `summed` axes pair up, in order, with those of the other side. */
interface Side {
  readonly array: NDArray;
  readonly batch: readonly number[];
  readonly summed: readonly number[];
}

const freeAxes = ({ array, batch, summed }: Side): number[] =>
  range(array.ndim).filter((axis) => !batch.includes(axis) && !summed.includes(axis));

/** The side as a stack of matrices, with one group of axes down and another across. */
function asMatrices(
  { array, batch }: Side,
  down: readonly number[],
  across: readonly number[],
  sizes: Size[][],
): NDArray {
  const moved = transpose(array, [...batch, ...down, ...across]);
  if (down.length > 1 || across.length > 1)
    return reshape(moved, [...sizesOf(array, batch), ...sizes.map(product)]);
  return expandDims(
    moved,
    [down, across].flatMap((group, i) => (group.length === 0 ? [batch.length + i] : [])),
  );
}

/** The result has the batch axes, which broadcast, then the other axes of `a`, then those of `b`. */
export function contract(a: Side, b: Side): NDArray {
  const [freeA, freeB] = [freeAxes(a), freeAxes(b)];
  const lead = a.batch.length;
  if (a.summed.length === 0) {
    const left = expandDims(
      transpose(a.array, [...a.batch, ...freeA]),
      freeB.map((_, i) => a.array.ndim + i),
    );
    return multiply(
      left,
      expandDims(
        transpose(b.array, [...b.batch, ...freeB]),
        freeA.map((_, i) => lead + i),
      ),
    );
  }
  const inner = a.summed.map((axis, i) =>
    agreed(sizeAt(a.array, axis), sizeAt(b.array, b.summed[i]), () => {
      const pair = `axis ${axis} of ${describe(a.array)} and axis ${b.summed[i]} of ${describe(b.array)}`;
      return new ShapeError(`${pair} are summed together, but differ in size.`);
    }),
  );
  const [rows, columns] = [sizesOf(a.array, freeA), sizesOf(b.array, freeB)];
  const result = matmul(
    asMatrices(a, freeA, a.summed, [rows, inner]),
    asMatrices(b, b.summed, freeB, [inner, columns]),
  );
  if (freeA.length > 1 || freeB.length > 1)
    return reshape(result, [...sizesOf(result, range(lead)), ...rows, ...columns]);
  return squeeze(
    result,
    [freeA, freeB].flatMap((group, i) => (group.length === 0 ? [lead + i] : [])),
  );
}

/** Which axes `tensordot` sums over: the last n of `a` with the first n of `b`, or a pair of lists. */
export type TensordotAxes = number | readonly [Axes, Axes];

/** The sum of products over pairs of axes; by default the last two of `a` and the first two of `b`. */
export function tensordot(
  a: ArrayLike,
  b: ArrayLike,
  options?: TensordotAxes | { axes?: TensordotAxes },
): NDArray {
  const { axes = 2 } = readOptions<{ axes: TensordotAxes }>(['axes'], options);
  const [x, y] = promote([a, b], numeric);
  const count = Array.isArray(axes) ? undefined : wholeNumber('axes', axes, 0);
  const pair =
    count === undefined ? (axes as readonly Axes[]) : [range(count).map((i) => i - count), range(count)];
  const [left, right] = [x, y].map((array, i) => ({
    array,
    batch: [],
    summed: axesOf(array, pair[i] ?? []),
  }));
  if (pair.length === 2 && left.summed.length === right.summed.length) return contract(left, right);
  throw new ArgumentError('axes must be a count, or two lists of one length.');
}

/** The sum of products over the last axis of both. */
export function inner(a: ArrayLike, b: ArrayLike): NDArray {
  const [x, y] = promote([a, b], numeric);
  return x.ndim === 0 || y.ndim === 0 ? multiply(x, y) : tensordot(x, y, [-1, -1]);
}

/** The product of every element of `a` with every element of `b`, as a matrix. */
export function outer(a: ArrayLike, b: ArrayLike): NDArray {
  const [x, y] = promote([a, b], numeric);
  return multiply(expandDims(ravel(x), 1), ravel(y));
}

/** The dot product of vectors along an axis, by default the last. The other axes broadcast, and `a` is conjugated. */
export function vecdot(a: ArrayLike, b: ArrayLike, options?: number | { axis?: number }): NDArray {
  const { axis = -1 } = readOptions<{ axis: number }>(['axis'], options);
  const [x, y] = promote([a, b], numeric).map((operand) => moveaxis(operand, axis, -1));
  return squeeze(matmul(expandDims(conjugated(x), -2), expandDims(y, -1)), [-2, -1]);
}

/** `conj` would make bool an integer type. */
const conjugated = (x: NDArray): NDArray => (x.dtype === 'bool' ? x : conj(x));

/** The dot product of the flattened arrays, with `a` conjugated. */
export function vdot(a: ArrayLike, b: ArrayLike): NDArray {
  const [x, y] = promote([a, b], numeric);
  return vecdot(ravel(x), ravel(y));
}

/** Each matrix times its vector. The leading axes broadcast. */
export function matvec(matrix: ArrayLike, vector: ArrayLike): NDArray {
  const [m, v] = promote([matrix, vector], numeric);
  return squeeze(matmul(m, expandDims(v, -1)), -1);
}

/** Each vector, conjugated, times its matrix. The leading axes broadcast. */
export function vecmat(vector: ArrayLike, matrix: ArrayLike): NDArray {
  const [v, m] = promote([vector, matrix], numeric);
  return squeeze(matmul(expandDims(conjugated(v), -2), m), -2);
}

/** The Kronecker product: a block for each element of `a`, which is that element times `b`. */
export function kron(a: ArrayLike, b: ArrayLike): NDArray {
  const operands = promote([a, b], numeric);
  const rank = Math.max(operands[0].ndim, operands[1].ndim);
  const [x, y] = operands.map((operand) => expandDims(operand, range(rank - operand.ndim)));
  const blocks = multiply(
    expandDims(
      x,
      range(rank).map((i) => 2 * i + 1),
    ),
    expandDims(
      y,
      range(rank).map((i) => 2 * i),
    ),
  );
  return reshape(
    blocks,
    sizesOf(x).map((size, axis) => times(size, sizeAt(y, axis))),
  );
}

/**
 * The cross product of 3-vectors along an axis, by default the last.
 *
 * @remarks Vectors of 2 elements, which NumPy has deprecated, are refused. An axis given by position is that of both arrays, and in NumPy
 * that of `a` alone; so it is refused where both readings fit.
 */
export function cross(a: ArrayLike, b: ArrayLike, options?: number | { axis?: number }): NDArray {
  const { axis = -1 } = readOptions<{ axis: number }>(['axis'], options);
  const operands = promote([a, b], numeric);
  const isLast = operands.every((operand) => axisOf(operand, axis) === operand.ndim - 1);
  if (typeof options === 'number' && !isLast && operands[1].shape.at(-1) === 3)
    throw new ArgumentError(
      `NumPy reads a third argument as the axis of a alone. Write { axis: ${axis} } for both.`,
    );
  const [x, y] = operands.map((operand) => {
    const fault = (): Error => new ShapeError(`axis ${axis} of ${describe(operand)} must have 3 elements.`);
    // Gathering by a range of the checked size makes a wrong dynamic size fail the run.
    const three = agreed(3, sizeAt(operand, axisOf(operand, axis)), fault);
    const vectors = moveaxis(operand, axis, -1);
    const checked = three === 3 ? vectors : apply('Gather', [vectors, positions(three)], { axis: -1 });
    return [
      [1, 2, 0],
      [2, 0, 1],
    ].map((order) => apply('Gather', [checked, order], { axis: -1 }));
  });
  return moveaxis(subtract(multiply(x[0], y[1]), multiply(x[1], y[0])), -1, axis);
}

/** The options of `trace`. */
export interface TraceOptions {
  /** How far above the main diagonal. */
  offset?: number;
  /** The axis of the rows; by default the first. */
  axis1?: number;
  /** The axis of the columns; by default the second. */
  axis2?: number;
  /** The type in which to sum. */
  dtype?: DType;
}

/** The sum along a diagonal. */
export function trace(x: ArrayLike, options?: number | TraceOptions): NDArray {
  const { dtype, ...which } = readOptions<TraceOptions>(['offset', 'axis1', 'axis2', 'dtype'], options);
  return sum(diagonal(x, which), { axis: -1, dtype });
}
