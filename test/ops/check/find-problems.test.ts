import { describe, expect, it } from 'vitest';
import { decodeModel, encodeModel } from '../../../src/codec/index.js';
import { Tensor, Value, type IrModel } from '../../../src/ir/index.js';
import { findProblems } from '../../../src/ops/index.js';
import { functionOf, graphOf, modelOf, outputTypes, type, type Sketch } from '../models.js';
import { runBare } from '../onnxruntime.js';

const problems = (model: IrModel) => findProblems(model).map(({ path, message }) => `${path}: ${message}`);
const x = (s: Sketch) => s.input('float32[2]', 'x');
const named = (value: Value, name: string) => Object.assign(value, { name });
const negation = (s: Sketch) => s.op('Neg', [x(s)]);
const negate = (name = 'F') => functionOf(name, (s) => s.op('Neg', [s.input()]));
const calling = (name: string, callee: string) =>
  functionOf(name, (s) => s.op(`local:${callee}`, [s.input()]));

/** An If whose first branch is `yes`. */
function branching(yes: (s: Sketch, outer: Value) => Value | Value[]) {
  return modelOf((s) => {
    const outer = x(s);
    const branches = {
      then_branch: graphOf((b) => yes(b, outer)),
      else_branch: graphOf((b) => b.op('Abs', [outer])),
    };
    return s.op('If', [s.input('bool[]', 'c')], branches);
  });
}

function rewired(source: (first: Value, second: Value) => Value) {
  return modelOf((s) => {
    const input = x(s);
    const [first, second] = [named(s.op('Neg', [input]), 'a'), named(s.op('Abs', [input]), 'b')];
    first.producer!.setInput(0, source(first, second));
    return first;
  });
}

function looping(build: (s: Sketch, outer: Value) => Value[]) {
  return modelOf((s) => {
    const outer = x(s);
    return s.op('Loop', [2, undefined, outer], { body: graphOf((b) => build(b, outer)) });
  });
}
const turnAndCondition = (s: Sketch) => (s.input('int64[]'), s.op('Identity', [s.input('bool[]')]));

// prettier-ignore
const BROKEN: Record<string, [() => IrModel, string]> = {
  order: [() => rewired((_, second) => second), 'graph/Neg#0: "b" is read before Abs#1 makes it.'],
  'a cycle': [() => rewired((first, second) => (second.producer!.setInput(0, first), second)), 'graph: the graph has a cycle: "a" (Neg) needs "b" (Abs)'],
  'an undefined input': [() => rewired(() => new Value(undefined, 'ghost')), 'graph/Neg#0: the input "ghost" is not defined'],
  'an undefined output': [() => modelOf(() => new Value(type('float32[]'), 'y')), 'graph: the output "y" is not defined'],
  'a name assigned twice': [() => modelOf((s) => named(negation(s), 'x')), 'graph/Neg#0: "x" is defined twice.'],
  'a shadowed name': [() => branching((b, outer) => named(b.op('Neg', [outer]), 'x')), 'graph/If#0/then_branch/Neg#0: "x" shadows'],
  'a hidden outer value': [() => looping((b, outer) => [turnAndCondition(b), b.op('Add', [x(b), outer])]), 'body/Add#1: the input "x" is hidden'],
  'a value of another graph': [() => rewired(() => graphOf(x).inputs[0]), 'belongs to a graph that cannot be seen from here'],
  'an outer value returned': [() => branching((_, outer) => outer), 'graph/If#0/then_branch: the output "x" belongs to an outer graph.'],
  'a missing import': [() => modelOf((s) => s.op('other:Op', [s.op('other:Op', [x(s)])])), 'graph/Op#0: the model imports no opset for the domain "other".'],
  'an unknown operator': [() => modelOf((s) => s.op('Negate', [x(s)])), 'ai.onnx has no operator "Negate".'],
  'an operator that is too new': [() => modelOf((s) => s.op('Gelu', [x(s)]), [], 19), 'it needs opset 20.'],
  'an unknown opset': [() => modelOf(negation, [], 99), 'model: opset 99 of ai.onnx is not among'],
  'functions under IR 7': [() => ({ ...modelOf(negation, [negate()]), irVersion: 7 }), 'model: IR version 7 is too low: local functions need 8.'],
  'int4 under IR 9': [() => ({ ...modelOf((s) => s.input('int4[2]')), irVersion: 9 }), 'int4 tensors need 10.'],
  'an attribute that moved': [() => modelOf((s) => s.op('ReduceSum', [x(s)], { axes: [0] })), 'became an input (number 2) at opset 13.'],
  'a missing attribute': [() => modelOf((s) => s.op('Cast', [x(s)])), 'Cast needs the attribute "to".'],
  'an attribute of the wrong type': [() => modelOf((s) => s.op('Softmax', [x(s)], { axis: { type: 'float', value: 0 } })), 'must be int, not float.'],
  'a missing input': [() => modelOf((s) => s.op('Add', [x(s)])), 'Add needs its input "B".'],
  'too many outputs': [() => modelOf((s) => s.op('Neg', [x(s)], {}, 2)), 'Neg cannot have 2 outputs.'],
  'a type that is not allowed': [() => modelOf((s) => s.op('Sqrt', [s.input('int32[2]')])), '"X" of Sqrt cannot be int32[2]'],
  'mixed types, found by inference': [() => modelOf((s) => s.op('Add', [s.op('Shape', [x(s)]), s.input('float32[1]')])), 'graph/Add#1: Add needs one element type'],
  'a result type that is too new': [() => modelOf((s) => s.op('Cast', [x(s)], { to: 'bfloat16' }), [], 12), 'before opset 13.'],
  'shapes that do not fit': [() => modelOf((s) => s.op('Add', [x(s), s.input('float32[3]')])), 'do not broadcast'],
  'a false declaration': [() => modelOf((s) => Object.assign(negation(s), { name: 'y', type: type('float32[3]') })), '"y" is declared as float32[3], but is float32[2].'],
  'an input with no type': [() => modelOf((s) => s.op('Neg', [s.input(undefined, 'x')])), 'graph: the input "x" has no type.'],
  'an initializer of another type': [() => modelOf((s) => Object.assign(s.graph.addInitializer(Tensor.ints([1]), 'w'), { type: type('int64[2]') })), 'its initializer is int64[1].'],
  'a branch with two outputs': [() => branching((b, outer) => [b.op('Neg', [outer]), b.op('Abs', [outer])]), 'graph/If#0: the then_branch of this If must have 1 output, not 2.'],
  'branches of two types': [() => branching((b, outer) => b.op('Shape', [outer])), 'are int64[1] and float32[2], but must be of one type.'],
  'a body that lacks an input': [() => looping((b, outer) => [turnAndCondition(b), b.op('Neg', [outer])]), 'must have 3 inputs, not 2.'],
  'a body that changes a type': [() => looping((b) => [turnAndCondition(b), b.op('Shape', [b.input()])]), 'carried value 0'],
  'a body that fails in its first turn': [() => looping((b) => [turnAndCondition(b), b.op('Reshape', [b.input(), [3]])]), 'graph/Loop#1/body/Reshape#2: '],
  recursion: [() => modelOf((s) => s.op('local:F', [x(s)]), [calling('F', 'G'), calling('G', 'F')]), 'function local.F: the function calls itself through local.G'],
  'a function defined twice': [() => modelOf(negation, [negate(), negate()]), 'function local.F: the function is defined twice.'],
  'a call with too many inputs': [() => modelOf((s) => s.op('local:F', [x(s), [1]]), [negate()]), 'the call has 2 inputs, but local.F has 1.'],
  'a call with an unknown attribute': [() => modelOf((s) => s.op('local:F', [x(s)], { k: 1 }), [negate()]), 'local.F has no attribute "k".'],
  'a call with an attribute of the wrong type': [() => modelOf((s) => s.op('local:F', [x(s)], { a: 1 }), [functionOf('F', (s) => s.op('Elu', [s.input()], { alpha: { type: 'float', ref: 'a' } }), new Map([['a', undefined]]))]), '"a" of local.F must be float, not int.'],
  'an unknown reference': [() => modelOf(negation, [functionOf('F', (s) => s.op('Elu', [s.input()], { alpha: { type: 'float', ref: 'a' } }))]), 'function local.F/Elu#0: the attribute "alpha" refers to "a", which the function does not take.'],
  'a reference outside a function': [() => modelOf((s) => s.op('Elu', [x(s)], { alpha: { type: 'float', ref: 'a' } })), 'is not in a function.'],
  'a function at another opset': [() => modelOf(negation, [negate()], 12), 'Neg differs between them.'],
  'a fault in a function that is never called': [() => modelOf(negation, [functionOf('F', (s) => s.op('Add', [[1, 2], [1, 2, 3]]))]), 'function local.F/Add#2: '],
};

