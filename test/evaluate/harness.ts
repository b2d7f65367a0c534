/** Calls one operator on the reference kernels and on onnxruntime. */
import ort from 'onnxruntime-node';
import { expect } from 'vitest';
import { evaluate, seededRandom } from '../../src/evaluate/index.js';
import { encodeModel } from '../../src/codec/index.js';
import { Graph, isFloat, sizeOf, Tensor, Value } from '../../src/ir/index.js';
import { ML_DOMAIN, newestSchema, toAttributes } from '../../src/ops/index.js';

export const schemaOf = (name) => newestSchema('', name) ?? newestSchema(ML_DOMAIN, name);

/** A tensor of listed values. It is a vector unless a shape is given. */
export const tensor = (dtype, values, shape = [values.length]) => Tensor.of(dtype, shape, values);
export const ints = Tensor.ints;
export const scalar = Tensor.scalar;
export const valuesOf = (x) => Array.from(x.values());

/** Seeded draws of sizes, choices and tensors. */
export function draws(seed) {
  const next = seededRandom(seed);
  const int = (low, high) => low + Math.floor(next() * (high - low + 1));
  const list = (length, item) => Array.from({ length }, (_, i) => item(i));
  return {
    int,
    list,
    pick: (...items) => items[int(0, items.length - 1)],
    shape: (rank, low = 1, high = 4) => list(rank, () => int(low, high)),
    floats: (shape, dtype = 'float32') =>
      tensor(
        dtype,
        list(sizeOf(shape), () => 4 * next() - 2),
        shape,
      ),
    integers: (shape, low, high, dtype = 'int64') =>
      tensor(
        dtype,
        list(sizeOf(shape), () => int(low, high)),
        shape,
      ),
  };
}

/** Every output of a kernel. It also fails the test if the kernel changes an input. */
export function runAll(name, inputs, attributes = {}, outputCount = 1) {
  const schema = schemaOf(name);
  const before = inputs.map((x) => x?.data.slice());
  const outputs = evaluate(schema, inputs, toAttributes(schema, attributes), outputCount);
  const changed = inputs.some((x, i) => before[i]?.some((value, k) => !Object.is(value, x.data[k])));
  expect(changed, `${name} changed an input`).toBe(false);
  return outputs;
}

export const run = (name, inputs, attributes = {}) => runAll(name, inputs, attributes)[0];

/** The values of a kernel's first output. */
export const compute = (name, inputs, attributes = {}) => valuesOf(run(name, inputs, attributes));

/** Runs a graph in onnxruntime, with its own rewrites off. */
export async function onRuntime(graph, inputs) {
  const opsets = new Map([
    ['', 26],
    [ML_DOMAIN, 4],
  ]);
  const bytes = encodeModel({
    irVersion: 13,
    opsets,
    graph,
    functions: [],
    producerName: '',
    producerVersion: '',
  });
  const options = { intraOpNumThreads: 1, graphOptimizationLevel: 'disabled', logSeverityLevel: 4 };
  const session = await ort.InferenceSession.create(bytes, options);
  try {
    const feeds = inputs.map((x, i) => [session.inputNames[i], new ort.Tensor(x.dtype, x.data, x.shape)]);
    const results = await session.run(Object.fromEntries(feeds), { logSeverityLevel: 4 });
    return session.outputNames.map((name) =>
      tensor(results[name].type, results[name].data, results[name].dims),
    );
  } finally {
    await session.release();
  }
}

/** Types and shapes must be equal, and so must values, but that floats may be off by `tolerance * (1 + |x|)`. */
export function expectClose(actual, expected, tolerance, label = '') {
  expect([actual.dtype, actual.shape], label).toEqual([expected.dtype, expected.shape]);
  const [got, wanted] = [actual, expected].map(valuesOf);
  const near = (a, b) =>
    isFloat(actual.dtype) && Number.isFinite(b) && Math.abs(a - b) <= tolerance * (1 + Math.abs(b));
  const at = got.findIndex((value, i) => !Object.is(value, wanted[i]) && !near(value, wanted[i]));
  if (at >= 0) expect.fail(`${label}: element ${at} is ${got[at]}, not ${wanted[at]}`);
}

/** The kernel must give what onnxruntime gives. */
export async function agrees(name, inputs, attributes = {}, outputCount = 1, tolerance = 1e-5) {
  const schema = schemaOf(name);
  const graph = new Graph('test');
  const operands = inputs.map((x) => x && graph.addInput(new Value(x.type)));
  graph.outputs = graph.addNode(
    schema.domain,
    name,
    operands,
    toAttributes(schema, attributes),
    outputCount,
  ).outputs;
  const shown = inputs.map((x) => x && (x.size <= 8 ? `[${x.shape}]=${valuesOf(x)}` : `[${x.shape}]`));
  const label = `${name}(${shown.join('; ')}) ${JSON.stringify(attributes)}`;
  const expected = await onRuntime(graph, inputs.filter(Boolean)).catch((error) =>
    expect.fail(`${label}: ${error}`),
  );
  runAll(name, inputs, attributes, outputCount).forEach((y, i) =>
    expectClose(y, expected[i], tolerance, label),
  );
}
