/** Compares a translation with the JS function, which is called here directly and not through the library. */
import { expect } from 'vitest';
import { NDArray, nx, spec, toOnnx } from 'onnx-array';
import { translate } from 'onnx-array/translate';

/** One value for each lane. */
export const each = (...values) => ({ values, lanes: true });
/** One array, or one number, for the whole call. */
export const one = (value, dtype?) => ({ values: value, lanes: false, dtype });
/** Integers of a dtype, one for each lane. */
export const integers = (dtype, ...values) => ({ values, lanes: true, dtype });
/** One record for each lane. */
export const rows = (...values) => ({ values, lanes: true, record: true });
/** An array of records. */
export const table = (...values) => ({ values, lanes: false, record: true });

const leafOf = (value) => (Array.isArray(value) ? leafOf(value[0]) : value);

function toArray(values, dtype, float) {
  const type = typeof leafOf(values);
  return nx.array(values, dtype ?? (type === 'string' ? 'string' : type === 'boolean' ? 'bool' : float));
}

function toArgument({ values, record, dtype }, float) {
  if (!record) return toArray(values, dtype, float);
  const column = (key) =>
    toArray(
      values.map((row) => row[key]),
      undefined,
      float,
    );
  return Object.fromEntries(Object.keys(values[0]).map((key) => [key, column(key)]));
}

const mapValues = (tree, f) =>
  tree instanceof NDArray ? f(tree) : Object.fromEntries(Object.entries(tree).map(([key, x]) => [key, f(x)]));

/** The numbers as the model will see them. */
function rounded(value, float) {
  if (typeof value === 'number') return float === 'float32' ? Math.fround(value) : value;
  if (Array.isArray(value)) return value.map((item) => rounded(item, float));
  return typeof value === 'object' ? mapValues(value, (item) => rounded(item, float)) : value;
}

/** A JS result with its typed arrays made plain, and undefined made NaN. */
function plain(value) {
  if (Array.isArray(value) || ArrayBuffer.isView(value)) return Array.from(value as unknown[], plain);
  if (value === undefined || value === null) return NaN;
  return typeof value === 'object' ? mapValues(value, plain) : value;
}

/** The part of JS results, nested `depth` deep in lanes, that lies under a key. Arrays of records become records of arrays. */
function under(results, key, depth) {
  if (depth > 0) return results.map((result) => under(result, key, depth - 1));
  return typeof key === 'string' && Array.isArray(results)
    ? results.map((item) => under(item, key, 0))
    : results[key];
}

function expectClose(actual, expected, tolerance, where) {
  if (Array.isArray(expected)) {
    expect(actual?.length, `the length of ${where}`).toBe(expected.length);
    return expected.forEach((item, i) => expectClose(actual[i], item, tolerance, `${where}[${i}]`));
  }
  const got = typeof actual === 'bigint' ? Number(actual) : actual;
  const near =
    typeof got === 'number' &&
    Number.isFinite(expected) &&
    Math.abs(got - expected) <= tolerance * Math.max(Math.abs(expected), 1);
  if (!near && got !== expected) expect(got, where).toBe(expected);
}

function expectTree(tree, next, expected, depth, tolerance, where) {
  if (tree instanceof NDArray) return expectClose(next(tree).toArray(), expected, tolerance, where);
  for (const [name, part] of Object.entries(tree)) {
    const key = Array.isArray(tree) ? Number(name) : name;
    expectTree(part, next, under(expected, key, depth), depth, tolerance, `${where}.${name}`);
  }
}

/** A model with dynamic sizes, its feeds, and the tree of traced arrays that the function returned. */
export function compileTranslation(translated, inputs, { float, opset }) {
  const args = inputs.map((input) => toArgument(input, float));
  const dims = (x, i) => x.shape.map((_, axis) => (axis === 0 && inputs[i].lanes ? 'N' : `d${i}_${axis}`));
  const signature = args.map((arg, i) => mapValues(arg, (x) => spec(x.dtype, dims(x, i))));
  const feeds = args.flatMap((arg) => (arg instanceof NDArray ? [arg] : Object.values(arg)));
  let tree;
  const inputNames = feeds.map((_, i) => `in${i}`);
  const model = toOnnx((...given) => (tree = translated(...given)), signature, { opset, inputNames });
  return { model, feeds, tree };
}

/** Checks a model with dynamic sizes in onnxruntime, or with `eager` the translated function on concrete arrays. */
export async function expectMatch(
  fn,
  inputs,
  { float = 'float64', opset = 21, eager = false, scope = {}, translated = translate(fn, { scope }) } = {},
) {
  const count = inputs.find(({ lanes }) => lanes)?.values.length;
  const callAt = (lane) =>
    plain(
      fn(...inputs.map(({ values, lanes, dtype }) => rounded(lanes ? values[lane] : values, dtype ?? float))),
    );
  const expected = count === undefined ? callAt(0) : Array.from({ length: count }, (_, lane) => callAt(lane));
  const [depth, tolerance] = [count === undefined ? 0 : 1, float === 'float64' ? 1e-12 : 1e-4];
  if (eager) {
    const result = translated(...inputs.map((input) => toArgument(input, float)));
    return expectTree(result, (x) => x, expected, depth, tolerance, 'result');
  }

  const { model, feeds, tree } = compileTranslation(translated, inputs, { float, opset });
  const outputs = Object.values(await model.run(feeds));
  await model.release();
  expectTree(tree, () => outputs.shift(), expected, depth, tolerance, 'result');
  return model;
}

/** The operators of a model, those of subgraphs included. */
export const operatorsOf = (model) => {
  const all = (graph) =>
    graph.nodes.flatMap((node) => [
      node.opType,
      ...[...node.attributes.values()].flatMap(({ type, value }) => (type === 'graph' ? all(value) : [])),
    ]);
  return all(model.ir.graph);
};
