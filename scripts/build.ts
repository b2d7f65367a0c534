/** Builds dist/: the JavaScript and, unless `--bundles-only` is given, the type declarations. */
import { existsSync, readdirSync, rmSync } from 'node:fs';
import { buildBundles, ENTRIES } from './build/bundles.js';
import { buildDeclarations } from './build/declarations.js';

const bundlesOnly = process.argv.includes('--bundles-only');
for (const name of existsSync('dist') ? readdirSync('dist') : [])
  if (name !== 'types' || !bundlesOnly) rmSync(`dist/${name}`, { recursive: true });
buildBundles('dist');
if (!bundlesOnly) buildDeclarations(ENTRIES, 'dist/types');
