/** All that differs between Node and browsers. The `imports` of package.json choose node/index.ts or browser.ts. */
import { platform as chosen } from '#platform';
import type { onnx } from 'onnx-proto';
import type { DataFile } from '../codec/index.js';
import type { Runtime } from './ort.js';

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
  /** The real path of a source file, and its bytes unless they are more than `mostBytes`. */
  readSource(path: FilePath, mostBytes: number): { path: string; bytes: Uint8Array | undefined };
  /** The file that an import names, relatively or by tsconfig's `paths`. As in TypeScript, `./a.js` may mean `./a.ts`. */
  findImport(from: string, specifier: string): string | undefined;
}

/** What Node and browsers each provide. Where one cannot, it throws an error that says what to do instead. */
export interface Platform {
  readonly files: FileSystem;
  /** Keeps onnxruntime from uploading telemetry. It must be called before a runtime starts. */
  disableTelemetry(): void;
  /** The onnxruntime to use when the program has named none. */
  findRuntime(): Runtime;
  /** Lends a prefix for the path of onnxruntime's profile, and gives the text that `record` had written there. */
  readProfile(record: (prefix: string) => Promise<void>): Promise<string>;
  /** The namespace of the package onnx-proto. */
  protoLibrary(): typeof onnx;
}

/** The platform that this program runs on. */
export const platform: Platform = chosen;
