/** The JavaScript of the package: one set of ES modules for Node and browsers. */
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { buildSync } from 'esbuild';

/** What users may import. package.json's `exports` names each. */
export const ENTRIES = {
  index: 'src/index.ts',
  translate: 'src/translate/index.ts',
  full: 'src/full.ts',
  web: 'src/web.ts',
};

/** Writes `NAME.js` in `outdir` for each entry. They share chunks, so a program never holds two copies of a class. */
export function buildBundles(outdir: string): void {
  buildSync({
    absWorkingDir: fileURLToPath(new URL('../..', import.meta.url)),
    entryPoints: {
      ...ENTRIES,
      cli: 'src/cli/main.ts',
      'cli-hooks': 'src/cli/compile/hooks.ts',
      'platform-node': 'src/runtime/node/index.ts',
      'platform-browser': 'src/runtime/browser.ts',
    },
    bundle: true,
    splitting: true,
    format: 'esm',
    target: 'es2022',
    platform: 'neutral',
    packages: 'external',
    // Node, or the user's bundler, chooses by package.json's `imports`.
    external: ['#platform'],
    logLevel: 'warning',
    outdir,
  });
  for (const name of Object.keys(ENTRIES))
    writeFileSync(join(outdir, `${name}.cjs`), `module.exports = require('./${name}.js');\n`);
}
