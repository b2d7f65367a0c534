/** The ways in which pandas and R lay a table out as one JSON value. */
import type { PortInfo } from '../../api/model.js';
import { describeValue } from '../../arguments/index.js';
import { FormatError } from '../../ir/index.js';
import { bindByName, type ColumnChoice } from './columns.js';
import { columnsOf, type Columns } from './records.js';
import type { Cell } from './rows.js';

type JsonObject = Map<string, Cell>;

export interface JsonTable extends Columns {
  readonly records: readonly JsonObject[];
  /** Names a row, for a message. */
  place(row: number): string;
}

const isObject = (cell: Cell | undefined): cell is JsonObject => cell instanceof Map;
const areWhole = (labels: Iterable<string>): boolean => [...labels].every((label) => /^\d+$/.test(label));
const itemOf = (list: string) => (row: number) => `item ${row} of ${list}`;

function listed(items: readonly Cell[], list: string): JsonTable {
  const place = itemOf(list);
  const odd = items.findIndex((item) => !isObject(item));
  if (odd >= 0) throw new FormatError(`${place(odd)} is not an object, as the others are.`);
  return { ...columnsOf(items as JsonObject[]), records: items as JsonObject[], place };
}

/** The orient "split". */
function split(columns: readonly Cell[], data: readonly Cell[]): JsonTable {
  const header = columns.map(String);
  const twice = header.find((name, i) => header.indexOf(name) < i);
  if (twice !== undefined)
    throw new FormatError(`the column ${describeValue(twice)} comes twice. Rename one.`);
  const records = data.map((row, i) => {
    if (Array.isArray(row) && row.length === header.length)
      return new Map(header.map((name, j) => [name, row[j]]));
    throw new FormatError(
      `${itemOf('"data"')(i)} is not a list of a value for each of the ${header.length} columns.`,
    );
  });
  return { ...listed(records, '"data"'), header };
}

/** The orient "index": an object for each row, under its label. */
function labelled(rows: ReadonlyMap<string, JsonObject>): JsonTable {
  const [labels, records] = [[...rows.keys()], [...rows.values()]];
  return { ...columnsOf(records), records, place: (row) => `row ${describeValue(labels[row])}` };
}

/** The orient "columns", or a list for each column, as an object for each row. */
function transposed(columns: ReadonlyMap<string, JsonObject | Cell[]>): Map<string, JsonObject> {
  const rows = new Map<string, JsonObject>();
  for (const [name, column] of columns) {
    for (const [key, cell] of column.entries()) {
      const label = String(key);
      rows.set(label, (rows.get(label) ?? new Map<string, Cell>()).set(name, cell));
    }
  }
  return rows;
}

/**
 * An object of objects has its columns outside, as pandas writes by default, or inside. The inputs' names tell which,
 * or else the labels do: those of rows are numbers.
 */
function nested(json: Map<string, JsonObject>, isNamed: (table: JsonTable) => boolean): JsonTable {
  const rows = transposed(json);
  const byColumn = rows.size > 0 ? labelled(rows) : { ...labelled(rows), header: [...json.keys()] };
  const [wholeOutside, wholeInside] = [areWhole(json.keys()), areWhole(rows.keys())];
  if (!(wholeOutside && !wholeInside) && isNamed(byColumn)) return byColumn;
  // Only now, since a long table turned on its side has a great many columns.
  if (wholeOutside !== wholeInside) return wholeOutside ? labelled(json) : byColumn;
  if (!wholeInside && isNamed(labelled(json))) return labelled(json);
  if (json.size !== rows.size || json.size === 1) return byColumn;
  throw new FormatError(
    'either level of keys could be the rows. Save it with orient="records" or orient="split".',
  );
}

/** The table that a JSON value holds, if it holds one. */
export function tableIn(
  json: Cell,
  inputs: readonly PortInfo[],
  choice: ColumnChoice,
): JsonTable | undefined {
  if (Array.isArray(json)) return isObject(json[0]) ? listed(json, 'the list') : undefined;
  if (!isObject(json) || json.size === 0) return undefined;
  const [columns, data, schema] = ['columns', 'data', 'schema'].map((key) => json.get(key));
  if (Array.isArray(data) && Array.isArray(columns)) return split(columns, data);
  if (Array.isArray(data) && isObject(schema)) {
    const index = schema.get('primaryKey');
    return { ...listed(data, '"data"'), index: Array.isArray(index) ? index : [] };
  }
  const isNamed = ({ header, shapes }: JsonTable): boolean =>
    Array.isArray(bindByName(header, inputs, choice, shapes));
  const values = [...json.values()];
  if (values.every(isObject)) return nested(json as Map<string, JsonObject>, isNamed);
  const table = values.every(Array.isArray) && labelled(transposed(json as Map<string, Cell[]>));
  return table && isNamed(table) ? table : undefined;
}

/** The values of a pandas Series, in its default orient or "split". */
export function seriesIn(json: JsonObject): Cell | undefined {
  if (json.has('name') && json.has('index')) return json.get('data');
  return json.size > 0 && areWhole(json.keys()) ? [...json.values()] : undefined;
}
