/** Runs the checks that need ONNX's test cases. Usage: npm run conformance -- FOLDER [CHECK...] */
import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import type { Check } from './conformance/check.js';

process.env.ORT_DISABLE_TELEMETRY ??= '1';

const MOST_SHOWN = 40;
const checksFolder = new URL('conformance/checks/', import.meta.url);
const available = readdirSync(checksFolder)
  .filter((file) => file.endsWith('.ts'))
  .map((file) => file.slice(0, -'.ts'.length))
  .sort();

function stop(problem: string): never {
  console.error(
    `${problem}\nUsage: npm run conformance -- FOLDER [CHECK...]\nChecks: ${available.join(', ')}`,
  );
  process.exit(2);
}

async function passes(name: string, folder: string): Promise<boolean> {
  console.log(name);
  try {
    const check: Check = (await import(new URL(`${name}.ts`, checksFolder).href)).default;
    const { figures, failures } = await check(folder);
    for (const figure of figures) console.log(`  ${figure}`);
    for (const failure of failures.slice(0, MOST_SHOWN)) console.log(`  FAILED ${failure}`);
    if (failures.length > MOST_SHOWN) console.log(`  and ${failures.length - MOST_SHOWN} more failures`);
    return failures.length === 0;
  } catch (error) {
    console.log('  FAILED', error);
    return false;
  }
}

const [folder, ...chosen] = process.argv.slice(2);
if (!folder || !existsSync(join(folder, 'backend')))
  stop("Give the folder that holds ONNX's backend/ cases.");
for (const name of chosen) if (!available.includes(name)) stop(`There is no check called ${name}.`);

const failed: string[] = [];
for (const name of chosen.length > 0 ? chosen : available)
  if (!(await passes(name, folder))) failed.push(name);
console.log(failed.length > 0 ? `Failed: ${failed.join(', ')}` : 'All checks passed.');
process.exitCode = failed.length > 0 ? 1 : 0;
