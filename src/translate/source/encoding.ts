import { FileError } from '../../ir/errors.js';

/** Without a byte-order mark, UTF-16 shows by its zero bytes: source code is mostly ASCII. */
function encodingOf(bytes: Uint8Array): string {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return 'utf-16le';
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return 'utf-16be';
  const zero = bytes.subarray(0, 64).indexOf(0);
  return zero < 0 ? 'utf-8' : zero % 2 === 1 ? 'utf-16le' : 'utf-16be';
}

/** The text of a source file. A code page is never guessed. */
export function decodeSource(path: string, bytes: Uint8Array): string {
  const encoding = encodingOf(bytes);
  try {
    const text = new TextDecoder(encoding, { fatal: true }).decode(bytes);
    if (!text.slice(0, 64).includes('\0')) return text;
  } catch {
    // Reported below, with the line.
  }
  const [readable] = new TextDecoder(encoding).decode(bytes).split(/\0|\uFFFD/);
  const line = readable.split('\n').length;
  throw new FileError(
    `${path}:${line}: the file is not UTF-8 or UTF-16 text. Its encoding may be a code page such as Windows-1252. Save it as UTF-8.`,
  );
}
