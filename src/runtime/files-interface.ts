import type { DataFile } from '../codec/index.js';

/** A path or a `file:` URL. In a browser, any URL. */
export type FilePath = string | URL;

/** Text, bytes, or bytes in pieces that are written as they come. */
export type FileContent = string | Uint8Array | Iterable<Uint8Array> | AsyncIterable<Uint8Array>;

/** A file to write in the folder of another. */
export interface Companion {
  readonly location: string;
  readonly content: FileContent;
}

/** All that the library does with files. Failures are `FileError`s that name the path. */
export interface FileSystem {
  /** The last part of a path. */
  nameOf(path: FilePath): string;
  /** A whole file, in a buffer that nothing else uses. One past `mostBytes` is a `LimitError`. */
  read(path: FilePath, mostBytes: number): Promise<Uint8Array>;
  /** Opens external data. The location must stay in the model's folder, links included. */
  openBeside(model: FilePath, location: string): Promise<DataFile>;
  /** Writes a file, and its companion if it has one. A failure leaves the old files whole. */
  write(path: FilePath, content: FileContent, companion?: Companion): Promise<void>;
  /** Lends a path in a new folder, which is removed afterwards. */
  withTemporary<T>(name: string, use: (path: string) => Promise<T>): Promise<T>;
}
