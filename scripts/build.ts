/** Builds dist/: bundles for Node, modules for browsers, and type declarations. */
import { execFileSync } from 'node:child_process';
import { rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { build } from 'esbuild';
import { buildForBrowsers } from './build/browser.js';
import { ENTRIES, NODE_ENTRIES } from './build/entries.js';

rmSync('dist', { recursive: true, force: true });
// Node takes longer to open a few hundred modules than to start, so each entry is bundled.
await build({
  entryPoints: NODE_ENTRIES,
  bundle: true,
  splitting: true,
  format: 'esm',
  target: 'es2022',
  packages: 'external',
  logLevel: 'warning',
  platform: 'node',
  outdir: 'dist/node',
});
await buildForBrowsers(ENTRIES, 'dist/browser');
const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
execFileSync(process.execPath, [tsc, '--declaration', '--emitDeclarationOnly', '--outDir', 'dist/types'], {
  stdio: 'inherit',
});
