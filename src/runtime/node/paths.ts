/** Paths and failures in Node. */
import type { BigIntStats } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { ArgumentError, FileError, messageOf, OnnxArrayError } from '../../ir/errors.js';
import type { FilePath } from '../platform.js';

const REASONS: Record<string, string> = {
  ENOENT: 'there is no such file or folder',
  ENOTDIR: 'part of the path is not a folder',
  EISDIR: 'it is a folder',
  EACCES: 'permission is denied',
  EROFS: 'the file system is read-only',
  ENOSPC: 'the disk is full',
  ELOOP: 'its links form a loop',
};

/** The path that a string or a file URL names. */
export function localPath(path: FilePath): string {
  if (path === '' || (typeof path !== 'string' && !(path instanceof URL))) {
    throw new ArgumentError(
      `expected a path or a file URL, but got ${path === '' ? 'an empty string' : typeof path}.`,
    );
  }
  if (typeof path === 'string' && !/^(file|https?):\/\//i.test(path)) return path;
  try {
    return fileURLToPath(path);
  } catch {
    throw new ArgumentError(`${path} is not a local file. Fetch it, and give its bytes to Model.fromBytes.`);
  }
}

/** Our error for a failure to `action` (such as "read") a path. */
export function fileError(action: string, path: string, cause: unknown): OnnxArrayError {
  if (cause instanceof OnnxArrayError) return cause;
  const reason = REASONS[(cause as NodeJS.ErrnoException).code ?? ''] ?? messageOf(cause);
  return new FileError(`cannot ${action} ${path}: ${reason}.`, { cause });
}

/** What tells a file from every other, and from itself after a change. A new name changes nothing. */
export function versionOf({ dev, ino, size, mtimeNs }: BigIntStats): string {
  return `${dev}:${ino}:${size}:${mtimeNs}`;
}

/** Refuses folders, and devices and pipes, which may never end and must not be replaced. */
export function requireRegular(stats: { isFile(): boolean; isDirectory(): boolean }): void {
  if (!stats.isFile()) throw new Error(stats.isDirectory() ? REASONS.EISDIR : 'it is not a regular file');
}
