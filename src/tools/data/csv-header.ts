/** Tells a header from a title and from data, so that no row is taken for either and lost. */
import { FormatError, range } from '../../ir/index.js';
import { isNumber, isValue } from './cells.js';
import type { Binding } from './columns.js';
import { filledWidth, isQuoted, type Dialect, type Row } from './csv-dialect.js';

const isBlank = (cell: string): boolean => cell.trim() === '';
const isWhole = (cell: string): boolean => /^\d+$/.test(cell.trim());
const countsFromZero = (cells: readonly string[]): boolean =>
  cells.every((cell, i) => cell.trim() === String(i));

/** The names in a row, or 1, 2 and so on for `at` -1. A quoted name that follows padding has kept its quotes. */
export function headerOf({ rows }: Dialect, at: number): string[] {
  if (at < 0) return range(rows[0]?.record.length ?? 0).map((i) => String(i + 1));
  const { record } = rows[at];
  return record.slice(0, filledWidth(record)).map((cell) => cell.replace(/^\s*"(.*)"\s*$/s, '$1'));
}

/** Whether the rows above a header can only be a title. Otherwise it may be data that spells the inputs' names. */
export function hasOnlyTitleAbove({ rows }: Dialect, at: number, bindings: readonly Binding[]): boolean {
  const { record: header, info } = rows[at];
  const width = filledWidth(header);
  const above = rows.slice(0, at).filter(({ record }) => !record[0].startsWith('# '));
  const wide = above.filter(({ record }) => filledWidth(record) >= width);
  if (wide.length > 0 && header.some(isNumber)) return false;
  const numeric = bindings.flatMap(({ input, columns }) => (input.dtype === 'string' ? [] : columns));
  if (numeric.length === 0) {
    const isSetApart = above.length === 1 && info.empty_lines > above[0].info.empty_lines;
    return wide.length === 0 || isSetApart;
  }
  const isData = ({ record }: Row): boolean =>
    record.length >= width &&
    numeric.every((i) => isValue(record[i])) &&
    !numeric.every((i) => isBlank(record[i]));
  return !above.some(isData) && (width === 1 || wide.length <= 1);
}

/**
 * Whether a first row that holds no word is a header all the same. pandas numbers the columns of an array, and years or
 * wavelengths name columns too. `width` is how many columns are wanted, if that is known.
 */
export function isNumberedHeader({ rows: [first, ...rest] }: Dialect, width: number | undefined): boolean {
  const { record } = first;
  const hasIndex = record.length > 1 && isBlank(record[0]) && rest.every((row) => !isBlank(row.record[0]));
  const names = record.slice(hasIndex ? 1 : 0, filledWidth(record));
  if (!names.every(isWhole)) return false;
  if (hasIndex && (width === undefined ? countsFromZero(names) : width === names.length)) return true;
  if (isQuoted(first) && rest.length > 0 && !rest.some(isQuoted)) return true;
  const column = (i: number): string[] => rest.map((row) => row.record[i] ?? '');
  // A program that writes 2.0 in a column would not have written 0 at its top.
  if (
    !hasIndex &&
    countsFromZero(names) &&
    names.some((_, i) => column(i).some((cell) => /^-?\d+\.0$/.test(cell)))
  )
    return true;
  const rises = names.length > 1 && names.every((name, i) => i === 0 || Number(name) > Number(names[i - 1]));
  const isUnlikeRest = names.every((_, i) => column(i).some((cell) => /[.,]/.test(cell)));
  if (!countsFromZero(names) && !(rises && isUnlikeRest)) return false;
  throw new FormatError(
    'the first row could be data, or numbers that name the columns. Give --no-header or --header.',
  );
}

/** A comment of `np.savetxt`, which puts its header and footer in such lines. */
const COMMENT = /^# .*/gm;

/**
 * The comments above a table of bare numbers, and the text below them with any others blanked out. Undefined for any other file,
 * where a row may begin with a `#` of its own.
 */
export function splitComments(text: Buffer): { comments: string[]; table: Buffer } | undefined {
  // In Latin-1, a character is a byte.
  const bytes = text.toString('latin1');
  const table = bytes.replace(COMMENT, (comment) => '\n'.repeat(comment.length));
  const first = /\S.*/.exec(table);
  if (!first?.[0].split(/[\s,;|]+/).every(isValue)) return undefined;
  const comments = text.toString('utf8', 0, first.index).match(COMMENT) ?? [];
  const start = comments.length > 0 ? first.index : 0;
  return {
    comments: comments.map((line) => line.slice(2).trim()),
    table: Buffer.from(table.slice(start), 'latin1'),
  };
}

/** The dialect with a header, if a comment has a name for each column. Users part those names as they please. */
export function withCommentHeader(dialect: Dialect, comments: readonly string[]): Dialect | undefined {
  const record = comments
    .toReversed()
    .flatMap((line) => [dialect.delimiter, /[,;\t|]/, /\s+/].map((delimiter) => line.split(delimiter)))
    .find((names) => names.length === dialect.rows[0]?.record.length);
  const header = record && {
    record: record.map((name) => name.trim()),
    raw: '',
    info: { bytes: 0, empty_lines: 0 },
  };
  return header && { ...dialect, rows: [header, ...dialect.rows] };
}
