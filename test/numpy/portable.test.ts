import { readdirSync } from 'node:fs';
import { it } from 'vitest';
import { readCases, runCase } from './cases.js';
import { asConceded, outOfScope } from './portable.js';

/** Functions with a native form get all their cases. `npm run numpy -- --target portable` runs the rest in full. */
const NATIVE =
  /^(gcd|lcm|median|quantile|polyval|interp|convolve|correlate|atan2|roll|repeat|cumprod|arange|\w+space)\//;
const STRIDE = 13;

const sample = readdirSync(new URL('.', import.meta.url))
  .filter((name) => name.endsWith('.jsonl'))
  .flatMap((file) => readCases(new URL(file, import.meta.url)))
  .filter(({ id }, index) => NATIVE.test(id) || index % STRIDE === 0)
  .map((testCase, index) => [testCase.id, index % 2 ? 'static' : 'dynamic', testCase])
  .filter(([, way, testCase]) => !outOfScope(testCase, way));

// runCase throws on any difference from NumPy's recorded result.
it.each(sample)('%s, %s', (_, way, testCase) => runCase(asConceded(testCase), way, { target: 'portable' }));
