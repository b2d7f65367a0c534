/** A model's inputs from JSON. Numbers are kept as text until their dtype is known, so int64 stays exact. */
import jsonc from 'jsonc-parser';
import type { PortInfo } from '../../api/model.js';
import { describeValue, listTensor, MAX_RANK } from '../../arguments/index.js';
import { FILE_LIMITS, requireWithin } from '../../codec/limits.js';
import { FormatError, LimitError, Tensor, unravel } from '../../ir/index.js';
import { cellReader, NumberStyle } from './cells.js';
import { bindByName, listNames, missingColumn, nameFinder, type ColumnChoice } from './columns.js';
import { checkedReader, RowBuffer } from './rows.js';
import { ENCODING_REMEDY, TextReader, type Chunks } from './text.js';

/** A JSON value whose numbers and bools are text. */
type Json = string | null | Json[] | Map<string, Json>;

export interface JsonOptions {
  readonly encoding?: string;
  readonly columns?: ColumnChoice;
}

/** Python writes NaN and Infinity bare. Strings and comments are matched only to be passed over. */
const BARE_WORDS = /"[^"\\\n]*(?:\\.[^"\\\n]*)*"|\/\/.*|(-?Infinity|NaN)/g;

const jsonStyle = (): NumberStyle => new NumberStyle('.', false, 'Write it as a plain number.');

function parseJson(original: string): Json {
  const text = original.replace(BARE_WORDS, (all, word?: string) => (word ? `"${word}"` : all));
  const top: Json[] = [];
  const open: (Json[] | Map<string, Json>)[] = [top];
  let key = '';
  const add = (value: Json): void => {
    const parent = open.at(-1)!;
    if (Array.isArray(parent)) parent.push(value);
    else parent.set(key, value);
  };
  const begin = (value: Json[] | Map<string, Json>): void => {
    add(value);
    if (open.push(value) > MAX_RANK + 2) throw new LimitError(`JSON may nest at most ${MAX_RANK} deep.`);
  };
  const visitor: jsonc.JSONVisitor = {
    onArrayBegin: () => begin([]),
    onObjectBegin: () => begin(new Map()),
    onArrayEnd: () => void open.pop(),
    onObjectEnd: () => void open.pop(),
    onObjectProperty(name, _offset, _length, line) {
      if ((open.at(-1) as Map<string, Json>).has(name))
        throw new FormatError(`line ${line + 1}: the key ${describeValue(name)} comes twice. Remove one.`);
      key = name;
    },
    onLiteralValue: (value: unknown, offset, length) =>
      add(typeof value === 'string' || value === null ? value : text.slice(offset, offset + length)),
    onError(code, offset, _length, line) {
      const fault = jsonc
        .printParseErrorCode(code)
        .replace(/(?<=[a-z])(?=[A-Z])/g, ' ')
        .toLowerCase();
      const [rest] = text.slice(offset, offset + 20).split(/[\r\n]/);
      throw new FormatError(
        `line ${line + 1}: this is not valid JSON: ${fault} at ${rest ? describeValue(rest) : 'the end'}.`,
      );
    },
  };
  jsonc.visit(text, visitor, { allowTrailingComma: true });
  return top[0];
}

/** null is a missing number. A string has no such value. */
function withoutNulls(value: Json | undefined, input: PortInfo): unknown {
  if (Array.isArray(value)) return value.map((item) => withoutNulls(item, input));
  if (value instanceof Map)
    throw new FormatError(`the input "${input.name}" must be a value or nested lists, not an object.`);
  if (typeof value === 'string') return value;
  if (input.dtype !== 'string') return 'null';
  throw new FormatError(`the input "${input.name}" takes strings, not null. Write "" for an empty one.`);
}

function readArray(value: Json, input: PortInfo, text: TextReader): Tensor {
  const { data, shape } = listTensor(withoutNulls(value, input), 'string');
  const read = checkedReader(cellReader(input.dtype, jsonStyle()), text);
  const values = (data as string[]).map((cell, i) => {
    try {
      return read(cell);
    } catch (error) {
      const index = unravel(i, shape).map((at) => `[${at}]`);
      throw error instanceof FormatError
        ? new FormatError(`${input.name}${index.join('')}: ${error.message}`)
        : error;
    }
  });
  // An empty list cannot show the sizes within it.
  const inner = values.length === 0 ? (input.shape?.slice(shape.length) ?? []) : [];
  return Tensor.of(
    input.dtype,
    [...shape, ...inner.map((size) => (typeof size === 'number' ? Math.max(size, 0) : 0))],
    values,
  );
}

/** A list of objects is a table, whose keys are its columns. */
function readRecords(
  records: Json[],
  inputs: readonly PortInfo[],
  choice: ColumnChoice,
  text: TextReader,
): ReadonlyMap<string, Tensor> {
  const keys = new Set<string>();
  records.forEach((record, i) => {
    if (!(record instanceof Map))
      throw new FormatError(`item ${i} of the list is not an object, as the first is.`);
    for (const key of record.keys()) keys.add(key);
  });
  const header = [...keys];
  const bindings = bindByName(header, inputs, choice);
  if (!Array.isArray(bindings))
    throw missingColumn(header, bindings.missing, bindings.input, choice.has(bindings.input.name));
  const buffer = new RowBuffer(header, bindings, jsonStyle(), text);
  (records as Map<string, Json>[]).forEach((record, i) => {
    const cells: string[] = [];
    for (const { input, columns } of bindings) {
      for (const column of columns) {
        const value = record.get(header[column]);
        if (value === undefined || Array.isArray(value))
          throw new FormatError(
            `item ${i} of the list needs one value for ${describeValue(header[column])}. Write null for a missing number.`,
          );
        cells[column] = withoutNulls(value, input) as string;
      }
    }
    buffer.add(cells, () => `item ${i} of the list`);
  });
  return buffer.take().tensors;
}

/**
 * Reads an object of arrays by name, a list of rows as objects, or a lone array. `inputs` are all that may be given;
 * `needed` are those that a list must feed.
 */
export async function readJson(
  chunks: Chunks,
  inputs: readonly PortInfo[],
  needed: readonly PortInfo[],
  options: JsonOptions,
): Promise<ReadonlyMap<string, Tensor>> {
  const text = new TextReader(options.encoding);
  let source = '';
  for await (const piece of text.read(chunks)) {
    source += piece;
    if (source.length > FILE_LIMITS.textBytes) requireWithin('textBytes', source.length, 'the JSON');
  }
  if (source.trim() === '') throw new FormatError('the file is empty.');
  const json = parseJson(source);
  if (Array.isArray(json) && json[0] instanceof Map)
    return readRecords(json, needed, options.columns ?? new Map(), text);
  const names = inputs.map(({ name }) => name);
  if (!(json instanceof Map)) {
    if (needed.length === 1) return new Map([[needed[0].name, readArray(json, needed[0], text)]]);
    throw new FormatError(
      `one array cannot feed the inputs ${listNames(names)}. Give an object with those keys.`,
    );
  }
  const find = nameFinder(names);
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
