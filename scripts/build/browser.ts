/** The browser build: one file for each module, so that a user's bundler can leave out what a page does not use. */
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { build, type BuildOptions, type Plugin } from 'esbuild';

/** The exports of the main entry that work without the held-back parts. Using any other brings those parts in. */
const CORE = /^(nx|NDArray|spec|toOnnx|jit|verify|setRuntime|FILE_LIMITS|\w+Error)$/;

const PUBLISHED = './dist/browser/';

const twinOf = (path: string): string => path.replace(/\.[jt]s$/, '.browser.ts');

/** Takes `x.browser.ts` in the place of `x.ts` wherever there is one. A twin may import its own original. */
function browserTwins(external: boolean): Plugin {
  return {
    name: 'browser-twins',
    setup(bundler) {
      bundler.onResolve({ filter: /^\..*\.js$/ }, ({ path, resolveDir, importer }) => {
        const twin = resolve(resolveDir, twinOf(path));
        const swap = twin !== importer && existsSync(twin);
        if (external) return { path: swap ? path.replace(/\.js$/, '.browser.js') : path, external };
        return swap ? { path: twin } : undefined;
      });
    },
  };
}

/** A pure call is dropped with an export that goes unused, and `complete` with the last of them. */
function mainEntry(names: readonly string[]): string {
  const others = names.filter((name) => !CORE.test(name));
  return [
    "import './modules/nx/index.js';",
    "import { complete } from './modules/complete.browser.js';",
    `import { ${others.map((name) => `${name} as $${name}`).join(', ')} } from './modules/index.js';`,
    `export { ${names.filter((name) => CORE.test(name)).join(', ')} } from './modules/index.js';`,
    ...others.map((name) => `export const ${name} = /* @__PURE__ */ complete($${name});`),
  ].join('\n');
}

function otherEntry(source: string): string {
  const module = source.replace(/^src\/(.*)\.ts$/, './modules/$1.js');
  return `import './modules/full.browser.js';\nexport * from '${module}';`;
}

/** Writes `NAME.js` in `outdir` for each entry, and the modules that they reach under `modules/`. */
export async function buildForBrowsers(
  entries: Readonly<Record<string, string>>,
  outdir: string,
): Promise<void> {
  const common: BuildOptions = {
    bundle: true,
    format: 'esm',
    target: 'es2022',
    packages: 'external',
    logLevel: 'warning',
    outbase: 'src',
    outdir: join(outdir, 'modules'),
  };
  const sourceOf = (entry: string): string => (existsSync(twinOf(entry)) ? twinOf(entry) : entry);
  const { metafile } = await build({
    ...common,
    entryPoints: Object.values(entries).map(sourceOf),
    plugins: [browserTwins(false)],
    splitting: true,
    metafile: true,
    write: false,
  });
  await build({ ...common, entryPoints: Object.keys(metafile.inputs), plugins: [browserTwins(true)] });

  const main = Object.values(metafile.outputs).find(({ entryPoint }) => entryPoint === entries.index)!;
  for (const [name, entry] of Object.entries(entries)) {
    const text = name === 'index' ? mainEntry(main.exports) : otherEntry(sourceOf(entry));
    writeFileSync(join(outdir, `${name}.js`), `${text}\n`);
  }
  // A copy of the package's list, so that a build in another folder shakes as well.
  const listed: string[] = JSON.parse(readFileSync('package.json', 'utf8')).sideEffects;
  const sideEffects = listed
    .filter((path) => path.startsWith(PUBLISHED))
    .map((path) => path.replace(PUBLISHED, './'));
  writeFileSync(join(outdir, 'package.json'), JSON.stringify({ type: 'module', sideEffects }, null, 2));
}
