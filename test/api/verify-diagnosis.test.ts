import { inspect } from 'node:util';
import { describe, expect, it } from 'vitest';
import { Model, nx, spec, start, toOnnx, verify } from '../../src/index.js';
import { ONE_THREAD } from '../support/check.js';

const vector = spec('float32', ['N']);
const failure = (fn, model, inputs) =>
  verify(fn, model, { ...ONE_THREAD, inputs }).then(
    () => expect.unreachable('verify passed'),
    (error) => error,
  );

describe('a failed verification', () => {
  // onnxruntime's ReduceMax passes over NaN, and 'fast' leaves out the nodes that make up for that.
  const peak = (x) => {
    const greatest = nx.max(x);
    return nx.sin(greatest);
  };
  const withNaN = [[1, NaN, 3]];

  it('names the node that onnxruntime gets wrong, and with debug its line', async () => {
    const { message, report } = await failure(
      peak,
      toOnnx(peak, [vector], { optimize: 'fast', debug: true }),
      withNaN,
    );
    expect(report.diagnosis).toMatchObject({
      cause: 'runtime',
      node: { opType: 'ReduceMax' },
      call: 'nx.max',
    });
    expect(report.diagnosis.location).toMatch(/verify-diagnosis\.test\.ts:16:\d+$/);
    expect(message).toMatch(
      /first diverge at graph\/ReduceMax#0.*NaN in the reference kernels and 3 in onnxruntime/,
    );
    const plain = toOnnx(peak, [vector], { optimize: 'fast', opset: 11 });
    expect((await failure(peak, plain, withNaN)).message).toContain('{ debug: true }');
    expect(
      (await failure(peak, Model.fromBytes(plain.toBytes()), withNaN)).report.diagnosis.node.opType,
    ).toBe('ReduceMax');
  });

  it('prints short numbers, and not the report, in the console', async () => {
    const error = await failure(
      (x) => x.add(0.1),
      toOnnx((x) => x.add(0.3), [vector]),
      [[0]],
    );
    expect(error.message).toContain('the function gives 0.1 and the model 0.3,');
    expect(inspect(error)).not.toContain('worst:');
  });

  it('follows the branch that is taken', async () => {
    const fn = (x, flag) =>
      nx.cond(
        flag,
        () => peak(x),
        () => x.sum(),
      );
    const model = toOnnx(fn, [vector, spec('bool', [])], { optimize: 'fast' });
    const { report } = await failure(fn, model, [...withNaN, true]);
    expect(report.diagnosis.node.path).toMatch(/then_branch\/ReduceMax/);
  });

  it('says so where the model is not the function, though a guarded node in it goes wrong', async () => {
    const { report } = await failure((x) => nx.nanmax(x), toOnnx(peak, [vector]), withNaN);
    expect(report.diagnosis).toEqual({
      cause: 'model',
      message: expect.stringContaining('the model is not this function'),
    });
  });

  it('finds a fault that only a fusion has', async () => {
    const x = start().vin('X', 'int32', [1]);
    const y = x.vin('Y', 'int32', [1]);
    const model = x.cst(1, { dtype: 'int32' }).Div(x.Abs()).Mul(y).Neg().Neg().vout().toOnnx();
    const { report } = await failure((p, q) => nx.floorDivide(1, p).mul(q), model, [[2], [10]]);
    expect(report.diagnosis).toMatchObject({ cause: 'fusion', node: { opType: 'Mul' } });
  });

  it('still reports the failure where the reference kernels lack an operator', async () => {
    const model = start()
      .vin('X', [1])
      .makeNode('Gelu', ['X'], { domain: 'com.microsoft' })
      .vout('float32', [1])
      .toOnnx();
    const { message, report } = await failure((x) => x, model, [[1]]);
    expect(report.diagnosis.cause).toBe('unknown');
    expect(message).toMatch(/1 of 1 elements differ[^]*no reference kernel/);
  });
});
