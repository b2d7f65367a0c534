/** Hunts for wrong results: runs random calls of single operators, with the workarounds, against the reference kernels. */
import { parseArgs } from 'node:util';
import { faultOf } from '../test/emit/targets/onnxruntime/harness.js';
import { OPERATORS, randomCall } from '../test/emit/targets/onnxruntime/random-calls.js';
import { foldingFault } from '../test/seam/folding.js';
import { supervise } from './supervise.js';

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
  },
});

const operators = OPERATORS.filter((name) => new RegExp(args.only).test(name));
const calls = Number(args.calls);
const total = operators.length * calls;
const callAt = (n: number) => randomCall(operators[Math.floor(n / calls)], Number(args.seed) + (n % calls));

/** A call's fault, or nothing. */
async function tryCall(n: number): Promise<string> {
  const runtime = args.web ? await import('onnxruntime-web') : undefined;
  return (
    (await (args.folded ? foldingFault : faultOf)(callAt(n), runtime).catch(
      (error) => `the reference failed: ${error}`,
    )) ?? ''
  );
}

if (args.help) console.log(USAGE);
else {
  const faults = await supervise(total, tryCall, (how) => how);
  faults.forEach(
    (fault, n) => fault && console.log(`${callAt(n).label}: ${fault.replaceAll('\n', ' ').slice(0, 300)}`),
  );
  const failed = faults.filter(Boolean).length;
  console.log(`${total - failed} passed, ${failed} failed`);
  process.exitCode = failed > 0 || !(total > 0) ? 1 : 0;
}
