import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import {
  ArgumentError,
  compareModels,
  convertOpset,
  diffModels,
  formatComparison,
  formatDiff,
  Model,
  renameValues,
  start,
} from '../../src/index.js';
import { cloneModel, Tensor } from '../../src/ir/index.js';
import { nodesUnder } from '../../src/trace/index.js';
import { ONE_THREAD } from '../support/check.js';
import { AWKWARD, awkwardModel, chainModel, CONTROL, controlModel, silero, sileroFeeds } from './models.js';

const diff = (a, b, options) => diffModels(a, b, { ...ONE_THREAD, ...options });
const compare = (a, b, options) => compareModels(a, b, { ...ONE_THREAD, ...options });
const messages = ({ differences }) =>
  differences.filter(({ kind }) => kind !== 'names').map(({ message }) => message);
const build = (body, shape = ['N', 2]) => body(start().vin('X', shape)).rename('Y').vout().toOnnx();
const layers = ({ weight = 2, alpha = 0.1, last = 'Tanh' } = {}) =>
  build((x) => {
    const sum = x
      .Mul(x.cst([1, weight], 'W'))
      .LeakyRelu({ alpha })
      .Add(x);
    return sum[last]().Neg();
  });

describe('diffModels', () => {
  it('finds nothing in equal models, whatever the order of their nodes', async () => {
    expect(formatDiff(await diff(silero(), silero()))).toBe('The models are the same.');
    const early = build((x) => (x.Sin().rename('s'), x.Cos().rename('c').Sub('s')));
    const late = build((x) => x.Cos().rename('c').Sub(x.Sin().rename('s')));
    expect((await diff(early, late)).same).toBe(true);
  });

  it.each([
    [{ weight: 2.5 }, 'weight', 'Mul', 'W (input 1) changes in 1 of 2 elements, at [1] from 2 to 2.5'],
    [{ alpha: 0.2 }, 'attribute', 'LeakyRelu', 'alpha changes from 0.1 to 0.2'],
    [{ last: 'Sigmoid' }, 'structure', 'Tanh', 'Tanh is replaced by Sigmoid'],
  ])('finds %j, by reading and by running', async (change, kind, opType, message) => {
    const found = await diff(layers(), layers(change));
    expect(messages(found)).toEqual([message]);
    expect(found).toMatchObject({ comparison: { ok: false }, parting: { a: { opType } } });
    expect(found.differences[0]).toMatchObject({ kind, a: { opType } });
    expect(JSON.parse(JSON.stringify(found))).toEqual(found);
  });

  it('tells 0 from -0, and swapped operands', async () => {
    expect(messages(await diff(layers({ weight: 0 }), layers({ weight: -0 })))[0]).toContain('from 0 to -0');
    const found = await diff(
      build((x) => x.Sin().Sub(x)),
      build((x) => x.Sub(x.Sin())),
    );
    expect(messages(found)).toEqual([
      'input 0 changes from sin of Sin to X',
      'input 1 changes from X to sin of Sin',
    ]);
    expect(found.parting.a.opType).toBe('Sub');
  });

  it('finds a small change that the outputs hide, though extreme inputs are tried too', async () => {
    // An output that never varies asks for inputs of ever wider ranges.
    const [a, b] = [1, 1.01].map((bias) => build((x) => x.Add(bias).Sign().Mul(0)));
    expect(await diff(a, b)).toMatchObject({ comparison: { ok: true }, parting: { a: { opType: 'Add' } } });
  });

  it('compares constants that nothing reads', async () => {
    const [a, b] = [1, 2].map((spare) => build((x) => x.cst(spare, 'spare').v(x).Neg()));
    expect(messages(await diff(a, b))).toEqual([
      expect.stringMatching(/unread constant spare .* from 1 to 2/),
    ]);
  });

  it('names an inserted or a removed node, not those after it', async () => {
    const [short, long] = [build((x) => x.Sin().Cos()), build((x) => x.Sin().Exp().Cos())];
    expect(await diff(short, long)).toMatchObject({
      differences: [{ a: null }],
      parting: { a: null, b: { opType: 'Exp' } },
    });
    expect(await diff(long, short)).toMatchObject({
      differences: [{ b: null }],
      parting: { a: { opType: 'Exp' }, b: null },
    });
  });

  it('reports the signature and metadata, and runs a model whose ports are renamed', async () => {
    const found = await diff(
      layers(),
      renameValues(layers(), { X: 'in', Y: 'out' }).withMetadata({ k: 'v' }),
    );
    expect(messages(found)).toEqual([
      'the input X is renamed to in',
      'the output Y is renamed to out',
      'the metadata k changes from absent to "v"',
    ]);
    expect(found).toMatchObject({ comparison: { ok: true }, parting: null });
  });

  it('looks into branches and functions', async () => {
    const options = { inputs: { X: [1, -3] } };
    const [branch, fn] = [
      await diff(controlModel(), controlModel(0.1, 'Abs'), options),
      await diff(controlModel(), controlModel(0.3), options),
    ];
    expect([...messages(branch), ...messages(fn)]).toEqual([
      'Neg is replaced by Abs',
      'alpha changes from 0.1 to 0.3',
    ]);
    expect([branch.parting.b.path, fn.parting.b.path]).toEqual([
      'graph/If#2/then_branch/Abs#0',
      'function local.Leaky/LeakyRelu#0',
    ]);
  });

  it("finds a weight changed deep in Silero's branches", async () => {
    const copy = cloneModel(silero().ir);
    const conv = nodesUnder(copy.graph).find(({ name }) => /then_branch.*encoder\/1.*Conv$/.test(name));
    const constant = conv.inputs[2].producer;
    const { shape, data } = constant.attributes.get('value').value;
    constant.setAttribute('value', { type: 'tensor', value: new Tensor('float32', shape, data.with(5, 9)) });
    const found = await diff(silero(), new Model(copy), { inputs: sileroFeeds() });
    expect(found.differences).toMatchObject([{ kind: 'weight', b: { name: conv.name } }]);
    expect(found.parting.b.name).toBe(conv.name);
  });

  it('reports about as many differences as were made, and never none', async () => {
    const operators = ['Neg', 'Abs', 'Sin', 'Add', 'Sub'];
    const step = fc.record({ op: fc.constantFrom(...operators), back: fc.nat(4) });
    const model = (steps, edits) =>
      build((x) => {
        const values = [x];
        steps.forEach(({ op, back }, i) => {
          const source = edits.get(i) === 'insert' ? values.at(-1).Exp() : values.at(-1);
          const other = /Add|Sub/.test(op) ? [values[Math.max(i - back, 0)]] : [];
          values.push(source[edits.get(i) === 'swap' ? (other.length ? 'Mul' : 'Cos') : op](...other));
        });
        return values.at(-1);
      });
    const edit = fc.tuple(fc.nat(29), fc.constantFrom('insert', 'swap'));
    const cases = [
      fc.array(step, { minLength: 30, maxLength: 30 }),
      fc.array(edit, { minLength: 1, maxLength: 4 }),
    ];
    const property = fc.asyncProperty(...cases, async (steps, list) => {
      const edits = new Map(list);
      const found = messages(await diff(model(steps, new Map()), model(steps, edits), { run: false }));
      expect(found.length).toBeGreaterThanOrEqual(edits.size);
      expect(found.length, found.join('\n')).toBeLessThanOrEqual(edits.size === 1 ? 1 : 2 * edits.size);
    });
    await fc.assert(property, { seed: 1, numRuns: 150 });
  });

  it('keeps what it read where the models cannot run or are too large to follow', async () => {
    const found = await diff(chainModel(20_001), chainModel(20_002));
    expect(found).toMatchObject({
      differences: [{ a: null }],
      notRun: expect.stringContaining('at most 20000'),
    });
  });

  it.each(AWKWARD)('keeps %j as text', async (text) => {
    const found = await diff(awkwardModel(text), awkwardModel('plain'));
    expect(found.notRun).toMatch(/could not load/);
    expect(formatDiff(found)).not.toMatch(CONTROL);
  });
});

