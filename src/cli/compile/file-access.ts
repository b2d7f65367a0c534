/**
 * Watches what a user's module reads while it is compiled. Neither jiti nor Node's `require` has a hook for that, and
 * the module may open weights or a model by itself, so the functions of `node:fs` are wrapped.
 */
import fs from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import { recordRead } from '../files-read.js';
import { isUserSource, sourceText } from './source-text.js';

type FileFunction = (path: fs.PathLike, options?: unknown, ...rest: unknown[]) => unknown;

const READERS = [
  [fs, ['readFileSync', 'readFile', 'createReadStream', 'openSync', 'open']],
  [fs.promises, ['readFile', 'open']],
] as const;

/** From now on, each file that is opened counts as an input, and source code is decoded as it was saved. */
export function interceptReads(): void {
  for (const [owner, names] of READERS) {
    const functions = owner as unknown as Record<string, FileFunction>;
    for (const name of names) {
      const original = functions[name];
      functions[name] = (path, ...rest) => {
        const [options] = rest;
        const isWrite = name.startsWith('open') && typeof options === 'string' && /^[wa]/.test(options);
        if (!isWrite) recordRead(path);
        if (name === 'readFileSync' && options === 'utf8' && typeof path === 'string' && isUserSource(path))
          return sourceText(path, original(path) as Buffer);
        return original(path, ...rest);
      };
    }
  }
  syncBuiltinESMExports();
}
