/** Finds the delimiter, the header and the decimal mark from the start of a CSV file. */
import type { Options } from 'csv-parse/sync';
import type { PortInfo } from '../../api/model.js';
import { FormatError, OnnxArrayError, range } from '../../ir/index.js';
import { isNumber, isValue, markIn, NumberStyle, type DecimalMark } from './cells.js';
import {
  bind,
  bindByName,
  columnsInOrder,
  listNames,
  missingColumn,
  positionNote,
  widthOf,
  type Binding,
} from './columns.js';
import {
  DELIMITERS,
  dialectOf,
  filledWidth,
  isQuoted,
  likeliest,
  NO_DELIMITER,
  parsingWith,
  sample,
  spacedDialect,
  widest,
  widestRow,
  type Dialect,
} from './csv-dialect.js';
import {
  hasOnlyTitleAbove,
  headerOf,
  isNumberedHeader,
  splitComments,
  withCommentHeader,
} from './csv-header.js';
import type { RecordOptions } from './records.js';

export interface CsvOptions extends RecordOptions {
  readonly delimiter?: string;
  readonly decimal?: DecimalMark;
  /** False if the first row is data; the columns are then called 1, 2 and so on. True if it is not, whatever it holds. */
  readonly header?: boolean;
}

export interface Layout {
  /** Its `cast` gives null for a missing string. */
  readonly parsing: Options;
  /** Where spaces align the columns: tells what the parser makes of them from a cell. */
  readonly isPadding?: (cell: unknown) => boolean;
  /** Whether a line that begins with `# ` is a comment. */
  readonly hasComments: boolean;
  readonly header: readonly string[];
  readonly bindings: readonly Binding[];
  /** The choices that the user should know of. */
  readonly notes: readonly string[];
  readonly style: NumberStyle;
  /** Where the rows begin, in the UTF-8 text. */
  readonly offset: number;
}

/** A dialect in which a row serves as the header. */
interface Match extends Dialect {
  /** The header's row; -1 if there is none. */
  readonly at: number;
  readonly bindings: Binding[];
  /** Whether one input takes all columns in order, as their names do not match it. */
  readonly positional?: boolean;
}

const SAMPLE_ROWS = 2000;

const NO_HEADER =
  'the file seems to have no header. Add one, or give --no-header to call the columns 1, 2 and so on.';

const isNumeric = ({ dtype }: PortInfo): boolean => dtype !== 'string' && dtype !== 'bool';

function matchByName(dialect: Dialect, inputs: readonly PortInfo[], options: CsvOptions): Match | undefined {
  for (const at of options.header === false ? [-1] : range(dialect.rows.length)) {
    const bindings = bindByName(headerOf(dialect, at), inputs, options.columns ?? new Map());
    if (!Array.isArray(bindings)) continue;
    return at <= 0 || hasOnlyTitleAbove(dialect, at, bindings) ? { ...dialect, at, bindings } : undefined;
  }
  return undefined;
}

function matchWithoutHeader(dialect: Dialect, input: PortInfo): Match | undefined {
  const filled = Math.max(...dialect.rows.map(({ record }) => filledWidth(record)));
  const width = widthOf(input) ?? filled;
  // The last column may be empty in all the rows seen so far.
  const fits = filled === width || dialect.rows.every(({ record }) => record.length === width);
  return fits ? { ...dialect, at: -1, bindings: [bind(input, range(width))], positional: true } : undefined;
}

/** A model of one numeric input takes a table of just as many columns, not counting an index. */
function matchByPosition(dialect: Dialect, input: PortInfo, options: CsvOptions): Match | undefined {
  if (options.header === false) return matchWithoutHeader(dialect, input);
  if (input.dtype === 'string') return undefined;
  const isBare = (at: number): boolean => dialect.rows[at].record.every(isValue);
  const isNumbered = isBare(0) && (options.header ?? isNumberedHeader(dialect, widthOf(input)));
  // "1 234" is one number or two.
  if (isBare(0) && !isNumbered)
    return dialect.rows[0].record.some((cell) => /\d\s+\d/.test(cell))
      ? undefined
      : matchWithoutHeader(dialect, input);
  const widths = dialect.rows.map(({ record }) => filledWidth(record));
  const width = widthOf(input) ?? Math.max(...widths);
  const at = widths.findIndex((each) => each >= width);
  const header = at < 0 ? [] : headerOf(dialect, at);
  const columns = columnsInOrder(header, input);
  if (!columns?.length || columns.length !== (widthOf(input) ?? columns.length)) return undefined;
  const bindings = [bind(input, columns)];
  // A table that pandas has read and saved again has a word in the place of its index.
  const isNamed =
    options.header ||
    header[0].startsWith('Unnamed: ') ||
    (isBare(at) && isNumberedHeader({ ...dialect, rows: dialect.rows.slice(at) }, widthOf(input)));
  if ((!isNamed && (header.some(isNumber) || isBare(at))) || !hasOnlyTitleAbove(dialect, at, bindings))
    throw new FormatError(NO_HEADER);
  return { ...dialect, at, bindings, positional: true };
}

function noMatch(dialect: Dialect, inputs: readonly PortInfo[], options: CsvOptions): OnnxArrayError {
  const choice = options.columns ?? new Map<string, string[]>();
  const widest = widestRow(dialect);
  if (!widest) return new FormatError('the file is empty.');
  const header = headerOf(dialect, options.header === false ? -1 : dialect.rows.indexOf(widest));
  const [{ record }] = dialect.rows;
  if (options.header === undefined && record.every(isValue) && record[0] !== '') {
    const count = `It has ${record.length} ${record.length === 1 ? 'column' : 'columns'}`;
    return new FormatError(`${NO_HEADER} ${count}; choose among them with --columns.`);
  }
  const unbound = bindByName(header, inputs, choice);
  if (Array.isArray(unbound))
    return new FormatError('the rows above the header could be data. Remove them, or give --no-header.');
  return missingColumn(header, unbound.missing, unbound.input, choice.has(unbound.input.name));
}

