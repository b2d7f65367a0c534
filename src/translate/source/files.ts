import { FileError, LimitError } from '../../ir/errors.js';
import { platform } from '../../runtime/platform.js';
import { MOST_SOURCE } from './syntax.js';

/** Without a byte-order mark, UTF-16 shows by its zero bytes: source code is mostly ASCII. */
function encodingOf(bytes: Uint8Array): string {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return 'utf-16le';
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return 'utf-16be';
  const zero = bytes.subarray(0, 64).indexOf(0);
  return zero < 0 ? 'utf-8' : zero % 2 === 1 ? 'utf-16le' : 'utf-16be';
}

function decode(path: string, bytes: Uint8Array): string {
  const encoding = encodingOf(bytes);
  try {
    const text = new TextDecoder(encoding, { fatal: true }).decode(bytes);
    if (!text.slice(0, 64).includes('\0')) return text;
  } catch {
    // Reported below, with the line.
  }
  const [readable] = new TextDecoder(encoding).decode(bytes).split(/\0|\uFFFD/);
  const line = readable.split('\n').length;
  throw new FileError(`${path}:${line}: the file is not UTF-8 or UTF-16 text. Save it as UTF-8.`);
}

/** The real path of a file, and its text. */
export function readSource(given: string | URL): { path: string; text: string } {
  const { path, bytes } = platform.files.readSource(given, 2 * MOST_SOURCE);
  if (!bytes) throw new LimitError(`${path} is past the limit of ${MOST_SOURCE} characters for a source.`);
  return { path, text: decode(path, bytes) };
}
