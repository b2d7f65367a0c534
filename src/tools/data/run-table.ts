/** Runs a model on the rows of a table: in batches where that gives the same results, and else all at once. */
import { ROWS } from '../../analysis/rows.js';
import { tensorOf } from '../../api/array/ndarray.js';
import type { Feeds } from '../../api/feeds.js';
import type { Model } from '../../api/model.js';
import { toFeeds } from '../../api/verify/observe.js';
import { ArgumentError, formatType, LimitError, ShapeError, sizeOf, tensorType } from '../../ir/index.js';
import type { RuntimeOptions } from '../../runtime/ort.js';
import { batchingHazard } from './batching.js';
import type { Named } from './csv-write.js';
import type { Batch, Table } from './rows.js';

export interface TableRun {
  /** The inputs that the table does not feed. Every batch gets them. */
  readonly constants: Named;
  /** The rows in a batch, if the user chose. That also declares that batches are wanted, whatever the model does. */
  readonly batchSize?: number;
  readonly runtime?: RuntimeOptions;
  readonly note: (message: string) => void;
  /** Told how many rows have been run. */
  readonly progress: (rows: number) => void;
}

/** A batch has about this many cells: enough to hide the cost of a run, and few enough to be collected young. */
const BATCH_CELLS = 2 ** 14;
/** A table that is run at once has at most this many cells. */
const MAX_CELLS = 50_000_000;

export async function runOnce(model: Model, feeds: Feeds, runtime?: RuntimeOptions): Promise<Named> {
  const outputs = await model.run(feeds, runtime);
  return new Map(model.outputs.map(({ name }) => [name, tensorOf(outputs[name])]));
}

const cellsInRow = ({ bindings }: Table): number =>
  bindings.reduce((sum, { rowShape }) => sum + sizeOf(rowShape), 0);

/** The number of rows that the model's inputs insist on, if they do. */
function fixedRows({ bindings }: Table): number | undefined {
  const sizes = bindings.map(({ input }) => input.shape?.[0]);
  return sizes.find((size): size is number => typeof size === 'number' && size > 0);
}

/** The size of a table's batches, where nothing speaks against them. */
function usualBatchSize(table: Table): number {
  return fixedRows(table) ?? Math.ceil(BATCH_CELLS / Math.max(cellsInRow(table), 1));
}

function hazardOf(model: Model, { bindings }: Table, constants: Named): string | undefined {
  const types = new Map(Array.from(constants, ([name, { type }]) => [name, type]));
  for (const { input, rowShape } of bindings)
    types.set(input.name, tensorType(input.dtype, [ROWS, ...rowShape]));
  return batchingHazard(model.ir, types);
}

function requireRowForRow(outputs: Named, rows: number, first: Named): void {
  for (const [name, { shape, type }] of outputs) {
    if (shape[0] === rows && String(shape.slice(1)) === String(first.get(name)!.shape.slice(1))) continue;
    throw new ShapeError(
      `the output "${name}" is ${formatType(type)} for a batch of ${rows} rows, so the batches cannot be joined. ` +
        'Leave out --batch-size, to run all rows at once.',
    );
  }
}

/** All the rows as one batch. `remedy` is for a table that is too large for that. */
export async function wholeTable(table: Table, remedy: string): Promise<Batch> {
  const most = Math.floor(MAX_CELLS / Math.max(cellsInRow(table), 1));
  let whole: Batch | undefined;
  for await (whole of table.batches(most + 1)) {
    if (whole.rows > most)
      throw new LimitError(`at most ${most} rows of this width can run at once. ${remedy}`);
  }
  return whole!;
}

async function runWhole(model: Model, table: Table, run: TableRun, hazard: string): Promise<Named> {
  const remedy = `They are not batched because ${hazard}. If the rows are independent, say so with --batch-size.`;
  const { rows, tensors } = await wholeTable(table, remedy);
  if (rows > usualBatchSize(table)) run.note(`all ${rows} rows run at once. ${remedy}`);
  return runOnce(model, toFeeds(run.constants, tensors), run.runtime);
}

/** The outputs, batch by batch. There is at least one batch. */
export async function* runTable(model: Model, table: Table, run: TableRun): AsyncGenerator<Named> {
  const fixed = fixedRows(table);
  if (fixed && (run.batchSize ?? fixed) !== fixed)
    throw new ArgumentError(
      `the model takes exactly ${fixed} rows at a time, so --batch-size cannot be ${run.batchSize}.`,
    );
  // A model that takes one row has no others to mix it with.
  const hazard = fixed === 1 ? undefined : hazardOf(model, table, run.constants);
  if (hazard && run.batchSize === undefined) return yield await runWhole(model, table, run, hazard);

  const size = run.batchSize ?? usualBatchSize(table);
  let first: Named | undefined;
  let done = 0;
  for await (const { rows, tensors } of table.batches(size)) {
    if (fixed && rows !== fixed) {
      throw new ShapeError(
        `the model takes exactly ${fixed} rows at a time, but there are ${done + rows}. Free that dimension with onnx-array edit --shape.`,
      );
    }
    const outputs = await runOnce(model, toFeeds(run.constants, tensors), run.runtime);
    if (first || rows === size) requireRowForRow(outputs, rows, (first ??= outputs));
    if (hazard && done === size) run.note(`${hazard}, so the results may depend on --batch-size.`);
    run.progress((done += rows));
    yield outputs;
  }
}