function numberStyle(
  text: Buffer,
  { delimiter, aligned, rows, at, bindings }: Match,
  stated: DecimalMark | undefined,
): NumberStyle {
  if (stated) return new NumberStyle(stated, true);
  const columns = bindings.filter(({ input }) => isNumeric(input)).flatMap((binding) => binding.columns);
  for (const { record } of sample(text, delimiter, aligned, SAMPLE_ROWS).filter(
    ({ info }) => at < 0 || info.bytes > rows[at].info.bytes,
  )) {
    for (const column of columns) {
      const mark = markIn(record[column] ?? '');
      if (mark) return new NumberStyle(mark);
    }
  }
  // Where the comma is the decimal mark, spreadsheets choose another delimiter.
  return new NumberStyle(delimiter === ',' || delimiter === NO_DELIMITER || aligned ? '.' : undefined);
}

function findMatch(
  text: Buffer,
  comments: readonly string[],
  inputs: readonly PortInfo[],
  options: CsvOptions,
): Match {
  const dialects = (options.delimiter ? [options.delimiter] : DELIMITERS).map((each) =>
    dialectOf(text, each),
  );
  const usual = likeliest(dialects);
  // Spaces around another delimiter are padding.
  const spaced = options.delimiter ? undefined : spacedDialect(text);
  const isSpaced =
    spaced &&
    (usual.delimiter === NO_DELIMITER || (isQuoted(spaced.rows[0]) && spaced.rows[0].raw.includes('" "')));
  const likely = isSpaced ? [spaced, usual] : [usual];
  const first = (
    candidates: readonly Dialect[],
    match: (dialect: Dialect) => Match | undefined,
  ): Match | undefined =>
    candidates.reduce<Match | undefined>((found, dialect) => found ?? match(dialect), undefined);
  const byName = (dialect: Dialect): Match | undefined => matchByName(dialect, inputs, options);

  const commented = options.header === false ? undefined : withCommentHeader(likely[0], comments);
  const named =
    options.header === false
      ? first(likely.toReversed(), byName)
      : ((commented && byName(commented)) ??
        widest(
          [...dialects, ...(isSpaced && isQuoted(spaced.rows[0]) ? [spaced] : [])].flatMap(
            (dialect) => byName(dialect) ?? [],
          ),
          ({ rows, at }) => rows[at],
        ) ??
        (isSpaced ? byName(spaced) : undefined));
  const mayGoByPosition = inputs.length === 1 && !options.columns?.size && usual.rows.length > 0;
  // Below a comment, numbers are data.
  const positionOptions = comments.length > 0 ? { header: options.header ?? false } : options;
  const match =
    named ??
    (mayGoByPosition
      ? first(likely, (each) => matchByPosition(each, inputs[0], positionOptions))
      : undefined);
  if (match) return match;
  throw noMatch(commented ?? likely[0], inputs, options);
}

function notesOn(
  { at, bindings, positional }: Match,
  header: readonly string[],
  options: CsvOptions,
): string[] {
  const notes =
    at > 0 ? [`the header is taken to be ${listNames(header)}; what is above it is passed over.`] : [];
  if (!positional || options.header === false) return notes;
  return [
    ...notes,
    at < 0 ? 'the first row holds only numbers, so it is taken as data.' : positionNote(header, bindings[0]),
  ];
}

/** Lays out a file from its first lines, which are given as UTF-8. */
export function findLayout(head: Buffer, inputs: readonly PortInfo[], options: CsvOptions): Layout {
  // Excel's way to name the delimiter.
  const hint = /^"?sep=([ -~\t])"?[,;\t]*(?:\r\n?|\n)/i.exec(head.toString('latin1', 0, 256));
  const whole = head.subarray(hint?.[0].length ?? 0);
  const takesText = inputs.some(({ dtype }) => dtype === 'string');
  const numbers = takesText ? undefined : splitComments(whole);
  const text = numbers?.table ?? whole;
  const match = findMatch(text, numbers?.comments ?? [], inputs, {
    ...options,
    delimiter: options.delimiter ?? hint?.[1],
  });

  const { delimiter, aligned, rows, at, bindings } = match;
  const header = headerOf(match, at);
  // Spaces belong to a string, unless the header shows that the file pads its cells.
  const trim = at >= 0 && !aligned && rows[at].record.some((cell) => cell !== cell.trim());
  // R quotes every string, so a bare NA among them is a missing one.
  const quotesText = takesText && at >= 0 && isQuoted(rows[at]) && rows[at].raw.trimEnd().endsWith('"');
  // A cast slows the parser down, so there is one only where quotes matter.
  const castsPadding = aligned && text.includes('"');
  const cast: Options['cast'] = (cell, { quoting }) =>
    quoting ? cell : cell === '' && aligned ? undefined : cell === 'NA' && quotesText ? null : cell;
  return {
    parsing: { ...parsingWith(delimiter), trim, cast: castsPadding || quotesText ? cast : undefined },
    isPadding: aligned ? (cell) => cell === (castsPadding ? undefined : '') : undefined,
    hasComments: numbers !== undefined,
    header,
    bindings,
    notes: notesOn(match, header, options),
    style: numberStyle(text, match, options.decimal),
    offset: head.length - text.length + (at < 0 ? 0 : rows[at].info.bytes),
  };
}
