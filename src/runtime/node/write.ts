/** Atomic writes in Node: everything goes to temporary files first, which then take the old files' places. */
import { createReadStream, lstatSync, renameSync, rmSync, type Stats } from 'node:fs';
import { open, rm, type FileHandle } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import type { FileContent } from '../platform.js';
import { destinationOf, inRealFolder } from './destination.js';
import { requireUnneeded } from './needed-data.js';
import { fileError, requireRegular } from './paths.js';

/** A file to write. */
export interface Target {
  readonly path: string;
  readonly content: FileContent;
}

const BATCH_BYTES = 2 ** 20;
/** One system call takes less than 2 GiB. */
const WRITE_BYTES = 2 ** 30;

const unfinished = new Set<string>();

/** Removes the temporary files of the writes in progress. It is for a process that is about to end. */
export function discardUnfinished(): void {
  for (const path of unfinished) rmSync(path, { force: true });
}

function spareName(path: string, suffix: string): string {
  return join(dirname(path), `.onnx-array-${crypto.randomUUID()}.${suffix}`);
}

/** Joins small chunks, so that a model of many small tensors does not cost a system call for each. */
async function* batches(content: FileContent): AsyncIterable<Uint8Array> {
  if (typeof content === 'string') return yield Buffer.from(content);
  if (ArrayBuffer.isView(content)) return yield content;
  let held: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of content) {
    if (size + chunk.length > BATCH_BYTES) {
      yield Buffer.concat(held);
      [held, size] = [[], 0];
    }
    if (chunk.length > BATCH_BYTES) yield chunk;
    else {
      held.push(chunk);
      size += chunk.length;
    }
  }
  yield Buffer.concat(held);
}

async function writeAll(file: FileHandle, content: FileContent): Promise<void> {
  for await (const batch of batches(content)) {
    for (let done = 0; done < batch.length;) {
      done += (await file.write(batch.subarray(done, done + WRITE_BYTES))).bytesWritten;
    }
  }
}

/** Writes into a file as it stands, which is not atomic. */
async function writeInto(path: string, flags: 'a' | 'w', content: FileContent): Promise<void> {
  const file = await open(path, flags);
  try {
    await writeAll(file, content);
  } finally {
    await file.close();
  }
}

/** Gives a new file the owner and mode of the old. Returns false if this user may not give it that owner. */
async function inherit(file: FileHandle, { uid, gid, mode }: Stats): Promise<boolean> {
  const own = await file.stat();
  const isOwned =
    (own.uid === uid && own.gid === gid) ||
    (await file.chown(uid, gid).then(
      () => true,
      () => false,
    ));
  await file.chmod(mode & (isOwned ? 0o7777 : 0o777));
  return isOwned;
}

/** Writes a temporary file. Returns whether it has the owner of the file that it is to replace. */
async function stage({ path, content }: Target, temporary: string): Promise<boolean> {
  const found = lstatSync(path, { throwIfNoEntry: false });
  const old = found?.isSymbolicLink() ? undefined : found;
  if (old) requireRegular(old);
  const file = await open(temporary, 'wx');
  try {
    const isOwned = !old || (await inherit(file, old));
    await writeAll(file, content);
    await file.sync();
    return isOwned;
  } finally {
    await file.close();
  }
}

/**
 * Several renames cannot be one step. The old files are moved aside first, the last one before the others, so
 * that even a crash never leaves a model beside another model's weights. This is synchronous so that two saves
 * cannot interleave.
 */
function commit(paths: readonly string[], temporaries: readonly string[]): void {
  const moves: (readonly [from: string, to: string])[] = [];
  const move = (from: string, to: string): void => {
    renameSync(from, to);
    moves.push([from, to]);
  };
  const old =
    paths.length > 1 ? paths.filter((path) => lstatSync(path, { throwIfNoEntry: false })).reverse() : [];
  const backups = old.map((path) => spareName(path, 'old'));
  try {
    old.forEach((path, i) => move(path, backups[i]));
    paths.forEach((path, i) => move(temporaries[i], path));
  } catch (error) {
    for (const [from, to] of moves.reverse()) renameSync(to, from);
    throw error;
  }
  for (const backup of backups) rmSync(backup, { force: true });
}

/**
 * Writes all the files or none; the last is the one that refers to the others. It is written through a link, unless
 * that would part it from the others. Those replace any links, as they must end up in its folder.
 */
export async function writeTogether(targets: readonly Target[]): Promise<void> {
  const main = targets.at(-1)!;
  const isAlone = targets.length === 1;
  const temporaries: string[] = [];
  let current = main.path;
  try {
    const destination = destinationOf(main.path);
    if (destination.isStream) {
      if (!isAlone) throw new Error('it is a pipe or a device, so no second file can go beside it');
      return await writeInto(destination.path, 'a', main.content);
    }
    const paths = targets.map(({ path }) => inRealFolder(path));
    if (isAlone || dirname(destination.path) === dirname(paths.at(-1)!))
      paths[paths.length - 1] = destination.path;
    if (new Set(paths).size < paths.length) throw new Error('it is a link to its own data file');
    requireUnneeded(paths);
    let isOwned = true;
    for (const [i, { path, content }] of targets.entries()) {
      current = path;
      temporaries.push(spareName(paths[i], 'tmp'));
      unfinished.add(temporaries[i]);
      isOwned = await stage({ path: paths[i], content }, temporaries[i]);
    }
    if (isOwned || !isAlone) commit(paths, temporaries);
    // A rename would take the file away from its owner.
    else await writeInto(paths[0], 'w', createReadStream(temporaries[0]));
  } catch (error) {
    throw fileError('write', current, error);
  } finally {
    await Promise.allSettled(temporaries.map((path) => rm(path, { force: true })));
    for (const path of temporaries) unfinished.delete(path);
  }
}
