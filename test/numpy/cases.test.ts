import { readdirSync } from 'node:fs';
import { describe, it } from 'vitest';
import { readCases, rotatedOpset, runCase, WAYS } from './cases.js';

const files = readdirSync(new URL('.', import.meta.url)).filter((name) => name.endsWith('.jsonl'));

describe.each(files)('%s', (file) => {
  const cases = readCases(new URL(file, import.meta.url));
  // runCase throws on any difference from NumPy's recorded result.
  it.each(cases.map((testCase, index) => [testCase.id, testCase, index]))(
    '%s',
    async (_, testCase, index) => {
      for (const [turn, way] of WAYS.entries())
        await runCase(testCase, way, { opset: rotatedOpset(testCase, index, 7 * turn) });
    },
  );
});
