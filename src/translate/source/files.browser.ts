/** A browser has no source files to read. */
import { FileError } from '../../ir/errors.js';

export function readSource(given: string | URL): { path: string; text: string } {
  throw new FileError(
    `cannot read ${given}: a browser has no file system. Fetch it, and use translateSource.`,
  );
}

export function findImport(): undefined {
  return undefined;
}
