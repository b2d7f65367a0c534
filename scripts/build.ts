/** Builds dist/: bundles for Node and for browsers, and type declarations. */
import { execFileSync } from 'node:child_process';
import { existsSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { build, type BuildOptions, type Plugin } from 'esbuild';

/** Takes `x.browser.ts` in the place of `x.ts` wherever there is one. */
const browserTwins: Plugin = {
  name: 'browser-twins',
  setup(bundler) {
    bundler.onResolve({ filter: /^\..*\.js$/ }, ({ path, resolveDir }) => {
      const twin = `${resolveDir}/${path.replace(/\.js$/, '.browser.ts')}`;
      return existsSync(twin) ? { path: twin } : undefined;
    });
  },
};

// Node takes longer to open a few hundred modules than to start, so each entry is bundled.
const common: BuildOptions = {
  entryPoints: { index: 'src/index.ts', translate: 'src/translate/index.ts' },
  bundle: true,
  splitting: true,
  format: 'esm',
  target: 'es2022',
  packages: 'external',
  logLevel: 'warning',
};

rmSync('dist', { recursive: true, force: true });
await build({ ...common, platform: 'node', outdir: 'dist/node' });
await build({ ...common, platform: 'browser', outdir: 'dist/browser', plugins: [browserTwins] });
const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
execFileSync(process.execPath, [tsc, '--declaration', '--emitDeclarationOnly', '--outDir', 'dist/types'], {
  stdio: 'inherit',
});
