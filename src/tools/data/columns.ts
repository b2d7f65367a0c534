/** Which columns of a table feed which inputs of a model. */
import type { PortInfo } from '../../api/model.js';
import { describeValue } from '../../arguments/index.js';
import {
  ArgumentError,
  FormatError,
  formatShape,
  formatType,
  isStatic,
  range,
  sizeOf,
  unravel,
} from '../../ir/index.js';

export type ColumnChoice = ReadonlyMap<string, readonly string[]>;

/** An input, and the columns that fill one row of it. */
export interface Binding {
  readonly input: PortInfo;
  readonly columns: readonly number[];
  /** For each of those columns, the shape of a cell: none, unless it holds lists. */
  readonly cellShapes: readonly (readonly number[])[];
  readonly rowShape: readonly number[];
}

/** The shape of the cells of each column of a table. Undefined where no cell shows it. */
export type CellShapes = readonly (readonly number[] | undefined)[];

/** What pandas and R call the row labels that they save beside the data. */
const INDEX = /^(|Unnamed: 0(\.\d+)?|__index_level_\d+__|_row)$/;

const MAX_LISTED = 12;

/** Ways to spell a name, from the strictest to the loosest. */
const SPELLINGS: readonly ((name: string) => string)[] = [
  (name) => name,
  (name) => name.trim(),
  (name) => name.normalize('NFKC').trim().toLowerCase(),
  (name) =>
    name
      .normalize('NFKC')
      .toLowerCase()
      .replace(/^\s*#/, '')
      .replace(/(?<=\d)[\s_.,[\]-]+(?=\d)/g, '\0')
      .replace(/[\s_.[\]\p{Cf}-]/gu, ''),
];

/** `"a", "b" and 3 more`. */
export function listNames(names: readonly string[]): string {
  const more = names.length > MAX_LISTED ? ` and ${names.length - MAX_LISTED} more` : '';
  return (names.slice(0, MAX_LISTED).map(describeValue).join(', ') || 'none') + more;
}

/**
 * Finds names among `names`, minding padding, case and separators only where they tell two apart. A name that is
 * exactly another of `rivals` is left to that one.
 */
export function nameFinder(
  names: readonly string[],
  rivals: readonly string[] = [],
): (name: string) => number | undefined {
  const claimed = new Set(rivals);
  const tables = SPELLINGS.map((spell) => {
    const table = new Map<string, number[]>();
    names.forEach((name, i) => table.get(spell(name))?.push(i) ?? table.set(spell(name), [i]));
    return table;
  });
  return (name) => {
    for (const [level, spell] of SPELLINGS.entries()) {
      const found = tables[level]
        .get(spell(name))
        ?.filter((i) => names[i] === name || !claimed.has(names[i].trim()) || names[i].trim() === name);
      if (found?.length === 1) return found[0];
      if (!found?.length) continue;
      throw new FormatError(
        `${listNames(found.map((i) => names[i]))} could each be ${describeValue(name)}. Rename all but one.`,
      );
    }
    return undefined;
  };
}

/** The names of the columns that hold one row of an array: `y`, or `y_0`, `y_1` and so on, or `y_0_0`. */
export function columnNames(name: string, rowShape: readonly number[]): string[] {
  if (sizeOf(rowShape) === 1) return [name];
  return range(sizeOf(rowShape)).map((i) => [name, ...unravel(i, rowShape)].join('_'));
}

/** How many columns an input takes; undefined if that is up to the data. */
export function widthOf({ shape }: PortInfo): number | undefined {
  const row = shape?.slice(1);
  return row && isStatic(row) && (row as number[]).every((size) => size >= 0) ? sizeOf(row) : undefined;
}

/** Gives the columns to the input, or throws if they cannot fill its rows. */
export function bind(input: PortInfo, columns: readonly number[], shapes: CellShapes = []): Binding {
  const cellShapes = columns.map((column) => shapes[column] ?? []);
  const count = cellShapes.reduce((sum, shape) => sum + sizeOf(shape), 0);
  const lists = columns.length === 1 && cellShapes[0].length > 0 ? cellShapes[0] : undefined;
  const declared = input.shape?.slice(1) ?? lists ?? (count === 1 ? [] : [null]);
  const row = declared.map((size) => (typeof size === 'number' && size >= 0 ? size : undefined));
  if (lists?.length === row.length && row.every((size, i) => (size ?? lists[i]) === lists[i]))
    return { input, columns, cellShapes, rowShape: lists };
  const known = row.filter((size) => size !== undefined);
  const rest = count / sizeOf(known);
  const free = row.length - known.length;
  const rowShape = row.map((size) => size ?? rest);
  // Nested lists of another shape would fill the row in a wrong order.
  const squeezed = (shape: readonly number[]): string => String(shape.filter((size) => size !== 1));
  const isOrdered = !lists || lists.length === 1 || squeezed(lists) === squeezed(rowShape);
  if (isOrdered && (free === 0 ? rest === 1 : free === 1 && Number.isInteger(rest)))
    return { input, columns, cellShapes, rowShape };
  const given = lists ? `lists of shape ${formatShape(lists)}` : `${count} columns`;
  throw new ArgumentError(
    `${given} do not make one row of the input "${input.name}", which is ${formatType(input.type)}.`,
  );
}

/** The columns that a lone input takes if no name matches it: all but an index. Undefined if it may take none so. */
export function columnsInOrder(header: readonly string[], input: PortInfo): number[] | undefined {
  // A header that names some of the input's columns has a slip in another, and may be in any order.
  const named = header.some((name) => name.trim().toLowerCase() === `${input.name}_0`.toLowerCase());
  if (named || input.dtype === 'string') return undefined;
  return range(header.length).filter((i) => !INDEX.test(header[i].trim()));
}

/** Tells the user which columns an input takes by their order. */
export function positionNote(header: readonly string[], { input, columns }: Binding): string {
  return `the input "${input.name}" takes ${listNames(columns.map((i) => header[i].trim()))}, in that order.`;
}

/** The columns of each input by name, or the first name that the header lacks. */
export function bindByName(
  header: readonly string[],
  inputs: readonly PortInfo[],
  choice: ColumnChoice,
  shapes: CellShapes = [],
): Binding[] | { missing: string; input: PortInfo } {
  const find = nameFinder(
    header,
    inputs.flatMap(({ name }) => choice.get(name) ?? name),
  );
  const bindings: Binding[] = [];
  for (const input of inputs) {
    const width = widthOf(input);
    let names = choice.get(input.name);
    const own = names || shapes.length === 0 ? undefined : find(input.name);
    // Where every cell is missing, the input tells what they would be.
    const shape =
      own === undefined ? [] : (shapes[own] ?? (width ? (input.shape!.slice(1) as number[]) : []));
    if (shape.length > 0) {
      bindings.push(bind(input, [own!], shapes.with(own!, shape)));
      continue;
    }
    if (!names && width === undefined) {
      let count = 0;
      while (find(`${input.name}_${count}`) !== undefined) count++;
      names = count === 0 ? [input.name] : range(count).map((i) => `${input.name}_${i}`);
    }
    // An image has too many elements to list the names of.
    if (!names && width! > Math.max(header.length, 1))
      return { missing: `${input.name}_${header.length}`, input };
    names ??= columnNames(input.name, input.shape!.slice(1) as number[]);
    const columns = names.map(find);
    if (columns.includes(undefined)) return { missing: names[columns.indexOf(undefined)], input };
    bindings.push(bind(input, columns as number[], shapes));
  }
  return bindings;
}

/** The error for a header in which an input's column was not found. */
export function missingColumn(
  header: readonly string[],
  missing: string,
  input: PortInfo,
  chosen: boolean,
): FormatError {
  const width = widthOf(input);
  const what =
    chosen || width === 1 ? `no column ${describeValue(missing)}` : `no ${width ?? 'named'} columns`;
  const example = width === 1 ? 'COLUMN' : 'A,B,...';
  return new FormatError(
    `there ${what.endsWith('columns') ? 'are' : 'is'} ${what} for the input "${input.name}" (${formatType(input.type)}). ` +
      `The columns are ${listNames(header)}. Choose with --columns ${input.name}=${example}`,
  );
}
