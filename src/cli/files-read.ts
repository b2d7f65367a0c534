/** The files that this command has read, so that it writes over none of them. */
import { fstatSync, statSync, type PathLike } from 'node:fs';

/** What a file was read as. A model may be rewritten in place, and its weights with it. */
export type Role = 'model' | 'weights' | 'other';

const roles = new Map<string, Role>();

/** The same for every name of a file, links and hard links too. Undefined unless it is a regular file. */
function identityOf(file: PathLike | number): string | undefined {
  try {
    const options = { bigint: true } as const;
    const stats = typeof file === 'number' ? fstatSync(file, options) : statSync(file, options);
    return stats.isFile() ? `${stats.dev}:${stats.ino}` : undefined;
  } catch {
    return undefined;
  }
}

/** Records that a path or a descriptor is read. */
export function recordRead(file: PathLike | number, role: Role = 'other'): void {
  const identity = identityOf(file);
  if (identity) roles.set(identity, role);
}

/** What a file was read as, if it was. */
export function roleOf(file: PathLike | number): Role | undefined {
  return roles.get(identityOf(file) ?? '');
}
