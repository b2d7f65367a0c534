/** The sum of products along one axis as a MatMul, which never holds all the products at once. */
import { atRank, inverseOf, reductionOf } from '../analysis/index.js';
import { isWideFloat } from '../analysis/values.js';
import { range, sameDim, Tensor, type Node, type Shape, type Value } from '../ir/index.js';
import type { Builder } from '../rewrite/builder.js';

/** Two operands of one rank, which have the same size along `axis`. */
export interface Contraction {
  readonly x: Value;
  readonly y: Value;
  readonly axis: number;
  /** The axes along which only `x` varies, and those along which only `y` does. */
  readonly own: readonly [number[], number[]];
}

/** Reads a reduction of something computed from `x` and `y` by broadcasting, if a MatMul could do its work. */
export function contractionOf(b: Builder, reduce: Node, x: Value, y: Value): Contraction | undefined {
  const reduction = reductionOf(reduce);
  if (reduction?.axes.length !== 1 || !x.shape || !y.shape || !isWideFloat(x)) return undefined;
  const [[axis], rank] = [reduction.axes, reduction.shape.length];
  const [xs, ys] = [atRank(x.shape, rank), atRank(y.shape, rank)];
  const only = (mine: Shape, theirs: Shape): number[] =>
    range(rank).filter((i) => mine[i] !== 1 && theirs[i] === 1);
  const own = [only(xs, ys), only(ys, xs)] as const;
  if (xs[axis] === 1 || ys[axis] === 1 || own[0].length + own[1].length === 0) return undefined;
  const [left, right] = [b.unsqueezeTo(x, rank), b.unsqueezeTo(y, rank)];
  if (sameDim(xs[axis], ys[axis])) return { x: left, y: right, axis, own };
  // Either size may turn out to be 1. Stretching is a copy, which pays only if the products far outnumber both.
  if (own[0].length === 0 || own[1].length === 0) return undefined;
  const after = b.constant(Tensor.ints(range(rank - 1 - axis).fill(1)));
  const stretched = (value: Value, other: Value): Value => {
    const size = b.sizeAsVector(other, axis);
    return b.op('Expand', [value, axis === rank - 1 ? size : b.join(size, after)]);
  };
  return { x: stretched(left, right), y: stretched(right, left), axis, own };
}

/** `x` with only these axes, in this order, and without leading axes of 1 where `trim` is set. */
function arranged(b: Builder, x: Value, axes: readonly number[], trim = false): Value {
  const lead = trim ? axes.findIndex((axis, i) => x.shape![axis] !== 1 || i === axes.length - 2) : 0;
  const kept = axes.slice(lead);
  const ascending = kept.toSorted((i, j) => i - j);
  const squeezed = b.squeeze(
    x,
    range(x.shape!.length).filter((axis) => !kept.includes(axis)),
  );
  return b.permute(
    squeezed,
    kept.map((axis) => ascending.indexOf(axis)),
  );
}

/** The runtime's MatMul fails on some empty batches that Mul takes, so it gets the guards even in a loaded model. */
function matMul(b: Builder, operands: readonly Value[]): Value {
  const product = b.op('MatMul', operands);
  const { origin } = b;
  if (product.producer && origin)
    product.producer.origin = { ...origin, foreign: false, sum: origin.foreign ? 'foreign' : 'traced' };
  return product;
}

function matrixProduct(b: Builder, { x, y, axis, own }: Contraction): Value {
  const [row, column] = [own[0].at(-1)!, own[1].at(-1)!];
  if (row > column) return matrixProduct(b, { x: y, y: x, axis, own: [own[1], own[0]] });
  const batch = range(x.shape!.length).filter((i) => i !== axis && i !== row && i !== column);
  // With a plain matrix on the right, the runtime makes one product of the whole batch.
  const product = matMul(b, [
    arranged(b, x, [...batch, row, axis]),
    arranged(b, y, [...batch, axis, column], true),
  ]);
  return b.permute(product, inverseOf([...batch, row, column].map((i) => (i > axis ? i - 1 : i))));
}

/** The case of weights that vary along no axis of their own. It pays only if `data` need not be transposed. */
function weightedSum(
  b: Builder,
  data: Value,
  weights: Value,
  axis: number,
  own: readonly number[],
): Value | undefined {
  const last = data.shape!.length - 1;
  if (axis === last) {
    if (!own.includes(axis - 1)) return undefined;
    const column = arranged(b, weights, [...range(axis - 1), axis, axis - 1], true);
    return b.squeeze(matMul(b, [data, column]), [last]);
  }
  const after = range(last + 1).slice(axis + 1);
  if (!after.every((i) => weights.shape![i] === 1) || !after.some((i) => own.includes(i))) return undefined;
  const row = arranged(b, weights, [...range(axis), last, axis]);
  const sums = b.squeeze(matMul(b, [row, b.mergeFrom(data, axis + 1)]), [axis]);
  if (after.length === 1) return sums;
  return b.reshape(
    sums,
    b.join(...range(axis).map((i) => b.sizeAsVector(sums, i)), ...after.map((i) => b.sizeAsVector(data, i))),
  );
}

/** The sum of `x * y` along the axis, which the result lacks. Undefined where a MatMul would not be faster. */
export function contract(b: Builder, contraction: Contraction): Value | undefined {
  const { x, y, axis, own } = contraction;
  if (own[0].length > 0 && own[1].length > 0) return matrixProduct(b, contraction);
  return own[0].length > 0 ? weightedSum(b, x, y, axis, own[0]) : weightedSum(b, y, x, axis, own[1]);
}

/** What a ReduceSum or ReduceMean node gives, from the sum without its axis. */
export function finish(b: Builder, reduce: Node, { x, axis }: Contraction, sum: Value): Value {
  const count = (): Value => b.squeeze(b.cast(b.sizeAsVector(x, axis), x.dtype), [0]);
  const result = reduce.is('ReduceMean') ? b.op('Div', [sum, count()]) : sum;
  return reductionOf(reduce)!.keepdims ? b.unsqueeze(result, [axis]) : result;
}
