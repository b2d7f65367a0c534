import { expect, it } from 'vitest';
import { spec, toOnnx } from '../../src/index.js';
import { translate } from '../../src/translate/index.js';
import { runOnce } from '../support/check.js';

function greatest(values) {
  let best = -Infinity;
  for (const value of values) if (value > best) best = value;
  return best;
}

it.each([
  [
    'a running maximum',
    greatest,
    ['N', 'M'],
    [
      [-3, -1.5, -2],
      [4, 0, 2],
    ],
  ],
  ['a cast to int32', (x) => x | 0, ['N'], [-2.5, 0.5, 7.75]],
])('looks for NaN in %s only at the default target', async (_, fn, shape, input) => {
  const translated = translate(fn);
  const [portable, exact] = ['portable', 'onnxruntime'].map((target) =>
    toOnnx(translated, [spec('float32', shape)], { target }),
  );
  expect(String(exact)).toMatch(/IsNaN/);
  expect(String(portable)).not.toMatch(/IsNaN/);
  const [result] = await runOnce(portable, [input]);
  expect(result.toArray().map(Number)).toEqual(input.map((item) => fn(item)));
});