describe('compareModels', () => {
  it('holds to the tolerance', async () => {
    const close = layers({ weight: 2.01 });
    expect(formatComparison(await compare(layers(), close))).toMatch(
      /differ in 6 runs:\n {2}Y: \[\d, 1\] is .* in A and .* in B/,
    );
    expect(await compare(layers(), close, { atol: 0.1 })).toMatchObject({ ok: true, runs: 6 });
    await expect(compare(layers(), close, { atol: -1 })).rejects.toThrow(ArgumentError);
  });

  it('fails on another shape, a missing output, or a second model that does not run', async () => {
    const same = build((x) => x.Neg());
    expect(
      (
        await compare(
          same,
          build((x) => x.Neg().Transpose()),
        )
      ).outputs[0].difference,
    ).toMatch(/\[1,2\] in A/);
    expect(
      (
        await compare(
          build((x) => x.Abs().rename('Z').vout().v('X').Neg()),
          same,
        )
      ).fault,
    ).toBe('B lacks the output Z.');
    expect(
      await compare(
        same,
        build((x) => x.Neg(), [1, 2]),
      ),
    ).toMatchObject({ ok: false, fault: expect.stringMatching(/B fails/) });
  });

  it('finds sizes that a network takes, and never passes on no run', async () => {
    const strided = build((x) => x.reshape([-1, 512]), ['N', 'C']);
    const found = await compare(strided, convertOpset(strided, 13), { shapes: { X: [null, 2] } });
    expect(found).toMatchObject({ ok: true, runs: 2, outputs: [{ elements: 1024 }] });
    const picky = build((x) => x.reshape([777]));
    await expect(compare(picky, picky)).rejects.toThrow(/refuses every random input/);
  });
});
