/** Attention, rotary embeddings and their caches. */
import { elementTypeOfCode, OpsetError, range, type Node, type Value } from '../../../ir/index.js';
import type { AttributeReader } from '../../../ops/index.js';
import { FAR, inputsOf, type Builder, type Rule } from '../../../rewrite/index.js';
import { before, decomposed } from '../adapter.js';
import { rankOf, scalarLike, typeOf, unpackHeads } from '../build.js';

const SWAP_HEADS = [0, 2, 1, 3];

/** Repeats each head of keys or values for the query heads that share it. */
function shareHeads(b: Builder, x: Value, queries: Value): Value {
  if (typeof x.shape?.[1] === 'number' && x.shape[1] === queries.shape?.[1]) return x;
  const heads = b.sizeAt(queries, 1);
  const sources = b.op('Div', [b.iota(heads), b.op('Div', [heads, b.sizeAt(x, 1)])]);
  return b.op('Gather', [x, sources], { axis: 1 });
}

/** The scores with the mask, causality and the keys' lengths applied. */
function masked(b: Builder, node: Node, a: AttributeReader, scores: Value): Value {
  const [, , , mask, past, , lengths] = inputsOf(node);
  const never = scalarLike(scores, -Infinity);
  const keys = b.sizeAt(scores, 3);
  if (mask) {
    const bias =
      mask.dtype === 'bool'
        ? b.op('Where', [mask, scalarLike(scores, 0), never])
        : b.cast(mask, scores.dtype);
    // A mask may stop short of the last keys, which it then hides.
    const missing = b.join(0, b.op('Sub', [keys, b.sizeAt(mask, -1)]));
    const whole = missing.constant?.numbers()[1] === 0 ? bias : b.op('Pad', [bias, missing, never, [-1]]);
    scores = b.op('Add', [scores, whole]);
  }
  if (a.flag('is_causal')) {
    if (lengths) throw new OpsetError('"is_causal" together with "nonpad_kv_seqlen" needs opset 24.');
    const latest = b.op('Add', [b.iota(b.sizeAt(scores, 2)), past ? b.sizeAt(past, 2) : 0]);
    scores = b.op('Where', [
      b.op('Greater', [b.iota(keys), b.op('Unsqueeze', [latest, [1]])]),
      never,
      scores,
    ]);
  }
  if (!lengths) return scores;
  return b.op('Where', [
    b.op('Less', [b.iota(keys), b.op('Unsqueeze', [lengths, [1, 2, 3]])]),
    scores,
    never,
  ]);
}

function attend(b: Builder, node: Node, a: AttributeReader): Value[] {
  const inputs = inputsOf(node);
  const packed = rankOf(inputs[0]) === 3;
  const [q, k, v] = inputs.slice(0, 3).map((x, i) => {
    const heads = packed
      ? b.transpose(unpackHeads(b, x, a.int(i ? 'kv_num_heads' : 'q_num_heads')), SWAP_HEADS)
      : x;
    const past = i > 0 && inputs[3 + i];
    return past ? b.op('Concat', [past, heads], { axis: 2 }) : heads;
  });
  const dtype = typeOf(q);
  // Sums of 16-bit products overflow and round too soon.
  const [wideQ, wideK, wideV] = [q, k, v].map((x) => b.cast(x, dtype === 'float64' ? dtype : 'float32'));
  const scale = a.has('scale')
    ? a.float('scale')
    : b.op('Reciprocal', [b.op('Sqrt', [b.cast(b.sizeAt(q, 3), wideQ.dtype)])]);
  const products = b.op('Mul', [
    b.op('MatMul', [wideQ, b.transpose(shareHeads(b, wideK, q), [0, 1, 3, 2])]),
    scale,
  ]);
  const cap = a.float('softcap');
  const capped = cap > 0 ? b.op('Mul', [b.op('Tanh', [b.op('Div', [products, cap])]), cap]) : products;
  const scores = masked(b, node, a, capped);
  const precise = elementTypeOfCode(a.int('softmax_precision', 0)) === 'float64';
  let weights = b.cast(
    b.op('Softmax', [precise ? b.cast(scores, 'float64') : scores], { axis: -1 }),
    wideQ.dtype,
  );
  if (inputs[3] || inputs[6]) {
    // A query that may see no key attends to nothing.
    const blind = b.op('Equal', [b.op('ReduceMax', [scores, [3]]), -Infinity]);
    weights = b.op('Where', [blind, 0, weights]);
  }
  const heads = b.cast(b.op('MatMul', [weights, shareHeads(b, wideV, q)]), dtype);
  const width = b.op('Mul', [b.sizeAt(q, 1), b.sizeAt(v, 3)]);
  const y = packed
    ? b.reshape(b.transpose(heads, SWAP_HEADS), b.join(b.sizesOf(inputs[0], 0, 2), width))
    : heads;
  return [y, k, v, b.cast([products, capped, scores, weights][a.int('qk_matmul_output_mode')], dtype)];
}

