import { LimitError } from '../../ir/errors.js';
import { platform } from '../../runtime/platform.js';
import { decodeSource } from './encoding.js';
import { MOST_SOURCE } from './syntax.js';

/** The real path of a file, and its text. */
export function readSource(given: string | URL): { path: string; text: string } {
  const { path, bytes } = platform.files.readSource(given, 2 * MOST_SOURCE);
  if (!bytes) throw new LimitError(`${path} is past the limit of ${MOST_SOURCE} characters for a source.`);
  return { path, text: decodeSource(path, bytes) };
}
