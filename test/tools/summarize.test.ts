import { describe, expect, it } from 'vitest';
import { findValue, formatSummary, start, summarize } from '../../src/index.js';
import { AWKWARD, awkwardModel, CONTROL, controlModel, paddleDetector, silero } from './models.js';

const weightOf = (constant) =>
  summarize(start({ check: false }).cst(constant, 'w').vout().toOnnx()).weights[0];
const raw = (dtype, size, bytes) => ({ dtype, shape: [size], bytes: new Uint8Array(bytes) });

describe('summarize', () => {
  it('counts through subgraphs and functions, and infers types', () => {
    const summary = summarize(controlModel().withMetadata({ labels: 'ant,bee' }));
    expect(summary).toMatchObject({
      nodes: 9,
      subgraphs: 3,
      functions: ['local.Leaky'],
      metadata: { labels: 'ant,bee' },
    });
    expect(summary.inputs).toEqual([{ name: 'X', type: 'float32[N]', dtype: 'float32', shape: ['N'] }]);
    expect(summary.operators).toContainEqual({ operator: 'LeakyRelu', count: 1 });
    expect(summary.graph).toContain('below: bool[] = Less(');
  });

  it('gives the statistics of finite elements, in a form that survives JSON', () => {
    const weight = weightOf([1, 2, 0, 5, NaN, -Infinity]);
    expect(weight).toMatchObject({
      min: '-Infinity',
      max: 5,
      mean: 2,
      nans: 1,
      infinities: 1,
      zeros: 1,
      bytes: 24,
    });
    expect(weight.std).toBeCloseTo(Math.sqrt(3.5), 12);
    expect(JSON.parse(JSON.stringify(weight))).toEqual(weight);
    expect(weightOf([2n ** 60n + 1n, -3n])).toMatchObject({ min: -3, max: '1152921504606846977' });
    expect(weightOf([])).toMatchObject({ min: null, mean: null });
    expect(weightOf(['é', 'ab'])).toMatchObject({ min: null, bytes: 4 });
  });

  it('reads across its chunks without cancelling', () => {
    const weight = weightOf(Float64Array.from({ length: 200_000 }, (_, i) => 1e9 + (i % 2)));
    expect(weight.mean).toBeCloseTo(1e9 + 0.5, 4);
    expect(weight.std).toBeCloseTo(0.5, 6);
  });

  // The extremes are those that each format's definition gives.
  it.each([
    [raw('int4', 3, [0x87, 0xf1]), -8, 7, 0],
    [raw('uint4', 2, [0xf1]), 1, 15, 0],
    [raw('int2', 4, [0b10_01_11_00]), -2, 1, 0],
    [raw('float4e2m1', 2, [0xf1]), -6, 0.5, 0],
    [raw('float8e4m3fn', 3, [0x7e, 0x01, 0xff]), 2 ** -9, 448, 1],
    [raw('float8e4m3fnuz', 3, [0x7f, 0x01, 0x80]), 2 ** -10, 240, 1],
    [raw('float8e5m2', 3, [0x7b, 0xfc, 0x7d]), '-Infinity', 57344, 1],
    [raw('float8e5m2fnuz', 3, [0x7f, 0x01, 0x80]), 2 ** -17, 57344, 1],
    [raw('float8e8m0', 3, [127, 0, 255]), 2 ** -127, 1, 1],
    [raw('float16', 2, [0xff, 0x7b, 0, 0xc0]), -2, 65504, 0],
    [raw('bfloat16', 1, [0xc0, 0x3f]), 1.5, 1.5, 0],
    [raw('complex64', 1, new Float32Array([3, -4]).buffer), 5, 5, 0],
    [{ values: [4, -1], indices: [0, 7], shape: [8] }, -1, 4, 0],
  ])('reads every kind of weight (%#)', (constant, min, max, nans) => {
    expect(weightOf(constant)).toMatchObject({ min, max, nans });
  });

  it('finds weights in Constant nodes and in branches', () => {
    const detector = summarize(paddleDetector());
    expect(detector.weights).toHaveLength(
      detector.operators.find(({ operator }) => operator === 'Constant').count,
    );
    expect(formatSummary(detector, { graph: false })).toMatch(/conv2d_417.w_0 +float32\[384,384,1,1\]/);
    // Nearly all of the 2,327,524 bytes of its file.
    expect(summarize(silero()).weightBytes).toBeGreaterThan(2_100_000);
  });

  it.each(AWKWARD)('keeps %j as text', (text) => {
    const summary = summarize(awkwardModel(text));
    expect(Object.entries(JSON.parse(JSON.stringify(summary)).metadata)).toEqual([[text, text]]);
    expect(formatSummary(summary)).not.toMatch(CONTROL);
    expect(formatSummary(summary)).not.toContain('two\n');
  });
});

describe('findValue', () => {
  it('finds readers in subgraphs, and values in them', () => {
    const [x] = findValue(controlModel(), 'X');
    expect(x).toMatchObject({ source: 'input', producer: null, outputOf: [] });
    expect(x.readers.map(({ path, input }) => `${path} ${input}`)).toEqual(
      expect.arrayContaining([
        'graph/If#2/then_branch/Neg#0 0',
        'graph/Loop#3/body/Mul#0 1',
        'graph/Loop#3 2',
      ]),
    );
    expect(findValue(controlModel(), 'negated')).toMatchObject([
      { type: 'float32[N]', producer: { opType: 'Neg' }, outputOf: ['graph/If#2/then_branch'] },
    ]);
    expect(findValue(controlModel(), 'nothing')).toEqual([]);
  });
});
