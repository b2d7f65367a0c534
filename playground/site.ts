/** Builds the playground as static files, and serves them. */
import { resolve } from 'node:path';
import { build, preview, type InlineConfig, type PreviewServer } from 'vite';
import { ENTRIES } from '../scripts/build/bundles.js';

const CONFIG: InlineConfig = {
  root: resolve('playground'),
  configFile: false,
  base: './',
  logLevel: 'error',
  resolve: {
    alias: Object.entries(ENTRIES).map(([name, source]) => ({
      find: new RegExp(name === 'index' ? '^onnx-array$' : `^onnx-array/${name}$`),
      replacement: resolve(source),
    })),
  },
  worker: { format: 'es' },
  build: { reportCompressedSize: false },
};

/** Writes playground/dist, with the library from its sources. */
export async function buildSite(): Promise<void> {
  await build(CONFIG);
}

/** Serves playground/dist to this machine only, on `port` or the next that is free. */
export function serveSite(port: number): Promise<PreviewServer> {
  return preview({ ...CONFIG, preview: { host: '127.0.0.1', port, cors: false } });
}
