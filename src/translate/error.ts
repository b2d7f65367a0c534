import type { ts } from 'ts-morph';
import { OnnxArrayError } from '../ir/errors.js';

/** How much of a long line, such as a minifier writes, is shown on each side of the caret. */
const CONTEXT = 80;

/** A place in a source. */
export interface Place {
  /** The path; `<source>` for a text, and `<function name>` for a function value. */
  readonly file: string;
  /** Counted from 1. */
  readonly line: number;
  /** Counted from 1, in UTF-16 code units, as editors count. */
  readonly column: number;
  /** The line, and under it a caret at the column. */
  readonly excerpt: string;
}

/** The place at which a node begins, or that of an offset in its file. */
export function placeOf(node: ts.Node, offset = node.getStart()): Place {
  const source = node.getSourceFile();
  const { line, character } = source.getLineAndCharacterOfPosition(offset);
  const from = offset - Math.min(character, CONTEXT);
  const before = source.text.slice(from, offset);
  const [after] = source.text.slice(offset, offset + CONTEXT).split(/[\r\n\u2028\u2029]/);
  // A terminal gives East Asian characters two cells, and combining marks none.
  const indent = before
    .replace(/\p{M}/gu, '')
    .replace(/[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Hangul}]/gu, '  ')
    .replace(/[^\t]/gu, ' ');
  const excerpt = `${before}${after}\n${indent}^`;
  return { file: source.fileName, line: line + 1, column: character + 1, excerpt };
}

/** Source that cannot be translated. The message shows the place, and a way to rewrite it. */
export class TranslationError extends OnnxArrayError implements Place {
  override name = 'TranslationError';
  readonly file: string;
  readonly line: number;
  readonly column: number;
  readonly excerpt: string;
  /** @internal Set where two values have no common type, which a caller may have another way to translate. */
  declare isTypeMismatch?: true;

  /** @internal */
  constructor(
    place: Place,
    /** What is wrong. */
    readonly reason: string,
    /** A way to rewrite it. */
    readonly hint: string,
  ) {
    super(`${place.file}:${place.line}:${place.column}: ${reason}\n${place.excerpt}\n${hint}`);
    this.file = place.file;
    this.line = place.line;
    this.column = place.column;
    this.excerpt = place.excerpt;
  }
}

export function errorAt(node: ts.Node, reason: string, hint: string): TranslationError {
  return new TranslationError(placeOf(node), reason, hint);
}
