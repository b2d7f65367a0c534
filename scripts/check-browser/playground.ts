/** The playground, built and served as `npm run playground` does. Screenshots go to out/screenshots. */
import assert from 'node:assert/strict';
import { mkdirSync, readdirSync, readFileSync } from 'node:fs';
import type { AddressInfo } from 'node:net';
import { dirname } from 'node:path';
import * as ort from 'onnxruntime-node';
import { buildSite, serveSite } from '../../playground/site.js';
import { Model, spec, start, toOnnx } from '../../src/index.js';
import { check } from './check.js';
import { launch, openPage } from './chromium.js';
import { Visitor } from './visitor.js';

const IMPORT = "import { nx, spec, toOnnx } from 'onnx-array';";
const TRANSLATE = "import { translate } from 'onnx-array/translate';";
const compiling = (fn: string): string => `toOnnx(${fn}, [spec('float32', ['N'])]);`;

/** For each example, part of its output, worked out from its formula. */
const OUTPUTS = {
  normalize: /\[\[-0\.5 -0\.5 +0\.5 +0\.5\]\]/,
  newton: /\[ 2\. +3\. 10\.\]/,
  picture: /y: float32\[3,4,4\]/,
  builder: /\[\[2\.5 0\. \]\]/,
  huber: /\[2\.5 +0\.125 1\.5 *\]/,
  features: /\[4\.11087\d* 4\.39444\d* *\].*\[ True False\]/s,
};

/** Faulty code, with the kind of error and its line. */
const FAULTS: [kind: string, line: number, code: string[]][] = [
  ['SyntaxError', 3, [IMPORT, '', 'const a = (;']],
  ['SyntaxError', 3, [IMPORT, 'let a: number = 1;', 'let a = 2;']],
  ['SyntaxError', 2, ['', "import { x } from 'left-pad';", 'x();']],
  ['SyntaxError', 1, ["import { toOnx } from 'onnx-array';", 'toOnx();']],
  ['ReferenceError', 5, ['interface A {', '  a: 1;', '}', 'await 0;', 'missing();']],
  ['ShapeError', 3, [IMPORT, 'function f(x) {', '  return x.sum({ axis: 3 });', '}', compiling('f')]],
  [
    'TranslationError',
    5,
    [
      IMPORT,
      TRANSLATE,
      'function f(x: number) {',
      '  x += 1;',
      '  return x + Date.now();',
      '}',
      compiling('translate(f)'),
    ],
  ],
];

