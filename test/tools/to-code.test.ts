import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, it } from 'vitest';
import { contentOf, runModule } from '../../scripts/conformance/generated-code.js';
import {
  ArgumentError,
  g,
  inferShapes,
  Model,
  nx,
  spec,
  start,
  toCode,
  toCodeWithWeights,
  toOnnx,
} from '../../src/index.js';
import { AWKWARD, awkwardModel, CONTROL, controlModel } from './models.js';

const expectRebuilt = (model) => expect(contentOf(runModule(toCode(model)))).toEqual(contentOf(model));
const loose = () => start({ check: false });
const holding = (constant) => loose().cst(constant, 'c').vout().toOnnx();

it('writes one readable call for each node', () => {
  const x = start({ opset: 18, name: 'net' }).vin('X', ['N', 2]);
  const model = x
    .Mul(x.cst([0.1, -0], 'W'))
    .rename('M')
    .to('int32')
    .rename('Y')
    .vout()
    .toOnnx();
  expect(toCode(model)).toBe(`import { start } from 'onnx-array';

const graph = start({ opset: 18, irVersion: 8, name: 'net' });
graph.vin('X', 'float32', ['N', 2]);
graph.cst({ dtype: 'float32', shape: [2], data: [0.1, -0] }, 'W');
graph.Mul('X', 'W').rename('M');
graph.Cast('M', { to: 'int32' }).rename('Y');
graph.v('Y').vout('int32', ['N', 2]);

export default graph.toOnnx();
`);
});

it.each([
  new Float32Array([NaN, -0, Infinity, 1e-45, 3.4028234663852886e38]),
  { dtype: 'float32', shape: [2], bytes: new Uint8Array([1, 0, 0xc0, 0x7f, 0, 0, 0xc0, 0xff]) },
  new Float64Array([0.1, 5e-324, NaN]),
  new BigInt64Array([-(2n ** 63n), 1n, 2n ** 53n + 1n]),
  new BigUint64Array([2n ** 64n - 1n]),
  { dtype: 'float16', shape: [2], data: [0.1, 65504] },
  { dtype: 'bfloat16', shape: [], data: [1.5] },
  { dtype: 'bool', shape: [2], bytes: new Uint8Array([1, 0]) },
  { dtype: 'int4', shape: [3], bytes: new Uint8Array([0x87, 0x01]) },
  { dtype: 'complex64', shape: [0], bytes: new Uint8Array() },
  { dtype: 'string', shape: [0, 2], data: [] },
  { dtype: 'int64', shape: [2, 0], data: [] },
  { values: [4, -1], indices: [0, 7], shape: [2, 4] },
  Uint8Array.from({ length: 7001 }, (_, i) => i * 7),
])('keeps the bits of a constant (%#)', (constant) => expectRebuilt(holding(constant)));

it('rebuilds subgraphs, functions and stated types', () => {
  expectRebuilt(controlModel());
  expectRebuilt(inferShapes(controlModel()));
  expectRebuilt(
    toOnnx(
      (x) =>
        nx.cond(
          x.sum().gt(0),
          () => nx.sort(x),
          () => x,
        ),
      [spec('float32', ['N'])],
    ),
  );
  const outer = { then_branch: g().v('X').vout(), else_branch: g().cst([1]).vout() };
  expectRebuilt(loose().vin('X', [1]).vin('C', 'bool', []).If(outer).vout().vout().toOnnx());
});

it('rebuilds functions that call functions, with overloads and attributes', async () => {
  const leaky = start()
    .vin('X')
    .LeakyRelu({ alpha: { type: 'float', ref: 'slope' } })
    .vout()
    .toFunction('Leaky', { attributes: { slope: 0.25 }, docString: 'inner' });
  const twice = start()
    .vin('X')
    .call(leaky)
    .call(leaky, { slope: 0.5 })
    .vout()
    .toFunction('Twice', { overload: 'f' });
  const model = start().vin('X', [1]).call(twice).rename('Y').vout().toOnnx();
  expectRebuilt(model);
  expect((await runModule(toCode(model)).run([[-8]])).Y.toArray()).toEqual([-1]);
});

it('rebuilds attributes of every type, and nodes that break the rules', () => {
  const x = loose().vin('X', { kind: 'map', key: 'string', element: { kind: 'sequence', element: 'int64' } });
  const attributes = {
    name: { type: 'float', value: 1 },
    none: { type: 'floats', value: [] },
    wide: 2n ** 62n,
    raw: { type: 'string', value: new Uint8Array([255, 0]) },
    kind: { type: 'type_proto', value: { kind: 'optional', element: 'bool' } },
    many: { type: 'tensors', value: [[1], [2n]] },
    bodies: { type: 'graphs', value: [g().v('X').vout(null)] },
  };
  x.makeNode('Odd', [null, 'X', ''], attributes, {
    domain: 'a.b',
    outputs: ['', 'Y'],
    metadata: [
      ['1', 'a'],
      ['1', 'b'],
    ],
  });
  expectRebuilt(x.makeNode('Relu', ['Y', 'Y'], { extra: 1 }).vout(null).toOnnx());
});

it.each(AWKWARD)('keeps %j as text', (text) => {
  expectRebuilt(awkwardModel(text));
  expect(toCode(awkwardModel(text))).not.toMatch(CONTROL);
  expect(toCode(awkwardModel(text))).not.toContain('</');
});

it('says what it cannot rebuild', () => {
  const proto = holding([1]).toProto();
  expect(toCode(Model.fromProto(Object.assign(proto, { domain: '', modelVersion: 0 })))).toMatch(/^import/);
  expect(toCode(Model.fromProto(Object.assign(proto, { domain: 'org.x' })))).toMatch(
    /^\/\/.*the model's domain/,
  );
});

it('puts large weights in a side file', () => {
  const x = start().vin('X', [100]);
  const model = x
    .Add(new Float32Array(100).fill(3))
    .Mul(new Float32Array(100).fill(-0))
    .Sub(1)
    .vout()
    .toOnnx();
  const { code, weights } = toCodeWithWeights(model, "it's #1.bin");
  expect(weights).toHaveLength(800);
  const folder = mkdtempSync(join(tmpdir(), 'to-code-'));
  try {
    writeFileSync(join(folder, "it's #1.bin"), weights);
    expect(contentOf(runModule(code, pathToFileURL(join(folder, 'model.ts')).href))).toEqual(
      contentOf(model),
    );
  } finally {
    rmSync(folder, { recursive: true });
  }
  expect(() => toCodeWithWeights(model, '../w.bin')).toThrow(ArgumentError);
});
