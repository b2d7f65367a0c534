/** Attention and its caches. */
import type { Dim, Shape } from '../../ir/index.js';
import type { InferContext, InferRules, OutputFacts } from './context.js';
import { addDims, divideDims, multiplyDims } from './dims.js';
import { keepShape } from './elementwise.js';

/** An input as `[batch, heads, positions, size]`. A packed one is `[batch, positions, heads * size]`. */
function byHead(c: InferContext, index: number, packed: boolean): Shape {
  if (!packed) return c.ranked(index, 4);
  const [batch, positions, width] = c.ranked(index, 3);
  const heads = c.positive(index === 0 ? 'q_num_heads' : 'kv_num_heads');
  if (typeof width === 'number' && width % heads !== 0)
    c.fail(`a width of ${width} does not divide among ${heads} heads`);
  return [batch, heads, positions, divideDims(width, heads)];
}

/** The sizes that the queries, keys and values agree on, and the shape of the result. */
interface Heads {
  readonly batch: Dim;
  readonly queryHeads: Dim;
  readonly keyHeads: Dim;
  readonly queries: Dim;
  readonly keys: Dim;
  readonly keySize: Dim;
  readonly valueSize: Dim;
  readonly shape: Shape;
}

function headsOf(c: InferContext, packed: boolean): Heads {
  const [q, k, v] = [0, 1, 2].map((index) => byHead(c, index, packed));
  const batch = c.same(c.same(q[0], k[0], 'the batch sizes'), v[0], 'the batch sizes');
  const keyHeads = c.same(k[1], v[1], 'the numbers of key and value heads');
  if (typeof q[1] === 'number' && typeof keyHeads === 'number' && q[1] % keyHeads !== 0) {
    c.fail(`${q[1]} query heads do not divide among ${keyHeads} key heads`);
  }
  return {
    batch,
    queryHeads: q[1],
    keyHeads,
    queries: q[2],
    keys: c.same(k[2], v[2], 'the numbers of keys and of values'),
    keySize: c.same(q[3], k[3], 'the sizes of a query and of a key'),
    valueSize: v[3],
    shape: packed ? [batch, q[2], multiplyDims(q[1], v[3])] : [batch, q[1], q[2], v[3]],
  };
}

function inferAttention(c: InferContext): OutputFacts[] {
  const rank = (c.shape(0) ?? c.shape(1) ?? c.shape(2))?.length;
  if (rank === undefined) return [];
  const { batch, queryHeads, keyHeads, queries, keys, keySize, valueSize, shape } = headsOf(c, rank === 3);
  const total = c.inputs[4] ? addDims(c.ranked(4, 4)[2], keys) : keys;
  return [
    { shape },
    { shape: [batch, keyHeads, total, keySize] },
    { shape: [batch, keyHeads, total, valueSize] },
    { shape: [batch, queryHeads, queries, total] },
  ];
}

function inferLinearAttention(c: InferContext): OutputFacts[] {
  const { batch, keyHeads, keySize, valueSize, shape } = headsOf(c, true);
  return [{ shape }, { dtype: c.dtype(c.inputs[3] ? 3 : 0), shape: [batch, keyHeads, keySize, valueSize] }];
}

function inferTensorScatter(c: InferContext): OutputFacts {
  const shape = c.shape(0);
  if (!shape) return {};
  const axis = c.axis(c.int('axis'), shape.length);
  c.ranked(1, shape.length).forEach((dim, i) => {
    if (i !== axis) c.same(shape[i], dim, `along axis ${i}, the sizes of the cache and of the update`);
  });
  return { shape };
}

export const attentionRules = {
  Attention: inferAttention,
  LinearAttention: inferLinearAttention,
  RotaryEmbedding: keepShape,
  TensorScatter: inferTensorScatter,
} satisfies InferRules;

export const previewRules = {
  FlexAttention: (c) => ({ shape: headsOf(c, false).shape }),
} satisfies InferRules;
