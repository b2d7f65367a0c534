import { describe, expect, it } from 'vitest';
import {
  ArgumentError,
  convertOpset,
  jit,
  Model,
  nx,
  op,
  optimize,
  spec,
  toOnnx,
  VerificationError,
  verify,
} from '../../src/index.js';
import { composite } from '../../src/trace/index.js';
import { expectClose, runOnce } from '../support/check.js';

const rows = [spec('float32', ['N', 4])];
const operators = (model) => model.nodes.map((node) => node.opType);

describe.each(['portable', 'webgpu'])('%s', (target) => {
  it("is ONNX's own operator, at opset 17", async () => {
    const model = toOnnx((x) => op.Sigmoid(x.max(1)), rows, { target });
    expect([model.opset, operators(model)]).toEqual([17, ['ReduceMax', 'Sigmoid', 'Squeeze']]);
    expectClose((await runOnce(model, [[[1, 2, -3, 0]]]))[0], [1 / (1 + Math.exp(-2))]);
  });

  it('takes the lowest opset above 17 that the function needs', () => {
    const joined = (x) => op.StringConcat(x, x);
    expect(toOnnx(joined, [spec('string', ['N'])], { target }).opset).toBe(20);
  });

  it('verifies where the function stays finite, and still finds a wrong model', async () => {
    const fn = (x) => nx.log(x).argmax(1);
    const model = Model.fromBytes(toOnnx(fn, rows, { target }).toBytes());
    const { runs, refused } = await verify(fn, model);
    expect([runs > 0, refused > 0]).toEqual([true, true]);
    await expect(verify((x) => nx.log(x).argmin(1), model)).rejects.toThrow(VerificationError);
  });

  it('is an option of jit', async () => {
    const greatest = jit((x) => x.argmax(1), { target });
    expect((await greatest([[1, 7, 3]])).toArray()).toEqual([1n]);
    await greatest.release();
  });

  it('stays with a model through a save, a conversion and the optimiser, until another is named', async () => {
    const saved = Model.fromBytes(toOnnx((x) => x.argmax(1), rows, { target }).toBytes());
    const later = optimize(convertOpset(saved, 21));
    expect([later.metadata, operators(later)]).toEqual([{ 'onnx-array.target': target }, ['ArgMax']]);
    expect(optimize(later, { level: 'none', target: 'onnxruntime' }).metadata).toEqual({});
  });
});

it('gives the exact form of a composite to eager code and the default target, and the native one to the others', () => {
  const fn = (x) => composite('rounding', { exact: () => nx.exp(x), native: () => x.neg() });
  expect(operators(toOnnx(fn, rows))).toEqual(['Exp']);
  expect(operators(toOnnx(fn, rows, { target: 'portable' }))).toEqual(['Neg']);
  expect(fn(nx.array(0)).item()).toBe(1);
});

it('emits Sigmoid for op.Sigmoid, and keeps the digits of the tail for nx.sigmoid', async () => {
  expect(operators(toOnnx((x) => op.Sigmoid(x), rows))).toEqual(['Sigmoid']);
  const both = toOnnx((x) => [op.Sigmoid(x), nx.sigmoid(x)], [spec('float32', [1])]);
  expectClose((await runOnce(both, [[-17]]))[1], [1 / (1 + Math.exp(17))], { atol: 0 });
});

it('refuses a target that it does not know', () => {
  const compile = () => toOnnx((x) => x, rows, { target: 'tensorrt' });
  expect(compile).toThrow(ArgumentError);
  expect(compile).toThrow(/target must be one of .*portable/);
});
