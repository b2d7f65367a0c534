/** The packed package, installed outside the checkout, through each bundler, without onnxruntime-web and with it. */
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import {
  copyFileSync,
  cpSync,
  existsSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { vite } from '../../playground/tooling.js';
import { BUNDLERS, resultAt, resultOf, scriptsOf, writeIndex } from './bundlers.js';
import { check } from './check.js';
import { launch } from './chromium.js';

/** Marks of a Node module, onnxruntime or ts-morph. Two of our error messages name onnxruntime, so code is sought. */
const FORBIDDEN =
  /(from|import|require) ?\(?["'`]node:|vite-browser-external|["'`]onnxruntime-node["'`]|onnxruntime_binding|ort-wasm|ts-morph|createSourceFile/;

/** A name that Graphviz's WebAssembly exports. */
const GRAPHVIZ = /viz_get_graphviz_version/;

const RUN_RESULT = [[5], [3], true];
const WASM = 'ort-wasm-simd-threaded.jsep.wasm';

const app = mkdtempSync(join(tmpdir(), 'onnx-array-browser-'));
const browser = await launch();

function install(what: string): void {
  execFileSync('npm', ['install', '--no-audit', '--no-fund', '--loglevel=error', what], { cwd: app });
}

/** The `result` that a page leaves when Node runs it. */
function inNode(page: string): unknown {
  const script = `await import('./${page}.js'); console.log(JSON.stringify(await result));`;
  return JSON.parse(
    execFileSync(process.execPath, ['--input-type=module', '-e', script], { cwd: app, encoding: 'utf8' }),
  );
}

/** Checks a page with each bundler. */
async function checkPage(
  page: string,
  title: string,
  body: (site: string, bundler: string) => Promise<string | void>,
): Promise<void> {
  for (const [name, bundle] of Object.entries(BUNDLERS)) {
    await check(`${name}: ${title}`, async () => {
      const site = mkdtempSync(join(app, 'site-'));
      await bundle(app, page, site);
      return body(site, name);
    });
  }
}

/** The gzipped size of scripts. */
function kilobytes(scripts: readonly string[]): string {
  return (scripts.reduce((total, script) => total + gzipSync(script).length, 0) / 1000).toFixed(1);
}

/** Checks that a page holds nothing that it does not use, and gives what it does in Node. */
async function checkCompiling(page: string, title: string): Promise<void> {
  const expected = inNode(page);
  await checkPage(page, title, async (site) => {
    const scripts = scriptsOf(site);
    if (page !== 'translate')
      for (const script of scripts) assert.equal(FORBIDDEN.exec(script)?.[0], undefined);
    const draws = page === 'everything';
    assert.equal(
      scripts.some((script) => GRAPHVIZ.test(script)),
      draws,
      'only a page that draws holds Graphviz',
    );
    assert.deepEqual(await resultOf(browser, site, draws), expected);
    return `${kilobytes(scripts)} KB gzipped`;
  });
}

try {
  execFileSync('npm', ['pack', '--silent', '--pack-destination', app]);
  const [tarball] = readdirSync(app);
  writeFileSync(join(app, 'package.json'), '{ "private": true, "type": "module" }');
  cpSync('scripts/check-browser/pages', app, { recursive: true });
  install(`./${tarball}`);
  assert(!existsSync(join(app, 'node_modules/onnxruntime-web')));

  await checkCompiling('small', 'a small toOnnx, without onnxruntime-web installed');
  await checkCompiling('methods', 'methods without nx');
  await checkCompiling('kits', 'the kits, with no other import');
  await checkCompiling('operators', 'op, the builder, reading and writing');
  await checkCompiling('everything', 'every export');
  await checkCompiling('translate', 'translate');
  await checkPage('no-runtime', 'running names the missing import', async (site) => {
    assert.match(
      String(await resultOf(browser, site)),
      /^RunError: .*npm install onnxruntime-web.*import 'onnx-array\/web'/,
    );
  });

  install(
    `onnxruntime-web@${JSON.parse(readFileSync('node_modules/onnxruntime-web/package.json', 'utf8')).version}`,
  );
  await checkCompiling('small', 'a small toOnnx, with onnxruntime-web installed');
  await checkPage('run', 'run, jit and verify in onnxruntime-web', async (site, bundler) => {
    if (bundler === 'esbuild') {
      assert.match(String(await resultOf(browser, site, true)), /^RunError: .*Serve .*\.wasm/s);
      copyFileSync(join(app, 'node_modules/onnxruntime-web/dist', WASM), join(site, WASM));
    }
    assert.deepEqual(await resultOf(browser, site, true), RUN_RESULT);
  });
  await check("vite's development server runs a model", async () => {
    writeIndex(app, 'run');
    const server = await vite.createServer({
      root: app,
      configFile: false,
      logLevel: 'error',
      server: { host: '127.0.0.1', port: 0 },
    });
    try {
      await server.listen();
      assert.deepEqual(await resultAt(browser, server.resolvedUrls!.local[0]), RUN_RESULT);
    } finally {
      await server.close();
    }
  });
} finally {
  await browser.close();
  rmSync(app, { recursive: true });
}
