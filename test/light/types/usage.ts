/** Compiled by types.test.ts, never run. Each `@ts-expect-error` fails the test if its line compiles. */
import { expectTypeOf } from 'vitest';
import {
  defineOp,
  g,
  nx,
  onnxFunction,
  op,
  spec,
  start,
  Tape,
  type Container,
  type Model,
  type NDArray,
  type Var,
} from '../../../src/index.js';

declare const a: NDArray;

expectTypeOf(op.Softmax(a, { axis: -1 })).toEqualTypeOf<NDArray>();
expectTypeOf(op.TopK(a, [1])).toEqualTypeOf<[NDArray, NDArray]>();
expectTypeOf(op.Split(a, { num_outputs: 2 })).toEqualTypeOf<NDArray[]>();
expectTypeOf(op.Unique(a, { outputs: 4 })).toEqualTypeOf<NDArray[]>();
expectTypeOf(op.SequenceConstruct(a, a)).toEqualTypeOf<Container<NDArray>>();
expectTypeOf(op.OptionalGetElement(op.Optional(a))).toEqualTypeOf<NDArray>();
expectTypeOf(op.If(a, { then_branch: () => a, else_branch: () => a })).toEqualTypeOf<NDArray>();
expectTypeOf(op.If(a, { then_branch: () => [a, a], else_branch: () => [a, 1] })).toEqualTypeOf<
  [NDArray, NDArray]
>();
expectTypeOf(op.Loop(3, null, a, { body: (i, go, x) => [go, x.add(i)] })[0]).toEqualTypeOf<NDArray>();
expectTypeOf(op.custom('Gelu', [a], { domain: 'com.microsoft', types: a })).toEqualTypeOf<NDArray>();
op.Scan(a, a, { num_scan_inputs: 1, body: (s, x) => [s.add(x)] });
op.Clip(a);
op.Clip(a, null, 1);
op.Conv(a, a, { strides: [2] });
op.Concat([a, a], { axis: 0 });
op.Concat(a, a, { axis: 0 });
op.Cast(a, { to: 'int64' });
op.ConstantOfShape([2], { value: nx.array([1]) });
op.ml.Normalizer(a, { norm: 'L2' });
// @ts-expect-error: axis is required
op.Concat(a, a);
// @ts-expect-error: only older forms have this attribute
op.ReduceSum(a, { axes: [1] });
// @ts-expect-error: no such dtype
op.Cast(a, { to: 'float' });
// @ts-expect-error: an input is missing
op.Add(a);
// @ts-expect-error: alpha is a number
op.Elu(a, { alpha: 'one' });

const x = start({ opset: 21 }).vin('X', 'float32', ['N', 3]);
expectTypeOf(
  start().vin('X').vin('Y').bring('X', 'Y').Add().rename('Z').vout().toOnnx(),
).toEqualTypeOf<Model>();
expectTypeOf(x.Add(x).Mul('X').Sub(1)).toEqualTypeOf<Var>();
expectTypeOf(x.TopK([1]).rename('V', 'I').vout()[1]).toEqualTypeOf<Var>();
x.vin('A', spec('int64', [null])).vin('B', { dtype: 'bool', default: [true] });
x.ReduceSum({ axes: [1] })
  .ReduceSum([1], { keepdims: false, name: 'sum' })
  .ReduceSum();
x.Concat('X', { axis: 0 }).Concat([x, x], { axis: 0 }).Where(x.bring('X', 'X'));
x.bring('X', 'X').Concat({ axis: 0 }).Split({ outputs: 2, num_outputs: 2 })[0].reshape([-1]).to('int8');
x.Unique({ outputs: ['U', '', 'I'] }).vout();
x.ai.onnx.ml
  .Normalizer({ norm: 'MAX' })
  .cst(nx.array([1]), 'c')
  .cst(new Int32Array(2));
x.If({ then_branch: g().v('X').Neg().vout(), else_branch: (b) => b.v(x).vout() })
  .rename('Y')
  .Neg();
x.Loop(null, x, { body: g() });
start()
  .Constant({ value: [1] })
  .RandomNormal({ shape: [2] })
  .makeNode('Foo', x, 'X', { domain: 'my', k: 1 })
  .Neg();
x.LeakyRelu({ alpha: { type: 'float', ref: 'slope' } });
// @ts-expect-error: no opset has this attribute
x.ReduceSum({ axis: 1 });
// @ts-expect-error: an input is missing
x.Add();
// @ts-expect-error: one input too many
x.Neg(x);
// @ts-expect-error: else_branch is required
x.If({ then_branch: g() });
// @ts-expect-error: it belongs to ai.onnx.ml
x.Normalizer();

const Scale = defineOp({
  domain: 'my',
  name: 'Scale',
  inputs: ['X', 'bias?'],
  attributes: { gain: 'float', mode: 'fast' },
  infer: ([input]) => input,
  body: ([input, bias], { gain, mode }) => input.mul(gain).add(bias ?? mode.length),
});
expectTypeOf(Scale(a, { gain: 2 })).toEqualTypeOf<NDArray>();
// @ts-expect-error: gain is required
Scale(a);
x.call(Scale, { gain: 2 }).vout();

const leaky = onnxFunction(
  'Leaky',
  (v: NDArray, { alpha }: { alpha: NDArray }) => op.LeakyRelu(v, { alpha }),
  {
    attributes: { alpha: 0.1 },
  },
);
expectTypeOf(leaky(leaky(a), { alpha: 2 })).toEqualTypeOf<NDArray>();
// @ts-expect-error: no such attribute
leaky(a, { beta: 2 });
expectTypeOf(onnxFunction('Pair', (v: NDArray) => ({ v }))(a)).toEqualTypeOf<{ v: NDArray }>();

const tape = new Tape({ opset: 13 });
const input = tape.input('X');
tape.op('If', [input], { then_branch: (sub) => sub.output(input), axis: 1 });
tape.op(Scale, [input, [1, 2]], { gain: 1 });
