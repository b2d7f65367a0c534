/** Runs the NumPy conformance cases more widely than `npm test` does. */
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { readCases, rotatedOpset, runCase, WAYS } from '../test/numpy/cases.js';
import { asConceded, outOfScope } from '../test/numpy/portable.js';

process.env.ORT_DISABLE_TELEMETRY = '1';

const USAGE = `npm run numpy -- [options]
  --only REGEX          cases whose function matches, such as '^(sum|linalg.*)$'
  --opsets LIST         'all' (11 to 26), or a list such as 11,18; by default each case takes one in rotation
  --seeds LIST          cases of other seeds, such as 2,3; needs python3 with NumPy 2 and SciPy
  --file PATH           cases from this file
  --ways LIST           any of eager,static,dynamic
  --optimize LEVEL      our optimiser: none or safe
  --target NAME         onnxruntime, or portable: that leaves out the cases which it does not promise
  --ort-optimizer MODE  onnxruntime's optimiser: on, off or both
  --web                 run in onnxruntime-web's wasm backend`;

const text = { type: 'string' } as const;
const flag = { type: 'boolean' } as const;
const { values: args } = parseArgs({
  options: {
    only: text,
    opsets: text,
    seeds: text,
    file: text,
    ways: text,
    optimize: text,
    target: text,
    'ort-optimizer': text,
    web: flag,
    help: flag,
  },
});
if (args.help) {
  console.log(USAGE);
  process.exit(0);
}

function casesOfSeed(seed: string) {
  const folder = mkdtempSync(join(tmpdir(), 'numpy-cases-'));
  try {
    const path = join(folder, 'cases.jsonl');
    writeFileSync(path, execFileSync('python3', ['test/numpy/cases.py', seed], { maxBuffer: 1 << 28 }));
    return readCases(path).map((testCase) => ({ ...testCase, id: `${testCase.id} seed ${seed}` }));
  } finally {
    rmSync(folder, { recursive: true });
  }
}

const only = new RegExp(args.only ?? '');
const cases = (args.seeds ? args.seeds.split(',').flatMap(casesOfSeed) : readCases(args.file)).filter(
  ({ id }) => only.test(id.split('/')[0]),
);
const listed =
  args.opsets === 'all' ? Array.from({ length: 16 }, (_, i) => 11 + i) : args.opsets?.split(',').map(Number);
const levels = { on: ['all'], off: ['disabled'], both: ['all', 'disabled'] }[args['ort-optimizer'] ?? 'on']!;
const runtime = args.web ? await import('onnxruntime-web') : undefined;

const { optimize, target = 'onnxruntime' } = args;
const leftOut = new Map<string, number>();
let [passed, failed] = [0, 0];
for (const [index, testCase] of cases.entries()) {
  const opsets = listed?.filter((opset) => opset >= testCase.minOpset) ?? [rotatedOpset(testCase, index)];
  const settings = opsets.flatMap((opset) => levels.map((level) => ({ opset, level })));
  let reported = false;
  for (const way of args.ways?.split(',') ?? WAYS) {
    const concedes = target !== 'onnxruntime' && way !== 'eager';
    const reason = concedes && outOfScope(testCase, way);
    if (reason) {
      leftOut.set(reason, (leftOut.get(reason) ?? 0) + 1);
      continue;
    }
    const promised = concedes ? asConceded(testCase) : testCase;
    for (const { opset, level } of way === 'eager' ? settings.slice(0, 1) : settings) {
      const sessionOptions = { graphOptimizationLevel: level };
      try {
        await runCase(promised, way, { opset, optimize, target, runtime, sessionOptions });
        passed++;
      } catch (error) {
        failed++;
        const dtypes = testCase.inputs.map(({ dtype, shape }) => `${dtype}[${shape}]`).join(' ');
        if (!reported)
          console.log(
            `${testCase.id} ${dtypes}; ${way}, opset ${opset}, ${level}: ${String(error).slice(0, 240)}`,
          );
        reported = true;
      }
    }
  }
}
for (const [reason, count] of leftOut) console.log(`${count} left out: ${reason}`);
console.log(`${cases.length} cases\n${passed} passed, ${failed} failed`);
process.exitCode = failed > 0 || passed === 0 ? 1 : 0;