await buildSite();
const server = await serveSite(0);
const browser = await launch();
try {
  const { page, faults } = await openPage(browser, server.resolvedUrls!.local[0]);
  const requests: string[] = [];
  page.context().on('request', (request) => requests.push(request.url()));
  const visitor = new Visitor(page);

  await check('it listens on the loopback address only', async () => {
    assert.equal((server.httpServer.address() as AddressInfo).address, '127.0.0.1');
  });

  await check('every example draws, runs and verifies, and only translation loads TypeScript', async () => {
    assert.equal(
      Object.keys(OUTPUTS).length,
      readdirSync('playground/examples').filter((name) => name.endsWith('.ts')).length,
    );
    for (const [id, expected] of Object.entries(OUTPUTS)) {
      await visitor.choose('example', id);
      assert.match(await visitor.drawing(), /float32/);
      assert.match(await visitor.press('Run'), expected);
      assert.match(await visitor.press('Verify'), /Verified on your inputs.*Verified on random inputs/s);
      assert.equal(
        requests.some((url) => url.includes('/translate-')),
        ['huber', 'features'].includes(id),
      );
    }
  });

  await check('it fits desktop and phone widths, in light and dark', async () => {
    await visitor.choose('example', 'normalize');
    await visitor.press('Verify');
    for (const width of [320, 390, 840, 1360]) {
      await page.setViewportSize({ width, height: 820 });
      for (const colorScheme of ['dark', 'light'] as const) {
        await page.emulateMedia({ colorScheme });
        await page.screenshot({ path: `out/screenshots/${width}-${colorScheme}.png`, fullPage: true });
      }
      assert.equal(await page.evaluate('document.documentElement.scrollWidth'), width);
    }
  });

  await check('typing redraws, and the download at the chosen opset runs in onnxruntime-node', async () => {
    await visitor.write([IMPORT, compiling('(x) => nx.tanh(x)')]);
    assert.match(await visitor.drawing(), /Tanh/);
    await visitor.choose('opset', '13');
    const bytes = await visitor.download();
    assert.equal(Model.fromBytes(bytes).opset, 13);
    const session = await ort.InferenceSession.create(bytes, { intraOpNumThreads: 1 });
    const { y } = await session.run({ x: new ort.Tensor('float32', [0.5], [1]) });
    await session.release();
    assert(Math.abs(Number(y.data[0]) - Math.tanh(0.5)) < 1e-6);
  });

  await check('the target is that of the download, and with no adapter it says that wasm ran', async () => {
    await visitor.choose('target', 'webgpu');
    assert.equal(Model.fromBytes(await visitor.download()).metadata['onnx-array.target'], 'webgpu');
    assert.match(await visitor.press('Run'), /^Not run on WebGPU.*no WebGPU adapter.*\[0\.24491/s);
    assert.equal(await visitor.status(), 'Ran on wasm');
    await visitor.choose('target', '');
  });

  await check('a provider that the page lacks is a ProviderError', async () => {
    const run = "await model.run([[1]], { sessionOptions: { executionProviders: ['webgpu'] } });";
    assert.match(
      await visitor.write([IMPORT, `const model = ${compiling('nx.exp')}`, run]),
      /^ProviderError/,
    );
  });

  await check('a model that differs from its reference fails to verify', async () => {
    await visitor.write([IMPORT, compiling('(x) => x.add(1)'), 'export const reference = (x) => x.add(2);']);
    assert.match(await visitor.press('Verify'), /^VerificationError/);
  });

  await check('errors are shown at their line', async () => {
    for (const [kind, line, code] of FAULTS) {
      assert.match(await visitor.write(code), new RegExp(`^${kind}\\s*line ${line}\\b`));
      assert.equal(await visitor.underlined(), code[line - 1].trim());
      assert(await page.isDisabled('#download'));
    }
  });

  await check('an endless loop is stopped, or gives way to newer code', async () => {
    assert.match(await visitor.write(['for (;;) console.log(1);']), /^Time limit.*first 100 logs/s);
    await visitor.type(['while (true);']);
    await page.getByText('Running the code…').waitFor();
    assert.doesNotMatch(await visitor.write([IMPORT, compiling('nx.exp')]), /Time limit/);
    assert.match(await visitor.drawing(), /Exp/);
  });

  await check(
    'the keyboard runs the model and leaves the editor, and a draft outlives the page',
    async () => {
      await page.keyboard.press('ControlOrMeta+Enter');
      assert.match(await visitor.output(), /Output y.*Sample input x/s);
      await page.keyboard.press('Tab');
      assert.equal(await page.evaluate('document.activeElement.id'), 'output');
      await page.reload();
      assert.match(await visitor.drawing(), /Exp/);
      await visitor.press('Reset example');
      assert.doesNotMatch(await visitor.drawing(), /Exp/);
    },
  );

  await check('a dropped model is drawn, converted and run, and its names stay text', async () => {
    const name = '<img src=x onerror=alert(1)></svg>&amp;';
    const code = await page.innerText('.cm-content');
    await visitor.drop(
      `${name}.onnx`,
      toOnnx((x) => x.neg(), [spec('float32', [1])], { inputNames: [name] }).toBytes(),
    );
    assert((await visitor.drawing()).includes('onerror=alert(1)'));
    assert((await page.innerText('#file-name')).includes(name));
    assert((await visitor.press('Run')).includes(`[-0.25]\nSample input ${name}`));
    await visitor.press('Text');
    assert((await page.innerText('#text')).includes(name));
    assert.equal(await page.locator('img[onerror]').count(), 0);
    await visitor.press('Text');
    await visitor.choose('opset', '12');
    assert.equal(Model.fromBytes(await visitor.download()).opset, 12);
    assert.equal(await page.innerText('.cm-content'), code);
  });

  await check('a model without its external data is drawn, and running it is refused', async () => {
    const path = 'out/check-browser/external.onnx';
    mkdirSync(dirname(path), { recursive: true });
    const model = start().vin('X', 'float32', [300]).Mul(new Array(300).fill(2)).Add([1]).vout().toOnnx();
    // A drawing shows the values of small constants, or else only counts them.
    await model.save(path, { externalData: true, sizeThreshold: 0 });
    await visitor.pick('external.onnx', readFileSync(path));
    assert.match(await visitor.drawing(), /<1 values>/);
    await model.save(path, { externalData: true });
    await visitor.pick('external.onnx', readFileSync(path));
    assert.match(await visitor.drawing(), /Mul/);
    assert.match(await visitor.press('Run'), /^\w+Error.*external\.onnx\.data/s);
  });

  await check('bad files are explained', async () => {
    const good = Buffer.from(start().vin('X', 'float32', [1]).Neg().vout().toOnnx().toBytes());
    assert.match(await visitor.pick('empty.onnx', new Uint8Array()), /^FormatError.*empty/s);
    assert.match(
      await visitor.pick('page.onnx', Buffer.from('<!doctype html><p>404')),
      /^FormatError.*HTML/is,
    );
    assert.match(await visitor.pick('cut.onnx', good.subarray(0, 30)), /^FormatError.*cut short/s);
    good.write('Nog', good.indexOf('Neg'));
    assert.match(await visitor.pick('invalid.onnx', good), /^InvalidModelError.*Nog/s);
    assert.match(await visitor.drawing(), /Nog/);
    await visitor.press('Back to the code');
    assert.match(await visitor.drawing(), /Sub/);
  });

  await check('no request left localhost, and the page raised no error', async () => {
    assert(
      requests.some((url) => url.endsWith('.wasm')),
      "the worker's requests were not seen",
    );
    const { origin } = new URL(page.url());
    assert.deepEqual([...faults, ...requests.filter((url) => new URL(url).origin !== origin)], []);
  });

  await check('with an adapter, the target webgpu runs on it, and the others on wasm', async () => {
    const withGpu = await launch(['--enable-unsafe-webgpu', '--use-webgpu-adapter=swiftshader']);
    try {
      const opened = await openPage(withGpu, server.resolvedUrls!.local[0]);
      const guest = new Visitor(opened.page);
      await guest.choose('target', 'webgpu');
      assert.match(await guest.press('Run'), OUTPUTS.normalize);
      assert.equal(await guest.status(), 'Ran on WebGPU');
      assert.match(await guest.press('Verify'), /Verified on your inputs.*Verified on random inputs/s);
      assert.equal(await guest.status(), 'Ran on WebGPU');
      await guest.choose('target', 'portable');
      assert.match(await guest.press('Run'), OUTPUTS.normalize);
      assert.equal(await guest.status(), 'Ran on wasm');
      // The WebGPU build has no float64 Sub on any provider.
      await guest.choose('target', 'webgpu');
      await guest.write([IMPORT, "toOnnx((x) => x.sub(1), [spec('float64', [2])]);"]);
      assert.match(await guest.press('Run'), /^Not run on WebGPU.*-0\.75/s);
      assert.equal(await guest.status(), 'Ran on wasm');
      assert.deepEqual(opened.faults, []);
    } finally {
      await withGpu.close();
    }
  });
} finally {
  await browser.close();
  await server.close();
}
