/** Cases for the passes that move elementwise work to another layout. */
import { nx } from '../../../src/index.js';
import { alsoRead, inBranch, on, ramp, transposed, unrunnable, when, whenBuilt } from './words.js';

const stacked = (x, y) => x.Concat(y, { axis: 0 });
const widened = (x) => x.to('float32');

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
      whenBuilt('an operand has one part for all', '1,3 1,3 1,3', (x, y, z) =>
        stacked(x, y).Add(z).Gather(1),
      ),
      whenBuilt('a stack of matrices is multiplied', '3,4', (x) =>
        x
          .cst(ramp(2, 2, 3))
          .MatMul(x)
          .Gather(1),
      ),
    ],
    stays: [
      when('the array is no stack', '2,N', (x) => nx.exp(x).slice(1)),
      when('the parts may differ in shape', '? ?', (x, y) => nx.stack([x, y]).slice(0)),
      whenBuilt('another reader takes the whole', '1,3 1,3', (x, y) =>
        alsoRead(stacked(x, y), (both) => both.Gather(1)),
      ),
      whenBuilt('another reader is no Gather', '1,3 1,3', (x, y) =>
        [stacked(x, y)].flatMap((both) => [both.Gather(1), both.CumSum(0n)]),
      ),
      whenBuilt('another reader picks along another axis', '1,3 1,3', (x, y) =>
        [stacked(x, y)].flatMap((both) => [both.Gather(1), both.Gather(1, { axis: 1 })]),
      ),
      whenBuilt('there are five readers', '1,3 1,3', (x, y) =>
        [stacked(x, y)].flatMap((both) => [0, 1, 0, 1, 0].map((i) => both.Gather(i))),
      ),
      whenBuilt('the index is a list', '1,3 1,3', (x, y) => stacked(x, y).Gather([1])),
      whenBuilt('only a run knows the index', '1,3 1,3 int64:=1', (x, y, z) => stacked(x, y).Gather(z)),
      whenBuilt(
        'the index folds to one past the end',
        '1,3 1,3',
        (x, y) => stacked(x, y).Gather(x.cst(2.5).to('int64')),
        { ...unrunnable, beside: 'constant-folding' },
      ),
      whenBuilt(
        'the index folds to one before the start',
        '1,3 1,3',
        (x, y) => stacked(x, y).Gather(x.cst(-3.5).to('int64')),
        { ...unrunnable, beside: 'constant-folding' },
      ),
      whenBuilt('the rank is unknown', '*1,3 *1,3', (x, y) => stacked(x, y).Gather(1)),
      whenBuilt('the stack is outside the branch', '1,3 1,3 bool:=1 3', (x, y, z, w) =>
        inBranch(z, stacked(x, y), (both) => both.Gather(1), w),
      ),
      whenBuilt('the stack is constant', '3', (x) => x.cst(ramp(2, 3)).Neg().Gather(1).Add(x)),
      whenBuilt('there is one part', '1,3', (x) => x.Neg().Gather(0)),
      whenBuilt('the work on the stack mixes its parts', '1,2,2 1,2,2', (x, y) =>
        stacked(x, y)
          .GatherElements(nx.zeros([2, 2, 2], 'int64'))
          .Gather(1),
      ),
      whenBuilt('the parts are longer than 1', '2,3 2,3', (x, y) => stacked(x, y).Gather(1)),
      whenBuilt('a constant has a dynamic number of parts', '1,3 1,3', (x, y) =>
        stacked(x, y)
          .Add(x.cst(ramp(1, 3)).Unique({ axis: 0 })[0])
          .Gather(1),
      ),
      whenBuilt('the product is read elsewhere', '3,4', (x) =>
        alsoRead(x.cst(ramp(2, 2, 3)).MatMul(x), (product) => product.Neg().Gather(1)),
      ),
      whenBuilt('the index picks a row of a product', '1,2 1,2', (x, y) =>
        x.cst(ramp(2, 2)).MatMul(stacked(x, y)).Gather(1),
      ),
      whenBuilt('a factor is a vector', '3', (x) =>
        x
          .cst(ramp(2, 2, 2, 3))
          .MatMul(x)
          .Gather(1),
      ),
      whenBuilt('the rank of a factor is unknown', '*3,4', (x) =>
        x
          .cst(ramp(2, 2, 3))
          .MatMul(x)
          .Gather(1),
      ),
      whenBuilt('the first factor is no stack', '2,2,3 3,4', (x, y) => x.MatMul(y).Gather(1)),
      whenBuilt('the second factor is no stack', '2,3 2,3,4', (x, y) => x.MatMul(y).Gather(1)),
    ],
  },
  'transposes/earlier': {
    fires: [
      on('uint8:N,M,3', (x) => transposed(x.div(255).sub(ramp(3)), [2, 0, 1])),
      on('N,3', (x) => nx.exp(x.T).T),
      whenBuilt('Clip has a scalar bound', 'uint8:2,3', (x) => widened(x).Clip(null, 2).Transpose()),
      whenBuilt('a scalar operand is wider', 'uint8:2,3', (x) =>
        widened(x)
          .Pow(x.cst(2, { dtype: 'float64' }))
          .Transpose(),
      ),
      whenBuilt('the other operand is constant', 'uint8:20,30', (x) =>
        widened(x).Add(ramp(20, 30)).Transpose(),
      ),
      whenBuilt('the other operand is a row', 'uint8:20,30 30', (x, y) => widened(x).Add(y).Transpose()),
      whenBuilt('it is the transpose of a product', '2,3 3,4', (x, y) => x.MatMul(y).Transpose(), {
        gives: 'Transpose Transpose MatMul',
      }),
      whenBuilt('short rows become long', '20,30,3', (x) => x.Sub(ramp(3)).Transpose({ perm: [2, 0, 1] })),
      whenBuilt('short rows become rows of unknown length', '?,?,3', (x) =>
        x.Sub(ramp(3)).Transpose({ perm: [2, 0, 1] }),
      ),
      whenBuilt('short rows end in an axis of size 1', '20,30,3,1', (x) =>
        x.Sub(ramp(3, 1)).Transpose({ perm: [2, 0, 1, 3] }),
      ),
    ],
    stays: [
      when('nothing would be saved', 'N,M', (x) => nx.exp(x).T),
      when('the result is narrower', 'N,M', (x) => x.gt(0).T),
      when('the rows would be short', 'uint8:3,N,M', (x) => transposed(x.sub(ramp(3, 1, 1)), [1, 2, 0])),
      whenBuilt('the result is read elsewhere', 'uint8:2,3', (x) =>
        alsoRead(widened(x), (wide) => wide.Transpose()),
      ),
      whenBuilt('an inner result is read elsewhere', 'uint8:2,3', (x) =>
        alsoRead(widened(x), (wide) => wide.Neg().Transpose()),
      ),
      whenBuilt('the widening is outside the branch', 'uint8:2,3 bool:=1 3,2', (x, y, z) =>
        inBranch(y, widened(x), (wide) => wide.Neg().Transpose(), z),
      ),
      whenBuilt('a node on the way narrows', 'uint8:2,3', (x) => x.to('float64').to('float32').Transpose()),
      whenBuilt('the rank is unknown', 'uint8:*2,3', (x) => widened(x).Transpose({ perm: [1, 0] })),
      whenBuilt('the rank of an operand is unknown', 'uint8:2,3 *3', (x, y) => widened(x).Add(y).Transpose()),
      whenBuilt('the ranks of the factors are unknown', '*2,3 *3,4', (x, y) => x.MatMul(y).Transpose()),
      whenBuilt('a bound of Clip has an axis', 'uint8:2,3', (x) => widened(x).Clip([1]).Transpose()),
      whenBuilt('there is no elementwise work', '2,3', (x) => x.Transpose().Transpose()),
      whenBuilt('the product is of a batch', '2,2,3 3', (x, y) => x.MatMul(y).Transpose()),
      whenBuilt('the product is broadcast to more axes', '20,3 3,20', (x, y) =>
        x
          .MatMul(y)
          .Add(ramp(20, 1, 1))
          .Transpose(),
      ),
      whenBuilt('the product is read elsewhere', '2,3 3,4', (x, y) =>
        alsoRead(x.MatMul(y), (product) => product.Transpose()),
      ),
      whenBuilt('the product is of integers', 'int32:2,3 int32:3,4', (x, y) => x.MatMul(y).Transpose()),
      whenBuilt('the widening has fewer axes', 'uint8:9,9', (x) =>
        widened(x)
          .Add(ramp(9, 1, 1))
          .Transpose(),
      ),
    ],
  },
  'transposes/after elementwise work': {
    fires: [on('N,M N,M', (x, y) => x.T.add(y.T)), on('N,M', (x) => x.T.astype('float16'))],
    stays: [
      when('only one operand is transposed', 'N,M M,N', (x, y) => x.T.add(y)),
      when('the result is wider', 'N,M', (x) => x.T.astype('float64')),
      whenBuilt('an operand has fewer axes', '20,30', (x) =>
        x
          .Transpose()
          .Add(ramp(2, 1, 1))
          .to('float16'),
      ),
      whenBuilt('the rank is unknown', '*2,3', (x) => x.Transpose().to('float16')),
      whenBuilt('the narrowing does not follow the transpose at once', '2,3', (x) =>
        x.Transpose().Neg().to('float16'),
      ),
      whenBuilt('the output declares a rank that an operand lacks', '2,3 *2', (x, y) =>
        x.Transpose().Greater(y).declare([3, 2]),
      ),
    ],
  },
  'transposes/after a reduction': {
    fires: [
      on('N,M,3', (x) => nx.exp(transposed(x, [2, 0, 1])).sum(1)),
      whenBuilt('the axes are kept', '2,3,4', (x) => x.Transpose({ perm: [2, 0, 1] }).ReduceSum([1])),
    ],
    stays: [
      when('the transpose is read elsewhere', 'N,M', (x) => [x.T, x.T.sum(1)]),
      whenBuilt('only a run knows the axes', '2,3 int64:1=1', (x, y) => x.Transpose().ReduceSum(y)),
    ],
  },
  'transposes/after a slice': {
    fires: [on('N,M,3', (x) => transposed(x, [2, 0, 1]).slice(':2, 1:'))],
    stays: [
      when('the transpose is read elsewhere', 'N,M', (x) => [x.T, x.T.slice(':2')]),
      whenBuilt('only a run knows the bounds', '2,3 int64:1=1', (x, y) => x.Transpose().Slice(y, [3])),
    ],
  },
  'transposes/after an index': {
    fires: [on('N,M,3', (x) => transposed(x, [2, 1, 0]).slice(':', 1))],
    stays: [
      when('the index is a list', 'N,M', (x) => x.T.slice([1, 0])),
      whenBuilt('the rank is unknown', '*2,3', (x) => x.Transpose({ perm: [1, 0] }).Gather(1)),
    ],
  },
  'unit-axes/dropped where they were added': {
    fires: [
      on('N,3', (x) => nx.squeeze(nx.exp(x.slice(':', null)).mul(ramp(3)), 1)),
      whenBuilt('a scalar is an operand', '3 float32:', (x, y) => x.Unsqueeze([0]).Add(y).Squeeze([0])),
    ],
    stays: [
      when('the axis was not added', 'N,1,3', (x) => nx.squeeze(nx.exp(x), 1)),
      when('another axis was added', 'O,3', (x) => nx.squeeze(nx.exp(x.slice(':', null)), 0)),
      whenBuilt('there is no elementwise work', '3', (x) => x.Unsqueeze([0]).Squeeze([0])),
      whenBuilt('a constant may stretch the axis', '3', (x) =>
        x
          .Unsqueeze([0])
          .Add(x.cst(ramp(1, 3)).Unique({ axis: 0 })[0])
          .Squeeze([0]),
      ),
      whenBuilt('the axis was added at another rank', '3 1,3', (x, y) =>
        x
          .Unsqueeze([0])
          .Add(y.Unsqueeze([0]))
          .Squeeze([0]),
      ),
    ],
  },
  'unit-axes/added before an output is computed': {
    fires: [on('N,3', (x) => nx.exp(x).mul(ramp(3)).slice('...', null))],
    stays: [
      when('the result is no output', 'N,3', (x) => nx.cumsum(nx.exp(x).slice(null), 1)),
      whenBuilt('only a run knows the axes', '3 int64:1=0', (x, y) => x.Neg().Unsqueeze(y)),
      whenBuilt('there are two arrays', '3 3', (x, y) => x.Add(y).Unsqueeze([0])),
      whenBuilt('the output is read by a node too', '3', (x) =>
        alsoRead(x.Neg().Unsqueeze([0]), (row) => row.CumSum(0n)),
      ),
    ],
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
      whenBuilt('a static array is large', '40,40,3', (x) => x.Sub(ramp(3))),
      whenBuilt('an array has unknown sizes', '?,?,3', (x) => x.Sub(ramp(3))),
      whenBuilt('an operand has one element', 'N,M,3', (x) => x.Sub(ramp(3)).Mul([[2]])),
      whenBuilt('the reader is in a branch', 'N,M,3 bool:=1', (x, y) =>
        inBranch(y, x.Sub(ramp(3)), (centred) => centred.Neg(), x),
      ),
      whenBuilt('the last node narrows', 'N,M,3', (x) => x.Greater(ramp(3))),
      whenBuilt('the result has two readers', 'N,M,3', (x) =>
        [x.Sub(ramp(3))].flatMap((centred) => [centred.Neg(), centred.Abs()]),
      ),
    ],
    stays: [
      when('the rows are long', 'N,M,40', (x) => x.sub(ramp(40))),
      when('the array is small and its rows are few', '2,9,3', (x) => x.sub(ramp(3))),
      when('two arrays may differ in shape', 'N,M,3 N,O,3', (x, y) => x.sub(ramp(3)).mul(y)),
      whenBuilt('the rank is unknown', '*4,5,3', (x) => x.Sub(ramp(3))),
      whenBuilt('there are two axes', 'N,3', (x) => x.Sub(ramp(3))),
      whenBuilt('the length of a row is dynamic', 'N,M,K K', (x, y) => x.Sub(y)),
      whenBuilt('a row has one element', 'N,M,1', (x) => x.Sub(ramp(1))),
      whenBuilt('there are few rows', 'N,7,3', (x) => x.Sub(ramp(3))),
      whenBuilt('no operand is a row', 'N,M,3', (x) => x.Neg()),
      whenBuilt('the array is stretched along the row', 'N,M,1', (x) => x.Sub(ramp(3))),
      whenBuilt('the array has fewer axes', 'M,3', (x) => x.Sub(ramp(1, 1, 3))),
      whenBuilt('the rank of an operand is unknown', 'N,M,3 *3', (x, y) => x.Sub(y)),
      whenBuilt('the row is read before a node that narrows', 'N,M,3', (x) =>
        x.Greater(ramp(3)).to('float32'),
      ),
    ],
  },
};
