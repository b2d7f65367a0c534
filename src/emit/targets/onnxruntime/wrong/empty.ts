/** Arrays with no elements. */
import { boundsOf, mayBeEmpty, reducedAxes } from '../../../../analysis/index.js';
import { isFloat, range, sameDim, warnOnce, type Shape, type Value } from '../../../../ir/index.js';
import { attributesOf, each, operatorsWith } from '../../../../ops/index.js';
import type { Builder, Rewrite } from '../../../../rewrite/index.js';
import { spellOutEinsum } from '../../../opsets/down/einsum.js';
import { castAround } from '../missing/carriers.js';
import { anyType, edgeGuard, guard, loads, only } from '../row.js';

const positiveAxes: Rewrite = ([x, axes], b, node) => {
  if (axes && !reducedAxes(node) && mayBeEmpty(x.shape) && boundsOf(axes)[0] < 0) {
    // Before opset 18 the axes must stay constants, and a sum is the exception from 13 on.
    const mayCompute = b.context.opset >= (node.is('ReduceSum') ? 13 : 18);
    if (mayCompute) return b.repeat(node, [x, b.fromFront(axes, x)]);
    if (axes.constant)
      warnOnce(
        `onnxruntime does not reduce a negative axis of an empty array. For a ${node.opType} of unknown rank, ` +
          'the guard needs opset 18.',
      );
    return undefined;
  }
  const positive =
    mayBeEmpty(x.shape) && axes?.constant?.numbers().some((axis) => axis < 0) && reducedAxes(node);
  return positive ? b.repeat(node, [x, positive]) : undefined;
};

const positiveAxis: Rewrite = ([x], b, node) => {
  const axis = attributesOf(node).int('axis');
  return axis < 0 && x.shape && mayBeEmpty(x.shape)
    ? b.repeat(node, [x], { axis: axis + x.shape.length })
    : undefined;
};

const meanAsQuotient: Rewrite = ([x, given], b, node) => {
  const axes = reducedAxes(node);
  if (!mayBeEmpty(x.shape, axes)) return undefined;
  if (!axes) {
    const sum = b.op('ReduceSum', [x, given], Object.fromEntries(node.attributes));
    const count = b.op('Div', [b.op('Size', [x]), b.op('Max', [b.op('Size', [sum]), 1])]);
    return b.op('Div', [sum, b.cast(count, x.dtype)]);
  }
  const sizes = (): Value => b.op('Gather', [b.op('Shape', [x]), axes]);
  const count =
    axes.length === x.shape!.length
      ? b.op('Size', [x])
      : axes.length === 1
        ? b.sizeAt(x, axes[0])
        : b.op('ReduceProd', [sizes()], { keepdims: 0 });
  return b.op('Div', [
    b.op('ReduceSum', [x, given], Object.fromEntries(node.attributes)),
    b.cast(count, x.dtype),
  ]);
};

/** The batch sizes of `other` that an axis of `own` may have to stretch to, from 1. */
function stretchesTo(own: Shape, other: Shape): Shape {
  return other.slice(0, -2).filter((dim, i) => {
    const mine = own.at(i - other.length) ?? null;
    return dim !== 1 && (typeof mine !== 'number' || mine === 1) && !sameDim(dim, mine);
  });
}

const emptyBatches: Rewrite = ([x, y], b) => {
  // A matrix on the right is applied to the left's rows, whatever its batch axes are.
  if (!x.shape || !y.shape || y.shape.length <= 2) return undefined;
  const [left, right] = [stretchesTo(x.shape, y.shape), stretchesTo(y.shape, x.shape)];
  const hollow = left.length > 0 && mayBeEmpty(x.shape, [-1]) && mayBeEmpty(y.shape, [-2]);
  if (!hollow && !mayBeEmpty(left) && !mayBeEmpty(right)) return undefined;
  const { Equal, Expand, Squeeze, Where } = b.ops;
  const stretch = (operand: Value, batch: Value): Value => Expand(operand, b.join(batch, [1, 1]));
  // The sign of a size empties an axis or leaves it. Only an operand that holds nothing is stretched further.
  const signs = (other: Value): Value => b.op('Sign', [b.sizesOf(other, 0, -2)]);
  let first = x;
  if (hollow) first = stretch(x, Where(Equal(b.sizeAt(x, -1), 0), b.sizesOf(y, 0, -2), signs(y)));
  else if (mayBeEmpty(left)) first = stretch(x, signs(y));
  const product = b.op('MatMul', [first, mayBeEmpty(right) ? stretch(y, signs(x)) : y]);
  return x.shape.length === 1 ? Squeeze(product, [-2]) : product;
};

/** Multiplies by a vector as by a matrix of one column. */
export function timesColumn(b: Builder, x: Value, vector: Value): Value {
  return b.op('Squeeze', [b.op('MatMul', [x, b.op('Unsqueeze', [vector, [1]])]), [-1]]);
}

const emptyTimesVector: Rewrite = ([x, y], b) =>
  y.shape?.length === 1 && (x.shape?.length ?? 0) > 1 && mayBeEmpty(x.shape)
    ? timesColumn(b, x, y)
    : undefined;

/** Compares slices as rows with one more element, so that none is empty. */
const uniqueSlices: Rewrite = ([x], b, node) => {
  const a = attributesOf(node);
  if (!a.has('axis') || !x.shape) return undefined;
  const axis = (a.int('axis') + x.shape.length) % x.shape.length;
  const others = range(x.shape.length).filter((other) => other !== axis);
  if (!mayBeEmpty(x.shape, others)) return undefined;
  const rows = b.op('Pad', [b.op('Flatten', [b.transpose(x, [axis, ...others])]), [0, 0, 0, 1]]);
  const outputs = Math.max(node.outputs.length, 2);
  const [, ...rest] = b.opMulti('Unique', [rows], { axis: 0, sorted: a.int('sorted') }, outputs);
  return [b.op('Gather', [x, rest[0]], { axis }), ...rest];
};

export const EMPTY_ROWS = [
  guard('On an empty input, a negative axis is not reduced.', anyType, {
    ...each(operatorsWith('reduction'), positiveAxes),
    ...each(['ArgMax', 'ArgMin'], positiveAxis),
  }),
  guard(
    'The greatest or least of no bools fails the run.',
    only('bool'),
    each(['ReduceMax', 'ReduceMin'], ([x], b, node) =>
      mayBeEmpty(x.shape) && loads(node.opType, 'uint8', b.context.opset)
        ? castAround(node, b, 'uint8')
        : undefined,
    ),
  ),
  edgeGuard('The mean of nothing is 0.', isFloat, { ReduceMean: meanAsQuotient }),
  guard('An inner size of 0 fails the run for unsigned types.', only('uint32', 'uint64'), {
    MatMul: ([x], b, node) =>
      mayBeEmpty(x.shape, [-1]) ? castAround(node, b, x.dtype === 'uint32' ? 'int32' : 'int64') : undefined,
  }),
  guard('An empty array times a vector fails, or gives stale memory.', anyType, { MatMul: emptyTimesVector }),
  guard('A batch axis does not broadcast to 0, nor where the inner size is 0.', anyType, {
    MatMul: emptyBatches,
  }),
  guard('An empty operand can kill the process, and integers are summed in float64.', anyType, {
    Einsum: (inputs, b, node) =>
      inputs.every(({ shape }) => shape) &&
      inputs.some(({ dtype, shape }) => !isFloat(dtype) || mayBeEmpty(shape))
        ? spellOutEinsum(node, b)
        : undefined,
  }),
  guard('Empty slices kill the process.', anyType, { Unique: uniqueSlices }),
].flat();
