/** Gathering in batches, and scattering with a reduction. */
import { range, Tensor, tensorType, type OpName, type Value } from '../../../ir/index.js';
import { Builder, FAR, inputsOf, type Rule } from '../../../rewrite/index.js';
import { before } from '../adapter.js';
import { rankOf, typeOf } from '../build.js';

/** Each reduction's operator, and the opset that brought the reduction. */
const REDUCTIONS: Readonly<Record<string, readonly [opType: OpName, since: number]>> = {
  add: ['Add', 16],
  mul: ['Mul', 16],
  max: ['Max', 18],
  min: ['Min', 18],
};

/**
 * Combines each value with the earlier ones of its key, for sorted keys. Each iteration doubles the reach, so the
 * iterations grow with the logarithm of the longest run.
 */
function combineRuns(b: Builder, opType: OpName, keys: Value, values: Value): Value {
  const positions = b.iota(b.op('Size', [keys]));
  const body = b.subgraph();
  body.input(tensorType('int64', []));
  body.input(tensorType('bool', []));
  const sofar = body.input(tensorType(typeOf(values), [null]));
  const reach = body.input(tensorType('int64', []));
  const outside = body.op('Less', [positions, reach]);
  const earlier = body.op('Where', [outside, 0, body.op('Sub', [positions, reach])]);
  const sameKey = body.op('Equal', [body.op('Gather', [keys, earlier]), keys]);
  const joins = body.op('And', [sameKey, body.op('Not', [outside])]);
  const combined = body.op(opType, [body.op('Gather', [sofar, earlier]), sofar]);
  body.output(body.op('Greater', [body.op('Size', [body.op('NonZero', [joins])]), 0]));
  body.output(body.op('Where', [joins, combined, sofar]));
  body.output(body.op('Add', [reach, reach]));
  const inputs = [undefined, Tensor.scalar('bool', 1), values, Tensor.scalar('int64', 1)];
  return b.opMulti('Loop', inputs, { body: body.graph }, 2)[0];
}

/** Accumulates `updates` into the vector `data` at `places`, which may repeat. */
function accumulate(b: Builder, opType: OpName, data: Value, places: Value, updates: Value): Value {
  const [keys, order] = b.opMulti('TopK', [places, b.op('Shape', [places])], { largest: 0 });
  const totals = combineRuns(b, opType, keys, b.op('Gather', [updates, order]));
  const following = b.op('Slice', [b.join(keys, -1), [1], [FAR]]);
  const ends = b.flatten(b.op('NonZero', [b.op('Not', [b.op('Equal', [keys, following])])]));
  const distinct = b.op('Gather', [keys, ends]);
  const results = b.op(opType, [b.op('Gather', [data, distinct]), b.op('Gather', [totals, ends])]);
  return b.op('ScatterElements', [data, distinct, results]);
}

export const indexingRules: readonly Rule[] = [
  before(
    18,
    ['ScatterND', 'ScatterElements'],
    'Reductions came with opsets 16 and 18.',
    (node, b, a, opset) => {
      const [opType, since = 0] = REDUCTIONS[a.string('reduction')] ?? [];
      if (opset >= since) return undefined;
      const [data, indices, updates] = inputsOf(node);
      const shape = b.op('Shape', [data]);
      // Gathering from the elements' own numbers resolves negative indices, and fails on those out of range.
      const numbers = b.reshape(b.iota(b.op('Size', [data])), shape);
      const places = node.is('ScatterND')
        ? b.op('GatherND', [numbers, indices])
        : b.op('GatherElements', [numbers, indices], { axis: a.int('axis') });
      return b.reshape(accumulate(b, opType, b.flatten(data), b.flatten(places), b.flatten(updates)), shape);
    },
  ),

  before(12, ['GatherND'], '"batch_dims" came with opset 12.', (node, b, a) => {
    if (a.int('batch_dims') === 0) return undefined;
    const [data, indices] = inputsOf(node);
    const rank = rankOf(indices);
    const column = b.join(b.sizesOf(indices, 0, -1), 1);
    const batches = range(a.int('batch_dims')).map((axis) => {
      const counting = b.op('Unsqueeze', [b.iota(b.sizeAt(data, axis)), range(rank - axis).slice(1)]);
      return b.op('Expand', [counting, column]);
    });
    return b.op('GatherND', [data, b.op('Concat', [...batches, indices], { axis: rank - 1 })]);
  }),
];
