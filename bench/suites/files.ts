/** Peak memory of loading and saving large models, as a ratio to their size. Needs about 5 GiB of disk. */
import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { files } from '../../src/runtime/node/files.js';
import type { StepResult } from '../files/steps.js';
import { printTable } from '../measure.js';

const MOST_MEMORY = 2.2;

const STEPS = {
  build: 'build and save',
  resave: 'load, and save over it',
  runFile: 'run the saved file',
  runLoaded: 'load and run',
};

function measure(step: string, path: string, gibibytes: number): StepResult {
  const script = fileURLToPath(new URL('../files/steps.ts', import.meta.url));
  const output = execFileSync(process.execPath, ['--import', 'tsx', script, step, path, String(gibibytes)], {
    encoding: 'utf8',
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  return JSON.parse(output);
}

/** Prints the table. Throws if a model gives wrong outputs, or loading and saving takes too much memory. */
export default async function benchFiles(): Promise<void> {
  const rows = [['model', 'step', 'peak memory / size', 'time']];
  let worst = 0;
  for (const gibibytes of [1, 2.5]) {
    await files.withTemporary('model.onnx', async (path) => {
      for (const [step, label] of Object.entries(STEPS)) {
        const { fileBytes, external, peakBytes, seconds } = measure(step, path, gibibytes);
        const ratio = peakBytes / fileBytes;
        if (step === 'resave') worst = Math.max(worst, ratio);
        const model = `${(fileBytes / 2 ** 30).toFixed(2)} GiB, ${external ? 'external data' : 'one file'}`;
        rows.push([model, label, ratio.toFixed(2), `${seconds.toFixed(1)} s`]);
      }
    });
  }
  printTable(rows);
  if (worst >= MOST_MEMORY)
    throw new Error(`loading and saving peaked at ${worst.toFixed(2)}x, past ${MOST_MEMORY}x.`);
}
