/** Timing that survives a noisy machine: contenders take turns, and only medians from one run are compared. */
import { setTimeout } from 'node:timers/promises';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';

setFlagsFromString('--expose-gc');
const collectGarbage: () => void = runInNewContext('gc');

/** The middle value. */
export const median = (values: number[]): number => values.sort((a, b) => a - b)[values.length >> 1];

/** A contender that takes longer than this for one call gets only three turns. */
const SLOW_MS = 500;

/** A function to time, or something in another process that times itself and gives the milliseconds per call. */
export type Contender = (() => unknown) | { timeCalls(calls: number): Promise<number> };

async function timeCalls(run: Contender, calls: number): Promise<number> {
  if (typeof run !== 'function') return run.timeCalls(calls);
  const start = performance.now();
  for (let i = 0; i < calls; i++) {
    const result = run();
    if (result instanceof Promise) await result;
  }
  return (performance.now() - start) / calls;
}

/**
 * The median milliseconds per call of each contender. Quick calls are timed in batches of about `batchMs`. With
 * `pauseMs`, each turn begins with a collection and a pause: one contender's large outputs, or its spinning thread
 * pool, would otherwise be charged to the same neighbour in every round.
 */
export async function race<Name extends string>(
  contenders: Record<Name, Contender>,
  { rounds = 15, batchMs = 10, pauseMs = 0 } = {},
): Promise<Record<Name, number>> {
  const entries = [];
  for (const [name, run] of Object.entries<Contender>(contenders)) {
    let calls = 1;
    // Finding the batch size also warms the contender up.
    const isSlow = (await timeCalls(run, 1)) > 4 * SLOW_MS;
    while (!isSlow && (await timeCalls(run, calls)) * calls < batchMs) calls *= 2;
    entries.push({ name, run, calls, times: [] as number[] });
  }
  for (let round = 0; round < rounds; round++) {
    for (const entry of entries) {
      if (entry.times.length >= 3 && entry.times[0] > SLOW_MS) continue;
      if (pauseMs > 0) {
        collectGarbage();
        await setTimeout(pauseMs);
      }
      entry.times.push(await timeCalls(entry.run, entry.calls));
    }
  }
  return Object.fromEntries(entries.map(({ name, times }) => [name, median(times)])) as Record<Name, number>;
}

/** `12.3 µs` or `4.56 ms`. */
export function formatTime(ms: number): string {
  return ms < 1 ? `${Number((ms * 1000).toPrecision(3))} µs` : `${Number(ms.toPrecision(3))} ms`;
}

/** The cells of a table. The first row is the header. */
export type Rows = readonly (readonly (string | number)[])[];

/** Rows as a Markdown table. */
export function formatTable(rows: Rows): string {
  const widths = rows[0].map((_, column) => Math.max(...rows.map((row) => String(row[column]).length)));
  const line = (cells: readonly (string | number)[]): string =>
    `| ${cells.map((cell, column) => String(cell).padEnd(widths[column])).join(' | ')} |`;
  const [header, ...body] = rows;
  return [line(header), line(widths.map((width) => '-'.repeat(width))), ...body.map(line)].join('\n');
}

/** Prints rows as a Markdown table. */
export function printTable(rows: Rows): void {
  console.log(formatTable(rows));
}
