/** Gathers rows of cells into tensors. */
import { describeValue, warnIfRounded } from '../../arguments/index.js';
import { FormatError, formatShape, sizeOf, Tensor, type ElementType, type Scalar } from '../../ir/index.js';
import { cellReader, type NumberStyle } from './cells.js';
import type { Binding } from './columns.js';
import { ENCODING_REMEDY, type TextReader } from './text.js';

/** A value as JSON has them, but with numbers and bools as text, so that int64 stays exact. Null is a missing one. */
export type Cell = string | null | Cell[] | Map<string, Cell>;

/** Some rows of a table, as a tensor for each input. */
export interface Batch {
  readonly rows: number;
  readonly tensors: ReadonlyMap<string, Tensor>;
}

/** A file whose columns are known, and whose rows have yet to be read. */
export interface Table {
  readonly bindings: readonly Binding[];
  /** The rows, `size` at a time. There is always at least one batch, which may be empty. */
  batches(size: number): AsyncGenerator<Batch>;
}

type ElementReader = (cell: string | null) => Scalar;

/** A reader of cells that also takes missing values, and refuses text which could not be decoded. */
export function elementReader(dtype: ElementType, style: NumberStyle, text?: TextReader): ElementReader {
  const read = cellReader(dtype, style);
  return (cell) => {
    if (cell === null && dtype === 'string')
      throw new FormatError('the value is missing, which a string cannot be. Write "" for an empty one.');
    if (cell === null) return read('null');
    if (!text?.isGarbled(cell)) return read(cell);
    throw new FormatError(`${describeValue(cell)} holds bytes that cannot be decoded. ${ENCODING_REMEDY}`);
  };
}

/** Appends the elements of a cell, which must have this shape from `axis` on. */
function append(
  cell: Cell | undefined,
  shape: readonly number[],
  axis: number,
  read: ElementReader,
  values: Scalar[],
): void {
  if (typeof cell === 'string' && axis === shape.length) values.push(read(cell));
  else if (cell === null) for (let i = sizeOf(shape.slice(axis)); i > 0; i--) values.push(read(null));
  else if (Array.isArray(cell) && cell.length === shape[axis])
    for (const item of cell) append(item, shape, axis + 1, read, values);
  else if (cell === undefined) throw new FormatError('there is no value. Write null for a missing number.');
  else if (cell instanceof Map)
    throw new FormatError('an object cannot feed an input. Give its fields columns of their own.');
  else {
    const found = Array.isArray(cell) ? `a list of ${cell.length}` : 'a single value';
    const wanted = shape.length === 0 ? 'single values' : `lists of shape ${formatShape(shape)}`;
    throw new FormatError(`there is ${found}, but the rows before hold ${wanted}. Make all rows alike.`);
  }
}

export class RowBuffer {
  rows = 0;
  readonly #readers: ElementReader[];
  #values: Scalar[][];
  #hasBatched = false;

  constructor(
    private readonly header: readonly string[],
    private readonly bindings: readonly Binding[],
    style: NumberStyle,
    text?: TextReader,
  ) {
    this.#readers = bindings.map(({ input }) => elementReader(input.dtype, style, text));
    this.#values = bindings.map(() => []);
  }

  /** Adds a row. `place`, such as "line 3", is asked for only if a cell is at fault. */
  add(cellAt: (column: number) => Cell | undefined, place: () => string): void {
    let column = 0;
    try {
      for (let i = 0; i < this.bindings.length; i++) {
        const { columns, cellShapes } = this.bindings[i];
        for (let j = 0; j < columns.length; j++)
          append(cellAt((column = columns[j])), cellShapes[j], 0, this.#readers[i], this.#values[i]);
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
    const tensors = this.bindings.map(({ input: { name, dtype }, rowShape }, i) => {
      warnIfRounded(`the input "${name}"`, dtype, this.#values[i]);
      return [name, Tensor.of(dtype, [rows, ...rowShape], this.#values[i])] as const;
    });
    [this.rows, this.#values, this.#hasBatched] = [0, this.bindings.map(() => []), true];
    return { rows, tensors: new Map(tensors) };
  }

  /** The last batch, if rows are left or there has been none. */
  rest(): Batch[] {
    return this.rows > 0 || !this.#hasBatched ? [this.take()] : [];
  }
}
