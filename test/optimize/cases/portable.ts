/** Cases for the passes of the portable target. */
import { nx, op } from '../../../src/index.js';
import { alsoRead, ints, kept, on, ramp, when } from './words.js';

const squares = (x) => x.mul(x);
const overNoAxes = (x) => op.ReduceSum(x, ints(), { noop_with_empty_axes: 1 });
const zoom = (x, scales, modes = { coordinate_transformation_mode: 'asymmetric', nearest_mode: 'floor' }) =>
  op.Resize(x, undefined, nx.array(scales, 'float32'), modes);
const dense = (x) => x.matmul(ramp(3, 2)).add(ramp(2));
const column = (x, index) => x.slice(`:, ${index}`);
const unravelled = (at, width) => [nx.remainder(at, width), op.Div(at, nx.array(4, 'int64'))];

const CASES = {
  'norms/ReduceSumSquare': {
    fires: [on('N,3', (x) => squares(x).sum(1), { gives: 'ReduceSumSquare' })],
    stays: [
      when('the factors differ', 'N,3 N,3', (x, y) => x.mul(y).sum(1)),
      when('they are integers', 'int64:N,3', (x) => squares(x).sum(1)),
      when('the squares are read again', 'N,3', (x) => alsoRead(squares(x), (y) => y.sum(1))),
      when('no axis is reduced', 'N,3', (x) => overNoAxes(squares(x))),
    ],
  },
  'norms/ReduceL2': {
    fires: [on('N,3', (x) => nx.sqrt(squares(x).sum(1)), { gives: 'ReduceL2' })],
    stays: [when('the sum is read again', 'N,3', (x) => alsoRead(squares(x).sum(kept), nx.sqrt))],
  },
  'norms/ReduceL1': {
    fires: [on('N,3', (x) => nx.abs(x).sum(kept), { gives: 'ReduceL1' })],
    stays: [when('no axis is reduced', 'N,3', (x) => overNoAxes(nx.abs(x)))],
  },

  'idioms/Clip': {
    fires: [
      on('N', (x) => nx.minimum(nx.maximum(x, 0), 1), { gives: 'Clip' }),
      when('the bounds cross', 'N', (x) => nx.minimum(nx.maximum(x, 2), 1)),
    ],
    stays: [when('a bound has an axis', '3', (x) => nx.minimum(nx.maximum(x, ramp(3)), 2))],
  },
  'idioms/Clip from above': {
    fires: [on('N', (x) => nx.maximum(nx.minimum(x, 1), 0), { gives: 'Clip' })],
    stays: [when('the bounds cross', 'N', (x) => nx.maximum(nx.minimum(x, 1), 2))],
  },
  'idioms/common factor': {
    fires: [on('N', (x) => nx.where(x.lt(1), x.mul(5), x.mul(4)), { gives: 'Less Where Mul' })],
    stays: [when('there is none', 'N N', (x, y) => nx.where(x.lt(1), x.mul(5), y.mul(4)))],
  },
  'idioms/threshold of an extreme': {
    fires: ['gt', 'ge', 'lt', 'le'].flatMap((test) =>
      ['any', 'all'].map((which) => on('M,2', (x) => x[test](0.5)[which](1))),
    ),
    stays: [
      when('each element has its own', 'N,3', (x) => x.gt(ramp(3)).any(1)),
      when('the test is for equality', 'N,3', (x) => x.eq(1).any(1)),
    ],
  },
  'idioms/repeats on both axes': {
    fires: [on('N,2,M,K', (x) => nx.repeat(nx.repeat(x, 2, 2), 3, 3), { gives: 'Resize' })],
    stays: [
      when('the axis is the same', '1,1,M,K', (x) => nx.repeat(nx.repeat(x, 2, 2), 3, 2)),
      when('a scale is a fraction', '1,1,4,4', (x) => zoom(zoom(x, [1, 1, 1.5, 1]), [1, 1, 1, 2])),
      when('one interpolates', '1,1,4,4', (x) =>
        zoom(zoom(x, [1, 1, 2, 1], { mode: 'linear' }), [1, 1, 1, 2]),
      ),
    ],
  },
  'idioms/quotient beside its remainder': {
    fires: [on('N,12', (x) => unravelled(x.argmax(kept), 4), { gives: 'ArgMax Mod Sub Div' })],
    stays: [
      when('the divisors differ', 'N,12', (x) => unravelled(x.argmax(kept), 5)),
      when('the dividend may be negative', 'int64:N', (x) => unravelled(x, 4)),
    ],
  },
  'idioms/nested choice': {
    fires: [nx.logicalAnd, nx.logicalOr].map((join) =>
      on('N,3 3', (x, y) => nx.where(join(x.gt(1), y.lt(0)), x, 7), { gives: 'Greater Less Where Where' }),
    ),
    stays: [
      when('the test is read again', 'N', (x) =>
        alsoRead(nx.logicalOr(x.gt(1), x.lt(0)), (test) => nx.where(test, x, 7)),
      ),
    ],
  },

  'scalers/into the weights': {
    fires: [
      on('N,3', (x) => dense(x.sub(ramp(3)).div(ramp(3).add(1))), { gives: 'Gemm' }),
      on('N,3', (x) => op.Gemm(x.sub(2).mul(ramp(3)), ramp(2, 3), ramp(2), { transB: 1, alpha: 2 }), {
        gives: 'Gemm',
      }),
      when('the mean is far from 0', 'N,3', (x) => dense(x.sub(100).div(ramp(3))), { gives: 'Sub Gemm' }),
    ],
    stays: [
      when('each row has its scale', '3,3', (x) => dense(x.mul(ramp(3, 1)))),
      when('the scale is extreme', 'N,3', (x) => dense(x.mul(ramp(3).mul(1e-30)))),
      when('the scaled table is read again', 'N,3', (x) => alsoRead(x.mul(ramp(3)), dense)),
      when('the weights are an input', 'N,3 3,2', (x, w) => x.mul(ramp(3)).matmul(w).add(ramp(2))),
      when('the table is transposed', '3,3', (x) =>
        op.Gemm(x.mul(ramp(3)), ramp(3, 2), ramp(2), { transA: 1 }),
      ),
    ],
  },

  'kept-axes/axes that broadcasting restores': {
    fires: [
      on('N,3', (x) => x.sub(x.max(0)), { gives: 'ReduceMax Sub' }),
      on('N,3', (x) => x.div(nx.exp(x.max())), { gives: 'ReduceMax Exp Div' }),
    ],
    stays: [
      when('the axis was the last', '3,3', (x) => x.sub(x.max(1))),
      when('the rank would grow', 'N,M,3 K,3', (x, y) => y.sub(x.max([0, 1]))),
      when('it is a bound of Clip', 'N,3', (x) => op.Clip(x, nx.exp(x.min()))),
    ],
  },
  'kept-axes/arithmetic before the Squeeze': {
    fires: [
      on('N,3', (x) => column(x, 0).mul(column(x, 2)), { gives: 'Gather Gather Mul Squeeze' }),
      on('N,3', (x) => nx.exp(x.max(1).div(2)), { gives: 'ReduceMax Div Exp Squeeze' }),
      on('4,3', (x) => x.max(1).mul(ramp(4))),
      on('N,3', (x) => nx.exp(x.max(1)).clip(1, 9)),
      on('N,M,3', (x) => nx.stack([x.max(2).add(1), x.min(2).add(1)], -1), {
        gives: 'ReduceMax Add ReduceMin Add Concat',
      }),
    ],
    stays: [
      when('the axes differ', '3,3', (x) => x.max(0).mul(x.max(1))),
      when('an operand is an input', 'N,3 N', (x, y) => x.max(1).mul(y)),
      when('a scalar stays one', 'N,3', (x) => nx.exp(x.max())),
      when('the result is a matrix', 'N,M,3', (x) => nx.exp(x.max(2))),
      when('the vector is an output too', 'N,3', (x) => alsoRead(x.max(1), nx.exp)),
    ],
  },
  'kept-axes/axes never dropped': {
    fires: [on('N,3', (x) => x.argmax(1).expandDims(1), { gives: 'ArgMax' })],
    stays: [
      when('another axis is added', 'N,3', (x) => x.argmax(1).expandDims(0)),
      when('the vector is read again', 'N,3', (x) => alsoRead(x.argmax(1), (at) => at.expandDims(1))),
    ],
  },
  'kept-axes/reduction that drops its axes': {
    fires: [on('N,3', (x) => x.sum(kept).squeeze(1), { gives: 'ReduceSum' })],
    stays: [
      when('another axis goes', '1,3', (x) => x.sum(kept).squeeze(0)),
      when('the sum is read again', 'N,3', (x) => alsoRead(x.sum(kept), (sum) => sum.squeeze(1))),
    ],
  },

  'sizes/reshape without a target': {
    fires: [
      on('N,M', (x) => x.reshape([x.dim(0), 1, x.dim(1)]), { gives: 'Unsqueeze' }),
      on('N,1,M', (x) => x.reshape([x.dim(0), x.dim(2)]), { gives: 'Squeeze' }),
      on('N,M,3', (x) => x.reshape([x.dim(0), -1]), { gives: 'Flatten' }),
    ],
    stays: [
      when('one size is dynamic', 'N,3', (x) => x.reshape([x.dim(0), 1, 3])),
      when('the sizes change places', 'N,M', (x) => x.reshape([x.dim(1), 1, x.dim(0)])),
      when('the rows are others', 'N,M,3', (x) => x.reshape([x.dim(1), -1])),
    ],
  },
  'sizes/one size left open': {
    fires: [
      on('N,6', (x) => x.reshape([2, x.dim(0), 3]), { gives: 'Reshape' }),
      on('N,M,4', (x) => x.reshape([x.dim(0), x.dim(1).mul(2), 2]), { gives: 'Reshape' }),
    ],
    stays: [
      when('two sizes are computed', 'N,M', (x) => x.reshape([x.dim(1), x.dim(0)])),
      when('the target is constant', 'N,6', (x) => x.reshape([-1, 3])),
    ],
  },
  'sizes/size as a vector': {
    fires: [on('N', (x) => nx.roll(x, 7), { gives: 'Shape Mod Slice Slice Concat' })],
    stays: [when('it comes from the data', 'int64:N', (x) => x.dot(x).expandDims(0))],
  },
  'sizes/neighbouring sizes': {
    fires: [on('N,M,K', (x) => x.reshape([x.dim(2), x.dim(0), x.dim(1)]), { gives: 'Shape Gather Reshape' })],
    stays: [when('they are of two arrays', 'N M', (x, y) => nx.broadcastTo(y, [x.dim(0), y.dim(0)]))],
  },
  'sizes/no empty input': {
    fires: [on('N', (x) => nx.maximum(x.dim(0), 1))],
    stays: [
      when('the bound is higher', 'O', (x) => nx.maximum(x.dim(0), 2)),
      when('the array is a selection', 'N', (x) => nx.maximum(nx.compress(x.gt(9), x).dim(0), 1)),
    ],
  },
};

const forPortable = (cases) => cases.map((testCase) => ({ ...testCase, target: 'portable' }));

export const PORTABLE = Object.fromEntries(
  Object.entries(CASES).map(([name, { fires, stays }]) => [
    name,
    { fires: forPortable(fires), stays: forPortable(stays) },
  ]),
);
