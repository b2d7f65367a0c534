/** Cases for the passes that rearrange. */
import { nx, op } from '../../../src/index.js';
import { fast, ints, kept, on, ramp, transposed } from './words.js';

export const LAYOUT = {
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
  'channels/scale and shift': {
    fires: [
      on('uint8:N,M,3', (x) => transposed(x.div(255).sub(ramp(3)).div(ramp(3)), [2, 0, 1]).slice(null), fast),
      on('Z,3,M', (x) => x.mul(ramp(3, 1)).add(ramp(1, 3, 1)), fast),
      on('N,3,Z', (x) => x.mul(ramp(3, 1)).add(ramp(3, 1)), { ...fast, opset: 11 }),
    ],
    stays: [
      on('N,3,M', (x) => x.mul(ramp(3, 1)).add(ramp(3, 1))),
      on('3,3,M', (x) => x.mul(ramp(3, 1, 1)).add(ramp(3, 1)), fast),
    ],
  },
  'channels/centred columns': {
    fires: [on('N,3', (x) => x.sub(x.mean(0)), fast), on('Z,3', (x) => x.sub(x.mean(0)), fast)],
    stays: [on('N,3', (x) => x.sub(x.mean(kept)), fast), on('N,3', (x) => x.sub(x.mean(0)))],
  },
  'channels/scaled columns': {
    fires: [on('N,3', (x) => x.sub(x.mean(0)).div(x.std(0)), fast)],
    stays: [on('N,3', (x) => x.div(x.mean(0)), fast), on('N,3', (x) => x.div(x.std(0)))],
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
