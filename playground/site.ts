/** Builds the playground as static files, and serves them. */
import { resolve } from 'node:path';
import { build, preview, type InlineConfig, type PreviewServer } from 'vite';
import { buildForBrowsers } from '../scripts/build/browser.js';
import { ENTRIES } from '../scripts/build/entries.js';

const LIBRARY = resolve('out/playground-library');

const CONFIG: InlineConfig = {
  root: resolve('playground'),
  configFile: false,
  base: './',
  logLevel: 'error',
  resolve: {
    alias: [
      { find: /^onnx-array$/, replacement: `${LIBRARY}/index.js` },
      { find: /^onnx-array\/(\w+)$/, replacement: `${LIBRARY}/$1.js` },
    ],
  },
  worker: { format: 'es' },
  build: { reportCompressedSize: false },
};

/** Writes playground/dist, from the same browser build that the package holds. */
export async function buildSite(): Promise<void> {
  await buildForBrowsers(ENTRIES, LIBRARY);
  await build(CONFIG);
}

/** Serves playground/dist to this machine only, on `port` or the next that is free. */
export function serveSite(port: number): Promise<PreviewServer> {
  return preview({ ...CONFIG, preview: { host: '127.0.0.1', port, cors: false } });
}
