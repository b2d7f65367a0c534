/** `optimize` on whole models. */
import { describe, expect, it } from 'vitest';
import {
  ArgumentError,
  checkModel,
  Model,
  nx,
  onnxFunction,
  op,
  optimize,
  spec,
  toOnnx,
} from '../../src/index.js';
import { Tensor } from '../../src/ir/index.js';
import { modelAt } from '../emit/opsets/support.js';
import { expectClose, runOnce } from '../support/check.js';

const matrix = spec('float32', ['N', 3]);
const x = nx.array([
  [1, -2, 3],
  [0.5, 4, -1],
]);
const wasteful = (a) => nx.exp(a.T.T).add(nx.exp(a));
const plain = (fn, options) => toOnnx(fn, [matrix], { optimize: 'none', ...options });
const operators = (model) => model.nodes.map((node) => node.opType).join(' ');

it('keeps the interface, the metadata and the opset, and leaves its argument alone', () => {
  const model = plain((a) => ({ sum: wasteful(a), same: a.T.T, again: wasteful(a) }), {
    opset: 13,
    metadata: { a: 'b' },
  });
  const bytes = model.toBytes();
  const result = optimize(model);
  checkModel(result);
  expect(model.toBytes()).toEqual(bytes);
  expect([result.inputs, result.outputs, result.metadata, result.opset]).toEqual([
    model.inputs,
    model.outputs,
    { a: 'b' },
    13,
  ]);
  expect(operators(result)).toBe('Exp Add Identity Identity');
  expect(optimize(result).toBytes()).toEqual(result.toBytes());
  expect(optimize(model, 'none').toBytes()).toEqual(bytes);
});

it('reports each pass, and skips those that it is told to', () => {
  let passes;
  const report = (given) => (passes = given);
  const result = optimize(plain(wasteful), { skip: ['common-subexpressions'], report });
  expect(operators(result)).toBe('Exp Exp Add');
  expect(passes.filter(({ changes }) => changes > 0)).toEqual([
    { pass: 'identities', changes: 1, rules: { 'Transpose twice': 1 } },
  ]);
  expect(passes.map(({ pass }) => pass)).not.toContain('common-subexpressions');
});

it.each([
  [{ level: 'fastest' }, /level must be one of/],
  [{ skip: ['cse'] }, /a pass in skip must be one of .*"common-subexpressions"/],
  [{ skip: 'gemm' }, /skip must be a list/],
  [{ rules: [{}] }, /must come from rule\(\) or fuse\(\)/],
  [{ report: true }, /report must be a function/],
  [{ foldLimit: -1 }, /foldLimit/],
  [{ passes: [] }, /no option "passes"/],
])('refuses %j', (options, message) => {
  expect(() => optimize(plain(wasteful), options)).toThrow(ArgumentError);
  expect(() => optimize(plain(wasteful), options)).toThrow(message);
});

it('works inside branches, loops and functions', async () => {
  const local = onnxFunction('F', wasteful);
  const step = (a) =>
    nx.cond(
      a.sum().gt(0),
      () => wasteful(a),
      () => local(a),
    );
  const fn = (a) => nx.foriLoop(0, a.dim(0), (_, carry) => nx.tanh(step(carry)), a);
  const result = optimize(Model.fromBytes(plain(fn).toBytes()));
  checkModel(result);
  expect(String(result)).not.toContain('Transpose');
  expectClose((await runOnce(result, [x]))[0], fn(x));
});

it('shares nothing between two branches', async () => {
  const fn = (a) => [
    nx.cond(
      a.sum().gt(9),
      () => nx.exp(a),
      () => nx.exp(a).neg(),
    ),
    nx.exp(a),
  ];
  const model = toOnnx(fn, [matrix]);
  checkModel(model);
  (await runOnce(model, [x])).forEach((output, i) => expectClose(output, fn(x)[i]));
});

it('does not merge calls of an operator that it does not know', () => {
  const call = (a) => op.custom('Noise', [a], { domain: 'test', types: a });
  expect(operators(optimize(plain((a) => call(a).sub(call(a)))))).toBe('Noise Noise Sub');
});

describe('a model of others', () => {
  it('keeps an input that has a default', async () => {
    const model = modelAt(13, [Tensor.of('float32', [2], [1, 2]), Tensor.scalar('float32', 1)], (t, a, b) =>
      t.op('Mul', [a, b]),
    );
    const [, gain] = model.ir.graph.inputs;
    gain.initializer = Tensor.scalar('float32', 1);
    model.ir.graph.initializers.add(gain);
    const result = optimize(Model.fromBytes(model.toBytes()));
    expect((await runOnce(result, { x0: [1, 2], x1: nx.array(3) }))[0].toArray()).toEqual([3, 6]);
  });

  it('keeps quantised weights quantised', () => {
    const weights = Tensor.of('int8', [2], [1, 2]);
    const model = modelAt(13, [Tensor.of('float32', [2], [1, 2])], (t, a) =>
      t.op('Mul', [a, t.op('DequantizeLinear', [weights, 0.5])]),
    );
    expect(operators(optimize(model))).toBe('DequantizeLinear Mul');
  });
});

it('takes long chains in its stride', () => {
  const chain = (step) => (a) => Array.from({ length: 10_000 }).reduce(step, a);
  const integers = [spec('int32', ['N', 3])];
  expect(
    operators(
      toOnnx(
        chain((y) => y.add(1).T),
        integers,
      ),
    ),
  ).toBe('Add');
  expect(
    operators(
      toOnnx(
        chain((y) => y.slice('1:')),
        integers,
      ),
    ),
  ).toBe('Slice');
}, 30_000);
