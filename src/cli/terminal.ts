/** Results go to stdout, and messages to stderr. Text from models and files never steers the terminal. */
import { once } from 'node:events';
import { VerificationError } from '../api/verify/report.js';
import { OnnxArrayError, printable } from '../ir/index.js';
import { EXIT } from './exit.js';

/** Text whose only control characters are line ends and tabs. */
export function escapeControls(text: string): string {
  return text.replace(/[^\n\t]+/g, printable);
}

/** Writes to stdout, and waits while the reader is behind. */
export async function writeOut(piece: string | Uint8Array): Promise<void> {
  if (!process.stdout.write(piece)) await once(process.stdout, 'drain');
}

export function print(text: string): Promise<void> {
  return writeOut(`${escapeControls(text)}\n`);
}

/** Prints a report as JSON, or as `format` lays it out. */
export function printReport<T>(
  report: T,
  format: (report: T) => string,
  json: boolean | undefined,
): Promise<void> {
  return print(json ? JSON.stringify(report, undefined, 2) : format(report));
}

export function say(message: string): void {
  // On a terminal, a progress bar may be on this line.
  process.stderr.write(`${process.stderr.isTTY ? '\r\x1b[K' : ''}${escapeControls(message)}\n`);
}

/** Tells the user of a choice that was made for them. */
export function note(message: string): void {
  say(`note: ${printable(message)}`);
}

/** Prints a failure, and gives its exit code. Only a fault of ours comes with a stack trace. */
export function reportFailure(error: unknown): number {
  if (error instanceof OnnxArrayError) {
    say(`error: ${error.message}`);
    return error instanceof VerificationError ? EXIT.no : EXIT.mistake;
  }
  say(`internal error: ${error instanceof Error ? error.stack : String(error)}`);
  return EXIT.bug;
}
