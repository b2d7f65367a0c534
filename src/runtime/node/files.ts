/** The file system in Node. */
import { readFileSync, realpathSync, statSync } from 'node:fs';
import { mkdtemp, readFile, rm, stat } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { basename, dirname, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { ArgumentError, FileError, LimitError, messageOf } from '../../ir/errors.js';
import { openDataFile, resolveWithin } from './external-data.js';
import type { FileSystem } from '../platform.js';
import { recordNeed } from './needed-data.js';
import { fileError, localPath, requireRegular } from './paths.js';
import { writeTogether } from './write.js';

function companionPath(path: string, location: string): string {
  const folder = dirname(path);
  const companion = join(folder, location);
  if (resolve(companion) === resolve(path)) {
    throw new ArgumentError(
      `the external data cannot have the model's own name, ${JSON.stringify(location)}.`,
    );
  }
  try {
    if (resolveWithin(folder, dirname(companion))) return companion;
  } catch (error) {
    throw fileError('write', companion, error);
  }
  throw new ArgumentError(
    `the external data location ${JSON.stringify(location)} leaves the model's folder by a link.`,
  );
}

/** Where the `paths` and `baseUrl` of the nearest tsconfig.json send an import. */
function aliasedPaths(from: string, specifier: string): string[] {
  // Few programs need it, so it is not loaded with the library.
  const { createPathsMatcher, getTsconfig } = createRequire(import.meta.url)(
    'get-tsconfig',
  ) as typeof import('get-tsconfig');
  try {
    const config = getTsconfig(dirname(from));
    return (config && createPathsMatcher(config)?.(specifier)) ?? [];
  } catch (error) {
    throw fileError('read the tsconfig.json of', from, error);
  }
}

/** `files.write` is atomic. */
export const files: FileSystem = {
  nameOf: (path) => basename(localPath(path)),

  async read(file, mostBytes) {
    const path = localPath(file);
    try {
      const stats = await stat(path);
      requireRegular(stats);
      if (stats.size <= mostBytes) return await readFile(path);
      throw new LimitError(`${path} has ${stats.size} bytes, past the limit of ${mostBytes} for one file.`);
    } catch (error) {
      throw fileError('read', path, error);
    }
  },

  async openBeside(file, location) {
    const model = localPath(file);
    const data = openDataFile(dirname(model), location);
    try {
      recordNeed(model, join(dirname(model), location));
    } catch (error) {
      throw fileError('read', model, error);
    }
    return data;
  },

  async write(file, content, companion) {
    const path = localPath(file);
    const others = companion
      ? [{ path: companionPath(path, companion.location), content: companion.content }]
      : [];
    await writeTogether([...others, { path, content }]);
  },

  async withTemporary(name, use) {
    const folder = await mkdtemp(join(tmpdir(), 'onnx-array-')).catch((error: unknown) => {
      throw fileError('make a folder in', tmpdir(), error);
    });
    try {
      return await use(join(folder, name));
    } finally {
      await rm(folder, { recursive: true, force: true });
    }
  },

  readSource(given, mostBytes) {
    let path = String(given);
    try {
      path = realpathSync(path.startsWith('file:') ? fileURLToPath(path) : path);
      const stats = statSync(path);
      if (!stats.isFile()) throw new Error('it is not a file');
      return { path, bytes: stats.size <= mostBytes ? readFileSync(path) : undefined };
    } catch (cause) {
      throw new FileError(`cannot read ${path}: ${messageOf(cause)}.`, { cause });
    }
  },

  findImport(from, specifier) {
    const paths = /^\.\.?(\/|$)/.test(specifier)
      ? [resolve(dirname(from), specifier)]
      : aliasedPaths(from, specifier);
    const endings = ['', '.ts', '.tsx', '.mts', '.js', '.mjs', '/index.ts', '/index.js'];
    const candidates = paths.flatMap((path) => [
      path.replace(/\.([cm]?)js(x?)$/, '.$1ts$2'),
      ...endings.map((ending) => path + ending),
    ]);
    return candidates.find((candidate) => {
      try {
        return statSync(candidate).isFile();
      } catch {
        return false;
      }
    });
  },
};
