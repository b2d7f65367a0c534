/** Loops nested deep, whose attempts must not multiply. Only the innermost body takes a tanh, so that counts them. */
import { spec, toOnnx } from 'onnx-array';
import { translate } from 'onnx-array/translate';
import { expect, test, vi } from 'vitest';
import { ProgramBuilder } from '../../src/translate/program/builder.js';
import { runOnce } from '../support/check.js';

const DEPTH = 7;

/** Statements that compute `s${i}`, around the statements `inner` that compute `s${i - 1}`. */
const LEVELS = {
  for: (i, inner) => `let s${i} = 0; for (let k = 0; k < n; k++) { ${inner} s${i} = s${i} / 2 + s${i - 1}; }`,
  while: (i, inner) => `let s${i} = 0; while (s${i} < n) { ${inner} s${i} += s${i - 1}; }`,
  sum: (i, inner) => `let s${i} = 0; for (const v of xs) { ${inner} s${i} += v * s${i - 1}; }`,
  break: (i, inner) =>
    `let s${i} = 0; for (const v of xs) { ${inner} s${i} = s${i} * v + s${i - 1}; if (s${i} > 3) break; }`,
  reduce: (i, inner) => `const s${i} = xs.reduce((a, v) => { ${inner} return a * v + s${i - 1}; }, 0);`,
};

test.each(Object.entries(LEVELS))(`%s, ${DEPTH} deep, is translated at most d² times`, async (_, level) => {
  let body = 'const s0 = Math.tanh(x);';
  for (let i = 1; i <= DEPTH; i++) body = level(i, body);
  const fn = (0, eval)(`(x, n, xs) => { ${body} return s${DEPTH}; }`);
  const call = vi.spyOn(ProgramBuilder.prototype, 'call');
  const model = toOnnx(translate(fn), [spec('float32', []), spec('int32', []), spec('float32', ['N'])]);
  const attempts = call.mock.calls.filter(([name]) => name === 'tanh').length;
  call.mockRestore();
  expect(attempts).toBeGreaterThan(0);
  expect(attempts).toBeLessThanOrEqual(DEPTH ** 2);
  const inputs = [0.75, 2, [0.5, 0.25]];
  expect((await runOnce(model, inputs))[0].data[0]).toBeCloseTo(fn(...inputs), 4);
});
