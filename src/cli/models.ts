/** Reads and writes the models that arguments name. */
import { dirname, join } from 'node:path';
import { Model } from '../api/model.js';
import { FILE_LIMITS, type DataFile } from '../codec/index.js';
import { ArgumentError, FileError } from '../ir/index.js';
import { decodeWithData, defaultLocation, loadModelFile } from '../runtime/model-files.js';
import { files } from '../runtime/node/files.js';
import { counted } from '../tools/table.js';
import type { ModelOutput } from './arguments.js';
import { recordRead, roleOf } from './files-read.js';
import { openInput, readWhole } from './input.js';
import { checkBinaryOutput, checkOutput, interruptible, isFile } from './output.js';
import { note, say, writeOut } from './terminal.js';

/** Told of a data file that cannot be read, and why. */
type MissingData = (location: string, reason: string) => void;

/** Loads a file, or stdin for `-`. A data file that cannot be read is an error, unless `onMissing` is given. */
export async function loadModel(path: string, onMissing?: MissingData): Promise<Model> {
  if (path === '-') {
    const bytes = await readWhole(await openInput(path), FILE_LIMITS.messageBytes);
    recordRead(process.stdin.fd, 'model');
    const reason = (location: string): string => `stdin has no folder in which to find ${location}.`;
    return new Model(
      await decodeWithData(bytes, async (location) => void onMissing?.(location, reason(location))),
    );
  }
  async function open(location: string): Promise<DataFile | undefined> {
    recordRead(join(dirname(path), location), 'weights');
    try {
      return await files.openBeside(path, location);
    } catch (error) {
      if (!onMissing || !(error instanceof FileError)) throw error;
      return void onMissing(location, error.message);
    }
  }
  recordRead(path, 'model');
  return new Model(await loadModelFile(path, open));
}

/** Loads a model to be looked at, which needs no weights. Gives the data files that are missing, and says so. */
export async function loadToInspect(path: string): Promise<{ model: Model; missingData: string[] }> {
  const missing = new Map<string, string>();
  const model = await loadModel(path, (location, reason) => missing.set(location, reason));
  // Some exporters write a file for each tensor.
  const [reason] = missing.values();
  const others = missing.size > 1 ? ` So it is with ${counted(missing.size - 1, 'more file')}.` : '';
  if (reason) note(`weights are missing: ${reason}${others}`);
  return { model, missingData: [...missing.keys()] };
}

/** Refuses a place that a model cannot go to. Only a model that was loaded may be replaced, with its weights. */
export function checkModelOutput({ output, externalData }: ModelOutput): void {
  checkBinaryOutput(output);
  checkOutput(output, 'model');
  if (!externalData) return;
  if (!isFile(output)) throw new ArgumentError('--external-data needs a file as --output.');
  const isInPlace = roleOf(output) === 'model';
  checkOutput(join(dirname(output), defaultLocation(output)), isInPlace ? 'weights' : undefined);
}

/** Writes a model, and says so. `detail` is added to that message. */
export async function saveModel(
  model: Model,
  { output, externalData }: ModelOutput,
  detail = '',
): Promise<void> {
  checkModelOutput({ output, externalData });
  if (!isFile(output)) return writeOut(model.toBytes());
  await interruptible(() => model.save(output, { externalData }));
  const opset = model.opset === undefined ? '' : `, opset ${model.opset}`;
  say(`wrote ${output}: ${counted(model.ir.graph.nodeCount, 'node')}${opset}${detail}`);
}
