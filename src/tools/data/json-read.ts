/** A model's inputs from one JSON value. */
import type { PortInfo } from '../../api/model.js';
import { describeValue, listTensor, warnIfRounded } from '../../arguments/index.js';
import { FILE_LIMITS, requireWithin } from '../../codec/limits.js';
import { FormatError, Tensor, unravel } from '../../ir/index.js';
import { listNames, nameFinder } from './columns.js';
import { parseJson } from './json-parse.js';
import { seriesIn, tableIn, type JsonTable } from './json-tables.js';
import { bindColumns, plainNumbers, type RecordOptions } from './records.js';
import { elementReader, RowBuffer, type Cell } from './rows.js';
import { ENCODING_REMEDY, TextReader, type Chunks } from './text.js';

/** The lists with '' for each element, to be measured. The elements go to `cells`, in order. */
function outline(value: Cell, input: PortInfo, cells: (string | null)[]): unknown {
  if (Array.isArray(value)) return value.map((item) => outline(item, input, cells));
  if (value instanceof Map)
    throw new FormatError(`the input "${input.name}" must be a value or nested lists, not an object.`);
  cells.push(value);
  return '';
}

function readArray(value: Cell, input: PortInfo, text: TextReader): Tensor {
  const cells: (string | null)[] = [];
  const { shape } = listTensor(outline(value, input, cells), 'string');
  const read = elementReader(input.dtype, plainNumbers(), text);
  const values = cells.map((cell, i) => {
    try {
      return read(cell);
    } catch (error) {
      const index = unravel(i, shape).map((at) => `[${at}]`);
      throw error instanceof FormatError
        ? new FormatError(`${input.name}${index.join('')}: ${error.message}`)
        : error;
    }
  });
  warnIfRounded(`the input "${input.name}"`, input.dtype, values);
  // An empty list cannot show the sizes within it.
  const inner = values.length === 0 ? (input.shape?.slice(shape.length) ?? []) : [];
  return Tensor.of(
    input.dtype,
    [...shape, ...inner.map((size) => (typeof size === 'number' ? Math.max(size, 0) : 0))],
    values,
  );
}

function readTable(
  table: JsonTable,
  inputs: readonly PortInfo[],
  { columns }: RecordOptions,
  text: TextReader,
  note: (message: string) => void,
): ReadonlyMap<string, Tensor> {
  const { header, records, place } = table;
  const { bindings } = text.explaining(() => bindColumns(table, inputs, columns, note));
  const buffer = new RowBuffer(header, bindings, plainNumbers(), text);
  records.forEach((record, row) =>
    buffer.add(
      (column) => record.get(header[column]),
      () => place(row),
    ),
  );
  return buffer.take().tensors;
}

/**
 * Reads an object of arrays by name, a table, or a lone array. `inputs` are all that may be given;
 * `needed` are those that a table or a list must feed.
 */
export async function readJson(
  chunks: Chunks,
  inputs: readonly PortInfo[],
  needed: readonly PortInfo[],
  options: RecordOptions,
  note: (message: string) => void = () => {},
): Promise<ReadonlyMap<string, Tensor>> {
  const text = new TextReader(options.encoding);
  let source = '';
  for await (const piece of text.read(chunks)) {
    source += piece;
    if (source.length > FILE_LIMITS.textBytes) requireWithin('textBytes', source.length, 'the JSON');
  }
  if (source.trim() === '') throw new FormatError('the file is empty.');
  const json = parseJson(source);
  const names = inputs.map(({ name }) => name);
  const find = nameFinder(names);
  const entries = json instanceof Map ? [...json] : [];
  const arrays = entries.filter(([key, value]) => !(value instanceof Map) && find(key) !== undefined);
  const isByName = arrays.length > 0 && arrays.length === entries.length;
  // Beside the names of inputs, another key is likelier a slip than a column. But "data" is also a key of pandas'.
  const hasSlip = !options.columns?.size && arrays.some(([key]) => key !== 'data');
  if (!isByName && !hasSlip) {
    const table = tableIn(json, needed, options.columns ?? new Map());
    if (table) return readTable(table, needed, options, text, note);
    const series = json instanceof Map && needed.length === 1 && seriesIn(json);
    if (series) return new Map([[needed[0].name, readArray(series, needed[0], text)]]);
  }
  if (!(json instanceof Map)) {
    if (needed.length === 1) return new Map([[needed[0].name, readArray(json, needed[0], text)]]);
    throw new FormatError(
      `one array cannot feed the inputs ${listNames(names)}. Give an object with those keys.`,
    );
  }
  const tensors = new Map<string, Tensor>();
  for (const [key, value] of json) {
    const input = inputs[find(key) ?? -1];
    if (text.isGarbled(key))
      throw new FormatError(
        `the key ${describeValue(key)} holds bytes that cannot be decoded. ${ENCODING_REMEDY}`,
      );
    if (!input)
      throw new FormatError(
        `the model has no input ${describeValue(key)}. Its inputs are ${listNames(names)}.`,
      );
    if (tensors.has(input.name))
      throw new FormatError(`two keys stand for the input "${input.name}". Remove one.`);
    tensors.set(input.name, readArray(value, input, text));
  }
  return tensors;
}
