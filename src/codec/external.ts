/** Tensors whose bytes are in another file. The codec checks what a model says of them; callers do the reading. */
import { FileError, FormatError } from '../ir/errors.js';
import type { Entry } from './wire.js';

/** Where a tensor's bytes are. */
export interface ExternalRange {
  /** A path from the model's folder. */
  readonly location: string;
  readonly offset: number;
  readonly length: number;
}

/** A file of external data. */
export interface DataFile {
  readonly size: number;
  read(offset: number, length: number): Uint8Array;
}

/** Gives the file at a location, which is known not to be absolute or to hold `..`. */
export type DataFileOpener = (location: string) => DataFile | undefined;

/** A data file that is already in memory. */
export function dataFileOf(bytes: Uint8Array): DataFile {
  return { size: bytes.length, read: (offset, length) => bytes.subarray(offset, offset + length) };
}

/** Why a location cannot be trusted to stay in the model's folder on every system, if it cannot. */
export function locationFault(location: string): string | undefined {
  if (location === '') return 'is empty';
  if (location.includes('\0')) return 'holds a NUL character';
  if (/^([/\\]|[a-z]:|[a-z][a-z0-9+.-]*:\/)/i.test(location)) return 'is an absolute path';
  return location.split(/[/\\]/).includes('..') ? "goes through '..'" : undefined;
}

/** Checks a tensor's `external_data` against the `length` that its type and shape call for. */
export function parseRange(entries: readonly Entry[], length: number, subject: string): ExternalRange {
  const values = new Map(entries);
  const location = values.get('location') ?? '';
  const fault = locationFault(location);
  if (fault) {
    throw new FormatError(
      `the external data location ${JSON.stringify(location)} of ${subject} ${fault}. ` +
        "It must be a path within the model's folder.",
    );
  }
  const count = (key: string): number => {
    const text = values.get(key) ?? '0';
    if (/^\d{1,15}$/.test(text)) return Number(text);
    throw new FormatError(
      `the external data ${key} of ${subject} is ${JSON.stringify(text)}, not a byte count.`,
    );
  };
  // Runtimes read a length of 0 as one that is not given.
  const stated = count('length') || length;
  if (stated !== length) {
    throw new FormatError(
      `${subject} needs ${length} bytes, but its external data has a length of ${stated}.`,
    );
  }
  return { location, offset: count('offset'), length };
}

/** The function that reads a range on demand. Without a file, it says that the data is missing. */
export function rangeReader(
  range: ExternalRange,
  file: DataFile | undefined,
  subject: string,
): () => Uint8Array {
  const { offset, length } = range;
  const location = JSON.stringify(range.location);
  if (!file) {
    return () => {
      throw new FileError(
        `the data of ${subject} is in the external file ${location}, which was not given. ` +
          'Load the model from its path, so that its data is found beside it.',
      );
    };
  }
  if (offset + length > file.size) {
    throw new FormatError(
      `the external data file ${location} is cut short: it has ${file.size} bytes, ` +
        `and ${subject} ends at byte ${offset + length}.`,
    );
  }
  return () => file.read(offset, length);
}

/** The `external_data` for a range. Other keys, such as a checksum, described the file that a tensor came from. */
export function rangeEntries(range: ExternalRange): Entry[] {
  return [
    ['location', range.location],
    ['offset', String(range.offset)],
    ['length', String(range.length)],
  ];
}
