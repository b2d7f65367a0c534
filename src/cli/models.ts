/** Reads and writes the models that arguments name. */
import { Model } from '../api/model.js';
import { FILE_LIMITS } from '../codec/index.js';
import { ArgumentError } from '../ir/index.js';
import { counted } from '../tools/table.js';
import type { ModelOutput } from './arguments.js';
import { openInput, readWhole } from './input.js';
import { checkBinaryOutput, checkOutput, interruptible, isFile } from './output.js';
import { say, writeOut } from './terminal.js';

/** Loads a file, or stdin for `-`. */
export async function loadModel(path: string): Promise<Model> {
  if (path !== '-') return Model.load(path);
  return Model.fromBytes(await readWhole(await openInput(path), FILE_LIMITS.messageBytes));
}

/** Refuses, before any work is done, a place that a model cannot go to. */
export function checkModelOutput(
  { output, externalData }: ModelOutput,
  sources: readonly string[] = [],
): void {
  checkBinaryOutput(output);
  checkOutput(output, sources);
  if (externalData && !isFile(output)) throw new ArgumentError('--external-data needs a file as --output.');
}

/** Writes a model, and says so. `detail` is added to that message. */
export async function saveModel(
  model: Model,
  { output, externalData }: ModelOutput,
  detail = '',
): Promise<void> {
  if (!isFile(output)) return writeOut(model.toBytes());
  await interruptible(() => model.save(output, { externalData }));
  const opset = model.opset === undefined ? '' : `, opset ${model.opset}`;
  say(`wrote ${output}: ${counted(model.ir.graph.nodeCount, 'node')}${opset}${detail}`);
}
