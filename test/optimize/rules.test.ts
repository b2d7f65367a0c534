import { describe, expect, it } from 'vitest';
import { checkModel, nx, optimize, spec, toOnnx } from '../../src/index.js';
import { DEFAULT_TARGET } from '../../src/emit/index.js';
import { CLEANUP, stagesFor } from '../../src/optimize/pipeline.js';
import { expectClose, runOnce } from '../support/check.js';
import { SIMPLIFYING } from './cases/cleanup.js';
import { FUSIONS } from './cases/fusions.js';
import { LAYOUT } from './cases/layout.js';

const CASES = { ...SIMPLIFYING, ...FUSIONS, ...LAYOUT };

/** What the names stand for in a run. O and Z are the sizes that a rule must not rule out. */
const SIZES = { N: 4, M: 5, K: 3, O: 1, Z: 0, '?': 2 };

function readInput(text, position, withSpecials) {
  const [dims, dtype = 'float32'] = text.split(':').reverse();
  const names = dims.split(',');
  const shape = names.map((name) => SIZES[name] ?? Number(name));
  const values = Array.from({ length: shape.reduce((a, b) => a * b) }, (_, i) => {
    const wave = 3 * Math.sin(1.7 * i + position + 1);
    if (!dtype.startsWith('float')) return Math.round(dtype[0] === 'u' ? Math.abs(wave) : wave);
    return withSpecials && position === 0 ? ({ 1: NaN, 7: Infinity, 14: -Infinity }[i] ?? wave) : wave;
  });
  const declared = names.map((name, axis) => (name === '?' ? null : name in SIZES ? name : shape[axis]));
  return { array: nx.array(values, { dtype, shape }), spec: spec(dtype, declared) };
}

/** How often the rule fires. The model must give what the function gives eagerly; at `safe`, on NaN and infinity too. */
async function timesFired(name, { inputs, fn, opset, loaded, level = 'safe', foldLimit }) {
  const [pass, rule] = name.split('/');
  let count;
  const report = (passes) => (count = passes.find((each) => each.pass === pass).rules[rule] ?? 0);
  const read = (withSpecials) => inputs.split(' ').map((text, i) => readInput(text, i, withSpecials));
  const signature = read(false).map((input) => input.spec);
  const model = loaded
    ? optimize(toOnnx(fn, signature, { opset, optimize: { level, skip: [pass] } }), { level, report })
    : toOnnx(fn, signature, { opset, optimize: { level, report, foldLimit } });
  checkModel(model);
  // A cast of NaN to an integer has no one answer.
  const takesSpecials = level === 'safe' && pass !== 'casts';
  for (const withSpecials of takesSpecials ? [false, true] : [false]) {
    const arrays = read(withSpecials).map((input) => input.array);
    const expected = [fn(...arrays)].flat();
    const outputs = await runOnce(model, arrays);
    outputs.forEach((output, i) => {
      expectClose(output, expected[i], output.dtype === 'float32' ? { atol: 2e-5, rtol: 2e-5 } : {});
    });
  }
  return count;
}

it('has cases for every rule of the pipeline', () => {
  const names = [CLEANUP, ...stagesFor(DEFAULT_TARGET)]
    .flat()
    .flatMap((pass) => pass.rules.map((rule) => `${pass.name}/${rule.name}`));
  expect(Object.keys(CASES)).toEqual(expect.arrayContaining(names));
});

describe.each(Object.entries(CASES))('%s', (name, { fires, stays }) => {
  it.each(fires)('fires on $inputs (%#)', async (testCase) => {
    expect(await timesFired(name, testCase)).toBeGreaterThan(0);
  });

  it.each(stays)('leaves $inputs (%#)', async (testCase) => {
    expect(await timesFired(name, testCase)).toBe(0);
  });
});
