import { readFileSync, writeFileSync } from 'node:fs';

/** Writes a generated file. With `--check` on the command line, fails instead if the file is out of date. */
export function writeGenerated(
  path: string,
  text: string,
  remedy = 'Run the same command without --check.',
): void {
  if (!process.argv.includes('--check')) return writeFileSync(path, text);
  if (readFileSync(path, 'utf8') === text) return;
  console.error(`${path} is out of date. ${remedy}`);
  process.exitCode = 1;
}
