/** Builds dist/: bundles for Node, modules for browsers, and unless `--bundles-only` is given, type declarations. */
import { execFileSync } from 'node:child_process';
import { rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { buildForBrowsers } from './build/browser.js';
import { ENTRIES, NODE_ENTRIES } from './build/entries.js';
import { buildForNode } from './build/node.js';

rmSync('dist', { recursive: true, force: true });
await buildForNode(NODE_ENTRIES, 'dist/node');
await buildForBrowsers(ENTRIES, 'dist/browser');
if (!process.argv.includes('--bundles-only')) {
  const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
  execFileSync(process.execPath, [tsc, '--declaration', '--emitDeclarationOnly', '--outDir', 'dist/types'], {
    stdio: 'inherit',
  });
}
