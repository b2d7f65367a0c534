import { onnx } from 'onnx-proto';
import { describe, expect, it } from 'vitest';
import { checkModel, Model, nx, OpsetError, spec, toOnnx } from '../../src/index.js';
import { expectClose, runOnce } from '../support/check.js';

const rows = spec('float32', ['N', 4]);
const vector = spec('float32', ['N']);
const names = (ports) => ports.map(({ name }) => name);
const opTypes = (model) => model.nodes.map(({ opType }) => opType);

describe('toOnnx', () => {
  it('writes a file that an independent decoder reads', () => {
    const model = toOnnx((x) => nx.log(x.add(1)), [rows], { opset: 18, name: 'f', metadata: { by: 'me' } });
    const proto = onnx.ModelProto.toObject(onnx.ModelProto.decode(model.toBytes()), { longs: Number });
    const tensorType = { elemType: 1, shape: { dim: [{ dimParam: 'N' }, { dimValue: 4 }] } };
    expect(proto).toMatchObject({
      irVersion: 8,
      opsetImport: [{ version: 18 }],
      metadataProps: [{ key: 'by', value: 'me' }],
      graph: {
        name: 'f',
        node: [{ opType: 'Add' }, { opType: 'Log' }],
        input: [{ name: 'x', type: { tensorType } }],
        output: [{ name: 'y', type: { tensorType } }],
      },
    });
  });

  it.each([
    [undefined, 21, 10],
    [11, 11, 6],
    [14, 14, 7],
    [19, 19, 9],
    [23, 23, 11],
    [27, 27, 13],
  ])('declares the lowest IR version for opset %s', (opset, declared, irVersion) => {
    const model = toOnnx(nx.negative, [rows], { opset });
    expect([model.opset, model.irVersion]).toEqual([declared, irVersion]);
  });

  it.each([10, 28, 13.5, '18'])('refuses opset %j', (opset) => {
    expect(() => toOnnx(nx.negative, [rows], { opset })).toThrow(OpsetError);
  });

  it('names the function and the lowest opset that can express it', () => {
    const text = spec('string', ['N']);
    expect(() => toOnnx(nx.strings.add, [text, text], { opset: 13 })).toThrow(
      /nx\.strings\.add.*lowest opset.* 20/,
    );
  });

  it('names inputs and outputs by keys, by options, or by position', () => {
    const byKeys = toOnnx(({ a, b }) => ({ sum: a.add(b), parts: [a, b] }), { a: vector, b: vector });
    expect([names(byKeys.inputs), names(byKeys.outputs)]).toEqual([
      ['a', 'b'],
      ['sum', 'parts_0', 'parts_1'],
    ]);
    const plain = toOnnx((a, b) => [a.add(b), a.mul(b)], [vector, vector]);
    expect([names(plain.inputs), names(plain.outputs)]).toEqual([
      ['x0', 'x1'],
      ['y0', 'y1'],
    ]);
    expect(names(toOnnx(nx.negative, [vector], { inputNames: ['y'] }).outputs)).toEqual(['y_1']);
    expect(names(toOnnx(nx.negative, [vector], { outputNames: ['x'] }).inputs)).toEqual(['x_1']);
    const changed = toOnnx(({ a, b }) => ({ a: a.neg(), b }), { a: vector, b: vector });
    expect(names(changed.outputs)).toEqual(['a_out', 'b']);
    expect(() => toOnnx(({ a }) => a.neg(), { a: vector }, { outputNames: ['a'] })).toThrow(
      /"a" has the name of an input/,
    );
    expect(() => toOnnx(nx.add, [vector, vector], { inputNames: ['a', 'a'] })).toThrow(/"a" comes twice/);
  });

  it('takes a concrete array as a spec', () => {
    expect(toOnnx(nx.negative, [nx.zeros([2, 3], 'int32')]).inputs).toMatchObject([
      { dtype: 'int32', shape: [2, 3] },
    ]);
  });

  it('returns its input, a constant or one array twice, and keeps an unused input', async () => {
    const fn = ({ a }) => {
      const twice = a.mul(2);
      return { a, copy: a, constant: nx.array([7]), p: twice, q: twice };
    };
    const model = toOnnx(fn, { a: vector, unused: rows });
    checkModel(model);
    expect(names(model.inputs)).toEqual(['a', 'unused']);
    const outputs = await runOnce(Model.fromBytes(model.toBytes()), { a: [3], unused: nx.zeros([1, 4]) });
    expect(outputs.map((output) => output.toArray())).toEqual([[3], [3], [7], [6], [6]]);
  });

  it('drops dead nodes and stores equal constants once', () => {
    const weights = Array.from({ length: 1000 }, (_, i) => i);
    const model = toOnnx((x) => (nx.exp(x), x.mul(weights).add(weights).div(weights)), [vector], {
      optimize: 'none',
    });
    expect(opTypes(model)).toEqual(['Mul', 'Add', 'Div']);
    expect(model.toBytes().length).toBeLessThan(4400);
  });

  it('keeps large regular constants out of the file, wherever they were made', async () => {
    const outside = nx.zeros([512, 512]);
    const makers = [
      () => nx.zeros([4096, 4096]),
      () => outside,
      () => nx.arange(1e6).astype('float32').mul(2),
    ];
    for (const make of makers) {
      expect(toOnnx((x) => x.add(make()), [spec('float32', [1])]).toBytes().length).toBeLessThan(1024);
    }
    const model = toOnnx((x) => x.add(makers[2]()).slice(-1), [spec('float32', [1])]);
    expectClose((await runOnce(model, [[1]]))[0], 1_999_999);
  });

  it('lets a large constant made in one trace be read, and used in another', async () => {
    let table;
    const fn = (x) => x.add((table ??= nx.arange(10_000).mul(3)).sum());
    toOnnx(fn, [spec('int64', [])]);
    expect(table.data[9999]).toBe(29_997n);
    expect((await runOnce(toOnnx(fn, [spec('int64', [])]), [1]))[0].item()).toBe(149_985_001n);
  });

  it('takes the name of a dimension as a size', async () => {
    const model = toOnnx((x) => nx.ones([x.shape[0], 2]), [rows]);
    expect(model.outputs[0].shape).toEqual(['N', 2]);
    expectClose((await runOnce(model, [nx.zeros([1, 4])]))[0], [[1, 1]]);
  });

  it('handles a chain of 100,000 operations', () => {
    const fn = (x) => {
      let y = x;
      for (let i = 0; i < 50_000; i++) y = nx.sin(y.add(x));
      return y;
    };
    const model = Model.fromBytes(toOnnx(fn, [vector]).toBytes());
    checkModel(model);
    expect(model.nodes).toHaveLength(100_000);
    expect(model.toString().split('\n').length).toBeGreaterThan(100_000);
  });

  it('prints one node a line', () => {
    const model = toOnnx((x) => nx.log(x.add(1)).sum(1), [rows], { opset: 11, inputNames: ['a\u001b b'] });
    expect(model.toString().split('\n')).toEqual([
      'IR 6, ai.onnx 11',
      'graph main("a\\u001b b": float32[N,4]) {',
      '  const: float32[] = 1',
      '  add: float32[N,4] = Add("a\\u001b b", const)',
      '  log: float32[N,4] = Log(add)',
      '  y: float32[N] = ReduceSum(log, keepdims=0, axes=[1])',
      '  return y',
      '}',
    ]);
  });
});
