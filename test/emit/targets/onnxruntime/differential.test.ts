import { expect, it } from 'vitest';
import { range } from '../../../../src/ir/index.js';
import { faultOf } from './harness.js';
import { OPERATORS, randomCall } from './random-calls.js';

// Successive seeds take each element type in turn.
it.each(OPERATORS)('%s agrees with its reference kernel', async (opType) => {
  for (const seed of range(26)) {
    const call = randomCall(opType, seed);
    expect(await faultOf(call), call.label).toBeUndefined();
  }
});
