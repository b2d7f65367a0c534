/** Tables whose cells have types and may be lists: JSON, JSON Lines and Parquet. */
import type { PortInfo } from '../../api/model.js';
import { sizeOf } from '../../ir/index.js';
import { NumberStyle } from './cells.js';
import {
  bind,
  bindByName,
  columnsInOrder,
  missingColumn,
  positionNote,
  widthOf,
  type Binding,
  type CellShapes,
  type ColumnChoice,
} from './columns.js';
import type { Cell } from './rows.js';

export interface RecordOptions {
  readonly encoding?: string;
  readonly columns?: ColumnChoice;
}

/** What is known of a table's columns before its rows are read. */
export interface Columns {
  readonly header: readonly string[];
  readonly shapes: CellShapes;
  /** The columns that the file declares to be an index, which are not data. */
  readonly index?: readonly unknown[];
}

/** These formats spell numbers in one way. */
export const plainNumbers = (): NumberStyle => new NumberStyle('.', false, 'Write it as a plain number.');

/** The shape of the first cell that is not missing. */
export function shapeAmong(cells: readonly (Cell | undefined)[]): number[] | undefined {
  const isGiven = (cell: Cell | undefined): boolean => cell !== null && cell !== undefined;
  let cell = cells.find(isGiven);
  if (cell === undefined) return undefined;
  const shape: number[] = [];
  for (; Array.isArray(cell); cell = cell.find(isGiven)) shape.push(cell.length);
  return shape;
}

/** The columns of rows that are objects, in the order in which their keys first come. */
export function columnsOf(records: readonly Map<string, Cell>[]): Columns {
  const keys = new Set<string>();
  for (const record of records) for (const key of record.keys()) keys.add(key);
  const header = [...keys];
  const firstGiven = (key: string): Cell | undefined =>
    records.find((record) => (record.get(key) ?? null) !== null)?.get(key);
  return { header, shapes: header.map((key) => shapeAmong([firstGiven(key)])) };
}

/** Matches columns to inputs by name, or else gives a lone input all of them in order. */
export function bindColumns(
  { header, shapes, index = [] }: Columns,
  inputs: readonly PortInfo[],
  choice: ColumnChoice = new Map(),
  note: (message: string) => void,
): { bindings: Binding[]; positional: boolean } {
  const named = bindByName(header, inputs, choice, shapes);
  if (Array.isArray(named)) return { bindings: named, positional: false };
  const { input, missing } = named;
  const inOrder = inputs.length === 1 && choice.size === 0 ? columnsInOrder(header, input) : undefined;
  const columns = inOrder?.filter((i) => !index.includes(header[i])) ?? [];
  const width = columns.reduce((sum, i) => sum + sizeOf(shapes[i] ?? []), 0);
  if (columns.length === 0 || width !== (widthOf(input) ?? width))
    throw missingColumn(header, missing, input, choice.has(input.name));
  const binding = bind(input, columns, shapes);
  note(positionNote(header, binding));
  return { bindings: [binding], positional: true };
}
