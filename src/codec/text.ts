/**
 * Text that survives bytes which are not UTF-8. Such a byte reads as a lone surrogate from U+DC80 to U+DCFF,
 * which no valid text holds, and is written back as the same byte.
 */
import protobuf from 'protobufjs/minimal.js';
import { ModelError } from '../ir/errors.js';

const { utf8 } = protobuf.util;

const ESCAPE = 0xdc00;
const LONE_SURROGATE = /\p{Surrogate}/u;

/** The text of valid UTF-8, or else undefined. */
export function strictText(bytes: Uint8Array, start = 0, end = bytes.length): string | undefined {
  const text = utf8.read(bytes, start, end);
  if (!text.includes('\ufffd')) return text;
  // The replacement character may be what the file really says.
  for (let at = start, length; at < end; at += length) {
    length = sequenceLength(bytes, at, end);
    if (length === 0) return undefined;
  }
  return text;
}

/** The bytes in the UTF-8 sequence at `at`, or 0 if it is not a valid one. */
function sequenceLength(bytes: Uint8Array, at: number, end: number): number {
  const lead = bytes[at];
  if (lead < 0x80) return 1;
  const length = lead < 0xc2 || lead > 0xf4 ? 0 : lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4;
  if (length === 0 || at + length > end) return 0;
  // These bounds rule out overlong forms, surrogates and code points past U+10FFFF.
  const least = lead === 0xe0 ? 0xa0 : lead === 0xf0 ? 0x90 : 0x80;
  const most = lead === 0xed ? 0x9f : lead === 0xf4 ? 0x8f : 0xbf;
  if (bytes[at + 1] < least || bytes[at + 1] > most) return 0;
  for (let i = 2; i < length; i++) if ((bytes[at + i] & 0xc0) !== 0x80) return 0;
  return length;
}

function escapedText(bytes: Uint8Array, start: number, end: number): string {
  const blocks: string[] = [];
  let points: number[] = [];
  for (let at = start; at < end;) {
    const length = sequenceLength(bytes, at, end);
    let point = length === 0 ? ESCAPE + bytes[at] : length === 1 ? bytes[at] : bytes[at] & (0x7f >> length);
    for (let i = 1; i < length; i++) point = (point << 6) | (bytes[at + i] & 0x3f);
    at += length || 1;
    if (points.push(point) < 1024 && at < end) continue;
    blocks.push(String.fromCodePoint(...points));
    points = [];
  }
  return blocks.join('');
}

/** The text of any bytes. */
export function decodeText(bytes: Uint8Array, start: number, end: number): string {
  return strictText(bytes, start, end) ?? escapedText(bytes, start, end);
}

/** Whether plain UTF-8 can hold the text. */
export function isWellFormed(text: string): boolean {
  return !LONE_SURROGATE.test(text);
}

/** The bytes of text that is not well formed. */
export function escapedBytes(text: string): Uint8Array {
  const bytes = new Uint8Array(utf8.length(text));
  let at = 0;
  for (const character of text) {
    const byte = character.charCodeAt(0) - ESCAPE;
    if (isWellFormed(character)) at += utf8.write(character, bytes, at);
    else if (byte >= 0x80 && byte <= 0xff) bytes[at++] = byte;
    else {
      const shown = JSON.stringify(text.slice(0, 60));
      throw new ModelError(`the text ${shown} holds half of a surrogate pair, which UTF-8 cannot store.`);
    }
  }
  return bytes.subarray(0, at);
}
