import { describe, expect, it } from 'vitest';
import * as atan2 from '../../examples/atan2.js';
import * as fourier from '../../examples/fourier.js';
import * as iris from '../../examples/iris.js';
import { checkModel, Model, nx, toOnnx, verify } from '../../src/index.js';
import { expectClose, ONE_THREAD, runOnce } from '../support/check.js';

const train = iris.loadIris(false);
const { pipeline } = iris.fit(train.x, train.labels);

describe.each([11, 13, 18, 21, 26])('at opset %i', (opset) => {
  const compile = (fn, signature) => {
    const model = Model.fromBytes(toOnnx(fn, signature, { opset }).toBytes());
    checkModel(model);
    expect(model.opset).toBe(opset);
    return model;
  };

  it('classifies held-out Iris flowers', async () => {
    const model = compile(pipeline, iris.signature);
    expect((await verify(pipeline, model, ONE_THREAD)).runs).toBe(6);
    const test = iris.loadIris(true);
    const [label, probabilities] = await runOnce(model, [test.x]);
    expect(label.shape).toEqual([30]);
    expect(label.eq(test.labels).sum().item()).toBeGreaterThanOrEqual(28n);
    expectClose(probabilities.sum(1), nx.ones([30]));
  });

  it('gives the Fourier magnitudes of a plain loop, in fewer than 28 nodes', async () => {
    const model = compile(fourier.fourierMagnitude, fourier.signature);
    expect(model.nodes.length).toBeLessThan(28);
    for (const shape of [
      [3, 4],
      [1, 1],
      [2, 7],
      [5, 16],
      [0, 3],
    ]) {
      const data = Float32Array.from({ length: shape[0] * shape[1] }, (_, i) => Math.sin(i * i + 1));
      const x = nx.array(data, { shape });
      const expected = nx.array(fourier.fourierMagnitudeLoop(data, shape[0], shape[1]), { shape });
      // The angles reach 2π·15²/16, where float32 is spaced 7.6e-6 apart, and 16 such terms are summed.
      const tolerance = { atol: 1e-4 };
      expectClose((await runOnce(model, [x]))[0], expected, tolerance);
      expectClose(fourier.fourierMagnitude(x), expected, tolerance);
    }
  });

  it('gives Math.atan2 on all nine pairs', async () => {
    const pairs = [5, -6, 0].flatMap((y) => [3, -4, 0].map((x) => [y, x]));
    const inputs = [0, 1].map((i) => nx.array(pairs.map((pair) => pair[i])));
    const expected = pairs.map(([y, x]) => Math.atan2(y, x));
    expectClose((await runOnce(compile(atan2.atan2, atan2.signature), inputs))[0], expected);
    expectClose(atan2.atan2(inputs[0], inputs[1]), expected);
  });
});
