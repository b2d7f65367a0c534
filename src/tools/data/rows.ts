/** Gathers rows of cells into tensors. */
import { describeValue } from '../../arguments/index.js';
import { FormatError, Tensor, type Scalar } from '../../ir/index.js';
import { cellReader, type CellReader, type NumberStyle } from './cells.js';
import type { Binding } from './columns.js';
import { ENCODING_REMEDY, type TextReader } from './text.js';

/** Some rows of a table, as a tensor for each input. */
export interface Batch {
  readonly rows: number;
  readonly tensors: ReadonlyMap<string, Tensor>;
}

/** A reader of cells that also refuses text which could not be decoded. */
export function checkedReader(read: CellReader, text: TextReader): CellReader {
  return (cell) => {
    if (!text.isGarbled(cell)) return read(cell);
    throw new FormatError(`${describeValue(cell)} holds bytes that cannot be decoded. ${ENCODING_REMEDY}`);
  };
}

export class RowBuffer {
  rows = 0;
  readonly #readers: CellReader[];
  #values: Scalar[][];

  constructor(
    private readonly header: readonly string[],
    private readonly bindings: readonly Binding[],
    style: NumberStyle,
    text: TextReader,
  ) {
    this.#readers = bindings.map(({ input }) => checkedReader(cellReader(input.dtype, style), text));
    this.#values = bindings.map(() => []);
  }

  /** Adds a row. `place`, such as "line 3", is asked for only if a cell is at fault. */
  add(cells: readonly string[], place: () => string): void {
    let column = 0;
    try {
      for (let i = 0; i < this.bindings.length; i++) {
        for (column of this.bindings[i].columns) this.#values[i].push(this.#readers[i](cells[column]));
      }
    } catch (error) {
      if (!(error instanceof FormatError)) throw error;
      throw new FormatError(
        `${place()}, column ${describeValue(this.header[column].trim())}: ${error.message}`,
      );
    }
    this.rows++;
  }

  /** The rows added since the last call. */
  take(): Batch {
    const { rows } = this;
    const tensors = this.bindings.map(
      ({ input, rowShape }, i) =>
        [input.name, Tensor.of(input.dtype, [rows, ...rowShape], this.#values[i])] as const,
    );
    [this.rows, this.#values] = [0, this.bindings.map(() => [])];
    return { rows, tensors: new Map(tensors) };
  }
}
