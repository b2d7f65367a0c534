import fc from 'fast-check';
import { expect, it, vi } from 'vitest';
import { convert } from '../../examples/converter/convert.js';
import { predict } from '../../examples/converter/predict.js';
import { expectClose, runOnce } from '../support/check.js';

it('runs, choosing its handlers by opset', async () => {
  const log = vi.spyOn(console, 'log').mockImplementation(() => undefined);
  const lines = log.mock.calls;
  await import('../../examples/converter.js').finally(() => vi.restoreAllMocks());
  expect(lines).toHaveLength(12);
  expect(lines.join('\n')).toMatch(/opset 18: TreeEnsembleRegressor,.*\n.*opset 21: TreeEnsemble,/);
});

it('converts random forests, for rows that lie on their thresholds', async () => {
  const tenths = fc.integer({ min: -3, max: 3 }).map((n) => n / 10);
  const { tree } = fc.letrec((tie) => ({
    tree: fc.oneof(
      { maxDepth: 4 },
      fc.integer({ min: -9, max: 9 }),
      fc.record({ feature: fc.nat(1), threshold: tenths, left: tie('tree'), right: tie('tree') }),
    ),
  }));
  const some = (item) => fc.array(item, { minLength: 1, maxLength: 3 });
  const grid = [-0.3, -0.2, -0.1, 0, 0.1, 0.2, 0.3].map(Math.fround);
  const X = grid.flatMap((a) => grid.map((b) => [a, b]));
  const converts = fc.asyncProperty(some(some(tree)), async (trees) => {
    const json = { features: 2, steps: [{ type: 'forest', trees }] };
    for (const opset of [13, 21]) {
      const [Y] = await runOnce(convert(json, opset), { X });
      expectClose(
        Y,
        X.map((row) => predict(json, row)),
      );
    }
  });
  await fc.assert(converts, { seed: 1, numRuns: 40 });
});

it('refuses a step that it has no handler for', () => {
  expect(() => convert({ features: 1, steps: [{ type: 'svm' }] }, 21)).toThrow(/No handler/);
});
