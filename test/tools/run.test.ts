import { describe, expect, it } from 'vitest';
import {
  checkKernels,
  formatKernelReport,
  formatProfile,
  formatTrace,
  g,
  profile,
  start,
  traceRun,
} from '../../src/index.js';
import { ONE_THREAD, runOnce } from '../support/check.js';
import { AWKWARD, awkwardModel, CONTROL, controlModel, silero, sileroFeeds } from './models.js';

const byName = (values) => new Map(values.map((value) => [value.name, value]));

describe('traceRun', () => {
  it('describes every value, in the branch that is taken and in functions', async () => {
    const values = await traceRun(controlModel(0.5), { X: [1, -3] }, ONE_THREAD);
    expect(values.map(({ name, statistics: { min, max } }) => [name, min, max])).toEqual([
      ['X', -3, 1],
      ['total', -2, -2],
      ['below', 1, 1],
      ['negated', -1, 3],
      ['flipped', -1, 3],
      ['cube', -27, 1],
      ['leaky', -1.5, 1],
    ]);
    expect(values.at(-1)).toMatchObject({ shape: [2], node: { path: 'function local.Leaky/LeakyRelu#0' } });
    expect(byName(await traceRun(controlModel(), { X: [1] }, ONE_THREAD)).has('kept')).toBe(true);
  });

  it('counts NaN, takes an input that has a default, and passes over a sequence', async () => {
    const x = start().vin('X', { shape: [3], default: [1, 1, 1] });
    const model = x.Log().rename('L').SplitToSequence().rename('S').SequenceLength().vout().toOnnx();
    const values = byName(await traceRun(model, { X: [-1, 0, 1] }, ONE_THREAD));
    expect(values.get('L').statistics).toMatchObject({ nans: 1, min: '-Infinity', max: 0 });
    expect(values.get('S')).toMatchObject({ statistics: null, type: expect.stringContaining('sequence') });
  });

  it("follows Silero's nested branches to the outputs that a plain run gives", async () => {
    const values = await traceRun(silero(), sileroFeeds(), ONE_THREAD);
    const [output] = await runOnce(silero(), sileroFeeds());
    expect(byName(values).get('output').statistics.max).toBeCloseTo(output.item(), 6);
    expect(values.filter(({ node }) => node?.opType === 'LSTM').map(({ shape }) => shape.at(-1))).toEqual([
      128, 128, 128,
    ]);
  });
});

describe('profile', () => {
  it('counts the calls of each node, in loops and functions too', async () => {
    const result = await profile(controlModel(), { X: [1, -3] }, { runs: 2, ...ONE_THREAD });
    expect(
      Object.fromEntries(result.nodes.flatMap(({ node, calls }) => (node ? [[node.path, calls]] : []))),
    ).toEqual({
      'graph/ReduceSum#0': 1,
      'graph/Less#1': 1,
      'graph/If#2': 1,
      'graph/If#2/then_branch/Neg#0': 1,
      'graph/Loop#3': 1,
      'graph/Loop#3/body/Mul#0': 2,
      'function local.Leaky/LeakyRelu#0': 1,
    });
    expect(result.operators.reduce((sum, row) => sum + row.milliseconds, 0)).toBeCloseTo(
      result.milliseconds,
      9,
    );
  });
});

it.each(AWKWARD)('traces and profiles with the name %j', async (text) => {
  const model = start().vin(text, [1]).Neg({ name: text }).rename(`${text}1`).Abs().vout().toOnnx();
  const [values, times] = [await traceRun(model, [[2]], ONE_THREAD), await profile(model, [[2]], ONE_THREAD)];
  expect(values[1]).toMatchObject({ name: `${text}1`, statistics: { min: -2 } });
  expect(times.nodes.map(({ node }) => node.name)).toContain(text);
  const report = await checkKernels(awkwardModel(text));
  expect(report.ok).toBe(false);
  expect(formatTrace(values) + formatProfile(times) + formatKernelReport(report)).not.toMatch(CONTROL);
});

describe('checkKernels', () => {
  it('names every node that lacks a kernel, and no other', async () => {
    const x = start().vin('X', 'float64', [2]);
    const branches = { then_branch: g().v('X').Tan().vout(), else_branch: g().v('X').Neg().vout() };
    const erf = start().vin('A').Erf().vout().toFunction('F');
    x.vin('C', 'bool', []).If(branches).call(erf).call(erf).Mish().vout();
    x.to('float32').call(erf).Tan().vout();
    const model = x.makeNode('Foo', [x], { domain: 'com.example' }).Relu().vout('float64', [2]).toOnnx();
    const report = await checkKernels(model);
    expect(report.missing.map(({ path, signature }) => `${path} ${signature}`).sort()).toEqual([
      'function local.F/Erf#0 Erf(float64)',
      'graph/Foo#7 com.example.Foo(float64)',
      'graph/If#0/then_branch/Tan#0 Tan(float64)',
      'graph/Mish#3 Mish(float64)',
    ]);
    expect(report.undecided.map(({ opType }) => opType)).toEqual(['Relu']);
    expect(formatKernelReport(report)).toContain('no kernel for Tan(float64), in 1 node');
  });

  it('judges a custom operator that holds a subgraph, and a mode that is not supported', async () => {
    const x = start().vin('X', [1, 1, 1]);
    const weights = x.cst([[[1], [1], [1], [1]]]);
    for (const layout of [0, 1]) x.LSTM(weights, weights, { hidden_size: 1, layout })[0].vout();
    const model = x
      .makeNode('Each', [x], { body: g().v(x).Neg().vout() }, { domain: 'a.b' })
      .vout('float32')
      .toOnnx();
    expect((await checkKernels(model)).missing.map(({ path }) => path)).toEqual([
      'graph/LSTM#1',
      'graph/Each#2',
    ]);
  });

  it('passes models that load, whatever their ports, and reports other refusals', async () => {
    expect(await checkKernels(silero())).toEqual({ ok: true, refusal: null, missing: [], undecided: [] });
    expect((await checkKernels(start().vin('X', [2]).SplitToSequence().vout().toOnnx())).ok).toBe(true);
    const future = await checkKernels(start({ opset: 27 }).vin('X').Neg().vout().toOnnx());
    expect(future).toMatchObject({ ok: false, missing: [], refusal: expect.stringMatching(/opset/i) });
  });
});
