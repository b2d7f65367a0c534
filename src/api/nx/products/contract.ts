/** Sums of products over paired axes, as one matrix product. */
import { range, ShapeError } from '../../../ir/index.js';
import { describe, type NDArray } from '../../array/ndarray.js';
import { agreed, product, sizeAt, sizesOf, type Size } from '../../array/sizes.js';
import { multiply } from '../elementwise/arithmetic.js';
import { expandDims, reshape, squeeze, transpose } from '../shape/reshape.js';
import { matmul } from './matmul.js';

/** One side of a contraction. Its `batch` and `summed` axes pair up, in order, with those of the other side. */
export interface Side {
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
