/** The Node build. Opening a few hundred modules takes longer than Node takes to start, so each entry is bundled. */
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { build, type Plugin } from 'esbuild';

/** Every import of the library needs these. As packages they are 30 more files to find and open. */
const INLINED = ['protobufjs', '@petamoriken/float16'];

const otherPackagesStayOut: Plugin = {
  name: 'other-packages-stay-out',
  setup(bundler) {
    bundler.onResolve({ filter: /^[^./]/ }, ({ path, kind }) => {
      const isInlined = INLINED.some((name) => path === name || path.startsWith(`${name}/`));
      return kind === 'entry-point' || isInlined ? undefined : { path, external: true };
    });
  },
};

/** Writes `NAME.js` in `outdir` for each entry, and the licences of the packages that are inside. */
export async function buildForNode(entries: Readonly<Record<string, string>>, outdir: string): Promise<void> {
  await build({
    entryPoints: entries,
    bundle: true,
    splitting: true,
    format: 'esm',
    target: 'es2022',
    logLevel: 'warning',
    platform: 'node',
    plugins: [otherPackagesStayOut],
    outdir,
  });
  const licences = INLINED.map(
    (name) => `${name}\n\n${readFileSync(join('node_modules', name, 'LICENSE'), 'utf8')}`,
  );
  writeFileSync(join(outdir, 'LICENSES.txt'), licences.join('\n\n'));
}
