/** Where a write to a path ends up, in Node. */
import { lstatSync, readlinkSync, realpathSync, statSync } from 'node:fs';
import { basename, dirname, isAbsolute, join, sep } from 'node:path';

export interface Destination {
  /** The real path. The file need not exist yet. */
  readonly path: string;
  /** Whether it is a pipe, a device or an open descriptor, which takes bytes as they come and cannot be replaced. */
  readonly isStream: boolean;
}

/** The folders of open descriptors, such as /dev/stdout leads to. */
const DESCRIPTORS = /^\/(dev|proc\/\d+(\/task\/\d+)?)\/fd$/;

/** The path with the links among its folders followed. Its last part may still be a link. */
export const inRealFolder = (path: string): string =>
  join(realpathSync.native(dirname(path)), basename(path));

/** Follows links, even one whose target is yet to be made. */
export function destinationOf(given: string): Destination {
  // This throws for links that form a loop, so the walk below ends.
  const stats = statSync(given, { throwIfNoEntry: false });
  if (stats && !stats.isFile() && !stats.isDirectory()) return { path: given, isStream: true };
  for (let path = inRealFolder(given); ;) {
    if (DESCRIPTORS.test(dirname(path))) return { path, isStream: true };
    if (!lstatSync(path, { throwIfNoEntry: false })?.isSymbolicLink()) return { path, isStream: false };
    // `join` would cancel a `..` against a folder that may itself be a link.
    const target = readlinkSync(path);
    path = inRealFolder(isAbsolute(target) ? target : dirname(path) + sep + target);
  }
}
