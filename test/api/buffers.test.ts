import * as ort from 'onnxruntime-node';
import { describe, expect, it, vi } from 'vitest';
import {
  ArgumentError,
  compareModels,
  diffModels,
  inline,
  jit,
  Model,
  nx,
  op,
  readNpy,
  readNpz,
  spec,
  start,
  toOnnx,
  traceRun,
  verify,
  writeNpy,
  writeNpz,
} from '../../src/index.js';
import { ONE_THREAD } from '../support/check.js';

const vector = spec('float32', ['N']);
const double = (x) => x.mul(2);
const doubling = toOnnx(double, [vector]);
const product = toOnnx((a, b) => a.mul(b), [vector, vector]);
const identity = toOnnx((x) => x, [vector]);
const first = async (model, feeds) => Object.values(await model.run(feeds, ONE_THREAD))[0].toArray();
const detach = (buffer) => structuredClone(buffer, { transfer: [buffer] });

/** Each takes a float32 vector, and gives a function that later reads twice its values. */
const ENTRIES = {
  'nx.array': (x) => later(nx.array(x)),
  'an operand': (x) => later(nx.reshape(x, [-1])),
  'a row of a list': (x) => later(nx.array([x]).ravel()),
  'an input of op': (x) => later(op.Identity(x)),
  'an attribute of op': (x) => later(op.Constant({ value: x })),
  'a branch': (x) =>
    later(
      nx.cond(
        true,
        () => x,
        () => x,
      ),
    ),
  'eager inline': (x) => later(inline(identity, [x])[0]),
  'traced inline': (x) => run(toOnnx((two) => inline(product, [x, two])[0], [vector])),
  'a closed-over constant': (x) => run(toOnnx((two) => two.mul(x), [vector])),
  "the builder's constant": (x) => {
    const builder = start();
    builder.cst(x, 'c');
    return run(
      builder
        .vin('x')
        .bring('x', 'c')
        .Mul()
        .vout({ shape: [2] })
        .toOnnx(),
    );
  },
  'model.run': (x) => pending(first(doubling, [x])),
  jit: (x) => pending(jit(double, ONE_THREAD)(x).then((y) => y.toArray())),
};
const later = (x) => () => double(x).toArray();
const run = (model) => () => first(model, [[2, 2]]);
const pending = (promise) => () => promise;

function filled(buffer) {
  const array = new Float32Array(buffer);
  array.set([3, 4]);
  return array;
}

describe.each(Object.entries(ENTRIES))('%s', (_, enter) => {
  it.each([
    ['a plain buffer', () => new ArrayBuffer(8)],
    ['a shared buffer', () => new SharedArrayBuffer(8)],
    ['a resizable buffer', () => new ArrayBuffer(8, { maxByteLength: 16 })],
    ['a growable buffer', () => new SharedArrayBuffer(8, { maxByteLength: 16 })],
  ])('keeps the values that %s had at the call', async (_, make) => {
    const array = filled(make());
    const read = enter(array);
    array.fill(100);
    expect(await read()).toEqual([6, 8]);
  });

  it('refuses a detached or shrunken buffer', async () => {
    const detached = Float32Array.of(3, 4);
    detach(detached.buffer);
    const shrunken = new Float32Array(new ArrayBuffer(8, { maxByteLength: 8 }), 0, 2);
    shrunken.buffer.resize(4);
    for (const array of [detached, shrunken])
      await expect(async () => enter(array)()).rejects.toThrow(/buffer is detached or has shrunk/);
  });
});

describe.each(Object.entries(ENTRIES).filter(([name]) => name !== 'a row of a list'))('%s', (_, enter) => {
  it('outlives a tensor, and refuses one that is disposed or on a GPU', async () => {
    const tensor = new ort.Tensor('float32', Float32Array.of(3, 4), [2]);
    const read = enter(tensor);
    tensor.data.fill(100);
    tensor.dims[0] = 7;
    tensor.dispose();
    expect(await read()).toEqual([6, 8]);
    await expect(async () => enter(tensor)()).rejects.toThrow(/onnxruntime tensor is disposed/);
    const download = async () => Float32Array.of(3, 4);
    const onGpu = ort.Tensor.fromGpuBuffer({}, { dataType: 'float32', dims: [2], download });
    await expect(async () => enter(onGpu)()).rejects.toThrow(ArgumentError);
    await onGpu.getData();
    expect(await enter(onGpu)()).toEqual([6, 8]);
  });
});

