/** Reads external data in Node. */
import { closeSync, constants, fstatSync, openSync, readSync, realpathSync, type BigIntStats } from 'node:fs';
import { isAbsolute, join, relative, sep } from 'node:path';
import { dataFileOf, type DataFile } from '../../codec/index.js';
import { FormatError } from '../../ir/errors.js';
import { fileError, requireRegular, versionOf } from './paths.js';

/** A file up to this size is read at once, so that a model with a file per tensor holds few of them open. */
const EAGER_BYTES = 2 ** 24;
const READ_BYTES = 2 ** 30;

/** Large files that tensors still refer to. Loading one many times opens it once. */
const openFiles = new Map<string, WeakRef<DataFile>>();

const closer = new FinalizationRegistry<{ descriptor: number; version: string }>(
  ({ descriptor, version }) => {
    closeSync(descriptor);
    if (!openFiles.get(version)?.deref()) openFiles.delete(version);
  },
);

function readRange(descriptor: number, offset: number, length: number): Uint8Array {
  const bytes = new Uint8Array(length);
  for (let done = 0; done < length;) {
    const part = bytes.subarray(done, done + READ_BYTES);
    const count = readSync(descriptor, part, 0, part.length, offset + done);
    if (count === 0) throw new Error('it ended early');
    done += count;
  }
  return bytes;
}

/** The file stays open, so its tensors outlive its being replaced, moved or removed. */
function lazyFile(descriptor: number, path: string, stats: BigIntStats): DataFile {
  const version = versionOf(stats);
  const read = (offset: number, length: number): Uint8Array => {
    try {
      const bytes = readRange(descriptor, offset, length);
      if (versionOf(fstatSync(descriptor, { bigint: true })) === version) return bytes;
      throw new Error('it has been changed since the model was loaded. Load the model again');
    } catch (error) {
      throw fileError('read the external data in', path, error);
    }
  };
  const file = { size: Number(stats.size), read };
  openFiles.set(version, new WeakRef(file));
  closer.register(file, { descriptor, version });
  return file;
}

/** Where a path leads once its links are followed, or undefined if that is outside the folder. */
export function resolveWithin(folder: string, path: string): string | undefined {
  const real = realpathSync(path);
  const route = relative(realpathSync(folder), real);
  return route.split(sep)[0] === '..' || isAbsolute(route) ? undefined : real;
}

/** Opens the file at a location within `folder`. */
export function openDataFile(folder: string, location: string): DataFile {
  const path = join(folder, location);
  let descriptor: number | undefined;
  try {
    const real = resolveWithin(folder, path);
    if (!real) {
      throw new FormatError(
        `the external data location ${JSON.stringify(location)} leaves the model's folder by a link. ` +
          'Copy the file into the folder.',
      );
    }
    // Without O_NONBLOCK, opening a named pipe waits for a writer.
    descriptor = openSync(real, constants.O_RDONLY | constants.O_NOFOLLOW | constants.O_NONBLOCK);
    const stats = fstatSync(descriptor, { bigint: true });
    requireRegular(stats);
    if (stats.size <= EAGER_BYTES) return dataFileOf(readRange(descriptor, 0, Number(stats.size)));
    const shared = openFiles.get(versionOf(stats))?.deref();
    if (shared) return shared;
    const file = lazyFile(descriptor, path, stats);
    descriptor = undefined;
    return file;
  } catch (error) {
    throw fileError('read the external data in', path, error);
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}
