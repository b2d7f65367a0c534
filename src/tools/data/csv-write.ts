/** Outputs as CSV: a row for each index of the first axis. */
import { stringify } from 'csv-stringify/sync';
import { formatType, range, ShapeError, sizeOf, type Scalar, type Tensor } from '../../ir/index.js';
import { cellWriter } from './cells.js';
import { columnNames } from './columns.js';

export type Named = ReadonlyMap<string, Tensor>;

/** Rows are turned into text about this many cells at a time. */
const PIECE_CELLS = 2 ** 15;

/** A spreadsheet runs a cell that begins as a formula does. An apostrophe in front makes it text. */
const escapeFormula = (text: string): string =>
  /^\s*[=+\-@＝＋－＠]|^[\t\r]/.test(text) ? `'${text}` : text;

/** How many rows the outputs make, if they make one table. */
export function rowCount(outputs: Named): number {
  const counts = new Set(Array.from(outputs.values(), ({ shape }) => shape[0] ?? 1));
  if (counts.size <= 1) return [...counts][0] ?? 0;
  const types = Array.from(outputs, ([name, { type }]) => `"${name}" is ${formatType(type)}`).join(', ');
  throw new ShapeError(`the outputs do not make one table: ${types}. Write them as JSON or .npz.`);
}

/** The text of a CSV file, in pieces. With `exactText`, text that looks like a formula is left as it is. */
export async function* writeCsv(
  batches: AsyncIterable<Named>,
  { delimiter = ',', exactText = false } = {},
): AsyncGenerator<string> {
  const writeText = exactText ? String : (text: Scalar): string => escapeFormula(text as string);
  let headed = false;
  for await (const outputs of batches) {
    const rows = rowCount(outputs);
    const parts = Array.from(outputs.values(), (tensor) => ({
      values: tensor.values(),
      width: sizeOf(tensor.shape.slice(1)),
      write: tensor.dtype === 'string' ? writeText : cellWriter(tensor.dtype),
    }));
    const width = parts.reduce((sum, part) => sum + part.width, 0);
    // Quotes keep a lone empty cell from being a blank line, and a cell whole in a spreadsheet that expects
    // another delimiter.
    const options = { delimiter, quoted_match: /[,;\t\r]/, quoted_empty: width === 1 || undefined };
    if (!headed) {
      const names = Array.from(outputs).flatMap(([name, { shape }]) => columnNames(name, shape.slice(1)));
      yield stringify([names.map((name) => writeText(name))], options);
      headed = true;
    }
    const rowAt = (row: number): string[] => {
      const cells: string[] = [];
      for (const { values, width, write } of parts) {
        for (let i = row * width; i < (row + 1) * width; i++) cells.push(write(values[i]));
      }
      return cells;
    };
    const step = Math.ceil(PIECE_CELLS / Math.max(width, 1));
    for (let first = 0; first < rows; first += step) {
      yield stringify(
        range(Math.min(step, rows - first)).map((i) => rowAt(first + i)),
        options,
      );
    }
  }
}
