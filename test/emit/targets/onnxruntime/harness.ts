/** Runs a few nodes three ways: by the reference kernels, on the bare runtime, and on it with the workarounds. */
import { emit } from '../../../../src/emit/index.js';
import { toOpsetForms } from '../../../../src/emit/opsets/down/forms.js';
import { evaluateGraph } from '../../../../src/evaluate/index.js';
import { assignNames, isFloat, newModel, OpsetError, Tensor, tensorType } from '../../../../src/ir/index.js';
import { lowestIrVersion } from '../../../../src/ops/index.js';
import { Builder } from '../../../../src/rewrite/index.js';
import { Session } from '../../../../src/runtime/session.js';

/** A tensor from a flat list. */
export const tensor = (dtype, values, shape = [values.length]) => Tensor.of(dtype, shape, values);

/** The model of `build(b, ...inputs)`, in newest forms. With `dynamic`, only the inputs' ranks are known. */
export function record(build, inputs, { dynamic = false, foreign = false } = {}) {
  const b = new Builder();
  b.origin = { call: 'test', foreign };
  const values = inputs.map(({ dtype, shape }, i) =>
    b.input(tensorType(dtype, dynamic ? shape.map((_, axis) => `d${i}_${axis}`) : shape), `x${i}`),
  );
  [build(b, ...values)].flat().forEach((output) => b.output(output));
  return newModel(b.graph, new Map(), []);
}

/** The model as `emit` leaves it. */
export function lowered(build, inputs, { opset = 21, finite = false, ...options } = {}) {
  const model = record(build, inputs, options);
  emit(model, { opset, fast: finite });
  return model;
}

/** The model at an opset, with no workaround. */
export function bare(build, inputs, { opset = 21, ...options } = {}) {
  const model = record(build, inputs, options);
  toOpsetForms(new Builder(model.graph, { opset }));
  assignNames(model.graph);
  model.opsets = new Map([['', opset]]);
  model.irVersion = lowestIrVersion(model);
  return model;
}

export async function run(model, inputs, { level = 'all', runtime, threads = 1 } = {}) {
  const sessionOptions = { intraOpNumThreads: threads, graphOptimizationLevel: level };
  const session = await Session.open(model, { runtime, sessionOptions });
  try {
    return await session.run(inputs);
  } finally {
    await session.release();
  }
}

export const reference = (build, inputs) => evaluateGraph(record(build, inputs).graph, inputs);

const RELATIVE = { float16: 1e-3, float32: 1e-6, float64: 4e-15 };
const SMALLEST = { float16: 2 ** -24, float32: 2 ** -149, float64: 2 ** -1074 };

/** How results first differ, or undefined. Floats may be off by a few last bits, but not in the sign of a zero. */
export function difference(actual, expected, { atol = 0, scale = 1, signedZero = true } = {}) {
  for (const [n, want] of expected.entries()) {
    const [have, { dtype }] = [actual[n], want];
    const [haveType, wantType] = [have, want].map((each) => `${each.dtype}[${each.shape}]`);
    if (haveType !== wantType) return `output ${n} is ${haveType}, not ${wantType}`;
    const same = (x, y) => {
      if (!isFloat(dtype) || !Number.isFinite(y)) return Object.is(x, y);
      if (x === 0 && y === 0) return !signedZero || Object.is(x, y);
      return Math.abs(x - y) <= atol + 2 * SMALLEST[dtype] + scale * RELATIVE[dtype] * Math.abs(y);
    };
    const [xs, ys] = [have.values(), want.values()];
    const at = Array.from(ys).findIndex((y, i) => !same(xs[i], y));
    const show = (x) => (Object.is(x, -0) ? '-0' : x);
    if (at >= 0) return `output ${n}[${at}] is ${show(xs[at])}, not ${show(ys[at])}`;
  }
  return undefined;
}

/** How a call from `randomCall` goes wrong on a runtime, or undefined. An opset may refuse it only below 20. */
export async function faultOf({ build, inputs, options, tolerance }, runtime) {
  const expected = reference(build, inputs);
  try {
    const model = lowered(build, inputs, options);
    return difference(await run(model, inputs, { ...options, runtime }), expected, tolerance);
  } catch (error) {
    return error instanceof OpsetError && options.opset < 20 ? undefined : String(error);
  }
}
