import { realpathSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

/** Whether the module at this URL is the script that Node was started with, and not one that a test imports. */
export function isMain(url: string): boolean {
  return realpathSync(process.argv[1]) === fileURLToPath(url);
}
