/** Streams a CSV file as batches of a model's inputs. */
import { pipeline } from 'node:stream';
import { CsvError, Parser } from 'csv-parse';
import type { PortInfo } from '../../api/model.js';
import { FormatError, LimitError } from '../../ir/index.js';
import { listNames, type Binding } from './columns.js';
import { filledWidth, findLayout, type CsvOptions, type Layout } from './csv-layout.js';
import { RowBuffer, type Batch } from './rows.js';
import { ENCODING_REMEDY, TextReader, type Chunks } from './text.js';

/** A file whose header has been read. */
export interface CsvTable {
  readonly bindings: readonly Binding[];
  /** The rows, `size` at a time. There is always at least one batch, which may be empty. */
  batches(size: number): AsyncGenerator<Batch>;
}

/** The layout is found from about this much of the file. */
const HEAD_BYTES = 2 ** 18;
/** Also what stops a quote that is never closed from swallowing the file. */
const MAX_ROW_BYTES = 2 ** 24;

const countLines = (text: string): number => text.match(/\r*\n|\r/g)?.length ?? 0;

interface NumberedRow {
  readonly cells: string[];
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

  override push(cells: string[] | null): boolean {
    if (!cells) return super.push(null);
    const line = this.nextLine;
    this.#taken++;
    for (const cell of cells) if (cell.includes('\n') || cell.includes('\r')) this.#taken += countLines(cell);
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

function widthError(cells: readonly string[], { header }: Layout, line: number): FormatError {
  const remedy =
    cells.length > header.length
      ? 'Put quotes around a cell that holds the delimiter, such as a number with a comma.'
      : 'Fill the row up with empty cells, or remove it.';
  return new FormatError(
    `line ${line} has ${cells.length} ${cells.length === 1 ? 'cell' : 'cells'} (${listNames(cells)}), but there are ${header.length} columns. ${remedy}`,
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
): Promise<CsvTable> {
  const text = new TextReader(options.encoding);
  const pieces = text.read(chunks);
  const head = Buffer.from(await readHead(pieces));
  let layout: Layout;
  try {
    layout = findLayout(head, inputs, options);
  } catch (error) {
    if (error instanceof FormatError && text.isGarbled(error.message))
      throw new FormatError(`the header holds bytes that cannot be decoded. ${ENCODING_REMEDY}`);
    throw error;
  }
  const { header, bindings, offset } = layout;
  if (layout.titleRows > 0)
    note(`the header is taken to be ${listNames(header)}; what is above it is passed over.`);
  if (layout.positional && options.header !== false) {
    const [{ input, columns }] = bindings;
    note(
      `the input "${input.name}" takes ${listNames(columns.map((i) => header[i].trim()))}, in that order.`,
    );
  }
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
    let [full, blank, skipped] = [0, 0, 0];
    try {
      for await (const { cells, line, emptyLines } of parser as AsyncIterable<NumberedRow>) {
        const width = filledWidth(cells);
        // In a file of one column, "" is how a missing value differs from a blank line.
        if (width === 0 && !(header.length === 1 && cells.length === 1 && cells[0] === '')) {
          blank++;
          continue;
        }
        skipped = blank + emptyLines;
        if (width > header.length || cells.length < header.length)
          throw widthError(cells, layout, firstLine + line);
        buffer.add(cells, () => `line ${firstLine + line}`);
        if (buffer.rows < size) continue;
        full++;
        yield buffer.take();
      }
    } catch (error) {
      throw error instanceof CsvError ? syntaxError(error, firstLine + parser.nextLine) : error;
    }
    if (skipped > 0)
      note(`blank rows have no result; there ${skipped === 1 ? 'was 1' : `were ${skipped}`} among the data.`);
    if (buffer.rows > 0 || full === 0) yield buffer.take();
  }

  return { bindings, batches };
}
