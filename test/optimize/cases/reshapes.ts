/** Cases for the passes that simplify shapes. */
import { nx, op, start } from '../../../src/index.js';
import { custom, ints, on, unrunnable, when, whenBuilt } from './words.js';

const sized = (x, ...rest) => x.Shape({ end: 1 }).Concat(rest, { axis: 0 });
const flat = (x) => x.Reshape([-1]);

export const RESHAPES = {
  'shape-folding/shape of an input': {
    fires: [
      on('N,M', (x) => op.Shape(nx.exp(x))),
      on('?,3', (x) => op.Shape(x.add(1))),
      whenBuilt('an optional input is left out', '?,3', (x) => x.Clip(null, 1).Shape()),
    ],
    stays: [
      when('two operands broadcast', 'O,3 N,3', (x, y) => op.Shape(x.add(y))),
      whenBuilt('it is read from an input already', 'N,3 N,3', (x, y) => y.Shape()),
      whenBuilt('the node is not elementwise', '?,3', (x) => x.Transpose().Shape()),
      whenBuilt('a bound of Clip has an axis', '1', (x) => x.cst(1).Clip(x).Shape()),
      whenBuilt('the operator is of another domain', '?,3', (x) => custom('Neg', x).Shape(), unrunnable),
      whenBuilt('an attribute is left to the caller', '3', (x) =>
        x.call(
          start()
            .vin('X')
            .LeakyRelu({ alpha: { type: 'float', ref: 'slope' } })
            .Shape()
            .vout()
            .toFunction('F', { attributes: { slope: 0.1 } }),
        ),
      ),
    ],
  },
  'shape-folding/size of an input': {
    fires: [on('N,3 3,M', (x, y) => x.matmul(y).dim(1))],
    stays: [
      when('no input has the size', 'N,3', (x) => nx.concat([x, x]).dim(0)),
      whenBuilt('only a run knows the axis', 'N,3 int64:=0', (x, y) => x.Transpose().Shape().Gather(y)),
      whenBuilt('no size is picked', 'N,3', (x) => x.Transpose().Shape().Gather(ints())),
      whenBuilt('the indices are a matrix', 'N,3', (x) =>
        x
          .Transpose()
          .Shape()
          .Gather([[0]]),
      ),
      whenBuilt('it is read from an input already', 'N,3 N,3', (x, y) => y.Shape().Gather([0])),
    ],
  },
  'shape-folding/computed target': {
    fires: [
      on('N,6', (x) => x.reshape([x.dim(0), 2, 3])),
      on('Z,6', (x) => x.reshape([x.dim(0), 2, 3])),
      whenBuilt('0 already means a copy', 'N,2,3', (x) => x.Reshape(sized(x, 0, 3, 1))),
    ],
    stays: [
      when('the size moves to another axis', 'N,6', (x) => x.reshape([2, 3, x.dim(0)])),
      when('0 is meant as a size', 'Z,0', (x) => x.reshape([x.dim(0), 3, 0])),
      whenBuilt('the target is constant', 'N,6', (x) => x.Reshape([0, 2, 3])),
      whenBuilt("the size is another array's", 'N,6 ?', (x, y) => x.Reshape(sized(y, -1))),
      whenBuilt('allowzero makes 0 a size', 'Z,2', (x) => x.Reshape(sized(x, 0, 3), { allowzero: 1 })),
    ],
  },
  'reshapes/same shape': {
    fires: [
      on('N,3', (x) => x.reshape([-1, 3]).neg()),
      whenBuilt('the target copies a size', 'N,3', (x) => x.Reshape([0, 3]).Neg()),
    ],
    stays: [
      when('an axis is added', '3', (x) => x.reshape([1, 3])),
      when('the target is a size that may differ', '3 K', (x, y) => x.reshape([y.dim(0)])),
      whenBuilt('a Squeeze does not list its axes', '2,3', (x) => x.Squeeze().Neg()),
    ],
  },
  'reshapes/to its own shape': {
    fires: [on('?,?', (x) => op.Reshape(x, op.Shape(x)).neg())],
    stays: [
      when("the shape is another array's", '?,? ?,?', (x, y) => op.Reshape(x, op.Shape(y))),
      whenBuilt('the shape lacks its first axis', '1,3', (x) => x.Reshape(x.Shape({ start: 1 }))),
      whenBuilt('the shape lacks its last axis', '3,1', (x) => x.Reshape(x.Shape({ end: 1 }))),
    ],
  },
  'reshapes/Squeeze of new axes': {
    fires: [on('?,?', (x) => nx.squeeze(nx.expandDims(x, [0, 2]), 2))],
    stays: [
      when('the axis is an old one', 'O,3', (x) => nx.squeeze(nx.expandDims(x, 2), 0)),
      whenBuilt('only a run knows the new axes', '3 int64:1=0', (x, y) => x.Unsqueeze(y).Squeeze([0])),
      whenBuilt('only a run knows the dropped axes', '3 int64:1=0', (x, y) => x.Unsqueeze([0]).Squeeze(y)),
      whenBuilt('the rank is unknown', '*3', (x) => x.Unsqueeze([0]).Squeeze([0])),
      whenBuilt('the list of axes is empty', '3', (x) => x.Unsqueeze([0]).Squeeze(ints())),
    ],
  },
  'reshapes/Unsqueeze twice': {
    fires: [on('N,M', (x) => nx.expandDims(nx.expandDims(x, 1), 0))],
    stays: [
      when('the first is read elsewhere', 'N,M', (x) => [x.slice(null), x.slice(null).slice(null)]),
      whenBuilt('only a run knows the first axes', '3 int64:1=0', (x, y) => x.Unsqueeze(y).Unsqueeze([0])),
      whenBuilt('only a run knows the second axes', '3 int64:1=0', (x, y) => x.Unsqueeze([0]).Unsqueeze(y)),
      whenBuilt('the rank is unknown', '*3', (x) => x.Unsqueeze([0]).Unsqueeze([0])),
      whenBuilt('only the output declares a rank', '*3', (x) =>
        x.Unsqueeze([0]).Unsqueeze([0]).declare([1, 1, 3]),
      ),
    ],
  },
  'reshapes/two in a row': {
    fires: [
      on('N,6', (x) => x.reshape([-1, 2]).reshape([-1, 3])),
      on('0,5', (x) => x.reshape([0, 3]).reshape([5, 0])),
      whenBuilt('the first is a Squeeze', 'N,1,3', (x) => flat(x.Squeeze([1]))),
      whenBuilt('the first is an Unsqueeze', 'N,3', (x) => flat(x.Unsqueeze([1]))),
      whenBuilt('the first is a Flatten', 'N,2,3', (x) => flat(x.Flatten())),
      whenBuilt('the first copies a size', 'N,6', (x) => flat(x.Reshape([0, 2, 3]))),
      whenBuilt('the first names a size beside -1', 'N,6', (x) => flat(x.Reshape(sized(x, -1, 2)))),
      whenBuilt('the second is an Unsqueeze', '2,3', (x) => flat(x).Unsqueeze([0])),
    ],
    stays: [
      when('the first checks that a size is even', 'N', (x) => x.reshape([-1, 2]).reshape([-1])),
      when('the second copies a size', 'N,6', (x) => op.Reshape(x.reshape([-1, 2]), ints(0, 1, -1))),
      whenBuilt('the first is no view', '2,3', (x) => flat(x.Transpose())),
      whenBuilt('the first has an input of unknown rank', '*2,3', (x) => flat(x.Reshape([3, 2]))),
      whenBuilt('only a run knows the first target', '2,3 int64:*2=3,2', (x, y) => flat(x.Reshape(y))),
      whenBuilt('the first target is an unknown size', '? ?', (x, y) => flat(x.Reshape(y.Shape()))),
      whenBuilt('the first target has another count', 'Z,2', (x) => flat(x.Reshape(sized(x, 3)))),
      whenBuilt('the first target has other names', 'O,K K', (x, y) => flat(x.Reshape(y.Shape()))),
      whenBuilt('the first target has a new name beside -1', 'N,6 K', (x, y) =>
        flat(x.Reshape(sized(y, -1))),
      ),
      whenBuilt('the first Squeeze checks a size', 'O,3', (x) => flat(x.Squeeze([0]))),
      whenBuilt('only a run knows the axes of the first Squeeze', '1,3 int64:1=0', (x, y) =>
        flat(x.Squeeze(y)),
      ),
      whenBuilt('the second target may hold 0', 'N,3 int64:*2=0,-1', (x, y) => x.Unsqueeze([0]).Reshape(y)),
      whenBuilt('the second target has a size that may be 0', 'N,3 K', (x, y) =>
        x.Unsqueeze([0]).Reshape(sized(y, -1)),
      ),
      whenBuilt('the second is a Squeeze that does not list its axes', '2,3', (x) =>
        x.Unsqueeze([0]).Squeeze(),
      ),
      whenBuilt('the second is a Squeeze that checks a size', 'O,3', (x) => x.Unsqueeze([2]).Squeeze([0])),
      whenBuilt('the result is empty', '0,2,3', (x) => x.Flatten().Unsqueeze([1])),
      whenBuilt('the second is an Unsqueeze of dynamic sizes', 'N,2,3', (x) => x.Flatten().Unsqueeze([1])),
    ],
  },
  'broadcasts/Expand to no more': {
    fires: [on('N,3', (x) => op.Expand(x, ints(1, 3)).neg())],
    stays: [
      when('a size may be 1', 'O,3', (x) => op.Expand(x, ints(4, 3))),
      when('an axis is added', '3', (x) => op.Expand(x, ints(1, 3))),
      whenBuilt('only a run knows the target', '3 int64:*2=2,3', (x, y) => x.Expand(y)),
    ],
  },
  'broadcasts/operand that broadcasts': {
    fires: [
      on('N,3', (x) => x.mul(nx.fullLike(x, 3))),
      on('N,3 1,3', (x, y) => x.add(nx.squeeze(y, 0))),
      whenBuilt('the other operand has the whole target', '2,1 3', (x, y) => x.Expand([3]).Add(y)),
      whenBuilt('each operand has a part of the target', '2,1 3', (x, y) => x.Expand([2, 3]).Add(y)),
    ],
    stays: [
      when('the Expand may stretch the result', 'O,3 N,3', (x, y) => x.mul(nx.fullLike(y, 3))),
      when('the Squeeze lowers the rank of the result', '3 1,3', (x, y) => x.add(nx.squeeze(y, 0))),
      whenBuilt('the rank of the other operand is unknown', '3 *2,3', (x, y) => x.Expand([2, 3]).Add(y)),
      whenBuilt('the rank of the source is unknown', '*3 2,3', (x, y) => x.Expand([2, 3]).Add(y)),
      whenBuilt('only a run knows the target', '3 2,3 int64:*2=2,3', (x, y, z) => x.Expand(z).Add(y)),
      whenBuilt('the Expand checks a size', 'K,1 3', (x, y) => x.Expand([3, 3]).Add(y.Unsqueeze([0]))),
      whenBuilt('the target is split between the operands', '2,1,K 4,3', (x, y) =>
        x.Expand([2, 4, 3]).Add(y),
      ),
      whenBuilt('the squeezed axis is not the first', '1,3,1 2,1,3', (x, y) => x.Squeeze([2]).Add(y)),
      whenBuilt('the Squeeze checks a size', 'O,3 2,3', (x, y) => x.Squeeze([0]).Add(y)),
      whenBuilt('the Squeeze lists no axes', '3,1 3,3', (x, y) => x.Squeeze().Add(y)),
      whenBuilt('the Squeeze has an input of unknown rank', '*1,3 2,3', (x, y) => x.Squeeze([0]).Add(y)),
    ],
  },
};
