import { runInNewContext } from 'node:vm';
import { Float16Array } from '@petamoriken/float16';
import * as ort from 'onnxruntime-node';
import { describe, expect, it } from 'vitest';
import { ArgumentError, DTypeError, Model, nx, ShapeError, spec, toOnnx } from '../../src/index.js';
import { newModel, Tensor, tensorType, Value } from '../../src/ir/index.js';
import { Recorder } from '../../src/trace/index.js';
import { ONE_THREAD, runOnce } from '../support/check.js';

const through = async (dtype, feed, fn = (x) => nx.concat([x, x]).slice('2:')) =>
  (await runOnce(toOnnx(fn, [spec(dtype, ['N'])]), [feed]))[0];

describe('Model.run', () => {
  const pair = toOnnx(({ a, b }) => a.add(b), { a: spec('float32', ['N', 2]), b: spec('float32', ['N', 2]) });
  const a = [[1, 2]];

  it.each([
    [ArgumentError, /no input "c"\. The inputs are: "a" \(float32\[N,2\]\), "b"/, { a, c: a }],
    [ArgumentError, /"b" is missing/, { a }],
    [ArgumentError, /has 1 feeds/, [a]],
    [ArgumentError, /must be an object/, nx.array(a)],
    [DTypeError, /"b" must be float32\[N,2\], but is int32\[1,2\].*astype/, { a, b: nx.array(a, 'int32') }],
    [ShapeError, /"b" must be float32\[N,2\], but is float32\[1,3\]/, { a, b: [[1, 2, 3]] }],
    [ShapeError, /but is float32\[2\]\. Reshape/, { a, b: new Float32Array(2) }],
    [ShapeError, /N is 1 elsewhere/, { a, b: [a[0], a[0]] }],
    [ShapeError, /"b": the lists are ragged/, { a, b: [[1, 2], [3]] }],
  ])('refuses bad feeds: %$', async (type, message, feeds) => {
    await expect(pair.run(feeds)).rejects.toThrow(type);
    await expect(pair.run(feeds)).rejects.toThrow(message);
  });

  it('runs again after release', async () => {
    for (let i = 0; i < 2; i++) expect((await runOnce(pair, { a, b: a }))[0].toArray()).toEqual([[2, 4]]);
  });

  it.each([
    ['float32', Float32Array.of(9, 1, 2, 9).subarray(1, 3)],
    ['uint8', Buffer.from([1, 2])],
    ['uint8', Uint8ClampedArray.of(1, 2)],
    ['int32', runInNewContext('Int32Array.of(9, 1, 2).subarray(1)')],
    ['float64', runInNewContext('[1, 2]')],
    ['float16', Float16Array.of(1, 2)],
    ['float32', new ort.Tensor('float32', [1, 2], [2])],
  ])('reads a %s view, and leaves it unchanged', async (dtype, view) => {
    expect((await through(dtype, view)).toArray()).toEqual([1, 2]);
    expect(nx.array(view).toArray()).toEqual([1, 2]);
    expect(Array.from(view.data ?? view)).toEqual([1, 2]);
  });

  it('takes plain numbers for int64, and keeps every bit', async () => {
    expect((await through('int64', [1, 9007199254740993n])).toArray()).toEqual([1n, 9007199254740993n]);
    await expect(through('int64', [1, 1.5])).rejects.toThrow(DTypeError);
  });

  it('passes float16 unchanged', async () => {
    const y = await through('float16', [1.5, -2]);
    expect([y.toArray(), Array.from(y.data)]).toEqual([
      [1.5, -2],
      [1.5, -2],
    ]);
  });

  it('passes strings, and refuses one with a NUL', async () => {
    expect((await through('string', ['été', '日本'])).toArray()).toEqual(['été', '日本']);
    await expect(through('string', ['a\0b', ''])).rejects.toThrow(/NUL/);
  });

  it.each(['__proto__', 'constructor', 'a "b" c', '名前'])('takes %s as an ordinary name', async (name) => {
    const vector = spec('float32', ['N']);
    const input = Model.fromBytes(toOnnx((inputs) => inputs[name].neg(), { [name]: vector }).toBytes());
    expect((await runOnce(input, { [name]: [1] }))[0].toArray()).toEqual([-1]);
    const output = toOnnx((x) => ({ [name]: x.neg() }), [vector]);
    const results = await output.run({ x: [2] }, ONE_THREAD);
    expect(Object.entries(results).map(([key, y]) => [key, y.toArray()])).toEqual([[name, [-2]]]);
  });
});

it('keeps metadata, readable with no session', () => {
  const model = toOnnx(nx.negative, [spec('float32', [])], { metadata: { labels: 'ant,bee' } });
  const loaded = Model.fromBytes(model.withMetadata({ more: '1' }).toBytes());
  expect([model.metadata, loaded.metadata]).toEqual([
    { labels: 'ant,bee' },
    { labels: 'ant,bee', more: '1' },
  ]);
  expect(() => model.withMetadata({ count: 1 })).toThrow(ArgumentError);
});

it('lets a feed override an input that has a default', async () => {
  const recorder = new Recorder();
  const [x, bias] = ['x', 'bias'].map((name) =>
    recorder.graph.addInput(new Value(tensorType('float32', [1]), name)),
  );
  bias.initializer = Tensor.of('float32', [1], [10]);
  recorder.graph.initializers.add(bias);
  recorder.graph.addOutput(recorder.op('Add', [x, bias]));
  const model = Model.fromBytes(
    new Model({ ...newModel(recorder.graph, new Map([['', 18]]), []), irVersion: 8 }).toBytes(),
  );
  const sum = async (feeds) => Object.values(await model.run(feeds, ONE_THREAD))[0].item();
  expect([await sum({ x: [1] }), await sum({ x: [1], bias: [1] }), await sum({ x: [2] })]).toEqual([
    11, 2, 12,
  ]);
});
