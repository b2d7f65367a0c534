import * as ort from 'onnxruntime-node';
import { afterEach, expect, test, vi } from 'vitest';
import { FileError, LimitError } from '../../src/ir/index.js';
import { platform } from '../../src/runtime/browser.js';

const { files } = platform;

function serve(status = 200) {
  const fetch = vi.fn(async () => new Response(Uint8Array.of(1, 2, 3), { status }));
  vi.stubGlobal('fetch', fetch);
  return fetch;
}

afterEach(() => vi.unstubAllGlobals());

test('a file is fetched, up to a limit', async () => {
  serve();
  expect(await files.read('m.onnx', 3)).toEqual(Uint8Array.of(1, 2, 3));
  await expect(files.read('m.onnx', 2)).rejects.toThrow(LimitError);
});

test('an error page is not taken for the file', async () => {
  serve(404);
  await expect(files.read('m.onnx', 3)).rejects.toThrow(/cannot fetch m.onnx: the server answered 404/);
});

test('external data is fetched from beside the model, its location taken as a plain path', async () => {
  const fetch = serve();
  const data = await files.openBeside('/models/m.onnx?v=a/b', '%2e%2e/a b+?.bin');
  expect(fetch).toHaveBeenCalledWith('/models/%252e%252e/a%20b%2B%3F.bin');
  expect(data.read(1, 2)).toEqual(Uint8Array.of(2, 3));
});

test('writing is refused', () => expect(files.write('m.onnx', '')).rejects.toThrow(FileError));

test('the runtime is the global of a script tag', () => {
  vi.stubGlobal('ort', ort);
  expect(platform.findRuntime()).toBe(ort);
});

test.each([undefined, { tagName: 'DIV' }])('says what to import when the global is %o', (value) => {
  vi.stubGlobal('ort', value);
  expect(() => platform.findRuntime()).toThrow("import 'onnx-array/web'");
});

test('what needs Node is refused with a remedy', async () => {
  expect(() => files.readSource('f.ts', 9)).toThrow(/use translateSource/);
  expect(() => platform.protoLibrary()).toThrow(/give the option \{ onnx \}/);
  await expect(platform.readProfile(async () => {})).rejects.toThrow(/profiling needs Node/);
});
