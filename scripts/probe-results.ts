/** Hunts for wrong results: runs random calls of single operators, with the workarounds, against the reference kernels. */
import { spawnSync } from 'node:child_process';
import { writeSync } from 'node:fs';
import { parseArgs } from 'node:util';
import { faultOf } from '../test/emit/targets/onnxruntime/harness.js';
import { OPERATORS, randomCall } from '../test/emit/targets/onnxruntime/random-calls.js';
import { foldingFault } from '../test/seam/folding.js';

process.env.ORT_DISABLE_TELEMETRY = '1';

const USAGE = `tsx scripts/probe-results.ts [options]
  --only REGEX  the operators that match
  --calls N     calls of each operator; 200 by default
  --seed N      the first seed; 0 by default
  --web         run in onnxruntime-web's wasm backend
  --folded      compare a loaded model of constants with what the tools fold it to`;

const { values: args } = parseArgs({
  options: {
    only: { type: 'string', default: '' },
    calls: { type: 'string', default: '200' },
    seed: { type: 'string', default: '0' },
    web: { type: 'boolean' },
    folded: { type: 'boolean' },
    help: { type: 'boolean' },
    // In the child process: the number of the call to begin with.
    resume: { type: 'string' },
  },
});

const operators = OPERATORS.filter((name) => new RegExp(args.only).test(name));
const calls = Number(args.calls);
const total = operators.length * calls;
const callAt = (n: number) => randomCall(operators[Math.floor(n / calls)], Number(args.seed) + (n % calls));

/** Writes a line for each call as it ends: its fault, or nothing. */
async function work(first: number): Promise<void> {
  const runtime = args.web ? await import('onnxruntime-web') : undefined;
  for (let n = first; n < total; n++) {
    const fault = await (args.folded ? foldingFault : faultOf)(callAt(n), runtime).catch(
      (error) => `the reference failed: ${error}`,
    );
    writeSync(3, `${fault?.replaceAll('\n', ' ') ?? ''}\n`);
  }
}

/** A call may kill the process, so a child makes them, and another goes on after it. */
function supervise(): void {
  let [done, failed] = [0, 0];
  while (done < total) {
    const command = [...process.execArgv, ...process.argv.slice(1), '--resume', String(done)];
    const child = spawnSync(process.execPath, command, {
      stdio: ['ignore', 'inherit', 'inherit', 'pipe'],
      maxBuffer: 1 << 28,
    });
    const faults = String(child.output[3]).split('\n').slice(0, -1);
    if (done + faults.length < total) faults.push(`the process died (${child.signal ?? child.status})`);
    for (const fault of faults) {
      if (fault) console.log(`${callAt(done).label}: ${fault.slice(0, 300)}`);
      failed += fault ? 1 : 0;
      done++;
    }
  }
  console.log(`${total - failed} passed, ${failed} failed`);
  process.exitCode = failed > 0 || !(total > 0) ? 1 : 0;
}

if (args.help) console.log(USAGE);
else if (args.resume) await work(Number(args.resume));
else supervise();
