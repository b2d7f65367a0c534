import { toFeeds } from '../../api/verify/observe.js';
import { concat } from '../../evaluate/axes.js';
import { listNames } from '../../tools/data/columns.js';
import type { CsvOptions } from '../../tools/data/csv-layout.js';
import { writeCsv, type Named } from '../../tools/data/csv-write.js';
import { writeJson, writeJsonLines } from '../../tools/data/json-write.js';
import { runOnce, runTable } from '../../tools/data/run-table.js';
import { runtimeOptions, type ProviderFlag } from '../arguments.js';
import {
  ArgumentError,
  checkBinaryOutput,
  checkOutput,
  extensionOf,
  formatProfile,
  formatTrace,
  isFile,
  loadModel,
  note,
  profile,
  say,
  traceRun,
  writeNpy,
  writeNpz,
  writeResult,
} from '../library.js';
import { progressBar } from './progress.js';
import { allFeeds, openSources, type TableFormat } from './sources.js';

export type ResultFormat = 'csv' | 'tsv' | 'json' | 'jsonl' | 'npy' | 'npz';

export interface RunOptions extends Omit<CsvOptions, 'columns'>, ProviderFlag {
  readonly columns?: Record<string, string[]>;
  readonly output?: string;
  readonly format?: ResultFormat;
  readonly batchSize?: number;
  readonly exactText?: boolean;
  readonly trace?: boolean;
  readonly profile?: boolean;
}

const FORMATS: readonly string[] = ['csv', 'tsv', 'json', 'jsonl', 'npy', 'npz'] satisfies ResultFormat[];
const PROFILED_NODES = 30;

function formatFor({ format, output }: RunOptions, from: TableFormat | undefined): ResultFormat {
  if (format || !isFile(output)) return format ?? (from === 'parquet' ? 'csv' : (from ?? 'json'));
  if (extensionOf(output) === 'ndjson') return 'jsonl';
  if (FORMATS.includes(extensionOf(output))) return extensionOf(output) as ResultFormat;
  throw new ArgumentError(
    `the name ${output} does not tell the format. Give --format: ${FORMATS.join(', ')}.`,
  );
}

async function joined(batches: AsyncIterable<Named>): Promise<Named> {
  const all: Named[] = [];
  for await (const batch of batches) all.push(batch);
  if (all.length === 1) return all[0];
  return new Map(
    Array.from(all[0].keys(), (name) => [
      name,
      concat(
        all.map((batch) => batch.get(name)!),
        0,
      ),
    ]),
  );
}

async function* encode(
  batches: AsyncIterable<Named>,
  format: ResultFormat,
  { exactText }: RunOptions,
): AsyncGenerator<string | Uint8Array> {
  if (format === 'csv' || format === 'tsv')
    return yield* writeCsv(batches, { delimiter: format === 'csv' ? ',' : '\t', exactText });
  if (format === 'jsonl') return yield* writeJsonLines(batches);
  const outputs = await joined(batches);
  if (format === 'json') yield* writeJson(outputs);
  else
    yield format === 'npz' ? await writeNpz(toFeeds(outputs)) : writeNpy(Object.values(toFeeds(outputs))[0]);
}

/** Runs a model on the data that the arguments give, and writes its outputs. */
export async function run(path: string, args: readonly string[], options: RunOptions): Promise<void> {
  const model = await loadModel(path);
  const sources = await openSources(model, args, {
    ...options,
    columns: new Map(Object.entries(options.columns ?? {})),
  });
  const { constants, rows } = sources;
  const format = formatFor(options, rows?.format);
  checkOutput(options.output);
  if (format === 'npy' || format === 'npz') checkBinaryOutput(options.output);
  if (format === 'npy' && model.outputs.length !== 1) {
    const outputs = listNames(model.outputs.map(({ name }) => name));
    throw new ArgumentError(
      `a .npy file holds one array, but the outputs are ${outputs}. Write a .npz file.`,
    );
  }
  if (options.batchSize && !rows)
    throw new ArgumentError('--batch-size needs a CSV, JSON Lines or Parquet file to take the rows from.');
  // Parquet is not read from start to end, so only its rows are counted.
  const bar =
    rows &&
    progressBar(
      rows.format === 'parquet' ? { ...rows.input, size: undefined } : rows.input,
      !isFile(options.output),
    );

  const runtime = runtimeOptions(options);

  async function* batches(): AsyncGenerator<Named> {
    if (rows && !options.trace && !options.profile) {
      return yield* runTable(model, rows.table, {
        constants,
        batchSize: options.batchSize,
        runtime,
        note,
        progress: bar!.show,
      });
    }
    const feeds = await allFeeds(sources);
    if (options.trace) say(formatTrace(await traceRun(model, feeds, runtime)));
    if (options.profile) say(formatProfile(await profile(model, feeds, runtime), PROFILED_NODES));
    yield await runOnce(model, feeds, runtime);
  }

  try {
    await writeResult(options.output, encode(batches(), format, options));
  } finally {
    bar?.clear();
  }
}
