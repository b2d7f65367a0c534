import { test } from 'vitest';
import { translateSource } from 'onnx-array/translate';
import { each, expectMatch, one } from './harness.js';
import { randomProgram } from './random-programs.js';

const X = each(-3, -0.5, 0, 1, 2, 4.5, NaN);
const Y = each(2, 0, -1, 1, 3.5, -4, 1);
const ARRAYS = [one([2, -1, 0, 3.5, 1]), each(...X.values.map((_, i) => [i - 2, 1, (i * 5) % 4])), one([])];

// TRANSLATE_SEEDS=1000-1500 tries others.
const [first, last] = (process.env.TRANSLATE_SEEDS ?? '0-35').split('-').map(Number);

test.each(Array.from({ length: last - first + 1 }, (_, i) => first + i))(
  'random program %i matches JS',
  async (seed) => {
    const source = randomProgram(seed);
    const fn = new Function(`return ${source}`)();
    const options = {
      translated: translateSource(source.replace('(x, y, v)', '(x, y, v: number[])')),
      eager: seed % 4 === 3,
      opset: seed % 2 ? 13 : 21,
    };
    await expectMatch(fn, [X, Y, ARRAYS[seed % 5 < 2 ? 0 : seed % 5 < 4 ? 1 : 2]], options).catch((error) => {
      error.message += `\n${source}`;
      throw error;
    });
  },
);
