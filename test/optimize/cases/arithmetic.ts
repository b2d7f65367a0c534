/** Cases for the passes that simplify casts and arithmetic. */
import { nx, op } from '../../../src/index.js';
import {
  alsoRead,
  custom,
  fast,
  inBranch,
  kept,
  on,
  ramp,
  transposed,
  unrunnable,
  when,
  whenBuilt,
} from './words.js';

export const ARITHMETIC = {
  'casts/same type': {
    fires: [on('N', (x) => op.Cast(x, { to: 'float32' }).neg())],
    stays: [
      when('the types differ', 'N', (x) => x.astype('float64')),
      whenBuilt(
        'neither type is known',
        '3',
        (x) =>
          x
            .makeNode('Noise', [x], {}, { domain: 'test' })
            .CastLike(x.makeNode('Other', [x], {}, { domain: 'test' }))
            .Shape(),
        unrunnable,
      ),
    ],
  },
  'casts/known type': {
    fires: [on('N int32:2', (x, y) => op.CastLike(x, y))],
    stays: [
      when('the cast does nothing', 'N int32:2', (x, y) => op.CastLike(y, x.astype('int32'))),
      whenBuilt('the type is text', 'int32:3', (x) => x.CastLike(x.cst('a'))),
    ],
  },
  'casts/lossless step': {
    fires: [
      on('N', (x) => x.astype('float64').astype('float32').neg()),
      on('uint8:N', (x) => x.astype('int32').astype('float32')),
      whenBuilt('the source is bool', 'bool:2=1,0', (x) => x.to('uint8').to('float32')),
      whenBuilt('integers wrap after an integer step', 'int16:2=300,-300', (x) => x.to('int32').to('int8')),
      whenBuilt('floats go on to integers', '3', (x) => x.to('float64').to('int32')),
      whenBuilt('integers go through floats to floats', 'int16:3', (x) => x.to('float32').to('float16')),
      whenBuilt('integers go through floats to wider integers', 'int8:3', (x) => x.to('float32').to('int32')),
    ],
    stays: [
      when('the step drops fractions', 'N,M', (x) => x.astype('int32').astype('bool')),
      when('the step is a narrower float', 'N,M', (x) => x.div(3).astype('float16').astype('float32')),
      when('the step rounds large integers', 'int32:N', (x) =>
        x
          .add(2 ** 24)
          .astype('float32')
          .astype('int32'),
      ),
      when('the step has no sign', 'int8:N,M', (x) => x.astype('uint8').astype('int32')),
      whenBuilt('the step is a wider integer for floats', '3', (x) => x.to('int64').to('float32')),
      whenBuilt('the step lacks the greatest values', 'uint8:2=200,1', (x) => x.to('int8').to('int32')),
      whenBuilt('integers would wrap where floats need not', 'int16:3', (x) => x.to('float32').to('int8')),
      whenBuilt('the result is text', '2=0.5,2', (x) => x.to('float64').to('string')),
    ],
  },
  'arithmetic/neutral operand': {
    fires: [
      on('N', (x) => op.Mul(nx.array(1), x).neg()),
      on('N', (x) => op.Sub(x, nx.array(0)).neg()),
      on('int32:N', (x) => x.add(0).neg()),
      whenBuilt('false is the operand of Or', 'bool:2=1,0', (x) => x.Or(false).Not()),
      whenBuilt('a shape is not joined', 'N,3', (x) => x.Shape().Add([0, 0]).Neg()),
      whenBuilt('joined values are no shape', '3', (x) => x.Concat(x, { axis: 0 }).Mul(1).Neg()),
      whenBuilt('a scalar meets an unknown rank', '*3', (x) => x.Mul(1).Neg()),
    ],
    stays: [
      when('adding 0 changes -0', 'N', (x) => nx.divide(1, x.mul(0).add(0))),
      when('the constant stretches an axis', 'O', (x) => x.mul([1, 1])),
      when('the constant adds an axis', 'N', (x) => x.mul([[1]])),
      whenBuilt('the first operand is not neutral', '3', (x) => x.cst(2).Mul(x)),
      whenBuilt('the operator does not commute', '3', (x) => x.cst(1).Div(x)),
      whenBuilt('the constant is too long to read', '4097', (x) => x.Mul(nx.ones([4097]))),
      whenBuilt('zeros guard a joined shape', 'N,3', (x) =>
        x.Shape().Concat([1], { axis: 0 }).Add([0, 0, 0]),
      ),
      whenBuilt('the rank is unknown', '*3', (x) => x.Mul([1])),
    ],
  },
  'arithmetic/negated twice': {
    fires: [on('N', (x) => nx.exp(x.neg().neg()))],
    stays: [when('a node lies between', 'N', (x) => x.neg().abs().neg())],
  },
  'arithmetic/square': {
    fires: [on('N', (x) => op.Pow(x, nx.array(2)))],
    stays: [
      when('the power is 3', 'N', (x) => op.Pow(x, nx.array(3))),
      when('the power adds an axis', 'N', (x) => op.Pow(x, nx.array([[2]]))),
      whenBuilt('the base is an integer', 'int32:3', (x) => x.Pow(2)),
      whenBuilt('the powers differ', '2', (x) => x.Pow([2, 3])),
    ],
  },
  'arithmetic/square root': {
    fires: [on('N', (x) => op.Pow(x.abs(), nx.array(0.5)), fast)],
    stays: [
      when('the level is safe', 'N', (x) => op.Pow(x.abs(), nx.array(0.5))),
      whenBuilt('the base is an integer', 'int32:2=4,9', (x) => x.Pow(x.cst(0.5)), fast),
      whenBuilt('the power adds an axis', '2=4,9', (x) => x.Pow([[0.5]]), fast),
    ],
  },
  'scale-shift/merged constants': {
    fires: [
      on('N', (x) => x.mul(2).mul(3)),
      on('N', (x) => x.sub(1).sub(2)),
      on('int8:N', (x) => nx.subtract(7, x.mul(100).add(3)).mul(5)),
      on('N,3', (x) => x.div(255).sub(ramp(3)).div(ramp(3).add(1)), fast),
      whenBuilt('integers wrap around in 64 bits', 'int64:3', (x) =>
        x.Mul(2n ** 40n + 1n).Mul(2n ** 20n + 1n),
      ),
      whenBuilt('a chain negates', '3', (x) => x.Neg().Mul(3).Add(1).Neg(), fast),
      whenBuilt('a constant comes first', '3', (x) => x.cst(2).Add(x.cst(3).Mul(x)).Mul(5), fast),
      whenBuilt('constants are added from the left', '3', (x) => x.cst(2).Add(x.cst(3).Add(x))),
      whenBuilt('a chain adds 0', '3', (x) => x.Add(0).Mul(2).Mul(3), { ...fast, gives: 'Mul' }),
      whenBuilt('a chain only shifts', '3', (x) => x.Add(0.1).Add(0.7), { ...fast, gives: 'Add' }),
      whenBuilt('a neutral factor adds an axis', '3', (x) => x.Mul([[2]]).Mul(0.5), fast),
      whenBuilt(
        'the factor has the axis that a neutral shift would add',
        '3',
        (x) => x.Mul([[2]]).Add([[0]]),
        fast,
      ),
      whenBuilt(
        'a chain is merged once, at its end',
        '3',
        (x) =>
          x
            .Mul(2 ** 15)
            .Mul(3)
            .Add(1)
            .Div(2 ** 15),
        fast,
      ),
      whenBuilt('fractions are added', '3', (x) => x.Add(0.5).Add(2)),
      whenBuilt('the factors differ in sign', '3', (x) => x.Mul(-2).Mul(3)),
    ],
    stays: [
      when('the steps are of two kinds', 'N', (x) => x.mul(41).div(41)),
      when('one factor undoes the other', 'N', (x) => x.mul(2 ** 19).mul(2 ** -19)),
      when('a chain is at the safe level', 'N', (x) => x.div(255).sub(1000).div(7)),
      when('the constants are large', 'N', (x) => x.add(2 ** 23).sub(2 ** 23), fast),
      when('no node would be saved', 'N', (x) => x.sub(1000).div(7), fast),
      whenBuilt('an operand is not constant', 'int32:3 int32:3', (x, y) => x.Add(y).Add(1)),
      whenBuilt('a constant is divided', '3', (x) => x.cst(2).Div(x).Div(3), fast),
      whenBuilt('a constant is tiny', '3', (x) => x.Mul(2 ** -21).Mul(3), fast),
      whenBuilt('a divisor is 0', '3', (x) => x.Div(0).Div(2), fast),
      whenBuilt(
        'the operator is of another domain',
        '3',
        (x) => custom('Mul', x, x.cst(2)).Mul(3),
        unrunnable,
      ),
      whenBuilt('integers are divided', 'int32:3', (x) => x.Div(2).Mul(2)),
      whenBuilt('the floats are narrow', 'float16:3', (x) => x.Mul(2).Mul(3)),
      whenBuilt('the first result is read elsewhere', '3', (x) =>
        alsoRead(x.Mul(2), (twice) => twice.Mul(3)),
      ),
      whenBuilt('the first step is outside the branch', '3 bool:=1', (x, y) =>
        inBranch(y, x.Mul(2), (twice) => twice.Mul(3), x),
      ),
      whenBuilt('a pair would make a large constant', '1', (x) =>
        x.Mul(nx.full([70, 1], 2)).Mul(nx.full([70], 3)),
      ),
      whenBuilt('a chain would make a large constant', '1', (x) => x.Mul(ramp(70, 1)).Mul(ramp(70)), fast),
      whenBuilt('the constants do not broadcast', '*1', (x) => x.Mul([2, 2]).Mul([3, 3, 3]), unrunnable),
      whenBuilt('there is one step', '3', (x) => x.Mul(1), fast),
      whenBuilt(
        'the merged factor is huge',
        '3',
        (x) =>
          x
            .Mul(2 ** 19)
            .Mul(2 ** 19)
            .Mul(2 ** 19),
        fast,
      ),
      whenBuilt('the first step negates', '3', (x) => x.Neg().Add(1)),
      whenBuilt('the second step subtracts from a constant', '3', (x) => x.cst(-2).Sub(x.Add(1))),
      whenBuilt('the first factor is no float32', 'float64:3', (x) => x.Mul(1 / 3).Mul(0.75)),
      whenBuilt('the second factor is no float32', 'float64:3', (x) => x.Mul(0.75).Mul(1 / 3)),
      whenBuilt('one shift undoes the other', '3', (x) => x.Add(1024).Add(-1023)),
      whenBuilt('the sum loses the second shift', 'float64:3', (x) => x.Add(2 ** 19).Add(2 ** -19)),
      whenBuilt('the product of the factors rounds', '3', (x) => x.Mul(1.1).Mul(1.3)),
      whenBuilt('a factor is 0', '3', (x) => x.Mul(0.5).Mul(0)),
      whenBuilt('a constant is negated', '3', (x) => x.cst(2).Neg().Mul(x)),
    ],
  },
  'channels/scale and shift': {
    fires: [
      on('uint8:N,M,3', (x) => transposed(x.div(255).sub(ramp(3)).div(ramp(3)), [2, 0, 1]).slice(null), fast),
      on('Z,3,M', (x) => x.mul(ramp(3, 1)).add(ramp(1, 3, 1)), fast),
      on('N,3,Z', (x) => x.mul(ramp(3, 1)).add(ramp(3, 1)), { ...fast, opset: 11 }),
      whenBuilt('a static array is large', '1400,3', (x) => x.Mul(ramp(3)).Add(ramp(3)), fast),
      whenBuilt('a size is unknown', '?,3', (x) => x.Mul(ramp(3)).Add(ramp(3)), fast),
    ],
    stays: [
      when('the level is safe', 'N,3,M', (x) => x.mul(ramp(3, 1)).add(ramp(3, 1))),
      when('the scale is along another axis', '3,3,M', (x) => x.mul(ramp(3, 1, 1)).add(ramp(3, 1)), fast),
      whenBuilt('the floats are 64 bits', 'float64:N,3', (x) => x.Mul([1, 2, 3]).Add([3, 2, 1]), fast),
      whenBuilt('there is one channel', 'N,1', (x) => x.Mul([2]).Add([3]), fast),
      whenBuilt('there are many channels', 'N,65', (x) => x.Mul(ramp(65)).Add(ramp(65)), fast),
      whenBuilt('the array is small', '9,3', (x) => x.Mul(ramp(3)).Add(ramp(3)), fast),
      whenBuilt('the scale adds an axis', 'N,3', (x) => x.Mul(ramp(1, 1, 3)).Add(ramp(3)), fast),
      whenBuilt('the scale is not constant', 'N,3 3', (x, y) => x.Mul(y).Add(ramp(3)), fast),
      whenBuilt('the shift is not constant', 'N,3 3', (x, y) => x.Mul(ramp(3)).Add(y), fast),
    ],
  },
  'channels/centred columns': {
    fires: [on('N,3', (x) => x.sub(x.mean(0)), fast), on('Z,3', (x) => x.sub(x.mean(0)), fast)],
    stays: [
      when('the means are of rows', 'N,3', (x) => x.sub(x.mean(kept)), fast),
      when('the level is safe', 'N,3', (x) => x.sub(x.mean(0))),
      whenBuilt('the array is no table', 'N,3,M', (x) => x.Sub(x.ReduceMean([0, 2])), fast),
      whenBuilt('the number of columns is dynamic', 'N,M', (x) => x.Sub(x.ReduceMean([0])), fast),
      whenBuilt('the rank of the mean is unknown', 'N,3 *2,3', (x, y) => x.Sub(y.ReduceMean([0])), fast),
    ],
  },
  'channels/scaled columns': {
    fires: [on('N,3', (x) => x.sub(x.mean(0)).div(x.std(0)), fast)],
    stays: [
      when('the divisor is no root', 'N,3', (x) => x.div(x.mean(0)), fast),
      when('the level is safe', 'N,3', (x) => x.div(x.std(0))),
    ],
  },
};
