/** Long inner products. Between two matrices the kernel works in blocks, as NumPy's does, but not beside a vector. */
import { mayBeEmpty } from '../../../../analysis/index.js';
import { isFixed } from '../../../../analysis/values.js';
import {
  isFloat,
  range,
  sameDim,
  type Dim,
  type Node,
  type OpName,
  type Value,
} from '../../../../ir/index.js';
import { attributesOf } from '../../../../ops/index.js';
import { MAX_RUN } from '../../../../optimize/passes/reductions.js';
import { proven, type Builder, type Rewrite } from '../../../../rewrite/index.js';
import { guard } from '../row.js';
import {
  blockedSum,
  blocksFor,
  countOf,
  exactBlock,
  ifLong,
  MAX_BLOCK,
  padded,
  regroup,
  type Size,
} from './blocks.js';
import { MAX_VECTOR_RUN } from './long-sums.js';

/** With more rows and more columns than this, the blocks' products would take far more memory than the operands. */
const MAX_NARROW = 256;

/** What may stand between an array and its use in its own covariance. */
const KEEPS_TERMS: readonly OpName[] = ['Cast', 'Expand', 'Mul', 'Neg', 'Squeeze', 'Transpose', 'Unsqueeze'];
const MAX_STEPS = 4;

function sourcesOf(x: Value): Value[] {
  const sources = [x];
  for (let i = 0; i < MAX_STEPS && sources[i].producer?.isOneOf(KEEPS_TERMS); i++)
    sources.push(sources[i].producer!.inputs[0]!);
  return sources;
}

/** Whether it is like `x.T @ x`, a statistic of many rows. NumPy's `cov` takes that product in float64. */
const isGram = (x: Value, y: Value): boolean => sourcesOf(x).some((source) => sourcesOf(y).includes(source));

/** The sizes of a product. A vector has one row, or one column. */
interface Sizes {
  readonly rows: Dim;
  readonly inner: Dim;
  readonly columns: Dim;
}

const isTransposed = (node: Node, name: string): boolean => node.is('Gemm') && attributesOf(node).flag(name);

function sizesOf(node: Node, x: Value, y: Value): Sizes {
  const [left, right] = [
    [1, ...x.shape!].slice(-2),
    y.shape!.length === 1 ? [y.shape![0], 1] : y.shape!.slice(-2),
  ];
  if (isTransposed(node, 'transA')) left.reverse();
  if (isTransposed(node, 'transB')) right.reverse();
  return { rows: left[0], inner: typeof left[1] === 'number' ? left[1] : right[0], columns: right[1] };
}

/** The longest inner size at which the kernel is left to itself. */
function limitOf(node: Node, x: Value, y: Value, { rows, columns }: Sizes): number {
  if (node.origin?.sum) return node.origin.sum === 'traced' ? MAX_RUN : Infinity;
  // A plain matrix may turn out to be one long column, unless it is square. Stacks, as in attention, are too common
  // to pay for that chance.
  const isPlain = x.shape!.length <= 2 && y.shape!.length === 2;
  const mayBeColumn = typeof columns !== 'number' && isPlain && !sameDim(y.shape![0], y.shape![1]);
  const mayHaveVector = columns === 1 || mayBeColumn || (rows === 1 && !isFixed(y));
  return mayHaveVector || isGram(x, y) ? MAX_VECTOR_RUN : Infinity;
}

/** `x @ y` for stacks of matrices, as the sum of one product for each block of the inner axis. */
function blockedProduct(b: Builder, x: Value, y: Value, count: Size, xIsTransposed: boolean): Value {
  // The optimiser would fuse the Transpose of one matrix's blocks into a kernel that dies if there are no rows.
  if (x.shape!.length === 2 && !xIsTransposed && mayBeEmpty(x.shape, [0])) {
    const stacked = blockedProduct(b, b.unsqueeze(x, [0]), y, count, false);
    return y.shape!.length === 2 ? b.squeeze(stacked, [0]) : stacked;
  }
  const block = exactBlock(count) ?? MAX_BLOCK;
  const { blocks, lacking } = blocksFor(b, count, block);
  /** The blocks become the last batch axis. */
  const cut = (operand: Value, isLast: boolean): Value => {
    const rank = operand.shape!.length;
    const axis = rank - (isLast ? 1 : 2);
    const parts = regroup(b, padded(b, operand, axis, lacking), [axis], [blocks, block]);
    return isLast ? b.permute(parts, [...range(rank - 2), rank - 1, rank - 2, rank]) : parts;
  };
  const left = cut(x, !xIsTransposed);
  const products = b.op('MatMul', [xIsTransposed ? swapped(b, left) : left, cut(y, false)]);
  // There is at least one block, so only a batch that meets a plain matrix needs the guard for empty batches.
  if (y.shape!.length > 2 || !mayBeEmpty(x.shape!.slice(0, -2))) proven(products);
  return blockedSum(b, products, [products.shape!.length - 3], blocks);
}

