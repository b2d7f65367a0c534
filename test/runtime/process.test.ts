/** What only shows in a fresh process: what is installed, the environment, and globals. */
import { execFileSync } from 'node:child_process';
import {
  copyFileSync,
  cpSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  realpathSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { runInNewContext } from 'node:vm';
import { buildSync } from 'esbuild';
import { afterAll, expect, it, vi } from 'vitest';
import { buildBundles } from '../../scripts/build/bundles.js';

const root = mkdtempSync(join(tmpdir(), 'onnx-array-'));
afterAll(() => rmSync(root, { recursive: true }));

const { dependencies } = JSON.parse(readFileSync('package.json', 'utf8'));
buildBundles(join(root, 'dist'));

/** A folder with the library, its dependencies and the `extra` packages. Gives a function that runs a script there. */
function project(name, extra = []) {
  const folder = join(root, name);
  for (const dependency of [...Object.keys(dependencies), ...extra]) {
    const link = join(folder, 'node_modules', dependency);
    mkdirSync(dirname(link), { recursive: true });
    symlinkSync(realpathSync(join('node_modules', dependency)), link);
  }
  copyFileSync('package.json', join(folder, 'package.json'));
  cpSync(join(root, 'dist'), join(folder, 'dist'), { recursive: true });
  const run = (script, env = process.env) => {
    const prelude = `import { nx, spec, toOnnx, Model } from 'onnx-array';
      const compile = (dtype = 'float32') => toOnnx((x) => nx.log(x.add(1)).sub(x.mean()), [spec(dtype, ['N'])]);`;
    writeFileSync(join(folder, 'main.mjs'), prelude + script);
    return execFileSync(process.execPath, ['main.mjs'], { cwd: folder, env, encoding: 'utf8' }).trim();
  };
  return Object.assign(run, { folder });
}

it('compiles the same bytes in two processes, whatever came before', () => {
  const run = project('twice');
  const print = "console.log(Buffer.from(compile().toBytes()).toString('hex'))";
  const first = run(print);
  expect(first.length).toBeGreaterThan(200);
  expect(run(`compile('float64'); ${print}`)).toBe(first);
});

it('compiles and saves with no onnxruntime, and names the package when asked to run', () => {
  const output = project('bare')(`
    await compile().save('m.onnx');
    const model = await Model.load('m.onnx');
    await model.run([[1]]).catch((error) => console.log(model.inputs[0].name, error.name, error.message));`);
  expect(output).toMatch(/^x RunError .*npm install onnxruntime-node/);
});

it('turns telemetry off before the runtime loads, unless the user chose', () => {
  // A stand-in that reports the setting, so that the real runtime never starts with telemetry on.
  const run = project('telemetry');
  const fake = join(run.folder, 'node_modules/onnxruntime-node');
  mkdirSync(fake);
  writeFileSync(join(fake, 'index.js'), 'throw new Error(`setting ${process.env.ORT_DISABLE_TELEMETRY}`);');
  const script = 'await compile().run([[1]]).catch((error) => console.log(error.message));';
  const { ORT_DISABLE_TELEMETRY, ...unset } = process.env;
  expect(run(script, unset)).toMatch(/setting 1$/);
  expect(run(script, { ...unset, ORT_DISABLE_TELEMETRY: '0' })).toMatch(/setting 0$/);
  const inWorker = `import { isMainThread, Worker } from 'node:worker_threads';
    if (isMainThread) new Worker(new URL(import.meta.url)); else ${script}`;
  expect(run(inWorker, unset)).toMatch(/worker thread cannot turn off.*main thread/);
});

it.each([false, true])('passes float16 unchanged; a global Float16Array: %s', (withGlobal) => {
  const output = project(`float16-${withGlobal}`, ['onnxruntime-node'])(`
    import { Float16Array } from '@petamoriken/float16';
    if (${withGlobal}) globalThis.Float16Array = Float16Array;
    const { y } = await toOnnx((x) => nx.flip(x), [spec('float16', ['N'])]).run([[-2, 1.5]]);
    console.log(y.dtype, y.toArray().join(), y.data.join());`);
  expect(output).toBe('float16 1.5,-2 1.5,-2');
});

it('bundles for browsers without Node or the large packages, and compiles there as in Node', () => {
  const run = project('browser');
  const print = "console.log(toOnnx((x) => nx.nn.relu(x), [spec('float16', ['é'])]).toBytes().join());";
  const inNode = run(print);
  // esbuild refuses a module of Node's when it bundles for browsers.
  const { metafile } = buildSync({
    absWorkingDir: run.folder,
    entryPoints: ['main.mjs'],
    bundle: true,
    outfile: 'page.js',
    metafile: true,
  });
  const held = Object.keys(metafile.outputs['page.js'].inputs);
  expect(held).toContain('dist/platform-browser.js');
  expect(held.filter((path) => /onnxruntime|ts-morph|viz-js|onnx-proto/.test(path))).toEqual([]);
  const log = vi.fn();
  const globals = { console: { log }, TextEncoder, TextDecoder };
  runInNewContext(readFileSync(join(run.folder, 'page.js'), 'utf8'), globals, {
    contextCodeGeneration: { strings: false },
  });
  expect(log).toHaveBeenCalledWith(inNode);
});
