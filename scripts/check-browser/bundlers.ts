/** Bundles a page as a user would, with no configuration, and shows it under a content security policy. */
import assert from 'node:assert/strict';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { build } from 'esbuild';
import { vite, type Browser } from '../../playground/tooling.js';
import { openPage } from './chromium.js';

const html = (script: string): string =>
  `<!doctype html><link rel="icon" href="data:,"><script type="module" src="${script}"></script>`;

/** Gives `app` an index.html that loads one of its pages, as Vite expects. */
export function writeIndex(app: string, page: string): void {
  writeFileSync(join(app, 'index.html'), html(`./${page}.js`));
}

/** Each writes a site for `app/PAGE.js` in `outDir`. */
export const BUNDLERS = {
  /** `esbuild PAGE.js --bundle --minify`. onnxruntime-web needs `--format=esm` to find its files. */
  async esbuild(app: string, page: string, outDir: string): Promise<void> {
    const { warnings } = await build({
      absWorkingDir: app,
      entryPoints: [`${page}.js`],
      bundle: true,
      minify: true,
      format: page === 'run' ? 'esm' : undefined,
      outdir: outDir,
      logLevel: 'silent',
    });
    assert.deepEqual(warnings, []);
    writeFileSync(join(outDir, 'index.html'), html(`./${page}.js`));
  },

  /** `vite build`. */
  async vite(app: string, page: string, outDir: string): Promise<void> {
    writeIndex(app, page);
    await vite.build({ root: app, configFile: false, logLevel: 'error', build: { outDir } });
  },
};

/** The text of every script of a site. */
export function scriptsOf(site: string): string[] {
  return readdirSync(site, { recursive: true, encoding: 'utf8' })
    .filter((name) => /\.m?js$/.test(name))
    .map((name) => readFileSync(join(site, name), 'utf8'));
}

/** The `result` that the page at `url` leaves. */
export async function resultAt(browser: Browser, url: string): Promise<unknown> {
  const { page, faults } = await openPage(browser, url);
  const result = await page.evaluate('globalThis.result');
  await page.context().close();
  assert.deepEqual(faults, []);
  return result;
}

/** The `result` of a built site, where scripts may come only from the site, and WebAssembly only if `wasm`. */
export async function resultOf(browser: Browser, site: string, wasm = false): Promise<unknown> {
  const headers = { 'Content-Security-Policy': `script-src 'self'${wasm ? " 'wasm-unsafe-eval'" : ''}` };
  const server = await vite.preview({
    root: dirname(site),
    configFile: false,
    appType: 'mpa',
    build: { outDir: site },
    preview: { host: '127.0.0.1', port: 0, headers },
  });
  try {
    return await resultAt(browser, server.resolvedUrls!.local[0]);
  } finally {
    await server.close();
  }
}
