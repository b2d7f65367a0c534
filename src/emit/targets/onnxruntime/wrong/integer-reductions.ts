/** Exact reductions of integers. The runtime's own accumulate in float64 and saturate. */
import { boundsOf, boundsOfSum, fits, holdsSizes, mostElements } from '../../../../analysis/bounds.js';
import { mayBeEmpty, reducedAxes } from '../../../../analysis/index.js';
import { magnitude } from '../../../../analysis/interval.js';
import { integerRange, isInteger, range, Tensor, type Node, type Value } from '../../../../ir/index.js';
import { attributesOf, each, type ByOperator } from '../../../../ops/index.js';
import { loop } from '../../../../rewrite/control.js';
import { FAR, inputsOf, proven, type Builder, type OpNode, type Rewrite } from '../../../../rewrite/index.js';
import { guard, only } from '../row.js';

/** Reduces one axis, which stays with size 1. */
type Along = (b: Builder, x: Value, axis: number, node: Node) => Value;

/** The node's reduction as a sum of floats, whose shape is right for any axes. */
function likeResult(b: Builder, node: Node, keepdims: number): Value {
  const [x, given] = inputsOf(node);
  const attributes = { ...Object.fromEntries(node.attributes), keepdims };
  return b.op('Shape', [b.op('ReduceSum', [b.cast(x, 'float32'), given], attributes)]);
}

const SCATTERED: ByOperator<readonly [reduction: string, identity: bigint]> = {
  ReduceSum: ['add', 0n],
  ReduceProd: ['mul', 1n],
  ReduceMax: ['max', integerRange('int64')[0]],
  ReduceMin: ['min', integerRange('int64')[1]],
};

/** For axes or a rank that only a run knows: each element is scattered onto the result that it belongs to. */
function byScattering(b: Builder, node: OpNode): Value {
  const { Expand, Shape, Squeeze } = b.ops;
  const [[x], [reduction, identity]] = [inputsOf(node), SCATTERED[node.opType]!];
  const kept = likeResult(b, node, 1);
  const count = b.productOfSizes(kept);
  const places = b.flatten(Expand(b.reshape(b.iota(Squeeze(count)), kept), Shape(x)));
  const start = Expand(Tensor.scalar(x.dtype, identity), count);
  const results = b.op('ScatterElements', [start, places, b.flatten(x)], { reduction });
  return b.reshape(results, attributesOf(node).flag('keepdims') ? kept : likeResult(b, node, 0));
}

/** Reduces axis by axis, unless `isExact` shows that the runtime gets `count` elements of `x` right. */
const unless =
  (isExact: (x: Value, count: number) => boolean, along: Along): Rewrite =>
  ([x], b, node) => {
    const axes = reducedAxes(node);
    if (isExact(x, mostElements(x.shape, axes ?? x.shape?.map((_, axis) => axis)))) return undefined;
    if (!axes) return byScattering(b, node);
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

/** The truncated mean. Quotients and remainders by the count are summed apart, so that neither sum overflows. */
const exactMean: Rewrite = ([x, axes], b, node) => {
  if (
    fits(boundsOfSum(boundsOf(x), mostElements(x.shape, reducedAxes(node))), 'int64') &&
    !mayBeEmpty(x.shape)
  )
    return undefined;
  const { Add, Div, Max, Mul, Sign, Size, Sub } = b.ops;
  const sum = (terms: Value): Value => b.op('ReduceSum', [terms, axes], Object.fromEntries(node.attributes));
  const wide = x.dtype === 'uint64' ? x : b.cast(x, 'int64');
  const results = b.op('Squeeze', [b.productOfSizes(likeResult(b, node, 1))]);
  const count = b.cast(Max(Div(Size(x), Max(results, 1)), 1), wide.dtype);
  const divide = (y: Value): [quotient: Value, remainder: Value] => {
    const quotient = proven(Div(y, count));
    return [quotient, Sub(y, Mul(quotient, count))];
  };
  const [quotients, remainders] = divide(wide);
  const [carry, rest] = divide(sum(remainders));
  const whole = Add(sum(quotients), carry);
  if (wide.dtype === 'uint64') return whole;
  // A fraction of the other sign takes the mean one step towards zero.
  const opposed = b.cast(b.op('Less', [Mul(Sign(whole), Sign(rest)), 0]), 'int64');
  return b.cast(Add(whole, Mul(opposed, Sign(rest))), x.dtype);
};

export const INTEGER_REDUCTION_ROWS = [
  guard('A mean is rounded to float64.', isInteger, { ReduceMean: exactMean }),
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
