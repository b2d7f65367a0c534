/** Cases for the passes that remove or fold nodes. */
import { g, nx, op } from '../../../src/index.js';
import {
  alsoRead,
  custom,
  inBranch,
  ints,
  on,
  padded,
  ramp,
  transposed,
  unrunnable,
  when,
  whenBuilt,
} from './words.js';

const constantIf = (test, x) => op.If(test, { then_branch: () => x.add(1), else_branch: () => x.mul(3) });
/** A constant that only the optimiser can see: tracing does not look into branches. */
const hidden = (value) => op.If(nx.array(true), { then_branch: () => value, else_branch: () => value.neg() });
const outer = (x, size) => x.cst(ramp(size, 1)).Mul(ramp(size));
const fill = (x, value) => x.ConstantOfShape({ value: nx.array([value]) });

export const SIMPLIFYING = {
  'dead-code/unread node': {
    fires: [on('N', (x) => [nx.exp(x), x.neg()][1])],
    stays: [when('every node is read', 'N', (x) => [nx.exp(x), x.neg()])],
  },
  'duplicate-constants/equal constant': {
    fires: [on('N,100', (x) => x.add(ramp(100)).mul(ramp(100)))],
    stays: [when('the shapes differ', 'N,100', (x) => x.add(ramp(100)).mul(ramp(1, 100)))],
  },
  'constant-folding/constant inputs': {
    fires: [
      on('N,3', (x) => x.add(nx.exp(hidden(ramp(3))))),
      on('N,80', (x) => x.matmul(nx.cos(nx.outer(ramp(80), ramp(80))))),
      whenBuilt('only the shape of an input is read', '2,3', (x) => x.Shape()),
      whenBuilt('an optional input is left out', '3', (x) => x.cst(ramp(3)).Clip(null, 2).Add(x)),
      whenBuilt('a fill is small', '3', (x) => x.cst(1).Expand([9, 3]).Add(x)),
      whenBuilt('a large result takes the place of its input', '1', (x) =>
        x.cst(ramp(100, 90)).Clip(null, 2).Add(x),
      ),
      whenBuilt('a table of cosines is past the usual limit', '1', (x) => outer(x, 100).Cos().Add(x)),
      whenBuilt('only a reader that is not constant is large', '9,40,40', (x) => outer(x, 40).Add(x)),
      whenBuilt('the result is an output', '1', (x) => outer(x, 40)),
      whenBuilt('a small step leads to a large fill', '1', (x) => outer(x, 3).Tile([40, 40]).Add(x)),
      whenBuilt('a step that adds no bytes leads to a large fill', '1', (x) =>
        x.cst(ramp(40, 40)).Neg().Tile([2, 1]).Add(x),
      ),
      whenBuilt('a node has two results', '1', (x) =>
        [...x.cst(ramp(4)).Split({ num_outputs: 2 })].map((part) => part.Add(x)),
      ),
      whenBuilt('a later step has an unknown rank', '1', (x) =>
        outer(x, 40)
          .Reshape(x.cst([1600n]).Unique()[0])
          .Add(x),
      ),
    ],
    stays: [
      when('the result is past the limit', 'N,80', (x) => x.matmul(nx.outer(ramp(80), ramp(80))), {
        foldLimit: 6000,
      }),
      when('the result is a large fill', 'N,80', (x) => x.matmul(nx.ones([80, 80]))),
      whenBuilt('an input is not constant', '3', (x) => x.Add(ramp(3))),
      whenBuilt('the weights are quantised', '2', (x) =>
        x
          .cst(nx.array([1, 2], 'int8'))
          .DequantizeLinear(0.5)
          .Mul(x),
      ),
      whenBuilt('the operator is unknown', '3', (x) => custom('Neg', x.cst(ramp(3))).Add(x), unrunnable),
      whenBuilt('the result is a sequence', 'int64:=0', (x) =>
        x.cst(ramp(3)).SequenceConstruct().SequenceAt(x),
      ),
      whenBuilt('the result is a large mask', '1', (x) => x.cst(ramp(50, 1)).Less(ramp(40)).Where(x, 0)),
      whenBuilt('a large input must be stored anyway', '1', (x) =>
        alsoRead(x.cst(ramp(100, 90)), (table) => table.Neg()).map((table) => table.Add(x)),
      ),
      whenBuilt('the result is a step towards a large fill', '1', (x) => outer(x, 40).Tile([2, 1]).Add(x)),
      whenBuilt('the result is a step towards a mask', '1', (x) => outer(x, 40).Greater(2).Where(x, 0)),
      whenBuilt(
        'the result turns out to be past the limit',
        'int64:1',
        (x) => x.cst(ramp(40)).NonZero().Add(x),
        { foldLimit: 10 },
      ),
      whenBuilt('only the first of two results is known', '3,N', (x) => [
        ...x.Shape().Split({ num_outputs: 2 }),
      ]),
    ],
  },
  'branches/constant condition': {
    fires: [
      on('N', (x) => constantIf(nx.array(true), x)),
      on('N', (x) => constantIf(hidden(nx.array(-1)).gt(0), x)),
    ],
    stays: [
      when('only a run knows the condition', 'N', (x) => constantIf(x.sum().gt(0), x)),
      whenBuilt(
        'the branch holds a sparse constant',
        '3',
        (x) =>
          x.cst(true).If({
            then_branch: (b) =>
              b
                .cst({ values: [2], indices: [1], shape: [3] })
                .Add(x)
                .vout(),
            else_branch: g().v(x).vout(),
          }),
        unrunnable,
      ),
    ],
  },
  'identities/Identity': {
    fires: [
      on('N', (x) => op.Identity(x).neg()),
      whenBuilt('it makes a computed value an output', '3', (x) => x.Neg().Identity()),
      whenBuilt('its output is read by a node too', '3', (x) => alsoRead(x.Identity(), (same) => same.Neg())),
    ],
    stays: [
      when('it makes an input an output', 'N', (x) => op.Identity(x)),
      whenBuilt('its input is an output too', '3', (x) => alsoRead(x.Neg(), (negated) => negated.Identity())),
      whenBuilt('it makes an outer value the output of a branch', '3 bool:=1', (x, y) =>
        inBranch(y, x.Neg(), (outer) => outer.Identity(), x),
      ),
    ],
  },
  'identities/one operand': {
    fires: [on('N', (x) => op.Concat(x, { axis: 0 }).neg())],
    stays: [when('there are two', 'N', (x) => op.Concat(x, x, { axis: 0 }))],
  },
  'identities/Dropout outside training': {
    fires: [
      on('N', (x) => op.Dropout(x).neg()),
      whenBuilt('the mode is a constant false', '3', (x) => x.Dropout(0.5, false).Neg()),
    ],
    stays: [
      when('the mask is read', 'N', (x) => op.Dropout(x, { outputs: 2 })),
      when('only a run knows the mode', 'N', (x) => op.Dropout(x, nx.array(0), x.sum().gt(0))),
      whenBuilt('the mode is training', '3', (x) => x.Dropout(0, true).Neg()),
    ],
  },
  'identities/Pad by nothing': {
    fires: [on('N', (x) => padded(x, [0, 0]).neg())],
    stays: [
      when('the pads only cancel', 'N', (x) => padded(x, [1, -1])),
      whenBuilt('only a run knows the pads', '3 int64:2=1,0', (x, y) => x.Pad(y)),
    ],
  },
  'identities/Tile once': {
    fires: [on('N,3', (x) => op.Tile(x, ints(1, 1)).neg())],
    stays: [when('one axis is repeated', 'N,3', (x) => op.Tile(x, ints(1, 2)))],
  },
  'identities/Transpose in order': {
    fires: [
      on('N,3', (x) => transposed(x, [0, 1]).neg()),
      whenBuilt('only the order tells the rank', '*2,3', (x) => x.Transpose({ perm: [0, 1] }).Neg()),
      whenBuilt('the input is a scalar', 'float32:', (x) => x.Transpose().Neg()),
    ],
    stays: [
      when('the default order is backwards', '3,3', (x) => op.Transpose(x)),
      whenBuilt('the rank is unknown', '*2,3', (x) => x.Transpose()),
    ],
  },
  'identities/Transpose twice': {
    fires: [
      on('N,3', (x) => x.T.T.neg()),
      on('3,3,3', (x) => transposed(transposed(x, [1, 2, 0]), [1, 0, 2])),
      whenBuilt('the two cancel', '2,3', (x) => x.Transpose().Transpose().Neg(), { gives: 'Neg' }),
    ],
    stays: [
      when('a node lies between', '3,3', (x) => nx.cumsum(x.T, 0).T),
      whenBuilt('the first order is unknown', '*2,3', (x) => x.Transpose().Transpose({ perm: [1, 0] })),
    ],
  },
  'identities/Where on a constant': {
    fires: [on('N,3 3', (x, y) => op.Where(nx.array(true), x, y).neg())],
    stays: [
      when('the other operand adds an axis', 'N,3 3', (x, y) => op.Where(nx.array(false), x, y)),
      when('the condition is mixed', '2 2', (x, y) => nx.where([true, false], x, y)),
      whenBuilt('only a run knows the condition', 'bool:=1 3 3', (x, y, z) => x.Where(y, z)),
      whenBuilt('the condition adds an axis', '3 3', (x, y) => x.cst([[true]]).Where(x, y)),
      whenBuilt('the condition is empty', '0 0', (x, y) => x.cst(nx.zeros([0], 'bool')).Where(x, y)),
    ],
  },
  'common-subexpressions/equal node': {
    fires: [
      on('N N', (x, y) => x.add(y).mul(y.add(x))),
      on('N', (x) => [op.Elu(x), op.Elu(x, { alpha: 1 })]),
      whenBuilt('tensor attributes are equal', 'int64:1=3', (x) => [fill(x, 1), fill(x, 1)]),
      whenBuilt('list attributes are equal', '2,3', (x) => [
        x.Transpose({ perm: [1, 0] }),
        x.Transpose({ perm: [1, 0] }),
      ]),
      whenBuilt('an optional input is left out', '3 float32:', (x, y) => [x.Clip(null, y), x.Clip(null, y)]),
      whenBuilt('the twin is outside the branch', '3 bool:=1', (x, y) => [
        x.Neg(),
        inBranch(y, x, (outer) => outer.Neg(), x),
      ]),
    ],
    stays: [
      when('the operands are swapped and do not commute', 'N N', (x, y) => x.sub(y).mul(y.sub(x))),
      when('an attribute differs', 'N', (x) => [op.Elu(x), op.Elu(x, { alpha: 2 })]),
      whenBuilt('tensor attributes differ', 'int64:1=3', (x) => [fill(x, 1), fill(x, 2)]),
      whenBuilt('list attributes differ', '2,2,2', (x) => [
        x.Transpose({ perm: [1, 0, 2] }),
        x.Transpose({ perm: [2, 1, 0] }),
      ]),
      whenBuilt('attributes differ in the sign of zero', '3', (x) => [
        x.LeakyRelu({ alpha: 0 }),
        x.LeakyRelu({ alpha: -0 }),
      ]),
      whenBuilt('the inputs left out differ', '3 float32:', (x, y) => [x.Clip(null, y), x.Clip(y)]),
      whenBuilt('three operands come in another order', '3 3 3', (x, y, z) => [x.Sum(y, z), z.Sum(y, x)]),
      whenBuilt('the numbers of outputs differ', '3', (x) => [x.Dropout(), ...x.Dropout({ outputs: 2 })]),
      whenBuilt('the operator is random', '3', (x) => [
        x.RandomUniformLike().Shape(),
        x.RandomUniformLike().Size(),
      ]),
      whenBuilt('the operator is unknown', '3', (x) => [custom('Neg', x), custom('Neg', x)], unrunnable),
      whenBuilt('the nodes have subgraphs', '3 bool:=1', (x, y) => [
        inBranch(y, x, (outer) => outer.Neg(), x),
        inBranch(y, x, (outer) => outer.Abs(), x),
      ]),
      whenBuilt('the twin is inside a branch', '3 bool:=1', (x, y) => [
        inBranch(y, x, (outer) => outer.Neg(), x),
        x.Neg(),
      ]),
      when('the twin has been removed', 'N', (x) => [nx.exp(x.neg().neg()), x.neg()]),
      whenBuilt(
        'attributes are different types',
        '3',
        (x) =>
          ['float32', 'int32'].map((dtype) =>
            x.makeNode('Optional', [], { type: { kind: 'tensor', dtype } }).OptionalHasElement(),
          ),
        unrunnable,
      ),
    ],
  },
};
