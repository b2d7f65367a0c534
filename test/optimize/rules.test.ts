import { describe, expect, it } from 'vitest';
import { checkModel, nx, optimize, spec, start, toOnnx } from '../../src/index.js';
import { DEFAULT_TARGET, TARGETS } from '../../src/emit/index.js';
import { CLEANUP, stagesFor } from '../../src/optimize/pipeline.js';
import { expectClose, runOnce } from '../support/check.js';
import { ARITHMETIC } from './cases/arithmetic.js';
import { SIMPLIFYING } from './cases/cleanup.js';
import { FORMULAS } from './cases/formulas.js';
import { LAYOUT } from './cases/layout.js';
import { PORTABLE } from './cases/portable.js';
import { PRODUCTS } from './cases/products.js';
import { REDUCTIONS } from './cases/reductions.js';
import { RESHAPES } from './cases/reshapes.js';
import { SLICES } from './cases/slices.js';

const CASES = {
  ...ARITHMETIC,
  ...SIMPLIFYING,
  ...FORMULAS,
  ...LAYOUT,
  ...PORTABLE,
  ...PRODUCTS,
  ...REDUCTIONS,
  ...RESHAPES,
  ...SLICES,
};
const PASSES = [CLEANUP, ...stagesFor(DEFAULT_TARGET)].flat();

/** What the names stand for in a run. O and Z are the sizes that a rule must not rule out. */
const SIZES = { N: 4, M: 5, K: 3, O: 1, Z: 0, '?': 2 };

function readInput(text, position, withSpecials) {
  const [, dtype = 'float32', unranked, dims, given] = /^(?:(\w+):)?(\*)?([^=]*)(?:=(.*))?$/.exec(text);
  const names = dims ? dims.split(',') : [];
  const shape = names.map((name) => SIZES[name] ?? Number(name));
  const values =
    given?.split(',').map(Number) ??
    Array.from({ length: shape.reduce((a, b) => a * b, 1) }, (_, i) => {
      const wave = 3 * Math.sin(1.7 * i + position + 1);
      if (!dtype.startsWith('float')) return Math.round(dtype[0] === 'u' ? Math.abs(wave) : wave);
      return withSpecials && position === 0 ? ({ 1: NaN, 7: Infinity, 14: -Infinity }[i] ?? wave) : wave;
    });
  const declared = names.map((name, axis) => (name === '?' ? null : name in SIZES ? name : shape[axis]));
  return { array: nx.array(values, { dtype, shape }), type: unranked ? dtype : spec(dtype, declared) };
}

const readInputs = (inputs, withSpecials = false) =>
  inputs.split(' ').map((text, i) => readInput(text, i, withSpecials));

function expectSame(outputs, expected) {
  expect(outputs).toHaveLength(expected.length);
  outputs.forEach((output, i) => {
    expectClose(output, expected[i], output.dtype === 'float32' ? { atol: 2e-5, rtol: 2e-5 } : {});
  });
}

/** The model must give what the function gives eagerly; at `safe`, on NaN and infinity too. */
async function checkTraced(pass, { inputs, fn, opset, loaded, level = 'safe', foldLimit, target }, report) {
  const signature = readInputs(inputs).map((input) => input.type);
  const model = loaded
    ? optimize(toOnnx(fn, signature, { opset, optimize: { level, skip: [pass] } }), { level, report })
    : toOnnx(fn, signature, { opset, target, optimize: { level, report, foldLimit } });
  checkModel(model);
  // A cast of NaN to an integer has no one answer, and the portable target assumes finite floats.
  const takesSpecials = level === 'safe' && pass !== 'casts' && !target;
  for (const withSpecials of takesSpecials ? [false, true] : [false]) {
    const arrays = readInputs(inputs, withSpecials).map((input) => input.array);
    expectSame(await runOnce(model, arrays), [fn(...arrays)].flat());
  }
  return model;
}

/** Only this pass runs, and any named `beside` it. The model must give what it gave before. */
async function checkBuilt(pass, { inputs, fn, level, foldLimit, runs = true, beside }, report) {
  const given = readInputs(inputs);
  const graph = start();
  const outputs = [fn(...given.map(({ type }, i) => graph.vin(`x${i}`, type)))].flat();
  for (const output of outputs) output.vout();
  const original = graph.toOnnx();
  const skip = PASSES.map(({ name }) => name).filter((name) => name !== pass && name !== beside);
  const model = optimize(original, { level, skip, foldLimit, report });
  const arrays = given.map((input) => input.array);
  // The runtime's own optimiser spoils some of these graphs, and it is our pass that is on trial.
  const asWritten = { sessionOptions: { intraOpNumThreads: 1, graphOptimizationLevel: 'disabled' } };
  if (runs) expectSame(await runOnce(model, arrays, asWritten), await runOnce(original, arrays, asWritten));
  return model;
}

/** How often the rule fires, in a model whose results are checked. */
async function timesFired(name, testCase) {
  const [pass, rule] = name.split('/');
  let count;
  const report = (passes) => (count = passes.find((each) => each.pass === pass).rules[rule] ?? 0);
  const model = await (testCase.built ? checkBuilt : checkTraced)(pass, testCase, report);
  if (testCase.gives) expect(model.nodes.map((node) => node.opType).join(' ')).toBe(testCase.gives);
  return count;
}

it('has cases for every rule of the pipeline', () => {
  const passes = [...PASSES, ...TARGETS.portable.spellings];
  const names = passes.flatMap((pass) => pass.rules.map((rule) => `${pass.name}/${rule.name}`));
  expect(Object.keys(CASES)).toEqual(expect.arrayContaining(names));
});

const titled = (cases) => cases.map((testCase) => [testCase.title, testCase]);

describe.each(Object.entries(CASES))('%s', (name, { fires, stays }) => {
  it.each(titled(fires))('fires %s (%#)', async (_, testCase) => {
    expect(await timesFired(name, testCase)).toBeGreaterThan(0);
  });

  it.each(titled(stays))('stays %s', async (_, testCase) => {
    expect(await timesFired(name, testCase)).toBe(0);
  });
});
