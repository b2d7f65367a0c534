/** Streams JSON Lines as batches of a model's inputs: each line is a row. */
import type { PortInfo } from '../../api/model.js';
import { describeValue } from '../../arguments/index.js';
import { FormatError, LimitError } from '../../ir/index.js';
import { listNames } from './columns.js';
import { parseJson } from './json-parse.js';
import { bindColumns, columnsOf, plainNumbers, type RecordOptions } from './records.js';
import { RowBuffer, type Batch, type Cell, type Table } from './rows.js';
import { MAX_ROW_BYTES, TextReader, type Chunks } from './text.js';

interface Line {
  readonly text: string;
  readonly number: number;
}

/** The columns are found from the lines in about this many characters. */
const HEAD_LENGTH = 2 ** 16;
const LINE_END = /\r*\n|\r/;

/** The lines that are not blank, some at a time. */
async function* linesOf(pieces: AsyncIterable<string>): AsyncGenerator<Line[]> {
  let [rest, count] = ['', 0];
  const numbered = (text: string): Line[] =>
    text
      .split(LINE_END)
      .map((line) => ({ text: line.trim(), number: ++count }))
      .filter((line) => line.text !== '');
  for await (const piece of pieces) {
    // A CR at the very end may be half of a CRLF.
    const end = Math.max(piece.lastIndexOf('\n'), piece.replace(/\r+$/, '').lastIndexOf('\r'));
    if (end >= 0) yield numbered((rest + piece.slice(0, end)).replace(/\r+$/, ''));
    rest = end < 0 ? rest + piece : piece.slice(end + 1);
    if (rest.length > MAX_ROW_BYTES)
      throw new LimitError(`line ${count + 1}: a row is past the limit of ${MAX_ROW_BYTES} bytes.`);
  }
  yield numbered(rest);
}

/** Whether the first line is a whole JSON value, and another follows it. */
export async function isJsonLines(chunks: Chunks, encoding: string | undefined): Promise<boolean> {
  const head: Line[] = [];
  try {
    for await (const lines of linesOf(new TextReader(encoding).read(chunks))) {
      if (head.push(...lines.slice(0, 2)) < 2) continue;
      if (!/^[[{]/.test(head[1].text)) return false;
      parseJson(head[0].text);
      return true;
    }
  } catch (error) {
    if (!(error instanceof FormatError || error instanceof LimitError)) throw error;
  }
  return false;
}

/** Reads the first lines, and matches their keys to the inputs. A line that is no object is a row of the only input. */
export async function openJsonLines(
  chunks: Chunks,
  inputs: readonly PortInfo[],
  options: RecordOptions,
  note: (message: string) => void,
): Promise<Table> {
  const text = new TextReader(options.encoding);
  const rest = linesOf(text.read(chunks));
  let head: Line[] = [];
  for (let length = 0; length < HEAD_LENGTH;) {
    const { done, value } = await rest.next();
    if (done) break;
    head = head.concat(value);
    for (const line of value) length += line.text.length;
  }
  if (head.length === 0) throw new FormatError('the file is empty.');

  const hasKeys = head[0].text.startsWith('{');
  function recordOf({ text: json, number }: Line): Map<string, Cell> {
    const value = parseJson(json, number);
    if (value instanceof Map && hasKeys) return value;
    if (!hasKeys && inputs.length === 1) return new Map([[inputs[0].name, value]]);
    const names = listNames(inputs.map(({ name }) => name));
    throw new FormatError(`line ${number} is not an object. Give each line the keys for ${names}.`);
  }
  const columns = columnsOf(head.map(recordOf));
  const { header } = columns;
  const { bindings, positional } = text.explaining(() => bindColumns(columns, inputs, options.columns, note));
  const known = new Set(header);

  async function* batches(size: number): AsyncGenerator<Batch> {
    const buffer = new RowBuffer(header, bindings, plainNumbers(), text);
    for (let lines: Line[] | undefined = head; lines; lines = (await rest.next()).value) {
      for (const line of lines) {
        const record = recordOf(line);
        const extra = positional ? [...record.keys()].find((key) => !known.has(key)) : undefined;
        if (extra !== undefined)
          throw new FormatError(
            `line ${line.number} has a new key, ${describeValue(extra)}. Choose with --columns.`,
          );
        buffer.add(
          (column) => record.get(header[column]),
          () => `line ${line.number}`,
        );
        if (buffer.rows === size) yield buffer.take();
      }
    }
    yield* buffer.rest();
  }

  return { bindings, batches };
}
