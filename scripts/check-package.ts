/** Installs the package outside the checkout, from a tarball and from a git URL, and uses it as a user would. */
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';

const env = { ...process.env, ORT_DISABLE_TELEMETRY: '1', ONNXRUNTIME_NODE_INSTALL: 'skip' };
const run = (cwd: string, command: string, ...args: string[]): string =>
  execFileSync(command, args, { cwd, env, encoding: 'utf8', stdio: ['ignore', 'pipe', 'inherit'] });

const manifest = JSON.parse(readFileSync('package.json', 'utf8'));
const root = mkdtempSync(join(tmpdir(), 'onnx-array-package-'));

const USE = `
async function main() {
  const double = translate((x) => 2 * x);
  await toOnnx((x) => nx.sqrt(double(x)), [spec('float32', ['N'])]).save('model.onnx');
  const { y } = await (await Model.load('model.onnx')).run({ x: [2, 8] });
  console.log(y.toArray().join());
}
main();`;

const PROGRAMS = {
  'use.mjs': `import { Model, nx, spec, toOnnx } from 'onnx-array'; import { translate } from 'onnx-array/translate';${USE}`,
  'use.cjs': `const { Model, nx, spec, toOnnx } = require('onnx-array'); const { translate } = require('onnx-array/translate');${USE}`,
};

function pack(): string {
  const output = run('.', 'npm', 'pack', '--json', '--silent', '--pack-destination', root);
  const [{ filename, files, size }] = JSON.parse(output.slice(output.indexOf('[')));
  const needed = /^(package\.json|README\.md|LICENSE|dist\/(.*\.c?js|.*\.d\.m?ts|types\/package\.json))$/;
  assert.deepEqual(
    files.filter(({ path }) => !needed.test(path)),
    [],
    'the tarball holds files that users do not need',
  );
  console.log(`The tarball has ${files.length} files in ${Math.round(size / 1024)} KB.`);
  return join(root, filename);
}

function installAndUse(name: string, source: string): string {
  const folder = join(root, name);
  mkdirSync(folder);
  writeFileSync(join(folder, 'package.json'), '{ "private": true }');
  run(
    folder,
    'npm',
    'install',
    '--silent',
    '--prefer-offline',
    source,
    `onnxruntime-node@${manifest.devDependencies['onnxruntime-node']}`,
  );
  for (const [file, text] of Object.entries(PROGRAMS)) {
    writeFileSync(join(folder, file), text);
    assert.equal(run(folder, process.execPath, file).trim(), '2,4', `${file} from the ${name}`);
  }
  const command = join(folder, 'node_modules/.bin/onnx-array');
  assert.equal(run(folder, command, '--version').trim(), manifest.version);
  writeFileSync(
    join(folder, 'root.ts'),
    "import { nx } from 'onnx-array'; export default (x: nx.NDArray) => nx.sqrt(x);",
  );
  run(folder, command, 'compile', 'root.ts', '--input', 'x:float32[N]', '--verify');
  assert.match(run(folder, command, 'show', 'root.onnx'), /Sqrt/);
  console.log(
    `From the ${name}: compiles, saves and runs from ESM and from require, and offers the command.`,
  );
  return folder;
}

/** The README's first example runs, and type-checks with our declarations checked too. */
function followReadme(folder: string): void {
  const [, example] = /```ts\n([^]*?)```/.exec(readFileSync('README.md', 'utf8'))!;
  writeFileSync(join(folder, 'first.mts'), example);
  assert.match(run(folder, resolve('node_modules/.bin/tsx'), 'first.mts'), /elements agree/);
  writeFileSync(
    join(folder, 'required.cts'),
    "import { nx } from 'onnx-array';\nexport const data: Float32Array = nx.zeros([1]).data;\n",
  );
  assert.ok(existsSync(join(folder, 'features.onnx')));
  run(
    folder,
    resolve('node_modules/.bin/tsc'),
    '--noEmit',
    '--strict',
    '--module',
    'nodenext',
    '--target',
    'es2022',
    'first.mts',
    'required.cts',
  );
  console.log("The README's first example runs and type-checks.");
}

try {
  const tarball = pack();
  console.log(run('.', 'node_modules/.bin/publint', '--strict', tarball).trim());
  console.log(run('.', 'node_modules/.bin/attw', '--format', 'ascii', tarball).trim());
  followReadme(installAndUse('tarball', tarball));
  installAndUse(
    'git URL',
    `git+${pathToFileURL(resolve('.')).href}#${run('.', 'git', 'rev-parse', 'HEAD').trim()}`,
  );
} catch (error) {
  console.error((error as { stdout?: string }).stdout ?? '');
  throw error;
} finally {
  rmSync(root, { recursive: true, force: true });
}
