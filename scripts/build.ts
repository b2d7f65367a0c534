/** Builds dist/: bundles for Node, modules for browsers, and unless `--bundles-only` is given, type declarations. */
import { rmSync, writeFileSync } from 'node:fs';
import { buildForBrowsers } from './build/browser.js';
import { buildDeclarations } from './build/declarations.js';
import { ENTRIES, NODE_ENTRIES } from './build/entries.js';
import { buildForNode } from './build/node.js';

const bundlesOnly = process.argv.includes('--bundles-only');
for (const folder of bundlesOnly ? ['dist/node', 'dist/browser'] : ['dist'])
  rmSync(folder, { recursive: true, force: true });
await buildForNode(NODE_ENTRIES, 'dist/node');
// `require` gets the same modules as `import`, so that a program never holds two copies of a class.
for (const name of Object.keys(ENTRIES))
  writeFileSync(`dist/node/${name}.cjs`, `module.exports = require('./${name}.js');\n`);
await buildForBrowsers(ENTRIES, 'dist/browser');
if (!bundlesOnly) buildDeclarations(ENTRIES, 'dist/types');
