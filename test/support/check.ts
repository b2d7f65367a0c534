/** Checks a function in every way that users can run it. */
import { expect } from 'vitest';
import { checkModel, nx, spec, toOnnx } from '../../src/index.js';

/** Many small sessions are quicker without a thread pool each. */
export const ONE_THREAD = { sessionOptions: { intraOpNumThreads: 1 } };

const flat = (value) => [value].flat(Infinity);
const shapeOf = (value) => (Array.isArray(value) ? [value.length, ...shapeOf(value[0] ?? 0)] : []);

/** Expects an array to equal another, or nested lists: floats within the tolerance, all else exactly. */
export function expectClose(actual, expected, { rtol, atol, label = '' } = {}) {
  const isArray = expected instanceof nx.NDArray;
  if (isArray) expect([actual.dtype, actual.shape], label).toEqual([expected.dtype, expected.shape]);
  else expect(shapeOf(actual.toArray()), label).toEqual(shapeOf(expected));
  const wanted = flat(isArray ? expected.toArray() : expected);
  const inexact = /float|complex/.test(actual.dtype);
  const usual = /float64|complex128/.test(actual.dtype) ? 1e-10 : actual.dtype === 'float16' ? 4e-3 : 1e-5;
  const near = (have, want) =>
    inexact
      ? Number.isFinite(want) &&
        Math.abs(have - want) <= (atol ?? usual / 10) + (rtol ?? usual) * Math.abs(want)
      : typeof want === 'number' && have === BigInt(want);
  // Elements that pass are replaced by the expected ones, so that a failure's diff shows only the others.
  const got = flat(actual.toArray()).map((have, i) => (near(have, wanted[i]) ? wanted[i] : have));
  expect(got, label).toEqual(wanted);
}

/** Runs a model once, and gives its outputs in order. */
export async function runOnce(model, feeds, options = ONE_THREAD) {
  try {
    const results = await model.run(feeds, options);
    return model.outputs.map(({ name }) => results[name]);
  } finally {
    await model.release();
  }
}

/**
 * Expects `fn(...inputs)` to give `expected` eagerly, and compiled with static and with dynamic shapes at each
 * opset. For a function that returns a list, `expected` is a list. `fixed` trailing axes stay static.
 */
export async function expectEverywhere(
  fn,
  inputs,
  expected,
  { opsets = [11, 21], fixed = 0, optimize, ...tolerance } = {},
) {
  const arrays = inputs.map((input) => nx.array(input));
  const eager = fn(...arrays);
  const several = Array.isArray(eager);
  const check = (outputs, label) => {
    expect(outputs, label).toHaveLength(several ? expected.length : 1);
    outputs.forEach((output, i) =>
      expectClose(output, several ? expected[i] : expected, { ...tolerance, label }),
    );
  };
  check(flat(eager), 'eager');
  const dynamic = arrays.map(({ dtype, shape }, i) =>
    spec(
      dtype,
      shape.map((size, axis) => (axis < shape.length - fixed ? `d${i}_${axis}` : size)),
    ),
  );
  for (const opset of opsets) {
    for (const signature of [arrays, dynamic]) {
      const model = toOnnx(fn, signature, { opset, optimize });
      checkModel(model);
      check(await runOnce(model, arrays), `opset ${opset}, ${signature === dynamic ? 'dynamic' : 'static'}`);
    }
  }
}
