/** Cases for the passes that make or extend a product or a convolution. */
import { nx, op } from '../../../src/index.js';
import {
  custom,
  dropped,
  fast,
  inBranch,
  ints,
  kept,
  loaded,
  on,
  padded,
  ramp,
  unrunnable,
  when,
  whenBuilt,
} from './words.js';

const conv = (x, ...rest) => op.Conv(x, ramp(4, 2, 3, 3), ...rest);
const batchNorm = (y, mean = ramp(4)) =>
  op.BatchNormalization(y, ramp(4), ramp(4).neg(), mean, ramp(4).mul(2));
const pairs = (a, b) => a.slice(':', null).sub(b.slice(null));
const filtered = (x, ...rest) => x.Conv(ramp(2, 2, 3), ...rest);

export const PRODUCTS = {
  'conv/BatchNormalization': {
    fires: [
      on('N,2,5,5', (x) => batchNorm(conv(x))),
      on('N,2,5,5', (x) => batchNorm(conv(x, ramp(4))), loaded),
    ],
    stays: [
      when('the mean is not constant', 'N,2,5,5 4', (x, mean) => batchNorm(conv(x), mean)),
      when('the convolution is read elsewhere', 'N,2,5,5', (x) => [conv(x), batchNorm(conv(x))]),
      whenBuilt(
        'the mode is training',
        '2,2,5',
        (x) =>
          filtered(x).BatchNormalization(ramp(2), ramp(2), ramp(2), ramp(2), {
            training_mode: 1,
            outputs: 3,
          })[0],
      ),
    ],
  },
  'conv/scale': {
    fires: [
      on('N,2,6,6', (x) => conv(x, ramp(4)).mul(ramp(4, 1, 1))),
      whenBuilt('shared weights are small', '1,2,5', (x) =>
        [x.cst(ramp(2, 2, 3))].flatMap((weights) => [x.Conv(weights).Mul(2), x.Conv(weights)]),
      ),
      whenBuilt('large weights have one reader', '1,2,5', (x) => filtered(x).Mul(2), { foldLimit: 4 }),
      whenBuilt('the weights are computed from constants', '1,2,5', (x) =>
        [x.cst(ramp(2, 2, 3)).Clip(null, 2)].flatMap((weights) => [x.Conv(weights).Mul(2), x.Conv(weights)]),
      ),
      whenBuilt('the factor is computed from constants', '1,2,5', (x) => filtered(x).Mul(x.cst(2).Neg())),
    ],
    stays: [
      when('the factor is along the last axis', 'N,2,6,6', (x) => conv(x).mul(ramp(4))),
      whenBuilt(
        'large weights are shared',
        '1,2,5',
        (x) => [x.cst(ramp(2, 2, 3))].flatMap((weights) => [x.Conv(weights).Mul(2), x.Conv(weights)]),
        { foldLimit: 4 },
      ),
      whenBuilt('the factor is infinite', '1,2,5', (x) => filtered(x).Mul(Infinity)),
      whenBuilt('the floats are narrow', 'float16:1,2,5', (x) =>
        x.Conv(ramp(2, 2, 3).astype('float16')).Mul(2),
      ),
      whenBuilt('the weights are not constant', '1,2,5 2,2,3', (x, y) => x.Conv(y).Mul(2)),
      whenBuilt('the rank of the weights is unknown', '1,2,5', (x) =>
        x.Conv(x.cst(ramp(2, 2, 3)).Squeeze(x.cst(ints()).Unique()[0])).Mul(2),
      ),
      whenBuilt('the factor adds an axis', '1,2,5', (x) => filtered(x).Mul([[[[2]]]])),
      whenBuilt('the factor adds channels', '1,2,5', (x) => x.Conv(ramp(1, 2, 3)).Mul(ramp(3, 1))),
      whenBuilt('the factor is random', '1,2,5', (x) =>
        filtered(x).Mul(x.RandomUniform({ shape: [1], low: 2, high: 2 })),
      ),
      whenBuilt(
        'the factor comes from an unknown operator',
        '1,2,5',
        (x) => filtered(x).Mul(custom('Neg', x.cst(2))),
        unrunnable,
      ),
      whenBuilt('the factor comes from a branch', '1,2,5 float32:', (x, y) =>
        filtered(x).Mul(inBranch(x.cst(true), y, (value) => value.Neg(), y)),
      ),
      whenBuilt('the number of channels is unknown', '1,2,5', (x) =>
        x
          .Conv(
            x
              .cst(ramp(2, 2, 3))
              .Compress([true, true], { axis: 0 })
              .Abs()
              .Unique({ axis: 0 })[0],
          )
          .Mul(2),
      ),
      whenBuilt('the rank of the factor is unknown', '1,2,5', (x) =>
        filtered(x).Mul(x.cst([2]).Reshape(x.cst([1n]).Unique()[0])),
      ),
    ],
  },
  'conv/shift': {
    fires: [
      on('N,2,6,6', (x) => conv(x).add(ramp(1, 4, 1, 1))),
      on('N,2,6,6', (x) => conv(x, ramp(4)).add(2)),
    ],
    stays: [when('the shift is along another axis', 'N,2,6,6', (x) => conv(x).add(ramp(4, 1)))],
  },
  'conv/Pad': {
    fires: [
      on('N,2,M,5', (x) => conv(padded(x, [0, 0, 1, 2, 0, 0, 0, 1]), { pads: [1, 0, 0, 1] })),
      whenBuilt('the axes are listed', '1,2,5', (x) => filtered(x.Pad([1, 2], 0, [-1]))),
      whenBuilt('the Conv is told not to pad', '1,2,5', (x) =>
        filtered(x.Pad([0, 0, 1, 0, 0, 2]), { auto_pad: 'VALID' }),
      ),
    ],
    stays: [
      when('the fill is not 0', 'N,2,5,5', (x) => conv(padded(x, [0, 0, 1, 1, 0, 0, 1, 1], nx.array(1)))),
      when('the mode is edge', 'N,2,5,5', (x) => conv(padded(x, [0, 0, 1, 1, 0, 0, 1, 1], { mode: 'edge' }))),
      when('channels are padded', 'N,1,5,5', (x) => conv(padded(x, [0, 1, 0, 0, 0, 0, 0, 0]))),
      when('the Conv pads by itself', 'N,2,5,5', (x) =>
        conv(padded(x, [0, 0, 1, 1, 0, 0, 1, 1]), { auto_pad: 'SAME_UPPER' }),
      ),
      whenBuilt('the batch is padded', '1,2,5', (x) => filtered(x.Pad([1, 0, 1, 0, 0, 1]))),
      whenBuilt('a pad is negative', '1,2,5', (x) => filtered(x.Pad([0, 0, -1, 0, 0, 1]), { pads: [1, 1] })),
      whenBuilt('only a run knows the pads', '1,2,5 int64:6=0,0,1,0,0,1', (x, y) => filtered(x.Pad(y))),
      whenBuilt('only a run knows the axes', '1,2,5 int64:1=2', (x, y) => filtered(x.Pad([1, 1], 0, y))),
      whenBuilt('the rank of the weights is unknown', '1,2,5 *2,2,3', (x, y) =>
        x.Pad([0, 0, 1, 0, 0, 1]).Conv(y),
      ),
    ],
  },
  'distances/squared distances': {
    fires: [
      on('N,3 M,3', (a, b) => pairs(a, b).pow(2).sum(-1), fast),
      on('N,K M,O', (a, b) => nx.square(pairs(a, b)).mean(kept), fast),
      on('3,N 3,M', (a, b) => nx.square(a.slice(':', null).sub(b.slice('...', null))).sum(0), fast),
    ],
    stays: [
      when('the level is safe', 'N,3 M,3', (a, b) => pairs(a, b).pow(2).sum(-1)),
      when('one side is a single point', 'N,3 3', (a, b) => a.sub(b).pow(2).sum(-1), fast),
    ],
  },
  'products/multiply then sum': {
    fires: [
      on('N,M,6 N,M', (x, w) => x.mul(w.slice('...', null)).sum(1)),
      on('N,3 3', (x, w) => w.mul(x).mean(kept)),
      on('K,N,M K', (x, w) => x.mul(w.slice(':', null, null)).sum(0)),
      on('N,3 3,M', (a, b) => a.slice('...', null).mul(b).sum(1)),
      whenBuilt('either size may be 1, along an inner axis', 'N,K,1 1,O,M', (x, y) =>
        x.Mul(y).ReduceSum([1]),
      ),
      whenBuilt('the second operand has the rows', '1,3,5 4,3,1', (x, y) => x.Mul(y).ReduceSum([1])),
      whenBuilt('the weights come first', '3 2,3', (x, y) => x.Mul(y).ReduceSum([1])),
      whenBuilt('both operands have a batch', '2,4,3,1 2,1,3,5', (x, y) => x.Mul(y).ReduceSum([2])),
      whenBuilt('the axis comes first', '3,4,1 3,1,5', (x, y) => x.Mul(y).ReduceSum([0])),
      whenBuilt('the axis comes last', '2,4,1,3 2,1,5,3', (x, y) => x.Mul(y).ReduceSum([3], dropped)),
      whenBuilt(
        'the right operand is a plain matrix',
        '2,4,3,1 3,5',
        (x, y) => x.Mul(y).ReduceSum([2], dropped),
        { gives: 'Unsqueeze Squeeze Squeeze MatMul' },
      ),
      whenBuilt('the batch has size 1', '1,4,3,1 1,1,3,5', (x, y) => x.Mul(y).ReduceSum([2], dropped)),
      whenBuilt('both operands are constant', '1', (x) =>
        x
          .cst(ramp(4, 3, 1))
          .Mul(ramp(3, 5))
          .ReduceSum([1])
          .Add(x),
      ),
    ],
    stays: [
      when('the weights may stretch along the axis', 'N,M,6 N,O', (x, w) =>
        x.mul(w.slice('...', null)).sum(1),
      ),
      when('neither operand is broadcast', 'N,3 N,3', (x, y) => x.mul(y).sum(1)),
      when('the elements are integers', 'int64:N,3 int64:3', (x, w) => x.mul(w).sum(1)),
      whenBuilt('there are two axes', '4,3,1 3,5', (x, y) => x.Mul(y).ReduceSum([1, 2])),
      whenBuilt('the first rank is unknown', '*4,3 3', (x, y) => x.Mul(y).ReduceSum([1])),
      whenBuilt('the second rank is unknown', '4,3 *3', (x, y) => x.Mul(y).ReduceSum([1])),
      whenBuilt('the first operand is constant along the axis', '4,1,1 3,5', (x, y) =>
        x.Mul(y).ReduceSum([1]),
      ),
      whenBuilt('the second operand is constant along the axis', '3,5 4,1,1', (x, y) =>
        x.Mul(y).ReduceSum([1]),
      ),
      whenBuilt('the weights vary along the rows', '2,4,3 4,3', (x, y) => x.Mul(y).ReduceSum([2])),
      whenBuilt('the weights vary along a later axis', '3,4,M 3,1,M', (x, y) => x.Mul(y).ReduceSum([0])),
      whenBuilt('the data has no later axis of its own', '4,3,1 3,1', (x, y) => x.Mul(y).ReduceSum([1])),
      whenBuilt("the axis before the last is not the data's own", '4,M,3 M,3', (x, y) =>
        x.Mul(y).ReduceSum([2]),
      ),
    ],
  },
  'gemm/transposed operand': {
    fires: [
      on('N,3 M,3', (a, b) => a.matmul(b.T)),
      on('float64:3,N float64:3,M', (a, b) => a.T.matmul(b)),
      whenBuilt('a Gemm has a scaled bias', '3,2 3,4 4', (x, y, z) => x.Transpose().Gemm(y, z, { beta: 2 })),
    ],
    stays: [
      when('the first operand is a batch', '2,N,3 M,3', (a, b) => a.matmul(b.T)),
      when('the elements are integers', 'int64:N,3 int64:M,3', (a, b) => a.matmul(b.T)),
      whenBuilt('the Transpose keeps the order', '3,3 3,3', (x, y) =>
        x.Transpose({ perm: [0, 1] }).MatMul(y),
      ),
      whenBuilt('the first operand is a vector', '3 2,3', (x, y) => x.MatMul(y.Transpose())),
      whenBuilt('the second operand is a vector', '3,2 3', (x, y) => x.Transpose().MatMul(y)),
    ],
  },
  'gemm/factor': {
    fires: [
      on('N,3 3,M', (a, b) => a.matmul(b).mul(0.3).neg()),
      whenBuilt('the factor is 2', '2,3 3,4', (x, y) => x.MatMul(y).Mul(2)),
      whenBuilt('the product is negated', '2,3 3,4', (x, y) => x.MatMul(y).Neg()),
    ],
    stays: [
      when('it is a divisor', 'N,3 3,M', (a, b) => a.matmul(b).div(41)),
      when('the factor is 0', 'N,3 3,M', (a, b) => a.matmul(b).mul(0)),
      when('the factor is no float32', 'float64:N,3 float64:3,M', (a, b) => a.matmul(b).mul(0.3)),
      whenBuilt('the factor is infinite', '2,3 3,4', (x, y) => x.MatMul(y).Mul(Infinity)),
      whenBuilt('the factor adds an axis', '2,3 3,4', (x, y) => x.MatMul(y).Mul([[[2]]])),
      whenBuilt('the factor varies', '2,3 3,2', (x, y) => x.MatMul(y).Mul([2, 3])),
    ],
  },
  'gemm/bias': {
    fires: [
      on('N,3 3,M M', (a, b, c) => c.add(a.matmul(b))),
      on('N,3 3,M N,1', (a, b, c) => a.matmul(b).sub(c)),
    ],
    stays: [
      when('the bias may stretch the product', 'O,3 3,M N,M', (a, b, c) => a.matmul(b).add(c)),
      when('the product is subtracted', 'N,3 3,M M', (a, b, c) => c.sub(a.matmul(b))),
      whenBuilt('the first operand is a batch', '2,2,3 3,4', (x, y) => x.MatMul(y).Add(1)),
      whenBuilt('the second operand is a vector', '2,3 3', (x, y) => x.MatMul(y).Add(1)),
      whenBuilt('the first rank is unknown', '*2,2,3 3,4', (x, y) => x.MatMul(y).Add(1)),
      whenBuilt('the second rank is unknown', '2,3 *3', (x, y) => x.MatMul(y).Add(1)),
      whenBuilt('the elements are integers', 'int32:2,3 int32:3,4', (x, y) => x.MatMul(y).Add(1)),
    ],
  },
};
