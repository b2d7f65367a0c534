/** Exact reductions of integers. The runtime's own accumulate in float64 and saturate. */
import { boundsOf, boundsOfSum, fits, holdsSizes, mostElements } from '../../../../analysis/bounds.js';
import { mayBeEmpty, reducedAxes } from '../../../../analysis/index.js';
import { magnitude } from '../../../../analysis/interval.js';
import { integerRange, isInteger, range, Tensor, type Node, type Value } from '../../../../ir/index.js';
import { attributesOf, each } from '../../../../ops/index.js';
import { loop } from '../../../../rewrite/control.js';
import { FAR, type Builder, type Rewrite } from '../../../../rewrite/index.js';
import { guard, only } from '../row.js';

/** Reduces one axis, which stays with size 1. */
type Along = (b: Builder, x: Value, axis: number, node: Node) => Value;

/** Reduces axis by axis, unless `isExact` shows that the runtime gets `count` elements of `x` right. */
const unless =
  (isExact: (x: Value, count: number) => boolean, along: Along): Rewrite =>
  ([x], b, node) => {
    const axes = reducedAxes(node);
    if (!axes || isExact(x, mostElements(x.shape, axes))) return undefined;
    const kept = axes.reduce((y, axis) => (y.shape![axis] === 1 ? y : along(b, y, axis, node)), x);
    return attributesOf(node).flag('keepdims') || axes.length === 0 ? kept : b.op('Squeeze', [kept, axes]);
  };

/** A product with ones wraps around as it should, and is faster than the runtime's own sum. */
const sumAlong: Along = (b, x, axis) => {
  const rank = x.shape!.length;
  const size = b.sizeAt(x, axis);
  const ones = (shape: Value): Value => b.op('Expand', [Tensor.scalar(x.dtype, 1), shape]);
  if (axis === rank - 1) return b.op('MatMul', [x, ones(b.join(size, 1))]);
  const swap = range(rank)
    .with(axis, rank - 2)
    .with(-2, axis);
  return b.transpose(b.op('MatMul', [ones(b.join(1, size)), b.transpose(x, swap)]), swap);
};

/** Multiplies neighbours. An odd element out gets a 1 for its partner. */
function halve(b: Builder, x: Value, axis: number): Value {
  const { Mod, Mul, Slice } = b.ops;
  const odd = Mod(b.sizeAt(x, axis), 2);
  const even = odd.constant?.numbers()[0] === 0 ? x : b.padEnd(x, axis, odd, 1);
  return Mul(Slice(even, [0], [FAR], [axis], [2]), Slice(even, [1], [FAR], [axis], [2]));
}

const productAlong: Along = (b, x, axis) => {
  const shape = x.shape!;
  const size = shape[axis];
  if (typeof size === 'number' && size > 0)
    return range(Math.ceil(Math.log2(size))).reduce((y) => halve(b, y, axis), x);
  const [product] = loop(
    b,
    {
      state: [b.padEnd(x, axis, 1, 1)],
      shapes: [shape.map(() => null)],
      test: (body, [y]) => body.op('Greater', [body.sizeAt(y, axis), 1]),
    },
    (body, [y]) => [halve(body, y, axis)],
  );
  return b.op('Gather', [product, [0]], { axis });
};

/** ArgMax and ArgMin compare rightly, but need at least one element. */
const extremeAlong: Along = (b, x, axis, node) => {
  const greatest = node.is('ReduceMax');
  const all = mayBeEmpty(x.shape, [axis]) ? b.padEnd(x, axis, 1, integerRange('int64')[greatest ? 0 : 1]) : x;
  return b.op('GatherElements', [all, b.op(greatest ? 'ArgMax' : 'ArgMin', [all], { axis })], { axis });
};

function productFits(x: Value, count: number): boolean {
  const most = Math.max(magnitude(boundsOf(x)), 1) ** count;
  return fits([-most, most], x.dtype) || (x.dtype === 'int64' && holdsSizes(x));
}

const sumOf =
  (term: (b: Builder, x: Value) => Value): Rewrite =>
  ([x, axes], b, { attributes }) =>
    b.op('ReduceSum', [term(b, x), axes], Object.fromEntries(attributes));

export const INTEGER_REDUCTION_ROWS = [
  guard('They round and saturate as ReduceSum does.', isInteger, {
    ReduceL1: sumOf((b, x) => b.op('Abs', [x])),
    ReduceSumSquare: sumOf((b, x) => b.op('Mul', [x, x])),
  }),
  guard('Sums and products are rounded to float64, and saturate.', only('int32', 'int64'), {
    ReduceSum: unless((x, count) => fits(boundsOfSum(boundsOf(x), count), x.dtype), sumAlong),
    ReduceProd: unless(productFits, productAlong),
  }),
  guard(
    'Vectors of int64 are compared as if their low halves were signed.',
    only('int64'),
    each(
      ['ReduceMax', 'ReduceMin'],
      unless((x) => fits(boundsOf(x), 'int32'), extremeAlong),
    ),
  ),
].flat();
