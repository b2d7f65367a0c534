import * as ort from 'onnxruntime-node';
import { afterEach, expect, it } from 'vitest';
import { ArgumentError, setRuntime, spec, toOnnx } from '../../src/index.js';

afterEach(() => setRuntime(ort));

function counting() {
  const runtime = {
    opened: 0,
    Tensor: ort.Tensor,
    InferenceSession: { create: (...args) => (runtime.opened++, ort.InferenceSession.create(...args)) },
  };
  return runtime;
}

it('runs in the runtime that was set, unless the call names another', async () => {
  const [preset, named] = [counting(), counting()];
  const model = toOnnx((x) => x.add(1), [spec('float32', [1])]);
  setRuntime(preset);
  expect((await model.run([[1]])).y.item()).toBe(2);
  await model.run([[1]], { runtime: named });
  expect([preset.opened, named.opened]).toEqual([1, 1]);
  await model.release();
});

it.each([undefined, null, {}, 'onnxruntime-web', { default: ort }])(
  'refuses what is not a runtime (%#)',
  (given) => {
    expect(() => setRuntime(given)).toThrow(ArgumentError);
  },
);
