/** One-node models, and the real onnxruntime on the unconverted one as their judge. */
import { expect } from 'vitest';
import { emit } from '../../../src/emit/index.js';
import { assignNames, cloneModel, newModel, Tensor, tensorType } from '../../../src/ir/index.js';
import { lowestIrVersion } from '../../../src/ops/index.js';
import { Recorder } from '../../../src/trace/index.js';
import { checkModel, Model, nx } from '../../../src/index.js';
import { expectClose, runOnce } from '../../support/check.js';

/** Varied values in about [-2, 2], the same in every run. */
export function floats(...shape) {
  const size = shape.reduce((a, b) => a * b, 1);
  const values = Array.from({ length: size }, (_, i) => 2 * Math.sin(1.7 * i * i + size));
  return Tensor.of('float32', shape, values);
}

export const tensor = (dtype, values, shape = Array.isArray(values) ? [values.length] : []) =>
  Tensor.of(dtype, shape, [values].flat());

/** A model of `build(recorder, ...inputs)` at an opset. `shapes` says how much the inputs declare. */
export function modelAt(opset, feeds, build, { shapes = 'static', ml = 5 } = {}) {
  const recorder = new Recorder({
    opsets: new Map([
      ['', opset],
      ['ai.onnx.ml', ml],
    ]),
  });
  const inputs = feeds.map(({ dtype, shape }, i) => {
    const declared = { static: shape, dynamic: shape.map((_, axis) => `d${i}_${axis}`) }[shapes];
    return recorder.input(tensorType(dtype, declared), `x${i}`);
  });
  for (const output of [build(recorder, ...inputs)].flat()) recorder.output(output);
  assignNames(recorder.graph);
  const model = newModel(recorder.graph, recorder.opsets, []);
  model.irVersion = lowestIrVersion(model);
  return new Model(model);
}

export const run = (model, feeds) =>
  runOnce(
    model,
    feeds.map((feed) => new nx.NDArray(feed)),
  );

export function expectSame(actual, expected, label, tolerance = {}) {
  expect(actual, label).toHaveLength(expected.length);
  actual.forEach((output, i) => expectClose(output, expected[i], { atol: 1e-5, ...tolerance, label }));
}

/** A newest-form model at an older opset. */
export function lower(model, opset, mlOpset?) {
  const ir = cloneModel(model.ir);
  emit(ir, { opset, mlOpset });
  return new Model(ir);
}

/** Expects a newest-form graph to give the same outputs at older opsets. */
export async function expectLowers(feeds, build, options = {}) {
  const {
    opsets = [11, 13],
    shapes = ['static', 'dynamic'],
    from = 26,
    judge = from,
    ml,
    expected,
    ...tolerance
  } = options;
  const wanted = expected?.map((t) => new nx.NDArray(t)) ?? (await run(modelAt(judge, feeds, build), feeds));
  for (const kind of shapes) {
    for (const opset of opsets) {
      const model = lower(modelAt(from, feeds, build, { shapes: kind }), opset);
      if (kind !== 'unknown') checkModel(model);
      expectSame(await run(model, feeds), wanted, `opset ${opset}, ${kind}`, tolerance);
    }
  }
}

/** A builder of one node. Constants follow the fed inputs. */
export const node =
  (opType, attributes?, constants = [], outputCount?) =>
  (recorder, ...inputs) =>
    recorder.opMulti(opType, [...inputs, ...constants], attributes, outputCount);

export const ANY_SHAPES = { shapes: ['static', 'dynamic', 'unknown'] };
