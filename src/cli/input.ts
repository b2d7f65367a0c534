/** Reads files, pipes and stdin. */
import { createReadStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import { ArgumentError, LimitError } from '../ir/index.js';
import { fileError } from '../runtime/node/paths.js';

export interface Input {
  readonly label: string;
  /** Its first bytes, which `chunks` gives again. */
  readonly head: Buffer;
  readonly chunks: AsyncIterable<Buffer>;
  /** Undefined for a pipe. */
  readonly size: number | undefined;
  /** How many bytes have been read. */
  position(): number;
}

const HEAD_BYTES = 64;

let stdinTaken = false;

function takeStdin(): NodeJS.ReadStream {
  if (stdinTaken) throw new ArgumentError('only one argument can be -, which stands for stdin.');
  stdinTaken = true;
  return process.stdin;
}

export async function openInput(path: string): Promise<Input> {
  const label = path === '-' ? 'stdin' : path;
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
  async function* chunks(): AsyncGenerator<Buffer> {
    yield head;
    yield* rest;
  }
  const stats = path === '-' ? undefined : await stat(path);
  return {
    label,
    head,
    chunks: chunks(),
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
