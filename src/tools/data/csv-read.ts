/** Streams a CSV file as batches of a model's inputs. */
import { pipeline } from 'node:stream';
import { CsvError, Parser } from 'csv-parse';
import type { PortInfo } from '../../api/model.js';
import { FormatError, LimitError } from '../../ir/index.js';
import { counted } from '../table.js';
import { listNames } from './columns.js';
import { filledWidth } from './csv-dialect.js';
import { findLayout, type CsvOptions, type Layout } from './csv-layout.js';
import { RowBuffer, type Batch, type Table } from './rows.js';
import { MAX_ROW_BYTES, TextReader, type Chunks } from './text.js';

/** The layout is found from about this much of the file. */
const HEAD_BYTES = 2 ** 18;

const countLines = (text: string): number => text.match(/\r*\n|\r/g)?.length ?? 0;

interface NumberedRow {
  readonly cells: (string | null)[];
  readonly line: number;
  /** How many empty lines came before it. */
  readonly emptyLines: number;
}

/** Gives each row with the number of its first line. */
class NumberingParser extends Parser {
  /** The lines that the rows so far took. csv-parse's own count takes a quoted CRLF for two. */
  #taken = 0;

  /** The line at which the next row begins, counted from 0. */
  get nextLine(): number {
    return this.#taken + this.info.empty_lines;
  }

  override push(cells: (string | null)[] | null): boolean {
    if (!cells) return super.push(null);
    const line = this.nextLine;
    this.#taken++;
    for (const cell of cells)
      if (cell?.includes('\n') || cell?.includes('\r')) this.#taken += countLines(cell);
    return super.push({ cells, line, emptyLines: this.info.empty_lines } satisfies NumberedRow);
  }
}

function syntaxError({ code }: CsvError, line: number): Error {
  if (code === 'CSV_MAX_RECORD_SIZE')
    return new LimitError(
      `line ${line}: a row is past the limit of ${MAX_ROW_BYTES} bytes. Is a quote left open?`,
    );
  if (code === 'CSV_QUOTE_NOT_CLOSED')
    return new FormatError(`line ${line}: a quote is opened and never closed.`);
  return new FormatError(
    `line ${line}: a quote is out of place. Put the whole cell in quotes, and double any quote inside it.`,
  );
}

function widthError(cells: readonly (string | null)[], { header }: Layout, line: number): FormatError {
  const remedy =
    cells.length > header.length
      ? 'Put quotes around a cell that holds the delimiter, such as a number with a comma.'
      : 'Fill the row up with empty cells, or remove it.';
  return new FormatError(
    `line ${line} has ${cells.length} ${cells.length === 1 ? 'cell' : 'cells'} (${listNames(cells.map((cell) => cell ?? 'NA'))}), but there are ${header.length} columns. ${remedy}`,
  );
}

async function readHead(pieces: AsyncIterator<string>): Promise<string> {
  let head = '';
  // A wide table's header alone may be longer than the usual sample.
  while (head.length < HEAD_BYTES || (head.length < MAX_ROW_BYTES && countLines(head) < 3)) {
    const { done, value } = await pieces.next();
    if (done) break;
    head += value;
  }
  return head;
}

/** Reads the start of a file, and matches its columns to the inputs. `note` is told what the user should know. */
export async function openCsv(
  chunks: Chunks,
  inputs: readonly PortInfo[],
  options: CsvOptions,
  note: (message: string) => void,
): Promise<Table> {
  const text = new TextReader(options.encoding);
  const pieces = text.read(chunks);
  const head = Buffer.from(await readHead(pieces));
  // The last line of a sample may be cut short.
  const lastEnd = Math.max(head.lastIndexOf('\n'), head.lastIndexOf('\r'));
  const lines = head.length >= HEAD_BYTES && lastEnd > 0 ? head.subarray(0, lastEnd + 1) : head;
  const layout = text.explaining(() => findLayout(lines, inputs, options));
  const { header, bindings, offset, isPadding, hasComments } = layout;
  layout.notes.forEach((message) => note(message));
  const firstLine = 1 + countLines(head.toString('utf8', 0, offset));

  async function* body(): AsyncGenerator<Buffer> {
    yield head.subarray(offset);
    for await (const piece of pieces) yield Buffer.from(piece);
  }

  async function* batches(size: number): AsyncGenerator<Batch> {
    const parser = new NumberingParser({ ...layout.parsing, max_record_size: MAX_ROW_BYTES });
    // A failure on either side reaches the loop below, through the parser.
    pipeline(body(), parser, () => {});
    const buffer = new RowBuffer(header, bindings, layout.style, text);
    // `blank` counts the blank lines since the last row.
    let [blank, seenEmpty, skipped, allEmpty] = [0, 0, 0, 0];
    function* addRow(cells: NumberedRow['cells'], line: number): Generator<Batch> {
      buffer.add(
        (column) => cells[column],
        () => `line ${firstLine + line}`,
      );
      if (buffer.rows === size) yield buffer.take();
    }
    try {
      for await (const row of parser as AsyncIterable<NumberedRow>) {
        const { line, emptyLines } = row;
        const cells = isPadding ? row.cells.filter((cell) => !isPadding(cell)) : row.cells;
        blank += emptyLines - seenEmpty;
        seenEmpty = emptyLines;
        if (hasComments && /^#( |$)/.test(cells[0] ?? '')) continue;
        const width = filledWidth(cells);
        // A line of spaces is blank too. Delimiters alone, or "" in a file of one column, are missing values.
        if (width === 0 && cells.length <= 1 && header.length > 1) {
          blank++;
          continue;
        }
        if (width > header.length || cells.length < header.length)
          throw widthError(cells, layout, firstLine + line);
        // In a file of one column, spreadsheets and databases write a missing value as a blank line.
        if (header.length === 1) for (; blank > 0; blank--, allEmpty++) yield* addRow([''], line - blank);
        [skipped, blank] = [skipped + blank, 0];
        if (width === 0) allEmpty++;
        for (const batch of addRow(cells, line)) yield batch;
      }
    } catch (error) {
      throw error instanceof CsvError ? syntaxError(error, firstLine + parser.nextLine) : error;
    }
    if (skipped > 0) note(`${counted(skipped, 'blank line')} among the data had no result.`);
    if (allEmpty > 0) note(`${counted(allEmpty, 'row')} had only empty cells, and ran as such.`);
    // csv-parse counts the nothing after the last line end as an empty line.
    const trailing = parser.info.empty_lines - seenEmpty - 1;
    if (header.length === 1 && trailing > 0)
      note(`${counted(trailing, 'blank line')} at the end had no result. Write "" for a missing value.`);
    yield* buffer.rest();
  }

  return { bindings, batches };
}
