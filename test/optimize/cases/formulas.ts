/** Cases for the passes that recognise formulas. */
import { nx, op } from '../../../src/index.js';
import { alsoRead, dropped, fast, kept, loaded, on, ramp, when, whenBuilt } from './words.js';

function softmaxOf(x, top = kept, total = top) {
  const e = nx.exp(x.sub(x.max(top)));
  return e.div(e.sum(total));
}
const logSumExp = (x, over = kept) => nx.log(nx.exp(x).sum(over));
const normalized = (x, over = kept) => x.sub(x.mean(over)).div(nx.sqrt(nx.var(x, over).add(1e-5)));
const erfRise = (x, root = Math.SQRT2) => nx.erf(x.div(root)).add(1);
const tanhRise = (x, cube, c = 0.044715) => nx.tanh(x.add(cube.mul(c)).mul(0.7978845608)).add(1);
const powersOf = (x, axes) => x.Sub(x.ReduceMax(axes)).Exp();
const standardized = (x, { mean = [[-1]], variance = [[-1]], epsilon = 0.5 } = {}) => {
  const centred = x.Sub(x.ReduceMean(...mean));
  return centred.Div(
    centred
      .Mul(centred)
      .ReduceMean(...variance)
      .Add(epsilon)
      .Sqrt(),
  );
};
const geluOf = (x, half = 0.5) => x.Mul(half).Mul(x.Div(Math.SQRT2).Erf().Add(1));

