/** NumPy, in a Python process that times itself on request, so that it takes turns with the others. */
import { spawn, spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import type { Contender } from '../measure.js';
import { fromRoot } from './library.js';
import type { Data } from './workloads.js';

/** A running Python process. */
export interface NumPy {
  readonly version: string;
  /** Makes a workload the current one, and runs it once. */
  prepare(
    name: string,
    inputs: readonly Data<ArrayBufferView>[],
  ): Promise<{ result: Float64Array; timed: Contender }>;
  stop(): void;
}

/** Starts it with one thread or with all. Undefined where there is no python3 with NumPy. */
export async function startNumPy(oneThread: boolean): Promise<NumPy | undefined> {
  if (spawnSync('python3', ['-c', 'import numpy']).status !== 0) return undefined;
  // A pinned kernel or thread count would slow NumPy down, and flatter us.
  const pinned = /^(OPENBLAS|OMP|MKL)_/;
  const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !pinned.test(name)));
  if (oneThread) for (const library of ['OPENBLAS', 'OMP', 'MKL']) env[`${library}_NUM_THREADS`] = '1';
  const child = spawn('python3', [fromRoot('bench/performance/numpy_rival.py')], {
    env,
    stdio: ['pipe', 'pipe', 'inherit'],
  });
  const lines = createInterface(child.stdout)[Symbol.asyncIterator]();

  async function ask<T>(request?: object): Promise<T> {
    if (request) child.stdin.write(`${JSON.stringify(request)}\n`);
    const { done, value } = await lines.next();
    if (done) throw new Error('Python stopped.');
    return JSON.parse(value);
  }

  return {
    version: await ask<string>(),
    async prepare(name, data) {
      const folder = mkdtempSync(join(tmpdir(), 'bench-'));
      try {
        const inputs = data.map(({ data: elements, shape }, i) => {
          const path = join(folder, `x${i}`);
          writeFileSync(path, elements as Uint8Array);
          return { path, shape, dtype: elements.constructor.name.replace(/Big|Array/g, '').toLowerCase() };
        });
        const output = join(folder, 'y');
        await ask({ name, inputs, output });
        const result = new Float64Array(new Uint8Array(readFileSync(output)).buffer);
        return { result, timed: { timeCalls: async (calls) => (await ask<number>({ calls })) / calls } };
      } finally {
        rmSync(folder, { recursive: true });
      }
    },
    stop: () => child.stdin.end(),
  };
}
