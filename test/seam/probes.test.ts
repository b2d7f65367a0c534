/** Quick samples of two searches: `npm run probe-shapes`, and `scripts/probe-results.ts --folded`. */
import { expect, it } from 'vitest';
import { range } from '../../src/ir/index.js';
import { OPERATORS, randomCall } from '../emit/targets/onnxruntime/random-calls.js';
import { foldingFault } from './folding.js';
import { FAMILIES, probeSizes } from './sizes.js';

it.each(FAMILIES)('the size of %s can be used', async (family) => {
  let models = 0;
  for (const seed of range(20)) {
    const { label, faults, compared } = await probeSizes(family, seed);
    expect(faults, label).toEqual([]);
    models += compared;
  }
  expect(models).toBeGreaterThan(20);
});

it.each(OPERATORS)("folding a loaded %s keeps the runtime's result", async (opType) => {
  for (const seed of range(4)) {
    const call = randomCall(opType, seed);
    expect(await foldingFault(call), call.label).toBeUndefined();
  }
});
