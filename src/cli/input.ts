/** Reads files, pipes and stdin. */
import { createReadStream } from 'node:fs';
import { open, stat, type FileHandle } from 'node:fs/promises';
import { ArgumentError, LimitError } from '../ir/index.js';
import { fileError } from '../runtime/node/paths.js';
import { recordRead } from './files-read.js';

export interface Input {
  readonly label: string;
  /** Its first bytes, which `chunks` gives again. */
  readonly head: Buffer;
  readonly chunks: AsyncIterable<Buffer>;
  /** Undefined for a pipe. */
  readonly size: number | undefined;
  /** The chunks from the start, for as long as they are wanted. `chunks` gives them again. */
  peek(): AsyncIterable<Buffer>;
  /** How many bytes have been read. */
  position(): number;
}

const HEAD_BYTES = 64;
/** One system call takes less than 2 GiB. */
const READ_BYTES = 2 ** 30;

let stdinTaken = false;

function takeStdin(): NodeJS.ReadStream {
  if (stdinTaken) throw new ArgumentError('only one argument can be -, which stands for stdin.');
  stdinTaken = true;
  return process.stdin;
}

export async function openInput(path: string): Promise<Input> {
  const label = path === '-' ? 'stdin' : path;
  recordRead(path === '-' ? process.stdin.fd : path);
  let position = 0;
  async function* read(): AsyncGenerator<Buffer> {
    try {
      for await (const chunk of (path === '-'
        ? takeStdin()
        : createReadStream(path)) as AsyncIterable<Buffer>) {
        position += chunk.length;
        yield chunk;
      }
    } catch (error) {
      throw fileError('read', label, error);
    }
  }
  const rest = read();
  let head = Buffer.alloc(0);
  while (head.length < HEAD_BYTES) {
    const { done, value } = await rest.next();
    if (done) break;
    head = Buffer.concat([head, value]);
  }
  const held: Buffer[] = [head];
  async function* peek(): AsyncGenerator<Buffer> {
    yield* held;
    for (let next; !(next = await rest.next()).done;) {
      held.push(next.value);
      yield next.value;
    }
  }
  async function* chunks(): AsyncGenerator<Buffer> {
    yield* held.splice(0);
    yield* rest;
  }
  const stats = path === '-' ? undefined : await stat(path);
  return {
    label,
    head,
    chunks: chunks(),
    peek,
    size: stats?.isFile() ? stats.size : undefined,
    position: () => position,
  };
}

export async function readWhole({ chunks, size = 0 }: Input, mostBytes: number): Promise<Buffer> {
  const parts: Buffer[] = [];
  let length = 0;
  for await (const chunk of chunks) {
    length += chunk.length;
    if (Math.max(size, length) > mostBytes)
      throw new LimitError(`it is past the limit of ${mostBytes} bytes.`);
    parts.push(chunk);
  }
  return Buffer.concat(parts);
}

/** Bytes that can be read in any order. */
export interface RandomAccess {
  readonly byteLength: number;
  slice(start: number, end?: number): Promise<ArrayBuffer>;
}

/** A file is read as its parts are needed. A pipe has to be read whole, up to `mostBytes`. */
export async function randomAccess(input: Input, mostBytes: number): Promise<RandomAccess> {
  const whole = input.size === undefined ? await readWhole(input, mostBytes) : undefined;
  const byteLength = input.size ?? whole!.length;
  async function slice(start: number, end = byteLength): Promise<ArrayBuffer> {
    if (!(start >= 0 && start <= end && end <= byteLength))
      throw new RangeError('a part of it lies past its end');
    if (whole) return new Uint8Array(whole.subarray(start, end)).buffer;
    const bytes = new Uint8Array(end - start);
    let file: FileHandle | undefined;
    try {
      file = await open(input.label);
      for (let done = 0; done < bytes.length;) {
        const { bytesRead } = await file.read(
          bytes,
          done,
          Math.min(bytes.length - done, READ_BYTES),
          start + done,
        );
        if (bytesRead === 0) throw new Error('it ended early');
        done += bytesRead;
      }
      return bytes.buffer;
    } catch (error) {
      throw fileError('read', input.label, error);
    } finally {
      await file?.close();
    }
  }
  return { byteLength, slice };
}
