/** Writes results to a file, whole or not at all, or to stdout. */
import { statSync } from 'node:fs';
import { dirname, extname, join } from 'node:path';
import { ArgumentError } from '../ir/index.js';
import type { Companion } from '../runtime/platform.js';
import { fileError } from '../runtime/node/paths.js';
import { discardUnfinished } from '../runtime/node/write.js';
import { files } from '../runtime/node/files.js';
import { roleOf, type Role } from './files-read.js';
import { escapeControls, writeOut } from './terminal.js';

export type Pieces = Iterable<string | Uint8Array> | AsyncIterable<string | Uint8Array>;

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

/** Whether `--output` names a file. */
export const isFile = (output: string | undefined): output is string =>
  output !== undefined && !['-', '/dev/stdout', '/dev/fd/1'].includes(output);

/** `csv` for `a.CSV`. */
export const extensionOf = (path: string | undefined): string =>
  extname(path ?? '')
    .slice(1)
    .toLowerCase();

/** Refuses an output that has no folder, or is a file that has been read, unless as `replaceable`. */
export function checkOutput(output: string | undefined, replaceable?: Role): void {
  if (!isFile(output)) {
    if (roleOf(process.stdout.fd))
      throw new ArgumentError('stdout is one of the inputs. Redirect it elsewhere.');
    return;
  }
  try {
    statSync(dirname(output));
  } catch (error) {
    throw fileError('write', output, error);
  }
  const role = roleOf(output);
  if (!role || role === replaceable) return;
  const what = role === 'weights' ? 'the weights of an input' : 'an input';
  throw new ArgumentError(`writing ${output} would replace ${what}. Give another --output.`);
}

/** Refuses to put bytes that are not text on a terminal. */
export function checkBinaryOutput(output: string | undefined): void {
  if (!isFile(output) && process.stdout.isTTY)
    throw new ArgumentError('the result is not text. Name a file with --output, or redirect it.');
}

/**
 * Runs an atomic write, and removes its temporary files if a signal ends the process meanwhile. At other times
 * there is no handler, as one would have to wait for a long computation to end.
 */
export async function interruptible(write: () => Promise<void>): Promise<void> {
  const restore = (): void => SIGNALS.forEach((signal) => process.off(signal, stop));
  function stop(signal: NodeJS.Signals): void {
    discardUnfinished();
    restore();
    process.kill(process.pid, signal);
  }
  SIGNALS.forEach((signal) => process.on(signal, stop));
  try {
    await write();
  } finally {
    restore();
  }
}

async function* encoded(pieces: Pieces): AsyncGenerator<Uint8Array> {
  for await (const piece of pieces) yield typeof piece === 'string' ? Buffer.from(piece) : piece;
}

/** Writes a result. Data reaches a file or a pipe exactly, and a terminal with its control characters escaped. */
export async function writeResult(
  output: string | undefined,
  pieces: Pieces,
  companion?: Companion,
): Promise<void> {
  checkOutput(output);
  if (!isFile(output)) {
    for await (const piece of pieces)
      await writeOut(process.stdout.isTTY ? escapeControls(piece as string) : piece);
    return;
  }
  if (companion) checkOutput(join(dirname(output), companion.location));
  // The first piece may take all the work, which Ctrl-C should end at once.
  const rest = encoded(pieces);
  const first = await rest.next();
  async function* content(): AsyncGenerator<Uint8Array> {
    if (!first.done) yield first.value;
    yield* rest;
  }
  await interruptible(() => files.write(output, content(), companion));
}
