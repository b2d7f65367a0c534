/** For each rule, functions on which it must fire and near misses on which it must not. */
import { nx, op } from '../../src/index.js';

/** A case: inputs such as 'N,3 int64:N' (float32 by default), a function, and options. */
const on = (inputs, fn, options = {}) => ({ inputs, fn, ...options });
const fast = { level: 'fast' };
/** The function is compiled as written, and the saved model is then optimised. */
const loaded = { loaded: true };
const kept = { axis: -1, keepdims: true };
const ints = (...values) => nx.array(values, 'int64');
const ramp = (...shape) =>
  nx
    .sin(nx.arange(shape.reduce((a, b) => a * b)).astype('float32'))
    .add(1.5)
    .reshape(shape);
const transposed = (x, perm) => op.Transpose(x, { perm });
const constantIf = (test, x) => op.If(test, { then_branch: () => x.add(1), else_branch: () => x.mul(3) });
/** A constant that only the optimiser can see: tracing does not look into branches. */
const hidden = (value) => op.If(nx.array(true), { then_branch: () => value, else_branch: () => value.neg() });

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
const padded = (x, pads, ...rest) => op.Pad(x, ints(...pads), ...rest);

export const CASES = {
  'dead-code/unread node': {
    fires: [on('N', (x) => [nx.exp(x), x.neg()][1])],
    stays: [on('N', (x) => [nx.exp(x), x.neg()])],
  },
  'duplicate-constants/equal constant': {
    fires: [on('N,100', (x) => x.add(ramp(100)).mul(ramp(100)))],
    stays: [on('N,100', (x) => x.add(ramp(100)).mul(ramp(1, 100)))],
  },
  'constant-folding/constant inputs': {
    fires: [
      on('N,3', (x) => x.add(nx.exp(hidden(ramp(3))))),
      on('N,80', (x) => x.matmul(nx.cos(nx.outer(ramp(80), ramp(80))))),
    ],
    stays: [
      on('N,80', (x) => x.matmul(nx.outer(ramp(80), ramp(80))), { foldLimit: 6000 }),
      on('N,80', (x) => x.matmul(nx.ones([80, 80]))),
    ],
  },
  'shape-folding/shape of an input': {
    fires: [on('N,M', (x) => op.Shape(nx.exp(x))), on('?,3', (x) => op.Shape(x.add(1)))],
    stays: [on('O,3 N,3', (x, y) => op.Shape(x.add(y)))],
  },
  'shape-folding/size of an input': {
    fires: [on('N,3 3,M', (x, y) => x.matmul(y).dim(1))],
    stays: [on('N,3', (x) => nx.concat([x, x]).dim(0))],
  },
  'shape-folding/computed target': {
    fires: [on('N,6', (x) => x.reshape([x.dim(0), 2, 3])), on('Z,6', (x) => x.reshape([x.dim(0), 2, 3]))],
    stays: [on('N,6', (x) => x.reshape([2, 3, x.dim(0)])), on('Z,0', (x) => x.reshape([x.dim(0), 3, 0]))],
  },
  'branches/constant condition': {
    fires: [
      on('N', (x) => constantIf(nx.array(true), x)),
      on('N', (x) => constantIf(hidden(nx.array(-1)).gt(0), x)),
    ],
    stays: [on('N', (x) => constantIf(x.sum().gt(0), x))],
  },
  'identities/Identity': {
    fires: [on('N', (x) => op.Identity(x).neg())],
    stays: [on('N', (x) => op.Identity(x))],
  },
  'identities/one operand': {
    fires: [on('N', (x) => op.Concat(x, { axis: 0 }).neg())],
    stays: [on('N', (x) => op.Concat(x, x, { axis: 0 }))],
  },
  'identities/Dropout outside training': {
    fires: [on('N', (x) => op.Dropout(x).neg())],
    stays: [
      on('N', (x) => op.Dropout(x, { outputs: 2 })),
      on('N', (x) => op.Dropout(x, nx.array(0), x.sum().gt(0))),
    ],
  },
  'identities/Pad by nothing': {
    fires: [on('N', (x) => padded(x, [0, 0]).neg())],
    stays: [on('N', (x) => padded(x, [1, -1]))],
  },
  'identities/Tile once': {
    fires: [on('N,3', (x) => op.Tile(x, ints(1, 1)).neg())],
    stays: [on('N,3', (x) => op.Tile(x, ints(1, 2)))],
  },
  'identities/Transpose in order': {
    fires: [on('N,3', (x) => transposed(x, [0, 1]).neg())],
    stays: [on('3,3', (x) => op.Transpose(x))],
  },
  'identities/Transpose twice': {
    fires: [
      on('N,3', (x) => x.T.T.neg()),
      on('3,3,3', (x) => transposed(transposed(x, [1, 2, 0]), [1, 0, 2])),
    ],
    stays: [on('3,3', (x) => nx.cumsum(x.T, 0).T)],
  },
  'identities/Where on a constant': {
    fires: [on('N,3 3', (x, y) => op.Where(nx.array(true), x, y).neg())],
    stays: [
      on('N,3 3', (x, y) => op.Where(nx.array(false), x, y)),
      on('2 2', (x, y) => nx.where([true, false], x, y)),
    ],
  },
  'casts/same type': {
    fires: [on('N', (x) => op.Cast(x, { to: 'float32' }).neg())],
    stays: [on('N', (x) => x.astype('float64'))],
  },
  'casts/known type': {
    fires: [on('N int32:2', (x, y) => op.CastLike(x, y))],
    stays: [on('N int32:2', (x, y) => op.CastLike(y, x.astype('int32')))],
  },
  'casts/lossless step': {
    fires: [
      on('N', (x) => x.astype('float64').astype('float32').neg()),
      on('uint8:N', (x) => x.astype('int32').astype('float32')),
    ],
    stays: [
      on('N,M', (x) => x.astype('int32').astype('bool')),
      on('N,M', (x) => x.div(3).astype('float16').astype('float32')),
      on('int32:N', (x) =>
        x
          .add(2 ** 24)
          .astype('float32')
          .astype('int32'),
      ),
      on('int8:N,M', (x) => x.astype('uint8').astype('int32')),
    ],
  },
  'reshapes/same shape': {
    fires: [on('N,3', (x) => x.reshape([-1, 3]).neg())],
    stays: [on('3', (x) => x.reshape([1, 3])), on('3 K', (x, y) => x.reshape([y.dim(0)]))],
  },
  'reshapes/to its own shape': {
    fires: [on('?,?', (x) => op.Reshape(x, op.Shape(x)).neg())],
    stays: [on('?,? ?,?', (x, y) => op.Reshape(x, op.Shape(y)))],
  },
  'reshapes/Squeeze of new axes': {
    fires: [on('?,?', (x) => nx.squeeze(nx.expandDims(x, [0, 2]), 2))],
    stays: [on('O,3', (x) => nx.squeeze(nx.expandDims(x, 2), 0))],
  },
  'reshapes/Unsqueeze twice': {
    fires: [on('N,M', (x) => nx.expandDims(nx.expandDims(x, 1), 0))],
    stays: [on('N,M', (x) => [x.slice(null), x.slice(null).slice(null)])],
  },
  'reshapes/two in a row': {
    fires: [
      on('N,6', (x) => x.reshape([-1, 2]).reshape([-1, 3])),
      on('0,5', (x) => x.reshape([0, 3]).reshape([5, 0])),
    ],
    stays: [
      on('N', (x) => x.reshape([-1, 2]).reshape([-1])),
      on('N,6', (x) => op.Reshape(x.reshape([-1, 2]), ints(0, 1, -1))),
    ],
  },
  'broadcasts/Expand to no more': {
    fires: [on('N,3', (x) => op.Expand(x, ints(1, 3)).neg())],
    stays: [on('O,3', (x) => op.Expand(x, ints(4, 3))), on('3', (x) => op.Expand(x, ints(1, 3)))],
  },
  'broadcasts/operand that broadcasts': {
    fires: [on('N,3', (x) => x.mul(nx.fullLike(x, 3))), on('N,3 1,3', (x, y) => x.add(nx.squeeze(y, 0)))],
    stays: [
      on('O,3 N,3', (x, y) => x.mul(nx.fullLike(y, 3))),
      on('3 1,3', (x, y) => x.add(nx.squeeze(y, 0))),
    ],
  },
  'arithmetic/neutral operand': {
    fires: [
      on('N', (x) => op.Mul(nx.array(1), x).neg()),
      on('N', (x) => op.Sub(x, nx.array(0)).neg()),
      on('int32:N', (x) => x.add(0).neg()),
    ],
    stays: [
      on('N', (x) => nx.divide(1, x.mul(0).add(0))),
      on('O', (x) => x.mul([1, 1])),
      on('N', (x) => x.mul([[1]])),
    ],
  },
  'arithmetic/negated twice': {
    fires: [on('N', (x) => nx.exp(x.neg().neg()))],
    stays: [on('N', (x) => x.neg().abs().neg())],
  },
  'arithmetic/square': {
    fires: [on('N', (x) => op.Pow(x, nx.array(2)))],
    stays: [on('N', (x) => op.Pow(x, nx.array(3))), on('N', (x) => op.Pow(x, nx.array([[2]])))],
  },
  'arithmetic/square root': {
    fires: [on('N', (x) => op.Pow(x.abs(), nx.array(0.5)), fast)],
    stays: [on('N', (x) => op.Pow(x.abs(), nx.array(0.5)))],
  },
  'slices/whole axes': {
    fires: [on('N,3', (x) => x.slice(':, :3').neg())],
    stays: [on('N,3', (x) => x.slice(':3')), on('N,3', (x) => x.slice(':, ::-1'))],
  },
  'slices/Slice twice': {
    fires: [
      on('M,6', (x) => x.slice('1:-1').slice('1:-1, ::2')),
      on('N,6', (x) => x.slice(':, ::-2').slice(':, 1:')),
    ],
    stays: [on('M', (x) => x.slice(':-1').slice(':2')), on('M', (x) => x.slice('::2').slice(':-1'))],
  },
  'reductions/axes put back': {
    fires: [on('N,M', (x) => x.sum(1).slice(':', null))],
    stays: [on('N,M', (x) => x.sum(1).slice(null))],
  },
  'reductions/twin that keeps its axes': {
    fires: [on('N,3', (x) => x.sub(x.mean(0)).div(x.std(0)))],
    stays: [on('3,3', (x) => x.sub(x.mean(1)).div(x.std(0)))],
  },
  'reductions/neighbouring axes': {
    fires: [on('N,5,3', (x) => x.sum(2).sum(1)), on('N,M,3', (x) => x.max(0).max(0))],
    stays: [
      on('4,5,3', (x) => x.sum(2).sum(0)),
      on('N,M,3', (x) => x.sum(2).sum(1)),
      on('N,M,3', (x) => x.sum(2).max(1)),
    ],
  },
  'common-subexpressions/equal node': {
    fires: [
      on('N N', (x, y) => x.add(y).mul(y.add(x))),
      on('N', (x) => [op.Elu(x), op.Elu(x, { alpha: 1 })]),
    ],
    stays: [
      on('N N', (x, y) => x.sub(y).mul(y.sub(x))),
      on('N', (x) => [op.Elu(x), op.Elu(x, { alpha: 2 })]),
    ],
  },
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
  'unstacking/part of a stack': {
    fires: [
      on('N,3', (x) => nx.square(nx.matmul(ramp(2, 5, 3), x.T)).slice(1)),
      on('N N', (x, y) =>
        nx
          .stack([x, y])
          .mul([[2], [3]])
          .slice(-1),
      ),
    ],
    stays: [on('2,N', (x) => nx.exp(x).slice(1)), on('? ?', (x, y) => nx.stack([x, y]).slice(0))],
  },
  'transposes/earlier': {
    fires: [
      on('uint8:N,M,3', (x) => transposed(x.div(255).sub(ramp(3)), [2, 0, 1])),
      on('N,3', (x) => nx.exp(x.T).T),
    ],
    stays: [
      on('N,M', (x) => nx.exp(x).T),
      on('N,M', (x) => x.gt(0).T),
      on('uint8:3,N,M', (x) => transposed(x.sub(ramp(3, 1, 1)), [1, 2, 0])),
    ],
  },
  'transposes/after elementwise work': {
    fires: [on('N,M N,M', (x, y) => x.T.add(y.T)), on('N,M', (x) => x.T.astype('float16'))],
    stays: [on('N,M M,N', (x, y) => x.T.add(y)), on('N,M', (x) => x.T.astype('float64'))],
  },
  'transposes/after a reduction': {
    fires: [on('N,M,3', (x) => nx.exp(transposed(x, [2, 0, 1])).sum(1))],
    stays: [on('N,M', (x) => [x.T, x.T.sum(1)])],
  },
  'transposes/after a slice': {
    fires: [on('N,M,3', (x) => transposed(x, [2, 0, 1]).slice(':2, 1:'))],
    stays: [on('N,M', (x) => [x.T, x.T.slice(':2')])],
  },
  'transposes/after an index': {
    fires: [on('N,M,3', (x) => transposed(x, [2, 1, 0]).slice(':', 1))],
    stays: [on('N,M', (x) => x.T.slice([1, 0]))],
  },
  'scale-shift/merged constants': {
    fires: [
      on('N', (x) => x.mul(2).mul(3)),
      on('N', (x) => x.sub(1).sub(2)),
      on('int8:N', (x) => nx.subtract(7, x.mul(100).add(3)).mul(5)),
      on('N,3', (x) => x.div(255).sub(ramp(3)).div(ramp(3).add(1)), fast),
    ],
    stays: [
      on('N', (x) => x.mul(41).div(41)),
      on('N', (x) => x.mul(2 ** 19).mul(2 ** -19)),
      on('N', (x) => x.div(255).sub(1000).div(7)),
      on('N', (x) => x.add(2 ** 23).sub(2 ** 23), fast),
      on('N', (x) => x.sub(1000).div(7), fast),
    ],
  },
  'gemm/transposed operand': {
    fires: [on('N,3 M,3', (a, b) => a.matmul(b.T)), on('float64:3,N float64:3,M', (a, b) => a.T.matmul(b))],
    stays: [on('2,N,3 M,3', (a, b) => a.matmul(b.T)), on('int64:N,3 int64:M,3', (a, b) => a.matmul(b.T))],
  },
  'gemm/factor': {
    fires: [on('N,3 3,M', (a, b) => a.matmul(b).mul(0.3).neg())],
    stays: [
      on('N,3 3,M', (a, b) => a.matmul(b).div(41)),
      on('N,3 3,M', (a, b) => a.matmul(b).mul(0)),
      on('float64:N,3 float64:3,M', (a, b) => a.matmul(b).mul(0.3)),
    ],
  },
  'gemm/bias': {
    fires: [
      on('N,3 3,M M', (a, b, c) => c.add(a.matmul(b))),
      on('N,3 3,M N,1', (a, b, c) => a.matmul(b).sub(c)),
    ],
    stays: [
      on('O,3 3,M N,M', (a, b, c) => a.matmul(b).add(c)),
      on('N,3 3,M M', (a, b, c) => c.sub(a.matmul(b))),
    ],
  },
  'reduction-order/one run at a time': {
    fires: [
      on('N,M,3,40', (x) => x.mean([1, 3])),
      on('N,M,3,2', (x) => x.max({ axis: [0, 2], keepdims: true })),
      on('N,M,3,2', (x) => x.sum([0, 3])),
    ],
    stays: [
      on('N,M,3,2', (x) => x.sum([1, 2])),
      on('N,M,1,2', (x) => x.sum([1, 3])),
      on('float16:N,M,3', (x) => op.ReduceMax(x, ints(0, 2))),
    ],
  },
  'reduction-order/long run': {
    fires: [on('N,M,3', (x) => x.mean()), on('N,M,3', (x) => x.sum({ axis: [0, 1], keepdims: true }))],
    stays: [on('N,3', (x) => x.mean()), on('40,40', (x) => x.mean()), on('N,M', (x) => x.max())],
  },
  'reduction-order/long axis': {
    fires: [on('O,40000', (x) => x.mean(kept)), on('40000,2', (x) => x.mean(0))],
    stays: [on('O,32771', (x) => x.mean(1)), on('O,1000', (x) => x.mean(1))],
  },
  'unit-axes/dropped where they were added': {
    fires: [on('N,3', (x) => nx.squeeze(nx.exp(x.slice(':', null)).mul(ramp(3)), 1))],
    stays: [
      on('N,1,3', (x) => nx.squeeze(nx.exp(x), 1)),
      on('O,3', (x) => nx.squeeze(nx.exp(x.slice(':', null)), 0)),
    ],
  },
  'unit-axes/added before an output is computed': {
    fires: [on('N,3', (x) => nx.exp(x).mul(ramp(3)).slice('...', null))],
    stays: [on('N,3', (x) => nx.cumsum(nx.exp(x).slice(null), 1))],
  },
  'short-rows/last two axes as one': {
    fires: [
      on('uint8:N,M,3', (x) =>
        x
          .div(255)
          .sub(ramp(3))
          .div(ramp(1, 1, 3)),
      ),
      on('N,Z,3 3', (x, c) => x.mul(c)),
    ],
    stays: [
      on('N,M,40', (x) => x.sub(ramp(40))),
      on('2,9,3', (x) => x.sub(ramp(3))),
      on('N,M,3 N,O,3', (x, y) => x.sub(ramp(3)).mul(y)),
    ],
  },
};
