/** Shows that `verify` fails wrong models and passes right ones. */
import { parseArgs } from 'node:util';
import { allCases, checkCase } from './numpy-cases.js';
import { checkPlant, plants } from './planted.js';

process.env.ORT_DISABLE_TELEMETRY ??= '1';

const USAGE = `npm run check-verify -- [planted] [numpy] [options]
  --seed N      seeds the dtypes and scales of the planted models
  --only REGEX  the plants or cases whose name matches
  --every N     one NumPy case in N`;

const text = { type: 'string' } as const;
const { values: args, positionals: parts } = parseArgs({
  options: { seed: text, only: text, every: text, help: { type: 'boolean' } },
  allowPositionals: true,
});
if (args.help || parts.some((part) => part !== 'planted' && part !== 'numpy')) {
  console.log(USAGE);
  process.exit(args.help ? 0 : 2);
}

const only = new RegExp(args.only ?? '');
const counts = new Map<string, number>();

function note(outcome: string, detail?: string): void {
  counts.set(outcome, (counts.get(outcome) ?? 0) + 1);
  if (detail) console.log(`${outcome}: ${detail}`);
  if (outcome.includes('FAILED')) process.exitCode = 1;
}

if (parts.length === 0 || parts.includes('planted')) {
  for (const plant of plants(200, Number(args.seed ?? 0)).filter(({ name }) => only.test(name))) {
    const { isWrong, wrongPasses, rightPasses } = await checkPlant(plant);
    if (isWrong && wrongPasses) note('planted, beyond rounding: FAILED to catch', plant.name);
    else if (isWrong) note('planted, beyond rounding: caught');
    else
      note(
        `planted, within rounding: ${wrongPasses ? 'passed' : 'caught'}`,
        wrongPasses ? plant.name : undefined,
      );
    if (rightPasses) note('their right models: passed');
    else note('their right models: FAILED', plant.name);
  }
}

if (parts.length === 0 || parts.includes('numpy')) {
  const every = Number(args.every ?? 1);
  for (const testCase of allCases().filter(({ id }, i) => i % every === 0 && only.test(id))) {
    const { growth, ...verdicts } = await checkCase(testCase);
    note(`NumPy cases, ${growth}`);
    for (const [inputs, verdict] of Object.entries(verdicts)) {
      if (verdict.startsWith('FAILED'))
        note(`NumPy cases, ${inputs} inputs: FAILED`, `${testCase.id}: ${verdict}`);
      else note(`NumPy cases, ${inputs} inputs: ${verdict}`);
    }
  }
}

for (const outcome of [...counts.keys()].sort())
  console.log(`${String(counts.get(outcome)).padStart(5)}  ${outcome}`);
if (counts.size === 0) process.exitCode = 1;
