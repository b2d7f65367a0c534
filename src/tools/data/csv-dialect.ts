/** The ways to split the start of a CSV file into cells, and which is likeliest. */
import { parse, type Options } from 'csv-parse/sync';
import { isNumber, isValue } from './cells.js';

export interface Row {
  readonly record: string[];
  /** Its text, with the quotes. */
  readonly raw: string;
  readonly info: { readonly bytes: number; readonly empty_lines: number };
}

/** The start of the file, split at one delimiter. */
export interface Dialect {
  readonly delimiter: string;
  /** Whether a run of delimiters counts as one, as in columns that are aligned with spaces. */
  readonly aligned: boolean;
  readonly rows: readonly Row[];
}

/** Stands for the delimiter of a file of one column, where a comma is part of the cell. */
export const NO_DELIMITER = '\0';
/** Of those that do equally well, the first is taken. */
export const DELIMITERS = [NO_DELIMITER, ',', ';', '\t', '|'];
const LINE_ENDS = ['\r\r\n', '\r\n', '\n', '\r'];
const MAX_TITLE_ROWS = 50;

/** How many cells a row has, not counting blank ones at its end. */
export const filledWidth = (cells: readonly (string | null)[]): number =>
  cells.findLastIndex((cell) => cell?.trim() !== '') + 1;

export const isQuoted = ({ raw }: Row): boolean => raw.trimStart().startsWith('"');

export const parsingWith = (delimiter: string): Options => ({
  delimiter,
  record_delimiter: LINE_ENDS,
  relax_column_count: true,
  skip_empty_lines: true,
});

/** Among aligned columns, only quotes make an empty cell. */
const castPadding: Options['cast'] = (cell, { quoting }) => (cell === '' && !quoting ? undefined : cell);

/** Faults are passed over here. Those among the rows are reported when the rows are read. */
export function sample(text: Buffer, delimiter: string, aligned: boolean, to: number): Row[] {
  const lenient = { relax_quotes: true, skip_records_with_error: true, info: true, raw: true, to };
  const cast = aligned ? castPadding : undefined;
  return (parse(text, { ...parsingWith(delimiter), ...lenient, cast }) as unknown as Row[])
    .map((row) => ({ ...row, record: row.record.filter((cell) => cell !== undefined) }))
    .filter(({ record }) => filledWidth(record) > 0);
}

/** R's write.table begins each row with its name, and gives that column no place in the header. */
function withRowNames(rows: Row[], delimiter: string): Row[] {
  const [header, ...rest] = rows;
  if (rest.length === 0 || rest.some(({ record }) => record.length !== header.record.length + 1)) return rows;
  // A decimal comma, a space between thousands or a delimiter at the end makes a row one cell longer too.
  const isCounted =
    delimiter !== ',' &&
    header.record.length > 1 &&
    rest.length > 1 &&
    rest.every(({ record }, i) => record[0] === String(i + 1));
  if (!(isCounted || rows.every(isQuoted)) || rest.every(({ record }) => record.at(-1)!.trim() === ''))
    return rows;
  return [{ ...header, record: ['', ...header.record] }, ...rest];
}

export function dialectOf(text: Buffer, delimiter: string, aligned = false): Dialect {
  return {
    delimiter,
    aligned,
    rows: withRowNames(sample(text, delimiter, aligned, MAX_TITLE_ROWS), delimiter),
  };
}

/** Spaces part the cells, as NumPy and R write by default, if that makes a table. Prose does not, lacking numbers. */
export function spacedDialect(text: Buffer): Dialect | undefined {
  const dialect = dialectOf(text, ' ', true);
  const { rows } = dialect;
  const width = rows[0]?.record.length;
  const isData = (row: Row): boolean =>
    row.record.length === width && (row.record.some(isValue) || row.raw.includes('" "'));
  // Below a row of bare numbers, a row of another width is a fault, to be reported with its line.
  return width > 1 && (rows[0].record.every(isValue) || rows.slice(1).every(isData)) ? dialect : undefined;
}

/** The dialect whose rows split into the most cells. */
export function widest<T extends Dialect>(
  dialects: readonly T[],
  rowOf: (dialect: T) => Row | undefined,
): T | undefined {
  const cells = (dialect: T): number => rowOf(dialect)?.record.length ?? 0;
  return dialects.reduce<T | undefined>(
    (best, each) => (!best || cells(each) > cells(best) ? each : best),
    undefined,
  );
}

export const widestRow = ({ rows }: Dialect): Row | undefined =>
  rows.reduce<Row | undefined>(
    (best, row) => (!best || filledWidth(row.record) > filledWidth(best.record) ? row : best),
    undefined,
  );

/** The likeliest dialect when no name gives it away: decimal commas aside, rows are as wide as their header. */
export function likeliest(dialects: readonly Dialect[]): Dialect {
  const splitsAll = ({ rows }: Dialect): boolean => rows.slice(-2).every(({ record }) => record.length > 1);
  const candidates = dialects.filter(splitsAll);
  const other = widest(
    candidates.filter(({ delimiter }) => delimiter !== ','),
    widestRow,
  );
  if (other ?? dialects.length === 1) return other ?? dialects[0];
  const comma = dialects.find(({ delimiter }) => delimiter === ',')!;
  return comma.rows.slice(0, -1).some(({ record }) => record.length > 1 && !isNumber(record.join(','))) ||
    comma.rows.every(({ record }) => record.length > 1)
    ? comma
    : dialects[0];
}
