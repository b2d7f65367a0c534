import { describe, expect, it } from 'vitest';
import {
  addOutputs,
  ArgumentError,
  checkModel,
  cutModel,
  inferShapes,
  Model,
  nx,
  removeZipMap,
  renameValues,
  setDimensions,
  setInputLayout,
  setInputShapes,
  setMetadata,
  ShapeError,
  start,
} from '../../src/index.js';
import { expectClose, runOnce } from '../support/check.js';
import { controlModel, paddleClassifier, paddleDetector, silero, sileroFeeds } from './models.js';

/** The model as a file gives it back, which must be valid. */
function saved(model) {
  const loaded = Model.fromBytes(model.toBytes());
  checkModel(loaded);
  return loaded;
}
const results = async (model, feeds) => (await runOnce(saved(model), feeds)).map((x) => x.toArray());
const names = (ports) => ports.map(({ name }) => name);
const image = (shape) => nx.sin(nx.arange(shape.reduce((a, b) => a * b)).astype('float32')).reshape(shape);

/** Y = |-(2X + Z)|, by way of `twice`, `sum` and `negated`. */
function plain() {
  const x = start().vin('X', ['N', 2]);
  const z = x.vin('Z', ['N', 2]);
  return x
    .Mul(2)
    .rename('twice')
    .Add(z)
    .rename('sum')
    .Neg()
    .rename('negated')
    .Abs()
    .rename('Y')
    .vout()
    .toOnnx();
}

describe('cutModel and addOutputs', () => {
  it('cuts at both ends, drops the rest, and leaves the original alone', async () => {
    const model = plain();
    const before = model.toBytes();
    const middle = cutModel(model, { inputs: ['sum'], outputs: ['negated'] });
    expect(middle.inputs).toMatchObject([{ name: 'sum', dtype: 'float32', shape: ['N', 2] }]);
    expect(middle.nodes).toHaveLength(1);
    expect(await results(middle, [[[1, 2]]])).toEqual([[[-1, -2]]]);
    expect(names(cutModel(model, { outputs: ['twice'] }).inputs)).toEqual(['X']);
    expect(model.toBytes()).toEqual(before);
  });

  it('cuts at one output of a node that stays, at a weight, and at a value that a branch captures', async () => {
    const [left] = start()
      .vin('X', [2])
      .Split({ num_outputs: 2, outputs: ['L', 'R'] });
    const model = left
      .Sub('R')
      .Mul(left.cst([3], 'W'))
      .vout()
      .toOnnx();
    expect(await results(cutModel(model, { inputs: ['R', 'X', 'W'] }), [[10], [1, 2], [2]])).toEqual([[-18]]);
    const forced = cutModel(controlModel(), { inputs: ['below', 'X'], outputs: ['flipped'] });
    expect(await results(forced, [true, [5]])).toEqual([[-5]]);
    expect(forced.ir.functions).toEqual([]);
  });

  it('drops the weights that an old file lists as inputs', () => {
    const x = start({ opset: 8 }).vin('X', [1]);
    const model = x
      .Neg()
      .rename('N')
      .Add(x.vin('W', { default: [1] }))
      .vout()
      .toOnnx();
    expect(names(saved(cutModel(model, { outputs: ['N'] })).ir.graph.inputs)).toEqual(['X']);
  });

  it('adds outputs once', async () => {
    const model = addOutputs(plain(), ['twice', 'Y']);
    expect(await results(model, [[[1, 2]], [[0, -9]]])).toEqual([[[2, 5]], [[2, 4]]]);
  });

  it.each([
    [{ inputs: ['twice'] }, /also depend on Z/],
    [{ outputs: ['nega'] }, /Similar names: negated/],
    [{ outputs: ['Y', 'Y'] }, /twice/],
    [{ outputs: [] }, /at least one/],
  ])('refuses %j', (options, message) => expect(() => cutModel(plain(), options)).toThrow(message));

  it('says that a value is in a subgraph', () => {
    expect(() => addOutputs(controlModel(), ['negated'])).toThrow(/inside the subgraph .*then_branch/);
  });

  it('cuts PaddleOCR into halves that compute the whole', async () => {
    const model = paddleClassifier();
    const [middle] = model.nodes.findLast(({ opType }) => opType === 'GlobalAveragePool').inputs;
    const x = image([1, 3, 48, 192]);
    const head = await runOnce(saved(cutModel(model, { outputs: [middle] })), [x]);
    const [tail] = await runOnce(saved(cutModel(model, { inputs: [middle] })), head);
    expectClose(tail, (await runOnce(model, [x]))[0], { atol: 1e-5 });
  });
});