function swapped(b: Builder, x: Value): Value {
  const rank = x.shape!.length;
  return b.permute(x, [...range(rank - 2), rank - 1, rank - 2]);
}

/** What a MatMul or Gemm node gives, through `blockedProduct`. */
function inBlocks(b: Builder, node: Node, inputs: readonly Value[], count: Size): Value {
  const [x, y, bias] = inputs.map((input) => (input?.dtype === 'float16' ? b.cast(input, 'float32') : input));
  const [isRow, isColumn] = [x, y].map(({ shape }) => shape!.length === 1);
  if (isRow && isColumn) {
    // The Reshape refuses a length of 1, which Mul would stretch.
    const terms = b.op('Mul', [x, b.op('Reshape', [y, b.join(count)])]);
    return b.cast(blockedSum(b, terms, [0], count), inputs[0].dtype);
  }
  const right = isColumn ? b.unsqueeze(y, [1]) : isTransposed(node, 'transB') ? swapped(b, y) : y;
  const product = blockedProduct(
    b,
    isRow ? b.unsqueeze(x, [0]) : x,
    right,
    count,
    isTransposed(node, 'transA'),
  );
  const rank = product.shape!.length;
  let result = b.squeeze(product, [...(isRow ? [rank - 2] : []), ...(isColumn ? [rank - 1] : [])]);
  if (node.is('Gemm')) {
    const [alpha, beta] = ['alpha', 'beta'].map((name) => attributesOf(node).float(name));
    const times = (value: Value, factor: number): Value =>
      factor === 1 ? value : b.op('Mul', [value, factor]);
    result = times(result, alpha);
    if (bias && beta !== 0) result = b.op('Add', [result, times(bias, beta)]);
  }
  return b.cast(result, inputs[0].dtype);
}

const longProduct: Rewrite = (inputs, b, node) => {
  const [x, y] = inputs;
  if (!x.shape || !y.shape) return undefined;
  const sizes = sizesOf(node, x, y);
  const limit = limitOf(node, x, y, sizes);
  const sides = [sizes.rows, sizes.columns];
  const isWide = (dim: Dim): boolean => typeof dim === 'number' && dim > MAX_NARROW;
  if (limit === Infinity || sides.every(isWide)) return undefined;
  if (typeof sizes.inner === 'number' && sizes.inner <= limit) return undefined;

  const [xRank, yRank] = [x.shape.length, y.shape.length];
  const [transA, transB] = ['transA', 'transB'].map((name) => Number(isTransposed(node, name)));
  const count = typeof sizes.inner === 'number' ? sizes.inner : countOf(b, x, [xRank - 1 - transA]);
  let tested = count;
  if (sides.every((dim) => typeof dim !== 'number' || isWide(dim))) {
    const [rows, columns] = [b.sizeAsVector(x, xRank - 2 + transA), b.sizeAsVector(y, yRank - 1 - transB)];
    const isNarrow = b.op('Less', [b.op('Min', [rows, columns]), MAX_NARROW + 1]);
    tested = b.op('Mul', [b.join(count), b.cast(isNarrow, 'int64')]);
  }
  return ifLong(
    b,
    tested,
    limit,
    (on) => inBlocks(on, node, inputs, count),
    (on) => on.repeat(node, inputs)[0],
  );
};

export const LONG_PRODUCT_ROWS = guard('A long inner product loses digits.', isFloat, {
  MatMul: longProduct,
  Gemm: longProduct,
});
