/** Turns the data arguments of `run` into a model's inputs. */
import { existsSync } from 'node:fs';
import { setFlagsFromString } from 'node:v8';
import { toFeeds } from '../../api/verify/observe.js';
import {
  ArgumentError,
  FileError,
  formatType,
  OnnxArrayError,
  prefixError,
  type Tensor,
} from '../../ir/index.js';
import { listNames, nameFinder } from '../../tools/data/columns.js';
import type { CsvOptions } from '../../tools/data/csv-layout.js';
import { openCsv } from '../../tools/data/csv-read.js';
import { fitToInput } from '../../tools/data/fit.js';
import { isJsonLines, openJsonLines } from '../../tools/data/json-lines.js';
import { readJson } from '../../tools/data/json-read.js';
import { bytesOf, decodeNpy, isNpy } from '../../tools/data/npy.js';
import { decodeNpz } from '../../tools/data/npz.js';
import type { Table } from '../../tools/data/rows.js';
import { wholeTable } from '../../tools/data/run-table.js';
import { openInput, randomAccess, readWhole, type Input } from '../input.js';
import { extensionOf, FILE_LIMITS, note, type Model, type NDArray, type PortInfo } from '../library.js';

export interface Sources {
  readonly constants: Map<string, Tensor>;
  /** The file whose rows are streamed. */
  readonly rows?: { readonly table: Table; readonly input: Input; readonly format: TableFormat };
}

/** The formats whose rows are streamed. */
const TABLE_READERS = {
  csv: (input, ...rest) => openCsv(input.chunks, ...rest, note),
  jsonl: (input, ...rest) => openJsonLines(input.chunks, ...rest, note),
  async parquet(input, ...rest) {
    // Each row group lives long enough to be collected late, and V8 would let the heap grow fourfold in between.
    setFlagsFromString('--heap-growing-percent=20');
    const { openParquet } = await import('../../tools/data/parquet.js');
    return openParquet(await randomAccess(input, FILE_LIMITS.messageBytes), ...rest, note);
  },
} satisfies Record<
  string,
  (input: Input, needed: readonly PortInfo[], options: CsvOptions) => Promise<Table>
>;

export type TableFormat = keyof typeof TABLE_READERS;
type Format = 'npy' | 'npz' | 'json' | TableFormat;

const isTable = (format: Format): format is TableFormat => format in TABLE_READERS;

/** The formats that the name of a file tells. */
const EXTENSIONS = new Map<string, Format>([
  ...(['npy', 'npz', 'json', 'jsonl', 'csv', 'parquet'] as const).map((name) => [name, name] as const),
  ['ndjson', 'jsonl'],
  ['tsv', 'csv'],
]);

interface Source {
  /** The input that it is for, if the argument names one. */
  readonly port: PortInfo | undefined;
  readonly input: Input;
  readonly format: Format;
}

