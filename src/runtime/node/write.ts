/** Atomic writes in Node: everything goes to temporary files first, which then take the old files' places. */
import { lstatSync, renameSync, rmSync } from 'node:fs';
import { open, realpath, rm, type FileHandle } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import type { FileContent } from '../platform.js';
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

async function stage({ path, content }: Target, temporary: string): Promise<void> {
  const found = lstatSync(path, { throwIfNoEntry: false });
  const old = found?.isSymbolicLink() ? undefined : found;
  if (old) requireRegular(old);
  const file = await open(temporary, 'wx');
  try {
    if (old) await file.chmod(old.mode & 0o777);
    await writeAll(file, content);
    await file.sync();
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
 * Writes all the files or none; the last is the one that refers to the others. A single file is written through
 * a link. Several replace any links, as they must end up in one folder.
 */
export async function writeTogether(targets: readonly Target[]): Promise<void> {
  const paths = targets.map(({ path }) => path);
  if (paths.length === 1) paths[0] = await realpath(paths[0]).catch(() => paths[0]);
  const temporaries = paths.map((path) => spareName(path, 'tmp'));
  for (const path of temporaries) unfinished.add(path);
  let current = '';
  try {
    for (const [i, { path, content }] of targets.entries()) {
      current = path;
      await stage({ path: paths[i], content }, temporaries[i]);
    }
    commit(paths, temporaries);
  } catch (error) {
    await Promise.allSettled(temporaries.map((path) => rm(path, { force: true })));
    throw fileError('write', current, error);
  } finally {
    for (const path of temporaries) unfinished.delete(path);
  }
}