export const FORMULAS = {
  'softmax/Softmax': {
    fires: [
      on('N,M', (x) => softmaxOf(x)),
      on('N,M,3', (x) => softmaxOf(x, 0)),
      on('float64:M', (x) => softmaxOf(x, {})),
      on('N,7', (x) => softmaxOf(x), { ...loaded, level: 'fast' }),
    ],
    stays: [
      when('the reductions do not line up with the array', '3,3', (x) => softmaxOf(x, 1)),
      when('the maximum is along another axis', '3,3', (x) =>
        softmaxOf(x, { axis: 0, keepdims: true }, kept),
      ),
      when('there are two axes', '2,3,4', (x) => softmaxOf(x, { axis: [1, 2], keepdims: true })),
      whenBuilt('the 1 of a reciprocal adds an axis', '2,3', (x) =>
        [powersOf(x, [1])].map((e) => e.Mul(x.cst([[[1]]]).Div(e.ReduceSum([1])))),
      ),
      whenBuilt('the rank is unknown', '*2,3', (x) => [powersOf(x, [1])].map((e) => e.Div(e.ReduceSum([1])))),
      whenBuilt('the powers are read elsewhere', '2,3', (x) =>
        alsoRead(powersOf(x, [1]), (e) => e.Div(e.ReduceSum([1]))),
      ),
    ],
  },
  'softmax/LogSoftmax': {
    fires: [
      on('N,M', (x) => x.sub(x.max(kept)).sub(logSumExp(x.sub(x.max(kept))))),
      on('N,M', (x) => x.sub(x.max(kept).add(logSumExp(x.sub(x.max(kept)))))),
    ],
    stays: [when('the maximum is not added back', 'N,M', (x) => x.sub(logSumExp(x.sub(x.max(kept)))))],
  },
  'softmax/unshifted Softmax': {
    fires: [on('N,M', (x) => nx.exp(x).div(nx.exp(x).sum(kept)), fast)],
    stays: [when('the level is safe', 'N,M', (x) => nx.exp(x).div(nx.exp(x).sum(kept)))],
  },
  'softmax/unshifted LogSoftmax': {
    fires: [on('N,M', (x) => x.sub(logSumExp(x)), fast)],
    stays: [when('the level is safe', 'N,M', (x) => x.sub(logSumExp(x)))],
  },
  'softmax/Log of Softmax': {
    fires: [on('N,M', (x) => nx.log(nx.softmax(x, 0)), fast)],
    stays: [when('the level is safe', 'N,M', (x) => nx.log(nx.softmax(x, 0)))],
  },
  'layer-norm/LayerNormalization': {
    fires: [
      on('N,6', (x) => normalized(x)),
      on('N,2,3', (x) => normalized(x, { axis: [1, 2], keepdims: true })),
      on('float64:N,6', (x) => x.sub(x.mean(kept)).div(x.std(kept))),
      whenBuilt('it is built as the near misses are', '3,3', (x) => standardized(x)),
    ],
    stays: [
      when('the row is dynamic', 'N,M', (x) => normalized(x)),
      when('the axis is not the last', '3,3', (x) => normalized(x, { axis: 0, keepdims: true })),
      when('epsilon is no float32', 'float64:N,6', (x) => normalized(x)),
      when('the opset lacks the operator', 'N,6', (x) => normalized(x), { opset: 16 }),
      whenBuilt('the variance is along another axis', '3,3', (x) => standardized(x, { variance: [[0]] })),
      whenBuilt('the mean drops its axis', '3,3', (x) => standardized(x, { mean: [[1], dropped] })),
      whenBuilt('the variance drops its axis', '3,3', (x) => standardized(x, { variance: [[1], dropped] })),
      whenBuilt('only a run knows the axes of the mean', '3,3 int64:1=0', (x, y) =>
        standardized(x, { mean: [y] }),
      ),
      whenBuilt('only a run knows the axes of the variance', '3,3 int64:1=0', (x, y) =>
        standardized(x, { variance: [y] }),
      ),
      whenBuilt('the floats are narrow', 'float16:3,3', (x) => standardized(x)),
      whenBuilt('the row is empty', '3,0', (x) => standardized(x)),
      whenBuilt('the row is very long', '0,65537', (x) => standardized(x)),
      whenBuilt('epsilon adds an axis', '3,3', (x) => standardized(x, { epsilon: [[[0.5]]] })),
      whenBuilt('epsilon varies', '3,3', (x) => standardized(x, { epsilon: [0.5, 1, 2] })),
      whenBuilt('only a run knows epsilon', '3,3 float32:=0.5', (x, y) => standardized(x, { epsilon: y })),
    ],
  },
  'layer-norm/scale': {
    fires: [
      on('N,6 6', (x, gain) => gain.mul(normalized(x))),
      on('N,6', (x) => normalized(x).mul(3)),
      whenBuilt('the scale is a whole row', '2,3 3', (x, y) => x.LayerNormalization([1, 1, 1]).Mul(y), {
        gives: 'LayerNormalization',
      }),
      whenBuilt('the scale is a scalar', '2,3 float32:', (x, y) => x.LayerNormalization([1, 1, 1]).Mul(y), {
        gives: 'Expand LayerNormalization',
      }),
    ],
    stays: [
      when('the scale varies between rows', 'N,6 N,1', (x, gain) => normalized(x).mul(gain)),
      whenBuilt('there is a scale already', '2,3', (x) => x.LayerNormalization([1, 2, 1]).Mul(ramp(3))),
      whenBuilt('only a run knows the first scale', '2,3 3', (x, y) => x.LayerNormalization(y).Mul(ramp(3))),
      whenBuilt('there is a bias already', '2,3', (x) =>
        x.LayerNormalization([1, 1, 1], ramp(3)).Mul(ramp(3)),
      ),
      when(
        'the opset lacks the operator',
        '2,3',
        (x) => op.LayerNormalization(x, nx.ones([3])).mul(ramp(3)),
        { opset: 16 },
      ),
    ],
  },
  'layer-norm/bias': {
    fires: [on('N,6 6', (x, bias) => normalized(x).mul(ramp(6)).add(bias))],
    stays: [
      when('the bias varies between rows', 'N,6 N,6', (x, bias) => normalized(x).add(bias)),
      whenBuilt('the row is dynamic', '2,K K', (x, y) => x.LayerNormalization(y).Add(y)),
      when('the opset lacks the operator', '2,3', (x) => op.LayerNormalization(x, ramp(3)).add(ramp(3)), {
        opset: 16,
      }),
    ],
  },
  'gelu/Gelu': {
    fires: [
      on('N', (x) => x.mul(0.5).mul(erfRise(x))),
      on('N', (x) => x.mul(erfRise(x)).div(2)),
      on('N', (x) => erfRise(x).mul(0.5).mul(x)),
      whenBuilt('it is built as the near misses are', '3', (x) => geluOf(x)),
    ],
    stays: [
      when('the divisor is not the root of 2', 'N', (x) => x.mul(0.5).mul(erfRise(x, 1.4))),
      when('the floats are 64 bits', 'float64:N', (x) => x.mul(0.5).mul(erfRise(x))),
      when('the opset lacks the operator', 'N', (x) => x.mul(0.5).mul(erfRise(x)), { opset: 19 }),
      whenBuilt('a constant adds an axis', '3', (x) => geluOf(x, [[0.5]])),
      whenBuilt('the rank is unknown', '*3', (x) => geluOf(x, [[0.5]])),
      whenBuilt('the factor varies', '2', (x) => geluOf(x, [0.5, 1])),
    ],
  },
  'gelu/Gelu by tanh': {
    fires: [
      on('N', (x) => x.mul(0.5).mul(tanhRise(x, x.pow(3)))),
      on('N', (x) => tanhRise(x, x.mul(x).mul(x)).mul(x).mul(0.5)),
    ],
    stays: [
      when('the cubic term has another factor', 'N', (x) => x.mul(0.5).mul(tanhRise(x, x.pow(3), 0.04))),
    ],
  },
};
