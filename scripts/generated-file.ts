import { readFileSync, writeFileSync } from 'node:fs';

/** Writes a generated file. With `--check` on the command line, fails instead if the file is out of date. */
export function writeGenerated(path: string, text: string): void {
  if (!process.argv.includes('--check')) return writeFileSync(path, text);
  if (readFileSync(path, 'utf8') === text) return;
  console.error(`${path} is out of date. Run the same command without --check.`);
  process.exitCode = 1;
}
