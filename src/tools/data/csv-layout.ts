/** Finds the delimiter, the header and the decimal mark from the start of a CSV file. */
import { parse, type Options } from 'csv-parse/sync';
import type { PortInfo } from '../../api/model.js';
import { FormatError, OnnxArrayError, range } from '../../ir/index.js';
import { isNumber, markIn, NumberStyle, type DecimalMark } from './cells.js';
import { bind, bindByName, missingColumn, widthOf, type Binding, type ColumnChoice } from './columns.js';

export interface CsvOptions {
  readonly encoding?: string;
  readonly delimiter?: string;
  readonly decimal?: DecimalMark;
  /** False if the first row is data. The columns are then called 1, 2 and so on. */
  readonly header?: boolean;
  readonly columns?: ColumnChoice;
}

export interface Layout {
  readonly parsing: Options;
  readonly header: readonly string[];
  readonly bindings: readonly Binding[];
  /** Whether one input takes all columns in order, as their names do not match it. */
  readonly positional: boolean;
  /** How many rows above the header are passed over. */
  readonly titleRows: number;
  readonly style: NumberStyle;
  /** Where the rows begin, in the UTF-8 text. */
  readonly offset: number;
}

interface Row {
  readonly record: string[];
  readonly info: { readonly bytes: number };
}

/** The start of the file, split at one delimiter. */
interface Dialect {
  readonly delimiter: string;
  readonly rows: readonly Row[];
}

/** A dialect in which a row serves as the header. */
interface Match extends Dialect {
  /** The header's row; -1 if there is none. */
  readonly at: number;
  readonly bindings: Binding[];
}

/** Stands for the delimiter of a file of one column, where a comma is part of the cell. */
const NO_DELIMITER = '\0';
/** Of those that do equally well, the first is taken. */
const DELIMITERS = [NO_DELIMITER, ',', ';', '\t', '|'];
const LINE_ENDS = ['\r\r\n', '\r\n', '\n', '\r'];
const MAX_TITLE_ROWS = 50;
const SAMPLE_ROWS = 2000;

/** How many cells a row has, not counting blank ones at its end. */
export const filledWidth = (cells: readonly string[]): number =>
  cells.findLastIndex((cell) => cell.trim() !== '') + 1;

const isNumeric = ({ dtype }: PortInfo): boolean => dtype !== 'string' && dtype !== 'bool';

const parsingWith = (delimiter: string): Options => ({
  delimiter,
  record_delimiter: LINE_ENDS,
  relax_column_count: true,
  skip_empty_lines: true,
});

/** Faults are passed over here. Those among the rows are reported when the rows are read. */
function sample(text: Buffer, delimiter: string, to: number): Row[] {
  const lenient = { relax_quotes: true, skip_records_with_error: true, info: true, to };
  const rows = parse(text, { ...parsingWith(delimiter), ...lenient }) as unknown as Row[];
  return rows.filter(({ record }) => filledWidth(record) > 0);
}

/** A quoted name that follows padding keeps its quotes in the sample. */
const namesIn = ({ record }: Row): string[] => record.map((cell) => cell.replace(/^\s*"(.*)"\s*$/s, '$1'));

function headerOf({ rows }: Dialect, at: number): string[] {
  if (at < 0) return range(rows[0]?.record.length ?? 0).map((i) => String(i + 1));
  return namesIn(rows[at]).slice(0, filledWidth(rows[at].record));
}

function matchByName(dialect: Dialect, inputs: readonly PortInfo[], options: CsvOptions): Match | undefined {
  for (const at of options.header === false ? [-1] : range(dialect.rows.length)) {
    const header = headerOf(dialect, at);
    const bindings = bindByName(header, inputs, options.columns ?? new Map());
    if (!Array.isArray(bindings)) continue;
    // Below rows that are as wide, a cell that spells an input's name is data.
    const above = dialect.rows
      .slice(0, Math.max(at, 0))
      .filter(({ record }) => filledWidth(record) >= header.length);
    return header.length > 1 && above.length > 1 ? undefined : { ...dialect, at, bindings };
  }
  return undefined;
}

/** A model of one numeric input takes a table of just as many columns, not counting unnamed ones such as an index. */
function matchByPosition(dialect: Dialect, input: PortInfo, options: CsvOptions): Match | undefined {
  const widths = dialect.rows.map(({ record }) => filledWidth(record));
  const width = widthOf(input) ?? Math.max(...widths);
  if (options.header === false)
    return Math.max(...widths) === width
      ? { ...dialect, at: -1, bindings: [bind(input, range(width))] }
      : undefined;
  const at = widths.findIndex((each) => each >= width);
  if (at < 0 || input.dtype === 'string') return undefined;
  const header = headerOf(dialect, at);
  const columns = range(header.length).filter((i) => header[i].trim() !== '');
  // A header that names some of the input's columns has a slip in another, and may be in any order.
  const named = header.some((name) => name.trim().toLowerCase() === `${input.name}_0`.toLowerCase());
  if (columns.length !== width || named) return undefined;
  return { ...dialect, at, bindings: [bind(input, columns)] };
}

