import { expect, it } from 'vitest';
import {
  describeOperator,
  formatOperator,
  formatOperatorChanges,
  nx,
  operatorChanges,
  operatorModel,
  OpsetError,
  spec,
} from '../../src/index.js';
import { operatorNames } from '../../src/ops/index.js';
import { runOnce } from '../support/check.js';

it("gives an operator's signature at an opset", () => {
  expect(formatOperator(describeOperator('reducesum', { opset: 12 }))).toMatch(
    /^ReduceSum\(data\) -> reduced[^]*axes +ints/,
  );
  expect(formatOperator(describeOperator('ReduceSum'))).toMatch(
    /^ReduceSum\(data, axes\?\)[^]*keepdims +int = 1/,
  );
  expect(describeOperator('ai.onnx.ml.Scaler')).toMatchObject({ domain: 'ai.onnx.ml', since: 1 });
  expect(() => describeOperator('Gelu', { opset: 13 })).toThrow(/needs opset 20/);
  expect(() => describeOperator('Scaler', { opset: 21 })).toThrow(OpsetError);
  expect(() => describeOperator('Softmx')).toThrow(/Similar names: .*Softmax/);
});

it('describes every operator as data that survives JSON', () => {
  for (const name of [...operatorNames(''), ...operatorNames('ai.onnx.ml')]) {
    const info = describeOperator(name);
    expect(JSON.parse(JSON.stringify(info)), name).toEqual(info);
  }
});

it('says what changed between two opsets', () => {
  expect(operatorChanges('Squeeze', 13, 12).steps).toEqual([
    {
      opset: 13,
      changes: expect.arrayContaining([
        'the attribute axes becomes an input',
        'input data may now be bfloat16',
      ]),
    },
  ]);
  expect(formatOperatorChanges(operatorChanges('Softmax', 12, 13))).toContain(
    'axis (int = 1) becomes (int = -1)',
  );
  expect(formatOperatorChanges(operatorChanges('Upsample', 9, 11))).toContain('withdrawn');
  expect(formatOperatorChanges(operatorChanges('Add', 14, 21))).toContain('does not change');
});

it.each([
  ['TopK', { inputs: [spec('float32', ['N']), [1]] }, { X: [3, 9, 4] }, [[9], [1n]]],
  ['Clip', { inputs: { input: 'float32', max: 2 } }, { input: [1, 5] }, [[1, 2]]],
  [
    'Sub',
    { inputs: { p: spec('int32', [1]), q: nx.array([1], { dtype: 'int32' }) }, opset: 13 },
    { p: [5] },
    [[4]],
  ],
  ['Add', undefined, { A: [1], B: [2] }, [[3]]],
  ['Binarizer', { attributes: { threshold: 2 } }, { X: [1, 3] }, [[0, 1]]],
  ['Split', { attributes: { num_outputs: 2 } }, { input: [1, 2] }, [[1], [2]]],
])('makes a model of one %s', async (name, options, feeds, expected) => {
  const model = operatorModel(name, options);
  expect(model.nodes).toHaveLength(1);
  expect((await runOnce(model, feeds)).map((x) => x.toArray())).toEqual(expected);
});

it('refuses a node that breaks the signature', () => {
  expect(() => operatorModel('Concat')).toThrow(/needs the attribute "axis"/);
  expect(() => operatorModel('Sin', { inputs: ['int32'] })).toThrow(/int32/);
});