describe('one buffer, refilled', () => {
  const refilling = (length, call) => {
    const buffer = new Float32Array(length);
    return Promise.all([2, 3, 5].map((value) => call(buffer.fill(value))));
  };

  it('gives three inline calls their own factors', async () => {
    const factor = new Float32Array(1);
    const chain = (x) => [2, 3, 5].reduce((y, value) => inline(product, [y, factor.fill(value)])[0], x);
    expect(await first(toOnnx(chain, [spec('float32', [1])]), [[1]])).toEqual([30]);
  });

  it.each([1, 20_000])('gives three runs their own %i values, opening or open', async (length) => {
    const model = toOnnx((x) => x.max(), [vector]);
    for (let i = 0; i < 2; i++) expect(await refilling(length, (x) => first(model, [x]))).toEqual([2, 3, 5]);
  });

  it('gives three jit calls their own values, or else warns', async () => {
    const warn = vi.spyOn(console, 'warn').mockImplementation(() => {});
    const greatest = jit((x) => x.max(), ONE_THREAD);
    const call = async (x) => (await greatest(x)).item();
    expect(await refilling(20_000, call)).toEqual([2, 3, 5]);
    expect(await refilling(16_384, call)).toEqual([2, 3, 5]);
    await call(new Float32Array(20_000).fill(NaN));
    expect(warn).not.toHaveBeenCalled();
    await refilling(20_000, call);
    expect(warn.mock.calls).toEqual([[expect.stringMatching(/changed before the call had finished/)]]);
    warn.mockRestore();
  });

  it('gives verify, traceRun and the comparisons their own values', async () => {
    const seen = [];
    const noting = (x) => (seen.push(x.item()), double(x));
    await refilling(1, (x) => verify(noting, doubling, { ...ONE_THREAD, inputs: [x] }));
    expect(seen.sort()).toEqual([2, 3, 5]);
    const traces = await refilling(1, (x) => traceRun(doubling, [x], ONE_THREAD));
    expect(traces.map((values) => values.at(-1).statistics.max)).toEqual([4, 6, 10]);
    // The two agree only at 2.
    const square = toOnnx((x) => x.mul(x), [vector]);
    const options = (x) => ({ ...ONE_THREAD, inputs: [x] });
    const compared = await refilling(1, (x) => compareModels(doubling, square, options(x)));
    const diffs = await refilling(1, (x) => diffModels(doubling, square, options(x)));
    for (const each of [compared, diffs.map(({ comparison }) => comparison)])
      expect(each.map(({ outputs }) => outputs[0].mismatches)).toEqual([0, 1, 1]);
  });
});

describe("other memory of the caller's", () => {
  it('is copied from a Buffer inside a tensor', () => {
    const bytes = Buffer.from([1, 2]);
    const x = nx.array({ type: 'uint8', dims: [2], data: bytes });
    bytes.fill(9);
    expect(x.toArray()).toEqual([1, 2]);
  });

  it("is copied from a file's bytes, on any kind of buffer", async () => {
    const x = nx.array([1, 2]);
    const files = [
      [writeNpy(x), async (bytes) => readNpy(bytes)],
      [await writeNpz({ x }), async (bytes) => (await readNpz(bytes)).x],
      [toOnnx(() => x, []).toBytes(), async (bytes) => inline(Model.fromBytes(bytes), [])[0]],
    ];
    for (const [bytes, read] of files) {
      for (const Kind of [ArrayBuffer, SharedArrayBuffer]) {
        const copy = Buffer.from(new Kind(bytes.length));
        copy.set(bytes);
        const results = [read(copy), read(copy.buffer)];
        copy.fill(0);
        for (const y of results) expect((await y).toArray()).toEqual([1, 2]);
      }
      const gone = new Uint8Array(bytes);
      detach(gone.buffer);
      for (const given of [gone, gone.buffer])
        await expect(read(given)).rejects.toThrow(/buffer is detached/);
    }
  });

  it('runs under asarray if it is shared or resized, and is refused once detached', async () => {
    expect(await first(doubling, [nx.asarray(filled(new SharedArrayBuffer(8)))])).toEqual([6, 8]);
    const resizable = new ArrayBuffer(8, { maxByteLength: 16 });
    const x = nx.asarray(filled(resizable));
    resizable.resize(16);
    expect(await first(doubling, [x])).toEqual([6, 8]);
    detach(x.data.buffer);
    expect(() => x.sum()).toThrow(/buffer is detached/);
    await expect(first(doubling, [x])).rejects.toThrow(/buffer is detached/);
  });

  it('is copied by fitted transformers, lookup tables and fromProto', async () => {
    const [table, categories, values] = [Float32Array.of(1, 3), [[1, 3]], Float32Array.of(10, 30)];
    const rows = nx.asarray(table, { shape: [2, 1] });
    const scaler = nx.tabular.fitStandardScaler(rows);
    const encoder = nx.tabular.fitOrdinalEncoder(rows, { categories });
    const proto = toOnnx((key) => nx.lookup(key, [[1, 3], values]), [spec('int64', [1])]).toProto();
    const model = Model.fromProto(proto);
    for (const each of [table, categories[0], values]) each.fill(0);
    for (const { rawData } of proto.graph.initializer) rawData.fill(0);
    expect([scaler.transform([[3]]).item(), encoder.transform([[3]]).item()]).toEqual([1, 1]);
    expect(await first(model, [[3]])).toEqual([30]);
    expect(() => (scaler.center[0] = 9)).toThrow(TypeError);
  });

  it("is read once from jit's options", async () => {
    const options = { optimize: { skip: [] }, sessionOptions: { ...ONE_THREAD.sessionOptions } };
    const compiled = jit(double, options);
    options.optimize.skip.push('no such pass');
    options.sessionOptions.graphOptimizationLevel = 'no such level';
    expect((await compiled([1])).item()).toBe(2);
  });

  it('cannot change a model through what describes it', () => {
    const model = toOnnx(double, [spec('float32', [2, 3])]);
    const before = model.toBytes();
    for (const { shape, type } of [...model.inputs, ...model.outputs]) [shape[0], type.shape[1]] = [9, 9];
    model.toBytes().fill(0);
    expect(model.toBytes()).toEqual(before);
  });
});