export const attentionRules: readonly Rule[] = [
  before(
    24,
    ['Attention'],
    'It came with opset 23, and short masks and lengths with 24.',
    (node, b, a, opset) => (opset < 23 || node.inputs[6] ? attend(b, node, a) : undefined),
  ),

  decomposed(23, ['RotaryEmbedding'], (node, b, a) => {
    const [input, cosines, sines, positions] = inputsOf(node);
    const packed = rankOf(input) === 3;
    const x = packed ? unpackHeads(b, input, a.int('num_heads')) : input;
    const width = b.join(a.int('rotary_embedding_dim') || b.sizeAt(x, 3));
    const half = b.op('Div', [width, 2]);
    const [cos, sin] = [cosines, sines].map((cache) => {
      const rows = positions ? b.op('Gather', [cache, positions]) : cache;
      return b.op('Unsqueeze', [b.op('Slice', [rows, [0], half, [2]]), [packed ? 2 : 1]]);
    });
    const interleaved = a.flag('interleaved');
    const real = b.op('Slice', [x, [0], interleaved ? width : half, [3], [interleaved ? 2 : 1]]);
    const imaginary = b.op('Slice', [x, interleaved ? [1] : half, width, [3], [interleaved ? 2 : 1]]);
    const turned = [
      b.op('Sub', [b.op('Mul', [cos, real]), b.op('Mul', [sin, imaginary])]),
      b.op('Add', [b.op('Mul', [sin, real]), b.op('Mul', [cos, imaginary])]),
    ];
    const pairs = (): Value =>
      b.op(
        'Concat',
        turned.map((part) => b.op('Unsqueeze', [part, [4]])),
        { axis: 4 },
      );
    const parts = interleaved ? [b.reshape(pairs(), b.join(b.sizesOf(x, 0, 3), width))] : turned;
    const y = b.op('Concat', [...parts, b.op('Slice', [x, width, [FAR], [3]])], { axis: 3 });
    return packed ? b.reshape(y, b.op('Shape', [input])) : y;
  }),

  decomposed(24, ['TensorScatter'], (node, b, a) => {
    const [cache, update, starts] = inputsOf(node);
    const rank = rankOf(cache);
    const axis = (a.int('axis') + rank) % rank;
    const along = (x: Value, kept: number): Value =>
      b.op('Unsqueeze', [x, range(rank).filter((i) => i !== kept)]);
    const steps = along(b.iota(b.sizeAt(update, axis)), axis);
    const linear = starts ? b.op('Add', [steps, along(starts, 0)]) : steps;
    const places = a.string('mode') === 'circular' ? b.op('Mod', [linear, b.sizeAt(cache, axis)]) : linear;
    return b.op('ScatterElements', [cache, b.op('Expand', [places, b.op('Shape', [update])]), update], {
      axis,
    });
  }),
];