/** The dialect whose rows split into the most cells. */
function widest<T extends Dialect>(
  dialects: readonly T[],
  rowOf: (dialect: T) => Row | undefined,
): T | undefined {
  const cells = (dialect: T): number => rowOf(dialect)?.record.length ?? 0;
  return dialects.reduce<T | undefined>(
    (best, each) => (!best || cells(each) > cells(best) ? each : best),
    undefined,
  );
}

const widestRow = ({ rows }: Dialect): Row | undefined =>
  rows.reduce<Row | undefined>(
    (best, row) => (!best || filledWidth(row.record) > filledWidth(best.record) ? row : best),
    undefined,
  );

/** The likeliest dialect when no name gives it away: decimal commas aside, rows are as wide as their header. */
function likeliest(dialects: readonly Dialect[]): Dialect {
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

const NO_HEADER =
  'the file seems to have no header. Add one, or give --no-header to call the columns 1, 2 and so on.';

function noMatch(dialect: Dialect, inputs: readonly PortInfo[], options: CsvOptions): OnnxArrayError {
  const row = widestRow(dialect);
  if (!row) return new FormatError('the file is empty.');
  const header = headerOf(dialect, options.header === false ? -1 : dialect.rows.indexOf(row));
  if (options.header !== false && dialect.rows[0].record.every(isNumber)) return new FormatError(NO_HEADER);
  const { missing, input } = bindByName(header, inputs, options.columns ?? new Map()) as {
    missing: string;
    input: PortInfo;
  };
  return missingColumn(header, missing, input, options.columns?.has(input.name) ?? false);
}

function numberStyle(
  text: Buffer,
  { delimiter, at, bindings }: Match,
  stated: DecimalMark | undefined,
): NumberStyle {
  if (stated) return new NumberStyle(stated, true);
  const columns = bindings.filter(({ input }) => isNumeric(input)).flatMap((binding) => binding.columns);
  for (const { record } of sample(text, delimiter, SAMPLE_ROWS).slice(at + 1)) {
    for (const column of columns) {
      const mark = markIn(record[column] ?? '');
      if (mark) return new NumberStyle(mark);
    }
  }
  // Where the comma is the decimal mark, spreadsheets choose another delimiter.
  return new NumberStyle(delimiter === ',' || delimiter === NO_DELIMITER ? '.' : undefined);
}

/** Lays out a file from its first lines, which are given as UTF-8. */
export function findLayout(head: Buffer, inputs: readonly PortInfo[], options: CsvOptions): Layout {
  // Excel's way to name the delimiter.
  const hint = /^"?sep=([ -~\t])"?[,;\t]*(?:\r\n?|\n)/i.exec(head.toString('latin1', 0, 256));
  const text = head.subarray(hint?.[0].length ?? 0);
  const given = options.delimiter ?? hint?.[1];
  const dialects = (given ? [given] : DELIMITERS).map((delimiter) => ({
    delimiter,
    rows: sample(text, delimiter, MAX_TITLE_ROWS),
  }));
  const likely = likeliest(dialects);
  const candidates = options.header === false ? [likely] : dialects;
  const named = widest(
    candidates.flatMap((dialect) => matchByName(dialect, inputs, options) ?? []),
    ({ rows, at }) => rows[Math.max(at, 0)],
  );
  const mayGoByPosition = inputs.length === 1 && !options.columns?.size && likely.rows.length > 0;
  const match = named ?? (mayGoByPosition ? matchByPosition(likely, inputs[0], options) : undefined);
  if (!match) throw noMatch(likely, inputs, options);

  const { delimiter, rows, at, bindings } = match;
  const header = headerOf(match, at);
  if (!named && at >= 0 && header.some(isNumber)) throw new FormatError(NO_HEADER);
  // Spaces belong to a string, unless the header shows that the file pads its cells.
  const trim = at >= 0 && rows[at].record.some((cell) => cell !== cell.trim());
  return {
    parsing: { ...parsingWith(delimiter), trim },
    header,
    bindings,
    positional: !named,
    titleRows: Math.max(at, 0),
    style: numberStyle(text, match, options.decimal),
    offset: head.length - text.length + (at < 0 ? 0 : rows[at].info.bytes),
  };
}
