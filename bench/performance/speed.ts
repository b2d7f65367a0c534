/** Runs the workloads on one thread and on all, and works out the ratios. */
import { formatTime, type Rows } from '../measure.js';
import { contest, type Field, type Times } from './contest.js';
import { atLeast, type Findings, type Verdict } from './findings.js';
import { installRivals, type Library } from './library.js';
import { loops } from './loops.js';
import { startNumPy } from './numpy.js';
import { coreWorkloads, moreWorkloads, type Rival } from './workloads.js';

/** Times by workload. */
export type Results = ReadonlyMap<string, Times>;

async function loadRivals(): Promise<Record<string, Rival>> {
  if (!installRivals()) return { 'JS loops': loops };
  return {
    'JS loops': loops,
    'numpy-ts': (await import('./numpy-ts.js')).rival,
    'TensorFlow.js': (await import('./tensorflow.js')).rival,
  };
}

async function runAll(field: Omit<Field, 'numpy'>): Promise<{ results: Results; numpy: string | undefined }> {
  const numpy = await startNumPy(field.oneThread);
  const results = new Map<string, Times>();
  try {
    for (const workload of [...coreWorkloads(field.library), ...moreWorkloads(field.library)])
      results.set(workload.name, await contest(workload, { ...field, numpy }));
  } finally {
    numpy?.stop();
  }
  return { results, numpy: numpy?.version };
}

function tableOf(results: Results): Rows {
  const contenders = [...new Set([...results.values()].flatMap(Object.keys))];
  const cells = (times: Times): string[] =>
    contenders.map((name) => (name in times ? formatTime(times[name]) : ''));
  return [['workload', ...contenders], ...Array.from(results, ([name, times]) => [name, ...cells(times)])];
}

/** How many times faster a level is than the best of `others`: the geometric mean, and the least with its workload. */
function gains(
  results: Results,
  level: string,
  others: readonly string[],
): { mean: number; least: number; where: string } {
  const ratios = Array.from(results, ([name, times]) => ({
    name,
    ratio: Math.min(...others.map((other) => times[other])) / times[level],
  }));
  const worst = ratios.reduce((a, b) => (b.ratio < a.ratio ? b : a));
  const mean = Math.exp(ratios.reduce((sum, { ratio }) => sum + Math.log(ratio), 0) / ratios.length);
  return { mean, least: worst.ratio, where: ` (${worst.name})` };
}

function verdictsOf(core: Results, all: Results, rivals: readonly string[]): Verdict[] {
  const against = (other: string, level: string, mean: number, least: number): Verdict[] => {
    if (![...core.values()].every((times) => other in times)) return [];
    const found = gains(core, level, [other]);
    return [
      atLeast(`\`${level}\` against ${other}, geometric mean of the eight`, found.mean, mean),
      atLeast(`\`${level}\` against ${other}, the least gain`, found.least, least, found.where),
    ];
  };
  const js = gains(all, 'fast', rivals);
  return [
    ...against('ndonnx', 'fast', 5, 1),
    ...against('ndonnx', 'safe', 2.5, 1),
    ...against('NumPy', 'fast', 4, 1 / 1.1),
    atLeast('`fast` against the fastest JS alternative, the least gain of all ten', js.least, 1, js.where),
  ];
}

/** The findings, the times on one thread, and NumPy's version. */
export async function measureSpeed(
  library: Library,
  ndonnx: string | undefined,
  rounds: number,
): Promise<Findings & { results: Results; numpy: string | undefined }> {
  const rivals = await loadRivals();
  const { results, numpy } = await runAll({ library, oneThread: true, rounds, ndonnx, rivals });
  // The JS alternatives have only one thread.
  const threaded = await runAll({ library, oneThread: false, rounds, ndonnx, rivals: {} });
  const core = new Map(coreWorkloads(library).map(({ name }) => [name, results.get(name)!]));
  return {
    results,
    numpy,
    tables: [
      ['One thread', tableOf(results)],
      ['All threads', tableOf(threaded.results)],
    ],
    verdicts: verdictsOf(core, results, Object.keys(rivals)),
  };
}
