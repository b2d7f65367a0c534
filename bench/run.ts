/**
 * Runs the benchmark suites; with none named, all of them.
 * Usage: npm run bench -- [SUITE...] [FOLDER OF NDONNX'S GRAPHS] [--option VALUE...]
 */
import { existsSync, readdirSync } from 'node:fs';
import { cpus } from 'node:os';

process.env.ORT_DISABLE_TELEMETRY = '1';

const folder = new URL('suites/', import.meta.url);
const all = readdirSync(folder).map((file) => file.replace(/\.ts$/, ''));
const args = process.argv.slice(2);
const firstOption = args.findIndex((arg) => !all.includes(arg) && (arg.startsWith('--') || existsSync(arg)));
const named = firstOption < 0 ? args : args.slice(0, firstOption);
const unknown = named.find((name) => !all.includes(name));
if (unknown) {
  console.error(`There is no suite "${unknown}". The suites are: ${all.join(', ')}.`);
  process.exit(2);
}

console.log(`${cpus()[0].model}, ${cpus().length} cores, Node ${process.version}`);
for (const name of named.length > 0 ? named : all) {
  console.log(`\n## ${name}\n`);
  const suite = await import(new URL(`${name}.ts`, folder).href);
  await suite.default(args.slice(named.length));
}
