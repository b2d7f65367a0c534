/** Counts the nodes of the portable models against the references', and checks both in onnxruntime. */
import type { Model } from 'onnx-array';
import { graphsUnder } from '../../src/ir/index.js';
import { briefly, mismatch } from './compare.js';
import { UNPORTABLE } from './entry.js';
import { SHAPES, type Case, type Shapes, type Source } from './suite.js';

/** The most that the geometric mean of our nodes over the reference's may be. */
export const LIMITS: Record<Shapes, number> = { static: 1.2, dynamic: 1.6 };

export interface Count {
  item: Case;
  /** NaN if the function does not compile. */
  ours: number;
  reference: number;
  /** Which of `UNPORTABLE` our model holds although the function did not ask for it. */
  unasked: string[];
  /** What is wrong with either model's results. */
  faults: string[];
}

const nodesOf = (model: Model) => graphsUnder(model.ir.graph).flatMap((graph) => [...graph]);

export function unportable(model: Model): string[] {
  const held = nodesOf(model).flatMap((node) => [
    // A Scan is a loop by another name.
    node.is('Scan') ? 'Loop' : node.opType,
    ...[...node.inputs, ...node.outputs].map((value) => value?.dtype),
  ]);
  return UNPORTABLE.filter((name) => held.includes(name));
}

async function faultOnCpu(item: Case, source: Source): Promise<string | undefined> {
  const model = item.model(source);
  try {
    for (const { inputs, expected } of item.trials) {
      const results = await model.run(inputs, { sessionOptions: { intraOpNumThreads: 1 } });
      const arrays = model.outputs.map(({ name }) => results[name]);
      const [got, wanted] = [arrays, expected].map((list) => list.map(({ dtype }) => dtype).join());
      if (got !== wanted) return `it gives ${got}, not ${wanted}`;
      const outputs = arrays.map(({ shape, data }) => ({
        shape: shape as number[],
        values: data as ArrayLike<number>,
      }));
      const fault = mismatch(outputs, expected, item.tolerance);
      if (fault) return fault;
    }
    return undefined;
  } finally {
    await model.release();
  }
}

export async function countNodes(item: Case, target: Source = 'portable'): Promise<Count> {
  const count: Count = { item, ours: NaN, reference: NaN, unasked: [], faults: [] };
  for (const [side, source] of [
    ['ours', target],
    ['reference', 'reference'],
  ] as const) {
    try {
      const model = item.model(source);
      count[side] = nodesOf(model).length;
      const asked: string[] = item.entry.asksFor ?? [];
      if (side === 'ours') count.unasked = unportable(model).filter((name) => !asked.includes(name));
      const fault = await faultOnCpu(item, source);
      if (fault) count.faults.push(`${side}: ${fault}`);
    } catch (error) {
      count.faults.push(`${side}: ${briefly(error)}`);
    }
  }
  return count;
}

const ratio = ({ ours, reference }: Count): number => ours / reference;

export function meanRatio(counts: readonly Count[], shapes: Shapes): number {
  const logs = counts
    .filter((count) => count.item.shapes === shapes && ratio(count) > 0)
    .map((count) => Math.log(ratio(count)));
  return Math.exp(logs.reduce((sum, log) => sum + log, 0) / logs.length);
}

/** Prints the counts, worst first, and gives what fails. */
export function reportNodes(counts: readonly Count[]): string[] {
  const failures = counts.flatMap(({ item, unasked, faults }) =>
    [...faults, ...(unasked.length > 0 ? [`holds ${unasked.join(', ')}`] : [])].map(
      (fault) => `${item.title}: ${fault}`,
    ),
  );
  console.log(' ours  ref. ratio');
  for (const count of counts.filter((count) => ratio(count) !== 1).sort((a, b) => ratio(b) - ratio(a))) {
    const cells = [count.ours, count.reference, ratio(count).toFixed(2)].map((cell) =>
      String(cell).padStart(5),
    );
    console.log(`${cells.join(' ')}  ${count.item.title}`);
  }
  console.log(
    `${counts.filter((count) => ratio(count) === 1).length} more have as many nodes as the reference.`,
  );
  for (const shapes of SHAPES) {
    const mean = meanRatio(counts, shapes);
    const summary = `${shapes}: ${mean.toFixed(3)} times the reference's nodes; the limit is ${LIMITS[shapes]}`;
    console.log(summary);
    if (!(mean <= LIMITS[shapes])) failures.push(summary);
  }
  return failures;
}
