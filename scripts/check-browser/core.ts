/** Whatever the browser build holds back, a bundle without it must compute and compile as Node does. */
import assert from 'node:assert/strict';
import { readdirSync } from 'node:fs';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { Float16Array } from '@petamoriken/float16';
import { build } from 'esbuild';
import { spec, toOnnx } from '../../src/index.js';
import * as cases from '../../test/numpy/cases.js';
import { buildForBrowsers } from '../build/browser.js';
import { ENTRIES } from '../build/entries.js';
import { check } from './check.js';

const FOLDER = resolve('out/check-browser/core');

const inNode = { ...cases, spec, toOnnx };
type Library = typeof inNode;

/** The runner of NumPy's cases, bundled with only the core of the browser build. */
async function loadCore(): Promise<Library> {
  await buildForBrowsers(ENTRIES, FOLDER);
  const contents = "export * from './test/numpy/cases.js'; export { spec, toOnnx } from './src/index.js';";
  const { metafile } = await build({
    stdin: { contents, resolveDir: '.' },
    bundle: true,
    format: 'esm',
    external: ['node:fs'],
    outfile: `${FOLDER}/cases.js`,
    metafile: true,
    logLevel: 'error',
    plugins: [
      {
        name: 'browser-build',
        setup: (bundler) =>
          bundler.onResolve({ filter: /\/src\/index\.js$/ }, () => ({ path: `${FOLDER}/index.js` })),
      },
    ],
  });
  const held = Object.keys(Object.values(metafile.outputs)[0].inputs);
  assert(!held.some((path) => path.endsWith('extra-table.generated.js')), 'the bundle is more than the core');
  // Browsers have this, and Node 20 does not.
  const lacking = !('Float16Array' in globalThis);
  if (lacking) Object.assign(globalThis, { Float16Array });
  const core = await import(pathToFileURL(`${FOLDER}/cases.js`).href);
  if (lacking) Reflect.deleteProperty(globalThis, 'Float16Array');
  return core;
}

await check("the core alone gives NumPy's results, and the bytes that Node does", async () => {
  const core = await loadCore();
  const files = readdirSync('test/numpy').filter((name) => name.endsWith('.jsonl'));
  const all = files
    .flatMap((name) => cases.readCases(pathToFileURL(`test/numpy/${name}`)))
    .filter(({ expr }) => !/"call":"(audio|image|nn|tabular)\./.test(JSON.stringify(expr)));
  for (const [index, testCase] of all.entries()) {
    await core.runCase(testCase, 'eager').catch((error) => assert.fail(`${testCase.id}: ${error}`));
    for (const opset of new Set([testCase.minOpset, cases.rotatedOpset(testCase, index)])) {
      const bytesFrom = ({ spec, toOnnx, evaluate }: Library): Uint8Array => {
        const signature = testCase.inputs.map(({ dtype, dims }: never) => spec(dtype, dims));
        return toOnnx((...traced: unknown[]) => evaluate(testCase.expr, traced), signature, {
          opset,
        }).toBytes();
      };
      assert(
        Buffer.compare(bytesFrom(core), bytesFrom(inNode)) === 0,
        `${testCase.id} differs at opset ${opset}`,
      );
    }
  }
  return `${all.length} cases`;
});
