/** Runs trials that may kill the process. A child makes them, and another goes on after one that dies. */
import { spawnSync } from 'node:child_process';
import { writeSync } from 'node:fs';

/**
 * Gives each trial's result, in order, or what `died` makes of its end. The script starts itself again as the child,
 * where this call never returns. Results pass as JSON.
 */
export async function supervise<Result>(
  total: number,
  trial: (n: number) => Promise<Result>,
  died: (how: string) => Result,
): Promise<Result[]> {
  const { FIRST_TRIAL } = process.env;
  if (FIRST_TRIAL) {
    for (let n = Number(FIRST_TRIAL); n < total; n++) writeSync(3, `${JSON.stringify(await trial(n))}\n`);
    process.exit();
  }
  const results: Result[] = [];
  while (results.length < total) {
    const child = spawnSync(process.execPath, [...process.execArgv, ...process.argv.slice(1)], {
      env: { ...process.env, FIRST_TRIAL: String(results.length), ORT_DISABLE_TELEMETRY: '1' },
      stdio: ['ignore', 'inherit', 'inherit', 'pipe'],
      maxBuffer: 1 << 28,
    });
    for (const line of String(child.output[3]).split('\n').slice(0, -1)) results.push(JSON.parse(line));
    if (results.length < total) results.push(died(`the process died (${child.signal ?? child.status})`));
  }
  return results;
}
