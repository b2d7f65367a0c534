/**
 * Runs the sample in the onnxruntime-node of a folder, from a given position on. It is a process of its own, since an
 * old runtime may kill it, and so it reports each trial before and after.
 */
import { readFileSync, writeFileSync, writeSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { fit, loadIris, signature } from '../../examples/iris.js';
import { RunError, setRuntime, toOnnx, verify } from '../../src/index.js';
import { readCases, runCase } from '../../test/numpy/cases.js';
import { KNOWN, type Trial } from './known.js';

const [folder, from, flag] = process.argv.slice(2);
setRuntime(createRequire(join(folder, 'package.json'))('onnxruntime-node'));

const examples = Array.from(
  readFileSync('README.md', 'utf8').matchAll(/^```ts\n([^]*?)^```/gm),
  ([, code]) => code,
);

async function runExample(code: string, index: number): Promise<void> {
  const path = join(folder, `readme-${index}.mts`);
  writeFileSync(path, code);
  await import(pathToFileURL(path).href);
}

async function runIris(): Promise<void> {
  const { x, labels } = loadIris(false);
  const { pipeline } = fit(x, labels);
  await verify(pipeline, toOnnx(pipeline, signature), { inputs: [loadIris(true).x] });
}

const cases = readCases().filter(({ id }, i) => flag === '--all' || i % 4 === 0 || id in KNOWN);
const sample: (readonly [name: string, run: () => Promise<void>])[] = [
  ...examples.map((code, i) => [`README ${i + 1}`, () => runExample(code, i)] as const),
  ['Iris', runIris],
  ...cases.map((testCase) => [testCase.id, () => runCase(testCase, 'dynamic')] as const),
];

// The examples write files.
process.chdir(folder);
const report = (trial: Trial): number => writeSync(3, `${JSON.stringify(trial)}\n`);
for (const [name, run] of sample.slice(Number(from))) {
  // This stands unless the process lives to report again.
  report({ name, outcome: 'killed' });
  try {
    await run();
    report({ name, outcome: 'right' });
  } catch (error) {
    report({ name, outcome: error instanceof RunError ? 'refused' : 'wrong', message: String(error) });
  }
}
