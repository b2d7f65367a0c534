/** The platform in Node. */
import { readdir, readFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { isMainThread } from 'node:worker_threads';
import type { onnx } from 'onnx-proto';
import { messageOf, RunError } from '../../ir/errors.js';
import type { Runtime } from '../ort.js';
import type { Platform } from '../platform.js';
import { files } from './files.js';

const RUNTIMES = ['onnxruntime-node', 'onnxruntime-web'];

const require = createRequire(import.meta.url);

function isInstalled(name: string): boolean {
  try {
    return Boolean(require.resolve(name));
  } catch {
    return false;
  }
}

export const platform: Platform = {
  files,

  disableTelemetry() {
    // The user's own setting stands.
    if (process.env.ORT_DISABLE_TELEMETRY !== undefined) return;
    // A worker's environment is a copy that native code does not see.
    if (!isMainThread) {
      throw new RunError(
        "a worker thread cannot turn off onnxruntime's telemetry. Set process.env.ORT_DISABLE_TELEMETRY to '1' " +
          "(or to '0' to allow it) in the main thread, before starting the worker.",
      );
    }
    process.env.ORT_DISABLE_TELEMETRY = '1';
  },

  findRuntime() {
    const name = RUNTIMES.find(isInstalled);
    if (!name) {
      throw new RunError(
        'running a model needs onnxruntime. Install it with: ONNXRUNTIME_NODE_INSTALL=skip npm install onnxruntime-node',
      );
    }
    try {
      return require(name) as Runtime;
    } catch (error) {
      throw new RunError(`${name} is installed but does not load: ${messageOf(error)}`, { cause: error });
    }
  },

  readProfile: (record) =>
    files.withTemporary('profile', async (prefix) => {
      await record(prefix);
      // The runtime puts the time into the file's name, and does not tell it.
      const [name] = await readdir(dirname(prefix));
      if (!name) throw new RunError('this runtime wrote no profile. Use onnxruntime-node.');
      return readFile(join(dirname(prefix), name), 'utf8');
    }),

  // It is large, and only `toProto` and `fromProto` use it.
  protoLibrary: () => (require('onnx-proto') as { onnx: typeof onnx }).onnx,
};