describe('names and metadata', () => {
  it('renames at once, captured values too', async () => {
    expect(await results(renameValues(plain(), { X: 'Z', Z: 'X' }), { Z: [[1, 1]], X: [[0, 1]] })).toEqual([
      [[2, 3]],
    ]);
    const model = renameValues(controlModel(), JSON.parse('{ "X": "__proto__", "negated": "inner" }'));
    expect(names(saved(model).inputs)).toEqual(['__proto__']);
    expect((await results(model, [[-2]]))[0]).toEqual([2]);
    expect(() => renameValues(controlModel(), { X: 'negated' })).toThrow(/is taken/);
    expect(() => renameValues(plain(), { X: 'a', Z: 'a' })).toThrow(/is taken/);
    expect(() => renameValues(plain(), { Q: 'a' })).toThrow(ArgumentError);
  });

  it('sets and removes metadata', () => {
    const model = setMetadata(setMetadata(plain(), { a: '1', b: '2' }), { a: null, c: '3' });
    expect(saved(model).metadata).toEqual({ b: '2', c: '3' });
    expect(() => setMetadata(model, { a: 1 })).toThrow(ArgumentError);
  });
});

describe('shapes', () => {
  it('fixes and frees sizes, and replaces the stale ones in the file', async () => {
    const fixed = saved(setDimensions(saved(inferShapes(plain())), { N: 1 }));
    expect(String(fixed)).toContain('sum: float32[1,2]');
    const freed = saved(setInputShapes(fixed, { X: ['B', 2], Z: ['B', 2] }));
    expect(freed.outputs[0].shape).toEqual(['B', 2]);
    expect((await runOnce(freed, [nx.ones([3, 2]), nx.ones([3, 2])]))[0].shape).toEqual([3, 2]);
  });

  it('frees the sizes in subgraphs', async () => {
    const freed = setInputShapes(saved(inferShapes(setDimensions(controlModel(), { N: 2 }))), { X: [null] });
    expect((await results(freed, [[1, 2, -4]])).slice(0, 2)).toEqual([
      [-1, -2, 4],
      [1, 8, -64],
    ]);
  });

  it.each([[{ X: [1, 3] }], [{ X: [1] }], [{ X: [-1, 2] }]])('refuses %j', (shapes) => {
    expect(() => setInputShapes(plain(), shapes)).toThrow(ShapeError);
  });

  it('names what the model lacks', () => {
    expect(() => setDimensions(plain(), { M: 1 })).toThrow(/The names are: N/);
    expect(() => setInputShapes(plain(), { sum: [1] })).toThrow(/The inputs are: X, Z/);
  });

  it('fixes the sizes of real models', async () => {
    expect(setInputShapes(paddleDetector(), { x: [1, 3, 64, 96] }).outputs[0].shape).toEqual([1, 1, 64, 96]);
    const fixed = setInputShapes(silero(), { input: [1, 576], state: [2, 1, 128] });
    expect(fixed.outputs.map(({ name }) => name)).toEqual(['output', 'stateN']);
    expect(saved(fixed).inputs.map(({ shape }) => shape)).toEqual([[1, 576], [2, 1, 128], []]);
    expectClose((await runOnce(saved(fixed), sileroFeeds()))[0], (await runOnce(silero(), sileroFeeds()))[0]);
  });
});

describe('forms of data', () => {
  it('takes images in the other layout', async () => {
    const model = setInputShapes(paddleClassifier(), { x: ['N', 3, 48, 96] });
    const last = saved(setInputLayout(model, 'NHWC'));
    expect(last.inputs[0]).toMatchObject({ name: 'x', shape: ['N', 48, 96, 3] });
    const x = image([1, 3, 48, 96]);
    const [expected] = await runOnce(model, [x]);
    expectClose((await runOnce(last, [x.transpose([0, 2, 3, 1])]))[0], expected);
    expectClose((await runOnce(saved(setInputLayout(last, 'NCHW')), [x]))[0], expected);
    expect(() => setInputLayout(plain(), 'NHWC')).toThrow(/no input of rank 4/);
    expect(() => setInputLayout(plain(), 'NHWC', ['X'])).toThrow(ShapeError);
  });

  it('removes ZipMap, even from a model that imports only ai.onnx.ml', async () => {
    const x = start({ opset: null }).vin('X', ['N', 2]).ai.onnx.ml.Normalizer({ norm: 'L1' });
    const model = removeZipMap(
      x.ai.onnx.ml
        .ZipMap({ classlabels_strings: ['a', 'b'] })
        .rename('P')
        .vout()
        .toOnnx(),
    );
    expect(model.outputs).toMatchObject([{ name: 'P', dtype: 'float32' }]);
    expect(await results(model, [[[1, 3]]])).toEqual([[[0.25, 0.75]]]);
  });
});
