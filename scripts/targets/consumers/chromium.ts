/** The build `onnxruntime-web/webgpu`, in Chromium. The argument is the provider: webgpu or wasm. */
import { once } from 'node:events';
import { readFile } from 'node:fs/promises';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { basename } from 'node:path';
import { launch, openPage } from '../../check-browser/chromium.js';
import { serve } from './protocol.js';

const BUILD = new URL(import.meta.resolve('onnxruntime-web/webgpu'));
const PAGE = new URL('chromium-page.js', import.meta.url);

const server = createServer(async ({ url = '/' }, response) => {
  if (url === '/') return response.setHeader('content-type', 'text/html').end('<!doctype html>');
  const file = { '/page.js': PAGE, '/ort.js': BUILD }[url] ?? new URL(`./${basename(url)}`, BUILD);
  const content = await readFile(file).catch(() => undefined);
  const type = url.endsWith('.wasm') ? 'application/wasm' : 'text/javascript';
  response.writeHead(content ? 200 : 404, { 'content-type': type }).end(content);
}).listen(0, '127.0.0.1');
await once(server, 'listening');

const browser = await launch([
  '--enable-unsafe-webgpu',
  '--use-webgpu-adapter=swiftshader',
  // Optimising the runtime's wasm would take longer than running all these small models.
  '--js-flags=--liftoff-only',
]);
const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}/`;
const { page } = await openPage(browser, url);
page.on('crash', () => process.exit(1));
browser.on('disconnected', () => process.exit(1));

const base64 = ({ buffer, byteOffset, byteLength }: ArrayBufferView): string =>
  Buffer.from(buffer, byteOffset, byteLength).toString('base64');

serve(async ({ bytes, feeds, outputNames }) => {
  const job = {
    provider: process.argv[2],
    bytes: base64(bytes),
    feeds: feeds.map((feed) => ({ ...feed, data: base64(feed.data) })),
    outputNames,
  };
  const { outputs, error, isBroken, log } = (await page.evaluate(
    `import('/page.js').then((page) => page.run(${JSON.stringify(job)}))`,
  )) as { outputs: { shape: number[]; values: string }[]; error?: string; isBroken?: boolean; log: string };
  console.log(log);
  if (isBroken) await page.reload();
  if (error !== undefined) throw new Error(error);
  return outputs.map(({ shape, values }) => ({
    shape,
    values: new Float64Array(new Uint8Array(Buffer.from(values, 'base64')).buffer),
  }));
});
