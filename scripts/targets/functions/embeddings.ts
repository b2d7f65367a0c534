import { nx, type Var } from 'onnx-array';
import { EXACT, floats, integers, weights, type Entries } from '../entry.js';

const { nn } = nx;

const hidden = floats(['N', 'tokens', 16]);
const mask = integers(['N', 'tokens'], 2);
const vectors = floats(['rows', 16]);
const logits = floats(['N', 100], -5, 5);

const [table, corpus] = [weights([50, 16], 1), nn.l2Normalize(weights([40, 16], 2))];
const [gain, shift] = [weights([16], 3).add(1), weights([16], 4)];
const [up, upBias, down] = [weights([32, 16], 5), weights([32], 6), weights([16, 32], 7)];

// LpNormalization would be one node, but it has no epsilon and few runtimes have it.
const unit = (x: Var) => x.Div(x.ReduceL2({ axes: [-1] }).Max(1e-12));

function maskedMean(x: Var, attended: Var): Var {
  const weight = attended.to('float32').Unsqueeze([2]);
  return x
    .Mul(weight)
    .ReduceSum([1], { keepdims: 0 })
    .Div(weight.ReduceSum([1], { keepdims: 0 }).Max(1));
}

const gelu = (x: Var) => x.Mul(x.Mul(Math.SQRT1_2).Erf().Add(1)).Mul(0.5);

export const embeddings: Entries = {
  lookup: {
    inputs: [integers(['N', 'tokens'], 50)],
    fn: (ids) => nx.take(table, ids, 0),
    reference: (ids) => ids.cst(table).Gather(ids),
    tolerance: EXACT,
  },
  firstToken: {
    inputs: [hidden],
    fn: (x) => x.slice(':, 0'),
    reference: (x) => x.Gather(0, { axis: 1 }),
    tolerance: EXACT,
  },
  l2Normalize: { inputs: [vectors], fn: (x) => nn.l2Normalize(x), reference: unit },
  maskedMean: { inputs: [hidden, mask], fn: (x, m) => nn.maskedMean(x, m), reference: maskedMean },
  sentenceEmbedding: {
    inputs: [hidden, mask],
    fn: (x, m) => nn.l2Normalize(nn.maskedMean(x, m)),
    // Normalising makes it needless to divide by the count.
    reference: (x, m) => unit(x.Mul(m.to('float32').Unsqueeze([2])).ReduceSum([1], { keepdims: 0 })),
  },
  maskedMax: {
    inputs: [hidden, mask],
    fn: (x, m) => nx.where(m.expandDims(2).astype('bool'), x, -1e9).max(1),
    reference: (x, m) =>
      m
        .Unsqueeze([2])
        .to('bool')
        .Where(x, -1e9)
        .ReduceMax({ axes: [1], keepdims: 0 }),
    tolerance: EXACT,
  },
  cosineSimilarity: {
    inputs: [vectors, vectors],
    fn: (a, b) =>
      a
        .mul(b)
        .sum(1)
        .div(nx.linalg.norm(a, { axis: 1 }).mul(nx.linalg.norm(b, { axis: 1 }))),
    reference: (a, b) => {
      const norm = (x: Var) => x.ReduceL2({ axes: [1], keepdims: 0 });
      return a
        .Mul(b)
        .ReduceSum([1], { keepdims: 0 })
        .Div(norm(a).Mul(norm(b)));
    },
  },
  nearestNeighbours: {
    inputs: [vectors],
    fn: (x) => [...nx.topk(nn.l2Normalize(x).matmul(corpus.T), 5)],
    reference: (x) => unit(x).MatMul(corpus.T).TopK([5]),
  },
  zeroShot: {
    inputs: [vectors, floats(['tokens', 16])],
    fn: (pictures, texts) => nx.softmax(nn.l2Normalize(pictures).matmul(nn.l2Normalize(texts).T).mul(10), -1),
    reference: (pictures, texts) => unit(pictures).Gemm(unit(texts), { transB: 1, alpha: 10 }).Softmax(),
  },
  layerNorm: {
    inputs: [hidden],
    fn: (x) => nn.layerNorm(x, { weight: gain, bias: shift }),
    reference: (x) => x.LayerNormalization(gain, shift),
  },
  rmsNorm: {
    inputs: [hidden],
    fn: (x) => x.div(nx.sqrt(nx.square(x).mean({ axis: -1, keepdims: true }).add(1e-6))).mul(gain),
    reference: (x) =>
      x
        .Div(
          x
            .Mul(x)
            .ReduceMean({ axes: [-1] })
            .Add(1e-6)
            .Sqrt(),
        )
        .Mul(gain),
  },
  feedForward: {
    inputs: [hidden],
    fn: (x) => x.add(nn.linear(nn.gelu(nn.linear(x, up, upBias)), down)),
    reference: (x) => x.Add(gelu(x.MatMul(up.T).Add(upBias)).MatMul(down.T)),
  },
  attention: {
    inputs: [hidden, hidden, hidden],
    fn: (q, k, v) => nx.softmax(q.matmul(nx.swapaxes(k, 1, 2)).div(4), -1).matmul(v),
    reference: (q, k, v) =>
      q
        .MatMul(k.Transpose({ perm: [0, 2, 1] }))
        .Div(4)
        .Softmax()
        .MatMul(v),
  },
  nextToken: {
    inputs: [floats(['N', 'tokens', 50])],
    fn: (x) => x.slice(':, -1').argmax(-1),
    reference: (x) => x.Gather(-1, { axis: 1 }).ArgMax({ axis: 1, keepdims: 0 }),
    tolerance: EXACT,
  },
  topFiveClasses: {
    inputs: [logits],
    fn: (x) => [...nx.topk(nx.softmax(x, -1), 5)],
    reference: (x) => x.Softmax().TopK([5]),
  },
  multiLabel: {
    inputs: [logits],
    fn: (x) => {
      const probabilities = nx.sigmoid(x);
      return [probabilities, probabilities.gt(0.5)];
    },
    reference: (x) => [x.Sigmoid(), x.Greater(0)],
  },
};
