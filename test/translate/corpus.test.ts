import { describe, expect, test } from 'vitest';
import { ARRAYS } from './corpus/arrays.js';
import { RECORDS } from './corpus/records.js';
import { SCALARS } from './corpus/scalars.js';
import { STYLES } from './corpus/styles.js';
import { expectMatch } from './harness.js';

const CORPUS = Object.entries({ ...SCALARS, ...ARRAYS, ...RECORDS, ...STYLES });

describe('realistic functions match JS', () => {
  test('there are over 100', () => expect(CORPUS.length).toBeGreaterThan(100));

  test.each(CORPUS)('%s', async (_, [fn, ...inputs]) => {
    await expectMatch(fn, inputs, { opset: 21, float: 'float64' });
    await expectMatch(fn, inputs, { opset: 13, float: 'float32' });
    await expectMatch(fn, inputs, { eager: true });
  });
});
