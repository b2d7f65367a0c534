import { nx, type Var } from 'onnx-array';
import { END, EXACT, floats, integers, type Entries } from '../entry.js';

const matrix = floats(['rows', 10]);
const series = floats(['boxes']);
const PER_ROW = { axes: [1], keepdims: 0 };
const sorted = (x: Var) => x.TopK([10], { largest: 0 });

export const numpy: Entries = {
  argmax: {
    inputs: [matrix],
    fn: (x) => x.argmax(1),
    reference: (x) => x.ArgMax({ axis: 1, keepdims: 0 }),
    tolerance: EXACT,
  },
  sort: { inputs: [matrix], fn: (x) => nx.sort(x), reference: (x) => sorted(x)[0], tolerance: EXACT },
  argsort: {
    inputs: [series],
    fn: (x) => x.argsort(),
    reference: (x) => x.TopK([60], { largest: 0 })[1],
    dynamicReference: (x) => x.TopK(x.Shape(), { largest: 0 })[1],
    tolerance: EXACT,
  },
  median: {
    inputs: [matrix],
    fn: (x) => nx.median(x, 1),
    reference: (x) => sorted(x)[0].Slice([4], [6], [1]).ReduceMean(PER_ROW),
  },
  zScore: {
    inputs: [matrix],
    fn: (x) => x.sub(x.mean(0)).div(x.std(0)),
    reference: (x) => {
      const centred = x.Sub(x.ReduceMean({ axes: [0] }));
      return centred.Div(
        centred
          .Mul(centred)
          .ReduceMean({ axes: [0] })
          .Sqrt(),
      );
    },
  },
  rescale: {
    inputs: [matrix],
    fn: (x) => x.sub(x.min()).div(x.max().sub(x.min())),
    reference: (x) => {
      const raised = x.Sub(x.ReduceMin());
      return raised.Div(raised.ReduceMax());
    },
  },
  softmaxSpelledOut: {
    inputs: [matrix],
    fn: (x) => {
      const e = nx.exp(x.sub(x.max({ axis: 1, keepdims: true })));
      return e.div(e.sum({ axis: 1, keepdims: true }));
    },
    reference: (x) => x.Softmax(),
  },
  logsumexp: {
    inputs: [matrix],
    fn: (x) => nx.logsumexp(x, 1),
    reference: (x) => x.ReduceLogSumExp(PER_ROW),
  },
  crossEntropy: {
    inputs: [matrix, integers(['rows', 1], 10)],
    fn: (x, labels) => nx.negative(nx.takeAlongAxis(nx.logSoftmax(x, 1), labels, 1).mean()),
    reference: (x, labels) =>
      x.LogSoftmax().GatherElements(labels, { axis: 1 }).ReduceMean({ keepdims: 0 }).Neg(),
  },
  meanSquaredError: {
    inputs: [matrix, matrix],
    fn: (a, b) => nx.square(a.sub(b)).mean(),
    reference: (a, b) => a.Sub(b).Pow(2).ReduceMean({ keepdims: 0 }),
  },
  oneHot: {
    inputs: [integers(['rows'], 5)],
    fn: (x) => nx.oneHot(x, 5),
    reference: (x) => x.OneHot(5, x.cst([0, 1])),
    tolerance: EXACT,
  },
  cumsum: { inputs: [matrix], fn: (x) => x.cumsum(1), reference: (x) => x.CumSum(x.cst(1n)) },
  diff: {
    inputs: [series],
    fn: (x) => nx.diff(x),
    reference: (x) => x.Slice([1], [END]).Sub(x.Slice([0], [-1])),
  },
  movingAverage: {
    inputs: [series],
    fn: (x) => nx.convolve(x, nx.full([5], 0.2), { mode: 'valid' }),
    reference: (x) =>
      x
        .reshape([1, 1, -1])
        .AveragePool({ kernel_shape: [5] })
        .reshape([-1]),
  },
  polyval: {
    inputs: [series],
    fn: (x) => nx.polyval([0.5, -1, 2], x),
    reference: (x) => x.Mul(0.5).Sub(1).Mul(x).Add(2),
  },
  anyAbove: {
    inputs: [matrix],
    fn: (x) => x.gt(1.8).any(1),
    reference: (x) => x.ReduceMax(PER_ROW).Greater(1.8),
    tolerance: EXACT,
  },
};
