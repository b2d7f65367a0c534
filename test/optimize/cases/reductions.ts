/** Cases for the passes that merge and split reductions. */
import { op } from '../../../src/index.js';
import { alsoRead, dropped, inBranch, ints, on, when, whenBuilt } from './words.js';

export const REDUCTIONS = {
  'reductions/axes put back': {
    fires: [
      on('N,M', (x) => x.sum(1).slice(':', null)),
      whenBuilt('the axis counts from the back', '2,3', (x) => x.ReduceSum([-1], dropped).Unsqueeze([-1])),
    ],
    stays: [
      when('the new axis is elsewhere', 'N,M', (x) => x.sum(1).slice(null)),
      whenBuilt('the reduction is of another kind', '2,3', (x) => x.ReduceProd([1], dropped).Unsqueeze([1])),
      whenBuilt('the result is read elsewhere', '2,3', (x) =>
        alsoRead(x.ReduceSum([1], dropped), (sums) => sums.Unsqueeze([1])),
      ),
      whenBuilt('the axes were kept', '2,3', (x) => x.ReduceSum([1]).Unsqueeze([1])),
      whenBuilt('a further axis is added', '2,3', (x) => x.ReduceSum([1], dropped).Unsqueeze([1, 2])),
      whenBuilt('only a run knows the reduced axes', '2,3 int64:1=1', (x, y) =>
        x.ReduceSum(y, dropped).Unsqueeze([0, 1]),
      ),
      whenBuilt('the rank is unknown', '*2,3', (x) => x.ReduceSum([1], dropped).Unsqueeze([1])),
      whenBuilt('no axis is reduced', '2,3', (x) =>
        x.ReduceSum({ keepdims: 0, noop_with_empty_axes: 1 }).Unsqueeze([0, 1]),
      ),
    ],
  },
  'reductions/twin that keeps its axes': {
    fires: [
      on('N,3', (x) => x.sub(x.mean(0)).div(x.std(0))),
      whenBuilt('both reduce every axis', '2,3', (x) => [x.ReduceSum(), x.ReduceSum(dropped)]),
    ],
    stays: [
      when('the twin is along another axis', '3,3', (x) => x.sub(x.mean(1)).div(x.std(0))),
      whenBuilt('the twin keeps other axes', 'N,N', (x) => [x.ReduceSum([0]), x.ReduceSum([1], dropped)]),
      whenBuilt('the twin is another operator', '3,3', (x) => [x.ReduceMax([1]), x.ReduceSum([1], dropped)]),
      whenBuilt('neither reduces anything', '3,3', (x) => [
        x.ReduceSum({ noop_with_empty_axes: 1 }),
        x.ReduceSum({ keepdims: 0, noop_with_empty_axes: 1 }),
      ]),
      whenBuilt('the array is only the axes of the twin', 'int64:3', (x) =>
        [x.cst([0n])].flatMap((axes) => [x.ReduceSum(axes), axes.ReduceSum(dropped)]),
      ),
    ],
  },
  'reductions/neighbouring axes': {
    fires: [
      on('N,5,3', (x) => x.sum(2).sum(1)),
      on('N,M,3', (x) => x.max(0).max(0)),
      whenBuilt('a short sum is in float64', 'float64:4,5', (x) => x.ReduceSum([1]).ReduceSum([0])),
      whenBuilt('the greatest integer is sought', 'int32:2,3', (x) => x.ReduceMax([1]).ReduceMax([0])),
      whenBuilt('the least integer is sought', 'int32:2,3', (x) => x.ReduceMin([0]).ReduceMin([1])),
      whenBuilt('64-bit integers are summed', 'int64:2,3', (x) => x.ReduceSum([1]).ReduceSum([0])),
    ],
    stays: [
      when('an axis lies between', '4,5,3', (x) => x.sum(2).sum(0)),
      when('the sum may be long', 'N,M,3', (x) => x.sum(2).sum(1)),
      when('a sum in float64 may be long', 'float64:N,M', (x) => x.sum(1).sum(0)),
      when('the operators differ', 'N,M,3', (x) => x.sum(2).max(1)),
      whenBuilt('integer means would round once', 'int64:2,3', (x) => x.ReduceMean([1]).ReduceMean([0])),
      whenBuilt('32-bit sums may saturate', 'int32:2,3', (x) => x.ReduceSum([1]).ReduceSum([0])),
      whenBuilt('the first result is read elsewhere', '2,3', (x) =>
        alsoRead(x.ReduceSum([1]), (sums) => sums.ReduceSum([0])),
      ),
      whenBuilt('the first is outside the branch', '2,3 bool:=1 1,1', (x, y, z) =>
        inBranch(y, x.ReduceSum([1]), (sums) => sums.ReduceSum([0]), z),
      ),
      whenBuilt('only one keeps its axes', '2,3', (x) => x.ReduceSum([1]).ReduceSum([0], dropped)),
      whenBuilt('only a run knows the first axes', '2,3 int64:1=1', (x, y) => x.ReduceSum(y).ReduceSum([0])),
      whenBuilt('only a run knows the second axes', '2,3 int64:1=0', (x, y) => x.ReduceSum([1]).ReduceSum(y)),
    ],
  },
  'reduction-order/one run at a time': {
    fires: [
      on('N,M,3,40', (x) => x.mean([1, 3])),
      on('N,M,3,2', (x) => x.max({ axis: [0, 2], keepdims: true })),
      on('N,M,3,2', (x) => x.sum([0, 3])),
      whenBuilt('a static array is large', '16,4,16', (x) => x.ReduceSum([0, 2])),
      whenBuilt('a size is unknown', '?,3,4', (x) => x.ReduceSum([0, 2])),
    ],
    stays: [
      when('the axes are neighbours', 'N,M,3,2', (x) => x.sum([1, 2])),
      when('only an axis of size 1 lies between', 'N,M,1,2', (x) => x.sum([1, 3])),
      when('the floats are narrow', 'float16:N,M,3', (x) => op.ReduceMax(x, ints(0, 2))),
      whenBuilt('the array is small', '2,3,4', (x) => x.ReduceSum([0, 2])),
    ],
  },
};
