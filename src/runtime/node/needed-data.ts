/** Remembers which loaded model files need which data files, so that no save leaves one without its weights. */
import { lstatSync, readdirSync, realpathSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { FileError } from '../../ir/errors.js';
import { inRealFolder } from './destination.js';
import { versionOf } from './paths.js';

/** For the path of each data file, the version of each model file that refers to it, and that file's folder. */
const dependents = new Map<string, Map<string, string>>();

/** Records that the model file at one path keeps weights at the other. */
export function recordNeed(model: string, data: string): void {
  const version = versionOf(statSync(model, { bigint: true }));
  // Replacing a link loses the weights as surely as replacing its target.
  for (const path of [inRealFolder(data), realpathSync.native(data)]) {
    const models = dependents.get(path) ?? new Map<string, string>();
    dependents.set(path, models.set(version, dirname(realpathSync.native(model))));
  }
}

/** The names that a file has in its folder now. It may have been renamed, linked, changed or removed. */
function namesOf(version: string, folder: string): string[] {
  if (!statSync(folder, { throwIfNoEntry: false })) return [];
  return readdirSync(folder)
    .map((name) => join(folder, name))
    .filter((path) => {
      const stats = lstatSync(path, { bigint: true, throwIfNoEntry: false });
      return stats && versionOf(stats) === version;
    });
}

/** Refuses to replace these real paths if one holds the weights of a loaded model file that is not among them. */
export function requireUnneeded(paths: readonly string[]): void {
  for (const path of paths) {
    const models = dependents.get(path);
    if (!models || !lstatSync(path, { throwIfNoEntry: false })) continue;
    for (const [version, folder] of models) {
      const names = namesOf(version, folder);
      if (names.length === 0) models.delete(version);
      const other = names.find((name) => !paths.includes(name));
      if (other)
        throw new FileError(`cannot write ${path}: it holds the weights of ${other}. Choose another name.`);
    }
  }
}
