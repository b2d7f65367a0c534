/** The line of the editor's code at which an error arose. */
import type { Place } from 'onnx-array/translate';
import { SourceError } from './parse.js';

/** The name of the editor's code in stack traces. */
export const CODE_URL = 'playground-code.ts';

const FRAME = /playground-code\.ts:(\d+)/;

/** The translator counts lines from the start of a function or a string, so its excerpt is looked up in the code. */
function translatedLine({ file, line, excerpt }: Place, code: string): number | undefined {
  const lines = code.split('\n');
  const text = excerpt.split('\n')[0].trim();
  const found = lines.flatMap((each, i) => (i + 1 >= line && each.includes(text) ? [i + 1] : []));
  const opening = /^<function (.+)>$/.exec(file)?.[1] ?? '`';
  return found.find((at) => lines[at - line].includes(opening)) ?? found[0];
}

/** The innermost line of `code` that the error, or its cause, passed through. */
export function lineOf(error: unknown, code: string): number | undefined {
  if (error instanceof SourceError) return error.line;
  if (!(error instanceof Error)) return undefined;
  const translated = 'excerpt' in error ? translatedLine(error as unknown as Place, code) : undefined;
  const stacks = `${(error.cause as Error | undefined)?.stack}\n${error.stack}`;
  return translated ?? (Number(FRAME.exec(stacks)?.[1]) || undefined);
}