async function formatOf(input: Input, encoding: string | undefined): Promise<Format> {
  const [extension, head] = [extensionOf(input.label), input.head.toString('latin1')];
  if (isNpy(input.head)) return 'npy';
  // A header of text may begin with these letters too, but has no control character next.
  if (head.startsWith('PAR1\x15')) return 'parquet';
  if (extension === 'xlsx' || extension === 'ods') return 'csv';
  // Past any byte-order mark and the zeros of UTF-16.
  const marked = head.startsWith('PK\x03\x04') ? 'npz' : /^[^!-~]*[[{]/.test(head) ? 'json' : 'csv';
  const format = EXTENSIONS.get(extension) ?? marked;
  // pandas and Spark give JSON Lines the name .json.
  return format === 'json' && (await isJsonLines(input.peek(), encoding)) ? 'jsonl' : format;
}

/** A value written in the argument itself, as JSON or as a bare string. */
function inlineInput(text: string, { name, dtype, shape }: PortInfo): Input {
  const rank = shape?.length ?? 0;
  const scalar = dtype === 'string' && !text.startsWith('"') ? JSON.stringify(text) : text;
  const head = Buffer.from(text.startsWith('[') ? text : '['.repeat(rank) + scalar + ']'.repeat(rank));
  async function* chunks(): AsyncGenerator<Buffer> {
    yield head;
  }
  return {
    label: `the value of ${name}`,
    head,
    chunks: chunks(),
    peek: chunks,
    size: head.length,
    position: () => 0,
  };
}

async function openSource(
  argument: string,
  ports: readonly PortInfo[],
  { encoding }: CsvOptions,
): Promise<Source> {
  const port = ports.find(({ name }) => argument.startsWith(`${name}=`));
  const text = argument.slice(port ? port.name.length + 1 : 0);
  if (!port && text.includes('=') && !existsSync(text)) {
    const known = listNames(ports.map(({ name }) => name));
    throw new ArgumentError(`the model has no input "${text.split('=')[0]}". Its inputs are ${known}.`);
  }
  const isValue =
    port?.dtype === 'string'
      ? text !== '-' && !EXTENSIONS.has(extensionOf(text))
      : /^(\[|([-+.\de]*\d\.?|true|false|NaN|-?Infinity)$)/.test(text);
  if (port && isValue) return { port, input: inlineInput(text, port), format: 'json' };
  const input = await openInput(text);
  return { port, input, format: await formatOf(input, encoding) };
}

/** Puts the name of a file before what is wrong with it. */
function blame(error: unknown, { label }: Input): unknown {
  return error instanceof OnnxArrayError && !(error instanceof FileError) ? prefixError(error, label) : error;
}

/** A lone array feeds the one input that needs it, whatever an archive calls it. */
function matchArrays(
  arrays: [string, NDArray][],
  ports: readonly PortInfo[],
  needed: readonly PortInfo[],
): Map<string, Tensor> {
  const find = nameFinder(
    arrays.map(([name]) => name),
    ports.map(({ name }) => name),
  );
  const pairs = ports.flatMap((port) => {
    const index = find(port.name);
    return index === undefined ? [] : [{ port, index }];
  });
  if (pairs.length === 0 && arrays.length === 1 && needed.length === 1)
    pairs.push({ port: needed[0], index: 0 });
  const unused = arrays.filter((_, i) => !pairs.some(({ index }) => index === i)).map(([name]) => name);
  if (pairs.length === 0) {
    const wanted = (needed.length > 0 ? needed : ports).map(({ name }) => name);
    throw new ArgumentError(
      unused[0] === ''
        ? `say which of the inputs ${listNames(wanted)} it is for, as in ${wanted[0] ?? 'x'}=FILE.`
        : `it holds ${listNames(unused)}, but the inputs are ${listNames(wanted)}.`,
    );
  }
  if (unused.length > 0) note(`the archive's ${listNames(unused)} feed no input.`);
  return new Map(pairs.map(({ port, index }) => [port.name, fitToInput(arrays[index][1], port, note)]));
}

async function readArrays(
  { input, format }: Source,
  ports: readonly PortInfo[],
  needed: readonly PortInfo[],
  options: CsvOptions,
): Promise<ReadonlyMap<string, Tensor>> {
  if (format === 'json') return readJson(input.chunks, ports, needed, options, note);
  const bytes = bytesOf(await readWhole(input, FILE_LIMITS.tensorBytes));
  return matchArrays(
    format === 'npy' ? [['', decodeNpy(bytes)]] : Object.entries(await decodeNpz(bytes)),
    ports,
    needed,
  );
}

async function openTable(
  input: Input,
  format: TableFormat,
  needed: readonly PortInfo[],
  options: CsvOptions,
): Promise<Table> {
  if (needed.length === 0) throw new ArgumentError('no input is left for it to feed.');
  const scalar = needed.find(({ shape }) => shape?.length === 0);
  if (scalar)
    throw new ArgumentError(
      `the input "${scalar.name}" is one value, not rows. Give it as ${scalar.name}=VALUE.`,
    );
  const table = await TABLE_READERS[format](input, needed, options);
  async function* batches(size: number): ReturnType<Table['batches']> {
    try {
      yield* table.batches(size);
    } catch (error) {
      throw blame(error, input);
    }
  }
  return { ...table, batches };
}

/** Reads every argument but a table of rows, which is opened for the inputs that the others leave. */
export async function openSources(
  model: Model,
  args: readonly string[],
  options: CsvOptions,
): Promise<Sources> {
  const ports = model.ir.graph.inputs.map(({ name = '', dtype, shape, type }) => ({
    name,
    dtype,
    shape,
    type,
  }));
  const odd = model.inputs.find(({ dtype }) => dtype === 'undefined');
  if (odd)
    throw new ArgumentError(
      `the input "${odd.name}" is ${formatType(odd.type)}, but only tensors can be fed.`,
    );
  const unknownName = [...(options.columns?.keys() ?? [])].find(
    (name) => !model.inputs.some((port) => port.name === name),
  );
  if (unknownName !== undefined) {
    const known = listNames(model.inputs.map(({ name }) => name));
    throw new ArgumentError(`--columns names "${unknownName}", but the model's inputs are ${known}.`);
  }
  const sources: Source[] = [];
  for (const argument of args) sources.push(await openSource(argument, ports, options));
  if (sources.filter(({ format }) => isTable(format)).length > 1)
    throw new ArgumentError(
      'only one file can be CSV, JSON Lines or Parquet. Join their columns in one file.',
    );
  const priority = ({ port, format }: Source): number => (isTable(format) ? 2 : port ? 0 : 1);

  const constants = new Map<string, Tensor>();
  const lacking = (): PortInfo[] => model.inputs.filter(({ name }) => !constants.has(name));
  let rows: Sources['rows'];
  for (const source of sources.toSorted((a, b) => priority(a) - priority(b))) {
    const { port, input, format } = source;
    const needed = port ? [port] : lacking();
    try {
      if (isTable(format)) rows = { table: await openTable(input, format, needed, options), input, format };
      const arrays = isTable(format) ? [] : await readArrays(source, port ? [port] : ports, needed, options);
      const twice = [...new Map(arrays).keys(), port?.name].find((name) => constants.has(name!));
      if (twice !== undefined) throw new ArgumentError(`the input "${twice}" is given twice.`);
      for (const [name, tensor] of arrays) constants.set(name, tensor);
    } catch (error) {
      throw blame(error, input);
    }
  }
  const missing = lacking().find(
    ({ name }) => !rows?.table.bindings.some(({ input }) => input.name === name),
  );
  if (missing) {
    throw new ArgumentError(
      `the input "${missing.name}" (${formatType(missing.type)}) has no data. Give a .csv, .json, .jsonl, .parquet or .npz file, or ${missing.name}=FILE.`,
    );
  }
  return { constants, rows };
}

/** The feeds for one run on all the data. */
export async function allFeeds({ constants, rows }: Sources): Promise<Record<string, NDArray>> {
  return toFeeds(
    constants,
    rows ? (await wholeTable(rows.table, 'Use a file of fewer rows.')).tensors : new Map(),
  );
}

/** The feeds for one run on all that the arguments give. */
export async function readAllFeeds(model: Model, args: readonly string[]): Promise<Record<string, NDArray>> {
  return allFeeds(await openSources(model, args, {}));
}
