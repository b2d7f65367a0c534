/** Streams a Parquet file as batches of a model's inputs. Only the columns that feed one are read. */
import { isUtf8 } from 'node:buffer';
import {
  parquetMetadataAsync,
  parquetScan,
  parquetSchema,
  type AsyncBuffer,
  type FileMetaData,
  type SchemaTree,
} from 'hyparquet';
import { compressors } from 'hyparquet-compressors';
import type { PortInfo } from '../../api/model.js';
import { describeValue } from '../../arguments/index.js';
import { FormatError, messageOf, OnnxArrayError } from '../../ir/index.js';
import { nameFinder } from './columns.js';
import { bindColumns, plainNumbers, shapeAmong, type RecordOptions } from './records.js';
import { RowBuffer, type Batch, type Cell, type Table } from './rows.js';

/** A long row group is decoded this many rows at a time... */
const WINDOW_ROWS = 2 ** 17;
/** ...but in no more parts than this, since each part may have to fetch all of the group. */
const MAX_WINDOWS = 16;

const UTF8 = new TextDecoder('utf-8', { fatal: true, ignoreBOM: true });

const parsers = { stringFromBytes: (bytes: Uint8Array): string => bytes && UTF8.decode(bytes) };

async function decoding<T>(read: () => Promise<T>): Promise<T> {
  try {
    return await read();
  } catch (cause) {
    if (cause instanceof OnnxArrayError) throw cause;
    throw new FormatError(`it is damaged, cut short or not Parquet: ${messageOf(cause)}.`, { cause });
  }
}

/** The columns in which pandas keeps its index. */
function indexColumns({ key_value_metadata: entries }: FileMetaData): unknown[] {
  try {
    return [...JSON.parse(entries?.find(({ key }) => key === 'pandas')?.value ?? '').index_columns];
  } catch {
    return [];
  }
}

const leafOf = (tree: SchemaTree): SchemaTree =>
  tree.children.length === 1 ? leafOf(tree.children[0]) : tree;

/**
 * hyparquet would round a decimal to a double. This takes the type off such a column, so that its integers come as they
 * are stored, and gives its scale.
 */
function unscale(column: SchemaTree): number | undefined {
  const { element } = leafOf(column);
  const { converted_type: converted, logical_type: logical } = element;
  if (converted !== 'DECIMAL' && logical?.type !== 'DECIMAL') return undefined;
  element.converted_type = element.logical_type = undefined;
  return logical?.type === 'DECIMAL' ? logical.scale : (element.scale ?? 0);
}

function decimalText(stored: number | bigint | Uint8Array, scale: number): string {
  const unscaled =
    stored instanceof Uint8Array
      ? BigInt.asIntN(
          8 * stored.length,
          stored.reduce((sum, byte) => 256n * sum + BigInt(byte), 0n),
        )
      : BigInt(stored);
  const digits = String(unscaled < 0 ? -unscaled : unscaled).padStart(scale + 1, '0');
  return (
    (unscaled < 0 ? '-' : '') + (scale > 0 ? `${digits.slice(0, -scale)}.${digits.slice(-scale)}` : digits)
  );
}

function cellOf(value: unknown, scale?: number): Cell {
  if (value === null || value === undefined || Number.isNaN(value)) return null;
  if (Array.isArray(value)) return value.map((item) => cellOf(item, scale));
  if (scale !== undefined) return decimalText(value as bigint, scale);
  if (Object.is(value, -0)) return '-0';
  // `String` would end a large whole number in zeros.
  if (Number.isInteger(value) && !Number.isSafeInteger(value)) return String(BigInt(value as number));
  if (typeof value !== 'object') return String(value);
  if (value instanceof Date)
    throw new FormatError('a date cannot feed an input. Save it as a number or as text.');
  if (!(value instanceof Uint8Array)) return new Map();
  // Some writers do not mark their strings as such.
  if (isUtf8(value)) return UTF8.decode(value);
  throw new FormatError('it holds bytes that are not UTF-8 text.');
}

/** The shape of the first list among the values. */
function listShape(values: ArrayLike<unknown>): number[] | undefined {
  const outline = (value: unknown): Cell => (Array.isArray(value) ? value.map(outline) : '');
  const list = Array.prototype.find.call(values, (value) => value !== null && value !== undefined);
  return list === undefined ? undefined : shapeAmong([outline(list)]);
}

/** Reads the file's schema, and matches its columns to the inputs. */
export async function openParquet(
  file: AsyncBuffer,
  inputs: readonly PortInfo[],
  options: RecordOptions,
  note: (message: string) => void,
): Promise<Table> {
  const metadata = await decoding(() => parquetMetadataAsync(file));
  const { children } = await decoding(async () => parquetSchema(metadata));
  const header = children.map(({ element }) => element.name);
  const scales = children.map(unscale);
  const isList = children.map(
    ({ children: inner, element }) => inner.length > 0 || element.repetition_type === 'REPEATED',
  );
  const scan = await decoding(() => parquetScan({ file, metadata, compressors, utf8: false, parsers }));
  const groups = scan.ranges.filter(({ rowStart, rowEnd }) => rowEnd > rowStart);
  const read = (column: number, rowStart: number, rowEnd: number): Promise<ArrayLike<unknown>> =>
    decoding(() => scan.readColumn({ column: header[column], rowStart, rowEnd }));

  // Only the data tells how long a list is. Where the names suffice, no other list is read.
  const shapes: (number[] | undefined)[] = isList.map((list) => (list ? undefined : []));
  const named = inputs.flatMap(({ name }) => options.columns?.get(name) ?? name).map(nameFinder(header));
  for (const column of named.includes(undefined) ? header.keys() : (named as number[])) {
    for (const { rowStart, rowEnd } of groups) {
      if (shapes[column]) break;
      shapes[column] = listShape(await read(column, rowStart, Math.min(rowEnd, rowStart + WINDOW_ROWS)));
    }
  }
  const { bindings } = bindColumns(
    { header, shapes, index: indexColumns(metadata) },
    inputs,
    options.columns,
    note,
  );
  const used = new Set(bindings.flatMap(({ columns }) => columns));

  // Without an index of pages, a part of a list column costs as much to decode as its whole row group.
  const hasPageIndex = metadata.row_groups[0]?.columns.every((chunk) => chunk.offset_index_offset);

  async function* batches(size: number): AsyncGenerator<Batch> {
    const buffer = new RowBuffer(header, bindings, plainNumbers());
    const values: ArrayLike<unknown>[] = [];
    for (const { rowStart, rowEnd } of groups) {
      const step = Math.max(WINDOW_ROWS, Math.ceil((rowEnd - rowStart) / MAX_WINDOWS));
      for (let first = rowStart; first < rowEnd; first += step) {
        const count = Math.min(step, rowEnd - first);
        values.length = 0;
        for (const column of used) {
          // The scan keeps a column's last range, and cuts the windows from that.
          if (first === rowStart && isList[column] && !hasPageIndex) await read(column, rowStart, rowEnd);
          values[column] = await read(column, first, first + count);
          if (values[column].length !== count)
            throw new FormatError(
              `it is damaged: the column ${describeValue(header[column])} ends before row ${first + count}.`,
            );
        }
        for (let row = 0; row < count; row++) {
          buffer.add(
            (column) => cellOf(values[column][row], scales[column]),
            () => `row ${first + row + 1}`,
          );
          if (buffer.rows === size) yield buffer.take();
        }
      }
    }
    yield* buffer.rest();
  }

  return { bindings, batches };
}
