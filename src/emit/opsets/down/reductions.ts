/** Operators that work along axes. */
import { range, Tensor, tensorType, type OpName, type Value } from '../../../ir/index.js';
import { operatorsWith, type AttributeReader } from '../../../ops/index.js';
import { Builder, FAR, inputsOf, type Rule } from '../../../rewrite/index.js';
import { before, decomposed, type Lower } from '../adapter.js';
import { aroundAxis, scalarLike } from '../build.js';
import { actsAsLastAxis, SOFTMAXES } from '../flattened-softmax.js';

/** Over no axis, these give their input. The others still square it, or take its logarithm. */
const PLAIN: readonly OpName[] = [...operatorsWith('separable'), 'ReduceProd', 'ReduceLogSumExp'];

const lowerReduction: Lower = (node, b, a) => {
  const [x, axes] = inputsOf(node);
  const noop = a.flag('noop_with_empty_axes');
  if (axes && axes.shape?.[0] !== 0)
    return noop ? b.repeat(node, [x, axes], { noop_with_empty_axes: undefined }) : undefined;
  if (!noop) return axes && b.repeat(node, [x]);
  return node.isOneOf(PLAIN) ? x : b.op(node.opType, [b.op('Unsqueeze', [x, [0]]), [0]], { keepdims: 0 });
};

function softmaxAlong(b: Builder, opType: OpName, x: Value, rank: number, axis: number): Value {
  const perm = range(rank)
    .with(axis, rank - 1)
    .with(-1, (axis + rank) % rank);
  return b.transpose(b.op(opType, [b.transpose(x, perm)], { axis: -1 }), perm);
}

/** Multiplies in order, so that rounding, overflow and zeros are those of the definition. */
function runningProduct(b: Builder, x: Value, axis: number, a: AttributeReader): Value {
  const reverse = Number(a.flag('reverse'));
  // onnxruntime's Scan dies on an empty input, so each other axis that may be empty grows by one for now.
  const others = x.shape!.flatMap((size, i) =>
    i === axis || (typeof size === 'number' && size > 0) ? [] : [i],
  );
  const each = (first: number | bigint, rest: number): (number | bigint)[] => [
    first,
    ...others.map(() => rest),
  ];
  const axes = [axis, ...others];
  // A leading 1 is the exclusive form's first result.
  const padded = b.op('Pad', [x, [...each(1 - reverse, 0), ...each(reverse, 1)], scalarLike(x, 1), axes]);
  const ones = b.op('Gather', [padded, reverse ? -1 : 0], { axis });
  const body = b.subgraph();
  const slice = tensorType(x.dtype, ones.shape);
  const product = body.op('Mul', [body.input(slice), body.input(slice)]);
  body.output(product);
  body.output(product);
  const attributes = {
    body: body.graph,
    num_scan_inputs: 1,
    scan_input_axes: [axis],
    scan_output_axes: [axis],
    scan_input_directions: [reverse],
    scan_output_directions: [reverse],
  };
  const [, products] = b.opMulti('Scan', [ones, padded], attributes, 2);
  const [start, end] = a.flag('exclusive') === a.flag('reverse') ? [1, FAR] : [0, -1];
  return b.op('Slice', [products, each(start, 0), each(end, -1), axes]);
}

export const reductionRules: readonly Rule[] = [
  before(13, ['ReduceSum'], '"noop_with_empty_axes" came with opset 13.', lowerReduction),
  before(
    18,
    operatorsWith('reduction').filter((name) => name !== 'ReduceSum'),
    '"noop_with_empty_axes" came with opset 18.',
    lowerReduction,
  ),

  before(13, SOFTMAXES, 'Until opset 13 they took in every axis from "axis" on.', (node, b, a) => {
    const [x] = inputsOf(node);
    const axis = a.int('axis');
    if (actsAsLastAxis(x, axis)) return undefined;
    if (x.shape) return softmaxAlong(b, node.opType, x, x.shape.length, axis);
    const at = b.constant(Tensor.scalar('int64', axis));
    return aroundAxis(b, x, at, (boxed) => softmaxAlong(b, node.opType, boxed, 3, 1));
  }),

  before(12, ['ArgMax', 'ArgMin'], '"select_last_index" came with opset 12.', (node, b, a) => {
    if (!a.flag('select_last_index')) return undefined;
    const [x] = inputsOf(node);
    const axis = a.int('axis');
    const reversed = b.op('Slice', [x, [-1], [-FAR], [axis], [-1]]);
    const [fromEnd] = b.repeat(node, [reversed], { select_last_index: undefined });
    return b.op('Sub', [b.op('Sub', [b.sizeAt(x, axis), 1]), fromEnd]);
  }),

  decomposed(26, ['CumProd'], (node, b, a) => {
    const [x, axis] = inputsOf(node);
    const [known] = axis.constant?.numbers() ?? [];
    if (known === undefined || !x.shape)
      return aroundAxis(b, x, axis, (boxed) => runningProduct(b, boxed, 1, a));
    return runningProduct(b, x, known < 0 ? known + x.shape.length : known, a);
  }),
];
