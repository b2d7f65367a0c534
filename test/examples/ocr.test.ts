import { mkdtemp, readFile, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { InferenceSession, Tensor } from 'onnxruntime-node';
import { PNG } from 'pngjs';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { buildReader } from '../../examples/ocr.js';

let folder, session;

beforeAll(async () => {
  folder = await mkdtemp(join(tmpdir(), 'ocr-'));
  await (await buildReader()).save(join(folder, 'ocr.onnx'));
  session = await InferenceSession.create(join(folder, 'ocr.onnx'), { intraOpNumThreads: 1 });
}, 60_000);

afterAll(async () => {
  await session?.release();
  await rm(folder, { recursive: true });
});

async function expectToRead(pixels, shape, line) {
  const { characters, text } = await session.run({ image: new Tensor('uint8', pixels, shape) });
  expect([characters.data, text.data]).toEqual([[...line], [line]]);
}

// The pictures come from scripts/record-kits.py.
it.each([
  [0, 3, 'Invoice 2048'],
  [0, 4, 'Invoice 2048'],
  [1, 1, 'Total: 1100.55'],
  [2, 3, 'Hello'],
  [3, 4, 'Room 7'],
  [4, 3, '7'],
])('reads picture %i, with %i channels, in bare onnxruntime as "%s"', async (index, channels, line) => {
  const { data, height, width } = PNG.sync.read(
    await readFile(new URL(`ocr/line-${index}.png`, import.meta.url)),
  );
  await expectToRead(
    Uint8Array.from(data).filter((_, i) => i % 4 < channels),
    [height, width, channels],
    line,
  );
});

it.each([
  [1, 1],
  [300, 2],
  [20, 400],
])('reads nothing on a white page of %i by %i', (height, width) =>
  expectToRead(new Uint8Array(height * width).fill(255), [height, width, 1], ''),
);
