/** Cases for the passes that recognise formulas. */
import { nx, op } from '../../../src/index.js';
import { fast, kept, loaded, on, padded, ramp } from './words.js';

function softmaxOf(x, top = kept, total = top) {
  const e = nx.exp(x.sub(x.max(top)));
  return e.div(e.sum(total));
}
const logSumExp = (x, over = kept) => nx.log(nx.exp(x).sum(over));
const normalized = (x, over = kept) => x.sub(x.mean(over)).div(nx.sqrt(nx.var(x, over).add(1e-5)));
const erfRise = (x, root = Math.SQRT2) => nx.erf(x.div(root)).add(1);
const tanhRise = (x, cube, c = 0.044715) => nx.tanh(x.add(cube.mul(c)).mul(0.7978845608)).add(1);
const conv = (x, ...rest) => op.Conv(x, ramp(4, 2, 3, 3), ...rest);
const batchNorm = (y, mean = ramp(4)) =>
  op.BatchNormalization(y, ramp(4), ramp(4).neg(), mean, ramp(4).mul(2));
const pairs = (a, b) => a.slice(':', null).sub(b.slice(null));

export const FUSIONS = {
  'top-k/slice of a sort': {
    fires: [
      on('N,M', (x) => nx.argsort(x, -1).slice(':, :2')),
      on('N,M', (x) => nx.argsort(nx.floor(x), -1).slice(':, ::-1').slice(':, :3')),
      on('M,N', (x) => nx.sort(x, 0).slice('-9:')),
      on('N,9', (x) => nx.argsort(nx.floor(x), -1).slice('1:, 6:8')),
    ],
    stays: [
      on('N,M', (x) => nx.sort(x, -1).slice(':2')),
      on('N,M', (x) => nx.sort(x, -1).slice(':, 1:')),
      on('M', (x) => [nx.sort(x).slice(':2'), nx.sort(x)]),
    ],
  },
  'top-k/element of a sort': {
    fires: [
      on('N,M', (x) => nx.sort(x, -1).slice(':', 1)),
      on('N,M', (x) => nx.argsort(nx.floor(x), 0).slice(-2)),
    ],
    stays: [on('N,M', (x) => nx.sort(x, -1).slice(1))],
  },
  'top-k/order of negated floats': {
    fires: [on('N,M', (x) => nx.argsort(x.neg(), -1), fast)],
    stays: [on('N,M', (x) => nx.argsort(x.neg(), -1)), on('uint8:N,M', (x) => nx.argsort(x.neg(), -1), fast)],
  },
  'softmax/Softmax': {
    fires: [
      on('N,M', (x) => softmaxOf(x)),
      on('N,M,3', (x) => softmaxOf(x, 0)),
      on('float64:M', (x) => softmaxOf(x, {})),
      on('N,7', (x) => softmaxOf(x), { ...loaded, level: 'fast' }),
    ],
    stays: [
      on('3,3', (x) => softmaxOf(x, 1)),
      on('3,3', (x) => softmaxOf(x, { axis: 0, keepdims: true }, kept)),
    ],
  },
  'softmax/LogSoftmax': {
    fires: [
      on('N,M', (x) => x.sub(x.max(kept)).sub(logSumExp(x.sub(x.max(kept))))),
      on('N,M', (x) => x.sub(x.max(kept).add(logSumExp(x.sub(x.max(kept)))))),
    ],
    stays: [on('N,M', (x) => x.sub(logSumExp(x.sub(x.max(kept)))))],
  },
  'softmax/unshifted Softmax': {
    fires: [on('N,M', (x) => nx.exp(x).div(nx.exp(x).sum(kept)), fast)],
    stays: [on('N,M', (x) => nx.exp(x).div(nx.exp(x).sum(kept)))],
  },
  'softmax/unshifted LogSoftmax': {
    fires: [on('N,M', (x) => x.sub(logSumExp(x)), fast)],
    stays: [on('N,M', (x) => x.sub(logSumExp(x)))],
  },
  'softmax/Log of Softmax': {
    fires: [on('N,M', (x) => nx.log(nx.softmax(x, 0)), fast)],
    stays: [on('N,M', (x) => nx.log(nx.softmax(x, 0)))],
  },
  'layer-norm/LayerNormalization': {
    fires: [
      on('N,6', (x) => normalized(x)),
      on('N,2,3', (x) => normalized(x, { axis: [1, 2], keepdims: true })),
      on('float64:N,6', (x) => x.sub(x.mean(kept)).div(x.std(kept))),
    ],
    stays: [
      on('N,M', (x) => normalized(x)),
      on('3,3', (x) => normalized(x, { axis: 0, keepdims: true })),
      on('float64:N,6', (x) => normalized(x)),
      on('N,6', (x) => normalized(x), { opset: 16 }),
    ],
  },
  'layer-norm/scale': {
    fires: [on('N,6 6', (x, gain) => gain.mul(normalized(x))), on('N,6', (x) => normalized(x).mul(3))],
    stays: [on('N,6 N,1', (x, gain) => normalized(x).mul(gain))],
  },
  'layer-norm/bias': {
    fires: [on('N,6 6', (x, bias) => normalized(x).mul(ramp(6)).add(bias))],
    stays: [on('N,6 N,6', (x, bias) => normalized(x).add(bias))],
  },
  'gelu/Gelu': {
    fires: [
      on('N', (x) => x.mul(0.5).mul(erfRise(x))),
      on('N', (x) => x.mul(erfRise(x)).div(2)),
      on('N', (x) => erfRise(x).mul(0.5).mul(x)),
    ],
    stays: [
      on('N', (x) => x.mul(0.5).mul(erfRise(x, 1.4))),
      on('float64:N', (x) => x.mul(0.5).mul(erfRise(x))),
      on('N', (x) => x.mul(0.5).mul(erfRise(x)), { opset: 19 }),
    ],
  },
  'gelu/Gelu by tanh': {
    fires: [
      on('N', (x) => x.mul(0.5).mul(tanhRise(x, x.pow(3)))),
      on('N', (x) => tanhRise(x, x.mul(x).mul(x)).mul(x).mul(0.5)),
    ],
    stays: [on('N', (x) => x.mul(0.5).mul(tanhRise(x, x.pow(3), 0.04)))],
  },
  'conv/BatchNormalization': {
    fires: [
      on('N,2,5,5', (x) => batchNorm(conv(x))),
      on('N,2,5,5', (x) => batchNorm(conv(x, ramp(4))), loaded),
    ],
    stays: [
      on('N,2,5,5 4', (x, mean) => batchNorm(conv(x), mean)),
      on('N,2,5,5', (x) => [conv(x), batchNorm(conv(x))]),
    ],
  },
  'conv/scale': {
    fires: [on('N,2,6,6', (x) => conv(x, ramp(4)).mul(ramp(4, 1, 1)))],
    stays: [on('N,2,6,6', (x) => conv(x).mul(ramp(4)))],
  },
  'conv/shift': {
    fires: [
      on('N,2,6,6', (x) => conv(x).add(ramp(1, 4, 1, 1))),
      on('N,2,6,6', (x) => conv(x, ramp(4)).add(2)),
    ],
    stays: [on('N,2,6,6', (x) => conv(x).add(ramp(4, 1)))],
  },
  'conv/Pad': {
    fires: [on('N,2,M,5', (x) => conv(padded(x, [0, 0, 1, 2, 0, 0, 0, 1]), { pads: [1, 0, 0, 1] }))],
    stays: [
      on('N,2,5,5', (x) => conv(padded(x, [0, 0, 1, 1, 0, 0, 1, 1], nx.array(1)))),
      on('N,2,5,5', (x) => conv(padded(x, [0, 0, 1, 1, 0, 0, 1, 1], { mode: 'edge' }))),
      on('N,1,5,5', (x) => conv(padded(x, [0, 1, 0, 0, 0, 0, 0, 0]))),
      on('N,2,5,5', (x) => conv(padded(x, [0, 0, 1, 1, 0, 0, 1, 1]), { auto_pad: 'SAME_UPPER' })),
    ],
  },
  'distances/squared distances': {
    fires: [
      on('N,3 M,3', (a, b) => pairs(a, b).pow(2).sum(-1), fast),
      on('N,K M,O', (a, b) => nx.square(pairs(a, b)).mean(kept), fast),
      on('3,N 3,M', (a, b) => nx.square(a.slice(':', null).sub(b.slice('...', null))).sum(0), fast),
    ],
    stays: [
      on('N,3 M,3', (a, b) => pairs(a, b).pow(2).sum(-1)),
      on('N,3 3', (a, b) => a.sub(b).pow(2).sum(-1), fast),
    ],
  },
  'products/multiply then sum': {
    fires: [
      on('N,M,6 N,M', (x, w) => x.mul(w.slice('...', null)).sum(1)),
      on('N,3 3', (x, w) => w.mul(x).mean(kept)),
      on('K,N,M K', (x, w) => x.mul(w.slice(':', null, null)).sum(0)),
      on('N,3 3,M', (a, b) => a.slice('...', null).mul(b).sum(1)),
    ],
    stays: [
      on('N,M,6 N,O', (x, w) => x.mul(w.slice('...', null)).sum(1)),
      on('N,3 N,3', (x, y) => x.mul(y).sum(1)),
      on('int64:N,3 int64:3', (x, w) => x.mul(w).sum(1)),
    ],
  },
};
