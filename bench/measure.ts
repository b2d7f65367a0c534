/** Timing that survives a noisy machine: contenders take turns, and only medians from one run are compared. */

const median = (values: number[]): number => values.sort((a, b) => a - b)[values.length >> 1];

async function timeCalls(run: () => unknown, calls: number): Promise<number> {
  const start = performance.now();
  for (let i = 0; i < calls; i++) {
    const result = run();
    if (result instanceof Promise) await result;
  }
  return (performance.now() - start) / calls;
}

/** The median milliseconds per call of each contender. Quick calls are timed in batches of about `batchMs`. */
export async function race<Name extends string>(
  contenders: Record<Name, () => unknown>,
  { rounds = 15, batchMs = 10 } = {},
): Promise<Record<Name, number>> {
  const entries = [];
  for (const [name, run] of Object.entries<() => unknown>(contenders)) {
    let calls = 1;
    // Finding the batch size also warms the contender up.
    await timeCalls(run, 1);
    while ((await timeCalls(run, calls)) * calls < batchMs) calls *= 2;
    entries.push({ name, run, calls, times: [] as number[] });
  }
  for (let round = 0; round < rounds; round++) {
    for (const entry of entries) entry.times.push(await timeCalls(entry.run, entry.calls));
  }
  return Object.fromEntries(entries.map(({ name, times }) => [name, median(times)])) as Record<Name, number>;
}

/** `12.3 µs` or `4.56 ms`. */
export function formatTime(ms: number): string {
  return ms < 1 ? `${Number((ms * 1000).toPrecision(3))} µs` : `${Number(ms.toPrecision(3))} ms`;
}

/** Prints rows as a Markdown table. The first row is the header. */
export function printTable(rows: readonly (readonly (string | number)[])[]): void {
  const widths = rows[0].map((_, column) => Math.max(...rows.map((row) => String(row[column]).length)));
  const line = (cells: readonly (string | number)[]): string =>
    `| ${cells.map((cell, column) => String(cell).padEnd(widths[column])).join(' | ')} |`;
  const [header, ...body] = rows;
  console.log([line(header), line(widths.map((width) => '-'.repeat(width))), ...body.map(line)].join('\n'));
}
