/** Bytes to text, by what the file marks. A code page is never guessed. */
import iconv from 'iconv-lite';
import { describeValue } from '../../arguments/index.js';
import { ArgumentError, FormatError } from '../../ir/index.js';

export type Chunks = AsyncIterable<Uint8Array>;

/** Also what stops a quote that is never closed from swallowing a file. */
export const MAX_ROW_BYTES = 2 ** 24;

const SNIFF_BYTES = 512;

const MARKS: readonly (readonly [encoding: string, mark: readonly number[]])[] = [
  ['utf-32le', [0xff, 0xfe, 0, 0]],
  ['utf-32be', [0, 0, 0xfe, 0xff]],
  ['utf-16le', [0xff, 0xfe]],
  ['utf-16be', [0xfe, 0xff]],
  ['utf-8', [0xef, 0xbb, 0xbf]],
];

const BINARY_FORMATS: readonly (readonly [what: string, mark: readonly number[]])[] = [
  ['a zip archive, such as an Excel workbook. Save it as CSV', [0x50, 0x4b, 3, 4]],
  ['an Excel workbook. Save it as CSV', [0xd0, 0xcf, 0x11, 0xe0]],
  ['compressed with gzip. Unpack it, or pipe it in from zcat', [0x1f, 0x8b]],
];

/** What to do about text that holds bytes which could not be decoded. */
export const ENCODING_REMEDY = 'Save the file as UTF-8, or name its encoding, as in --encoding windows-1252.';

function detect(head: Uint8Array, given: string | undefined): string {
  const begins = ([, mark]: readonly [string, readonly number[]]): boolean =>
    mark.every((byte, i) => head[i] === byte);
  const binary = BINARY_FORMATS.find(begins);
  if (binary) throw new FormatError(`the file is not text, but ${binary[0]}.`);
  const known = MARKS.find(begins)?.[0] ?? given;
  if (known) return known;
  // Digits, delimiters and line ends have a zero high byte in UTF-16, and other text has at most a stray zero.
  const zeros = [0, 0];
  head.subarray(0, SNIFF_BYTES).forEach((byte, i) => byte === 0 && zeros[i % 2]++);
  const stray = Math.max(1, 4 * Math.min(...zeros), Math.min(head.length, SNIFF_BYTES) / 32);
  if (Math.max(...zeros) <= stray) return 'utf-8';
  return zeros[1] > zeros[0] ? 'utf-16le' : 'utf-16be';
}

/** Decodes one file. Bytes that cannot be decoded become U+FFFD, and matter only if that text is used. */
export class TextReader {
  #encoding: string | undefined;
  #validator: InstanceType<typeof TextDecoder> | undefined;

  constructor(encoding: string | undefined) {
    if (encoding !== undefined && !iconv.encodingExists(encoding)) {
      throw new ArgumentError(
        `${describeValue(encoding)} is not an encoding. Use a name such as utf-8, windows-1252 or shift_jis.`,
      );
    }
    this.#encoding = encoding;
  }

  /** Whether a piece of the text stands for bytes that could not be decoded. */
  isGarbled(text: string): boolean {
    return !this.#validator && text.includes('\ufffd');
  }

  /** Matches a header to inputs. If that fails on names that could not be decoded, the error says so. */
  explaining<T>(match: () => T): T {
    try {
      return match();
    } catch (error) {
      if (error instanceof FormatError && this.isGarbled(error.message))
        throw new FormatError(`the header holds bytes that cannot be decoded. ${ENCODING_REMEDY}`);
      throw error;
    }
  }

  /** The text in pieces, without a byte-order mark. */
  async *read(chunks: Chunks): AsyncGenerator<string> {
    let head = Buffer.alloc(0);
    let decoder: ReturnType<typeof iconv.getDecoder> | undefined;
    for await (const chunk of chunks) {
      if (!decoder) head = Buffer.concat([head, chunk]);
      if (!decoder && head.length < SNIFF_BYTES) continue;
      const bytes = decoder ? Buffer.from(chunk.buffer, chunk.byteOffset, chunk.length) : head;
      decoder ??= this.#open(head);
      yield decoder.write(this.#validated(bytes, true));
    }
    const rest = decoder ? Buffer.alloc(0) : head;
    decoder ??= this.#open(head);
    yield decoder.write(this.#validated(rest, false)) + (decoder.end() ?? '');
  }

  #open(head: Uint8Array): ReturnType<typeof iconv.getDecoder> {
    const encoding = detect(head, this.#encoding);
    // A valid Unicode file may hold a U+FFFD of its own.
    if (/^utf-(8|16[lb]e)$/i.test(encoding)) this.#validator = new TextDecoder(encoding, { fatal: true });
    return iconv.getDecoder(encoding as Parameters<typeof iconv.getDecoder>[0]);
  }

  #validated(bytes: Buffer, stream: boolean): Buffer {
    try {
      this.#validator?.decode(bytes, { stream });
    } catch {
      this.#validator = undefined;
    }
    return bytes;
  }
}
