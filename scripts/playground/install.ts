import { execSync } from 'node:child_process';
import { statSync } from 'node:fs';

const changedAt = (path: string): number => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;

/** Installs the playground's own dependencies, unless they are newer than its lock file. */
export function installPlayground(): void {
  if (changedAt('playground/node_modules/.package-lock.json') >= changedAt('playground/package-lock.json'))
    return;
  console.log("Installing the playground's dependencies. This is the only step that needs the network.");
  execSync('npm ci --no-audit --no-fund', { cwd: 'playground', stdio: 'inherit' });
}
