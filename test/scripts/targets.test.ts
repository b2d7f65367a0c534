import { nx, spec, toOnnx } from 'onnx-array';
import { afterAll, beforeAll, describe, expect, it, vi } from 'vitest';
import { mismatch } from '../../scripts/targets/compare.js';
import { CONSUMERS } from '../../scripts/targets/consumers/index.js';
import { placedOnCpu } from '../../scripts/targets/consumers/webgpu.js';
import { ConsumerProcess } from '../../scripts/targets/consumers/process.js';
import { EXACT, ROUNDING } from '../../scripts/targets/entry.js';
import { countNodes, meanRatio, reportNodes, unportable } from '../../scripts/targets/nodes.js';
import { reportOutcomes } from '../../scripts/targets/outcomes.js';
import { Case, loadCases } from '../../scripts/targets/suite.js';

const SAMPLE =
  /\/(toTensor|resizeToTensor|maxPool|logMel|yoloDecode|nms|maskedMean|topFiveClasses|impute|argmax|zScore)$/;
const cases = await loadCases(SAMPLE);

// The reports print as they judge.
beforeAll(() => void vi.spyOn(console, 'log').mockImplementation(() => {}));
afterAll(() => vi.restoreAllMocks());

describe('a sample of the everyday functions', () => {
  it.each(cases.map((item) => [item.title, item] as const))(
    '%s is right, as is its reference',
    async (_, item) => {
      expect((await countNodes(item)).faults).toEqual([]);
    },
  );
});

describe('the node counts', () => {
  const argmax = cases.find(({ title }) => title === 'numpy/argmax (static)')!;

  it('find a wrong reference', async () => {
    const entry = { ...argmax.entry, reference: (x) => x.ArgMin({ axis: 1, keepdims: 0 }) };
    const { faults } = await countNodes(new Case('wrong', 'static', entry, argmax.trials));
    expect(faults).toEqual([expect.stringMatching(/^reference: output 0 has/)]);
  });

  it('look into subgraphs', () => {
    const branching = (x) =>
      nx.cond(
        x.sum().gt(0),
        () => nx.isnan(x),
        () => x.astype('float64').sqrt().gt(1.1),
      );
    expect(unportable(toOnnx(branching, [spec('float32', [3])]))).toEqual(['If', 'IsNaN', 'float64']);
  });

  it('hold each geometric mean to its limit', () => {
    const count = (shapes, ours) => ({ item: { shapes }, ours, reference: 2, unasked: [], faults: [] });
    const counts = [count('static', 1), count('static', 9), count('dynamic', 3)];
    expect(meanRatio(counts, 'static')).toBeCloseTo(1.5);
    expect(reportNodes(counts)).toEqual([expect.stringMatching(/^static: 1.500/)]);
  });
});

describe('judging a consumer', () => {
  it('refuses NaN, another shape, and a missing output', () => {
    const expected = [nx.array([[1, 2]])];
    expect(mismatch([{ shape: [1, 2], values: [1, 2.0001] }], expected, ROUNDING)).toBeUndefined();
    expect(mismatch([{ shape: [1, 2], values: [1, 2.0001] }], expected, EXACT)).toMatch('at 1');
    expect(mismatch([{ shape: [1, 2], values: [NaN, 2] }], expected, ROUNDING)).toMatch('NaN');
    expect(mismatch([{ shape: [2], values: [1, 2] }], expected, EXACT)).toMatch('not [1,2]');
    expect(mismatch([], expected, EXACT)).toMatch('0 outputs');
  });

  it('excuses a fault that the reference shares only where parity is the demand', () => {
    const outcomes = [
      { item: cases[0], ours: { fault: 'no such operator' }, reference: { fault: 'the same' } },
    ];
    const failures = (demand, list) =>
      reportOutcomes(
        CONSUMERS.find((consumer) => consumer.demand === demand),
        list,
      );
    expect(failures('parity', outcomes)).toEqual([]);
    expect(failures('parity', [{ ...outcomes[0], reference: {} }])).toHaveLength(1);
    expect(failures('right', outcomes)).toHaveLength(1);
    expect(failures('gpu', [{ ...outcomes[0], ours: { onCpu: ['Cast'] } }])).toEqual([
      expect.stringMatching('85%'),
    ]);
  });

  it('does not take a silent log for a model on the GPU', () => {
    const log = (...lines) =>
      lines.map((line) => `[V:onnxruntime:, VerifyEachNodeIsAssignedToAnEp] ${line}`).join('\n');
    expect(placedOnCpu('')).toBeUndefined();
    expect(placedOnCpu(log('All nodes placed on [WebGpuExecutionProvider].'))).toEqual([]);
    expect(placedOnCpu(log('All nodes placed on [CPUExecutionProvider].'))).toEqual(['every node']);
    const split = log(
      'Node(s) placed on [CPUExecutionProvider].',
      ' Cast (a)',
      'Node(s) placed on [WebGpuExecutionProvider].',
      ' Add (b)',
    );
    expect(placedOnCpu(split)).toEqual(['Cast']);
  });

  it('goes on after a crash and after a hang', async () => {
    const child = new ConsumerProcess(new URL('frail-consumer.ts', import.meta.url));
    const run = (name, patienceMs?) =>
      child.run({ bytes: new Uint8Array(), feeds: [], outputNames: [name] }, patienceMs);
    try {
      expect(await run('crash')).toMatchObject({ error: 'it crashed (3)' });
      expect(await run('hang', 50)).toMatchObject({ error: 'it hung' });
      expect(await run('fine')).toEqual({ outputs: [], log: 'fine\n' });
    } finally {
      child.close();
    }
  });
});
