/** Turns the data arguments of `run` into a model's inputs. */
import { existsSync } from 'node:fs';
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
import { openCsv, type CsvTable } from '../../tools/data/csv-read.js';
import { fitToInput } from '../../tools/data/fit.js';
import { readJson } from '../../tools/data/json-read.js';
import { bytesOf, decodeNpy, isNpy } from '../../tools/data/npy.js';
import { decodeNpz } from '../../tools/data/npz.js';
import { wholeTable } from '../../tools/data/run-table.js';
import { openInput, readWhole, type Input } from '../input.js';
import { extensionOf, FILE_LIMITS, note, type Model, type NDArray, type PortInfo } from '../library.js';

export interface Sources {
  readonly constants: Map<string, Tensor>;
  /** A CSV file, whose rows have yet to be read. */
  readonly csv?: { readonly table: CsvTable; readonly input: Input };
  readonly paths: readonly string[];
}

type Format = 'npy' | 'npz' | 'json' | 'csv';

interface Source {
  /** The input that it is for, if the argument names one. */
  readonly port: PortInfo | undefined;
  readonly input: Input;
  readonly format: Format;
}

function formatOf({ label, head }: Input): Format {
  const extension = extensionOf(label);
  if (isNpy(head)) return 'npy';
  if (extension === 'npy' || extension === 'npz' || extension === 'json') return extension;
  if (['csv', 'tsv', 'xlsx', 'ods'].includes(extension)) return 'csv';
  if (head.toString('latin1', 0, 4) === 'PK\x03\x04') return 'npz';
  // Past any byte-order mark and the zeros of UTF-16.
  return /^[^!-~]*[[{]/.test(head.toString('latin1')) ? 'json' : 'csv';
}

/** A value written in the argument itself, as JSON or as a bare string. */
function inlineInput(text: string, { name, dtype, shape }: PortInfo): Input {
  const rank = shape?.length ?? 0;
  const scalar = dtype === 'string' && !text.startsWith('"') ? JSON.stringify(text) : text;
  const head = Buffer.from(text.startsWith('[') ? text : '['.repeat(rank) + scalar + ']'.repeat(rank));
  async function* chunks(): AsyncGenerator<Buffer> {
    yield head;
  }
  return { label: `the value of ${name}`, head, chunks: chunks(), size: head.length, position: () => 0 };
}

async function openSource(argument: string, ports: readonly PortInfo[]): Promise<Source> {
  const port = ports.find(({ name }) => argument.startsWith(`${name}=`));
  const text = argument.slice(port ? port.name.length + 1 : 0);
  if (!port && text.includes('=') && !existsSync(text)) {
    const known = listNames(ports.map(({ name }) => name));
    throw new ArgumentError(`the model has no input "${text.split('=')[0]}". Its inputs are ${known}.`);
  }
  const isValue =
    port?.dtype === 'string'
      ? text !== '-' && !/^(npy|npz|json|csv|tsv)$/.test(extensionOf(text))
      : /^(\[|([-+.\de]*\d\.?|true|false|NaN|-?Infinity)$)/.test(text);
  if (port && isValue) return { port, input: inlineInput(text, port), format: 'json' };
  const input = await openInput(text);
  return { port, input, format: formatOf(input) };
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
  if (format === 'json') return readJson(input.chunks, ports, needed, options);
  const bytes = bytesOf(await readWhole(input, FILE_LIMITS.tensorBytes));
  return matchArrays(
    format === 'npy' ? [['', decodeNpy(bytes)]] : Object.entries(await decodeNpz(bytes)),
    ports,
    needed,
  );
}

async function openTable(input: Input, needed: readonly PortInfo[], options: CsvOptions): Promise<CsvTable> {
  if (needed.length === 0) throw new ArgumentError('no input is left for it to feed.');
  const scalar = needed.find(({ shape }) => shape?.length === 0);
  if (scalar)
    throw new ArgumentError(
      `the input "${scalar.name}" is one value, not rows. Give it as ${scalar.name}=VALUE.`,
    );
  const table = await openCsv(input.chunks, needed, options, note);
  async function* batches(size: number): ReturnType<CsvTable['batches']> {
    try {
      yield* table.batches(size);
    } catch (error) {
      throw blame(error, input);
    }
  }
  return { ...table, batches };
}

/** Reads every argument but a CSV file, which is opened for the inputs that the others leave. */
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
  for (const argument of args) sources.push(await openSource(argument, ports));
  if (sources.filter(({ format }) => format === 'csv').length > 1)
    throw new ArgumentError('only one file can be CSV. Join their columns in one file.');
  const priority = ({ port, format }: Source): number => (format === 'csv' ? 2 : port ? 0 : 1);

  const constants = new Map<string, Tensor>();
  const lacking = (): PortInfo[] => model.inputs.filter(({ name }) => !constants.has(name));
  let csv: Sources['csv'];
  for (const source of sources.toSorted((a, b) => priority(a) - priority(b))) {
    const { port, input, format } = source;
    const needed = port ? [port] : lacking();
    try {
      if (format === 'csv') csv = { table: await openTable(input, needed, options), input };
      const arrays = format === 'csv' ? [] : await readArrays(source, port ? [port] : ports, needed, options);
      const twice = [...new Map(arrays).keys(), port?.name].find((name) => constants.has(name!));
      if (twice !== undefined) throw new ArgumentError(`the input "${twice}" is given twice.`);
      for (const [name, tensor] of arrays) constants.set(name, tensor);
    } catch (error) {
      throw blame(error, input);
    }
  }
  const missing = lacking().find(({ name }) => !csv?.table.bindings.some(({ input }) => input.name === name));
  if (missing) {
    throw new ArgumentError(
      `the input "${missing.name}" (${formatType(missing.type)}) has no data. Give a .csv, .json or .npz file, or ${missing.name}=FILE.`,
    );
  }
  return { constants, csv, paths: sources.map(({ input }) => input.label) };
}

/** The feeds for one run on all the data. */
export async function allFeeds({ constants, csv }: Sources): Promise<Record<string, NDArray>> {
  return toFeeds(
    constants,
    csv ? (await wholeTable(csv.table, 'Use a file of fewer rows.')).tensors : new Map(),
  );
}

/** The feeds for one run on all that the arguments give. */
export async function readAllFeeds(model: Model, args: readonly string[]): Promise<Record<string, NDArray>> {
  return allFeeds(await openSources(model, args, {}));
}