describe('findProblems', () => {
  it.each(Object.entries(BROKEN))('finds %s, once', (_, [make, expected]) => {
    expect(problems(make())).toEqual([expect.stringContaining(expected)]);
  });

  it('goes on after a fault, names the nodes, and leaves the model as it was', () => {
    const model = modelOf((s) => {
      const input = x(s);
      const bad = [s.node('Add', [input, s.input('float32[3]')]), s.node('Not', [input])];
      bad[1].name = 'flip';
      return [...bad.map((node) => node.outputs[0]), s.op('Neg', [input])];
    });
    expect(findProblems(model).map(({ path }) => path)).toEqual(['graph/Add#0', 'graph/Not#1 "flip"']);
    expect(outputTypes(model)).toEqual(['?', '?', '?']);
  });

  it('takes custom operators as they come', () => {
    expect(
      problems(modelOf((s) => s.op('Neg', [s.op('local:Mystery', [x(s), undefined], { any: 'thing' })]))),
    ).toEqual([]);
  });

  // prettier-ignore
  it.each<[string, () => IrModel]>([
    ["a body's input that has an outer name", () => looping((b) => [turnAndCondition(b), b.op('Neg', [x(b)])])],
    ['a Loop that carries nothing', () => modelOf((s) => { const outer = x(s); return s.op('Loop', [2, undefined], { body: graphOf((b) => [turnAndCondition(b), b.op('Neg', [outer])]) }); })],
    ['an opset that is newer than the IR version', () => ({ ...modelOf(negation), irVersion: 7 })],
    ['an optional output that is left out', () => modelOf((s) => { const [y, mask] = s.node('Dropout', [x(s)], {}, 2).outputs; mask.name = ''; return y; })],
    ['a function', () => modelOf((s) => s.op('local:G', [x(s)]), [calling('G', 'F'), negate()])],
  ])('accepts %s, as onnxruntime does', async (_, make) => {
    expect(problems(make())).toEqual([]);
    expect(problems(decodeModel(encodeModel(make())))).toEqual([]);
    expect(await runBare(make(), [Tensor.of('float32', [2], [1, 2])])).toHaveLength(1);
  });
});
