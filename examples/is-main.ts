import { existsSync, realpathSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

/** Whether the module at this URL is the script that Node was started with, and not one that a test imports. */
export function isMain(url: string): boolean {
  // A REPL has no script, and a Jupyter kernel names one that does not exist.
  const script = process.argv[1] ?? '';
  return existsSync(script) && realpathSync(script) === fileURLToPath(url);
}
