import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

// Set here, in the parent process, so that every worker inherits it before onnxruntime loads.
process.env.ORT_DISABLE_TELEMETRY = '1';

const source = (path: string): string => fileURLToPath(new URL(`src/${path}`, import.meta.url));

export default defineConfig({
  resolve: {
    alias: [
      { find: /^onnx-array$/, replacement: source('index.ts') },
      { find: /^onnx-array\/translate$/, replacement: source('translate/index.ts') },
    ],
  },
  test: {
    include: ['test/**/*.test.ts'],
    setupFiles: ['test/support/setup.ts'],
    pool: 'forks',
    // Loading the library once per worker, not once per file, halves the suite's time.
    isolate: false,
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
});
