/** Runs the conformance cases that cases.py records from NumPy. README.md gives their format. */
import { readFileSync } from 'node:fs';
import { NDArray, nx, spec, toOnnx } from '../../src/index.js';

export const WAYS = ['eager', 'static', 'dynamic'];

export function readCases(path = new URL('cases.jsonl', import.meta.url)) {
  return readFileSync(path, 'utf8')
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
}

function elementsOf({ dtype, data }) {
  if (dtype === 'string' || dtype === 'bool') return data;
  return data.map(dtype.endsWith('int64') ? BigInt : Number);
}

export const arrayOf = (tensor) => nx.array(elementsOf(tensor), { dtype: tensor.dtype, shape: tensor.shape });

/** The result of a case's call. */
export function evaluate(expr, inputs) {
  if (Array.isArray(expr)) return expr.map((item) => evaluate(item, inputs));
  if (typeof expr !== 'object' || expr === null) return expr;
  if ('input' in expr) return inputs[expr.input];
  const args = evaluate(expr.args, inputs);
  if (expr.options) {
    args.push(
      Object.fromEntries(Object.entries(expr.options).map(([key, value]) => [key, evaluate(value, inputs)])),
    );
  }
  const target = expr.method ? args.shift() : nx;
  const fn = (expr.method ?? expr.call).split('.').reduce((owner, name) => owner?.[name], target);
  if (!fn) throw new Error(`${expr.method ?? expr.call} is missing`);
  return fn.apply(target, args);
}

function compare(actual, expected, { rtol, atol }) {
  const [got, wanted] = [actual, expected].map(({ dtype, shape }) => `${dtype}[${shape}]`);
  if (!(actual instanceof NDArray) || got !== wanted) throw new Error(`expected ${wanted}, got ${got}`);
  const values = [actual.toArray()].flat(Infinity);
  const isFloat = expected.dtype.startsWith('float');
  elementsOf(expected).forEach((want, i) => {
    const have = values[i];
    if (have === want || Object.is(have, want)) return;
    if (isFloat && Number.isFinite(want) && Math.abs(have - want) <= atol + rtol * Math.abs(want)) return;
    throw new Error(`element ${i}: expected ${want}, got ${have}`);
  });
}

/** A declared size may be unknown, but never wrong. */
function checkDeclared(port, actual, sizes) {
  const fits = (dim, axis) => dim === null || (sizes.get(dim) ?? dim) === actual.shape[axis];
  if (port.dtype === actual.dtype && port.shape?.length === actual.ndim && port.shape.every(fits)) return;
  throw new Error(
    `the model declares ${port.dtype}[${port.shape}], but gives ${actual.dtype}[${actual.shape}]`,
  );
}

async function compiled(testCase, inputs, dynamic, { opset, optimize, target, ...runOptions }) {
  const signature = testCase.inputs.map(({ dtype, shape, dims }) => spec(dtype, dynamic ? dims : shape));
  const model = toOnnx((...traced) => evaluate(testCase.expr, traced), signature, {
    opset,
    optimize,
    target,
  });
  const sizes = new Map(
    testCase.inputs.flatMap(({ shape, dims }) => dims.map((dim, axis) => [dim, shape[axis]])),
  );
  try {
    const sessionOptions = { intraOpNumThreads: 1, ...runOptions.sessionOptions };
    const results = await model.run(inputs, { ...runOptions, sessionOptions });
    model.outputs.forEach((port) => checkDeclared(port, results[port.name], sizes));
    return model.outputs.map(({ name }) => results[name]);
  } finally {
    await model.release();
  }
}

/** Throws unless the case gives NumPy's result in this way. Options: opset, optimize, target, runtime, sessionOptions. */
export async function runCase(testCase, way, options = {}) {
  const inputs = testCase.inputs.map(arrayOf);
  const outputs =
    way === 'eager'
      ? [evaluate(testCase.expr, inputs)].flat()
      : await compiled(testCase, inputs, way === 'dynamic', options);
  if (outputs.length !== testCase.outputs.length) throw new Error(`got ${outputs.length} outputs`);
  outputs.forEach((output, i) => compare(output, testCase.outputs[i], testCase));
}

/** An opset from the case's lowest to 26. Each `turn` moves every case on to its next. */
export function rotatedOpset(testCase, index, turn = 0) {
  return testCase.minOpset + ((index + turn) % (27 - testCase.minOpset));
}
