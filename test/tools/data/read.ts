import { tensorType, type ElementType, type Shape, type Tensor } from '../../../src/ir/index.js';
import type { CsvOptions } from '../../../src/tools/data/csv-layout.js';
import { openCsv } from '../../../src/tools/data/csv-read.js';
import { openJsonLines } from '../../../src/tools/data/json-lines.js';
import { readJson } from '../../../src/tools/data/json-read.js';
import { openParquet } from '../../../src/tools/data/parquet.js';

export const port = (name: string, dtype: ElementType, shape: Shape = ['N']) => ({
  name,
  dtype,
  shape,
  type: tensorType(dtype, shape),
});

/** Pieces of three bytes, which split characters and line ends. */
export async function* chunks(file: string | Uint8Array) {
  const bytes = Buffer.from(file);
  for (let at = 0; at < bytes.length; at += 3) yield bytes.subarray(at, at + 3);
}

export const plain = (tensors: ReadonlyMap<string, Tensor>) =>
  Array.from(tensors.values(), (x) => Array.from(x.values() as ArrayLike<unknown>));

/** The elements that a file gives each input. The end of `name` chooses the reader. */
export async function read(
  name: string,
  file: string | Uint8Array,
  inputs: ReturnType<typeof port>[],
  options: CsvOptions = {},
  notes: string[] = [],
) {
  const note = (message: string) => void notes.push(message);
  if (name.endsWith('.json')) return plain(await readJson(chunks(file), inputs, inputs, options, note));
  const table = await (name.endsWith('.parquet')
    ? openParquet(new Uint8Array(file as Uint8Array).buffer, inputs, options, note)
    : (name.endsWith('.jsonl') ? openJsonLines : openCsv)(chunks(file), inputs, options, note));
  const batches = [];
  for await (const { tensors } of table.batches(999)) batches.push(plain(tensors));
  return inputs.map((_, i) => batches.flatMap((batch) => batch[i]));
}
