import * as ort from 'onnxruntime-node';
import { afterEach, expect, it, vi } from 'vitest';
import { loadRuntime } from '../../src/runtime/load-runtime.browser.js';

afterEach(() => vi.unstubAllGlobals());

it('takes the global of a script tag', async () => {
  vi.stubGlobal('ort', ort);
  expect(await loadRuntime()).toBe(ort);
});

it.each([undefined, { tagName: 'DIV' }])('says what to import when the global is %o', async (value) => {
  vi.stubGlobal('ort', value);
  await expect(loadRuntime()).rejects.toThrow("import 'onnx-array/web'");
});
