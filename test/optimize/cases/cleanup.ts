/** Cases for the passes that simplify. */
import { nx, op } from '../../../src/index.js';
import { fast, ints, on, padded, ramp, transposed } from './words.js';

const constantIf = (test, x) => op.If(test, { then_branch: () => x.add(1), else_branch: () => x.mul(3) });
/** A constant that only the optimiser can see: tracing does not look into branches. */
const hidden = (value) => op.If(nx.array(true), { then_branch: () => value, else_branch: () => value.neg() });

export const SIMPLIFYING = {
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
};
