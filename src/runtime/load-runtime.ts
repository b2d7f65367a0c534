import { createRequire } from 'node:module';
import { messageOf, RunError } from '../ir/index.js';
import type { Runtime } from './ort.js';

const PACKAGES = ['onnxruntime-node', 'onnxruntime-web'];

const require = createRequire(import.meta.url);

function isInstalled(name: string): boolean {
  try {
    return Boolean(require.resolve(name));
  } catch {
    return false;
  }
}

/** onnxruntime uploads telemetry unless this is set before it starts. The user's own setting stands. */
export function disableTelemetry(): void {
  if (process.env.ORT_DISABLE_TELEMETRY !== undefined) return;
  // A worker's environment is a copy that native code does not see.
  if (!(require('node:worker_threads') as { isMainThread: boolean }).isMainThread) {
    throw new RunError(
      "a worker thread cannot turn off onnxruntime's telemetry. Set process.env.ORT_DISABLE_TELEMETRY to '1' " +
        "(or to '0' to allow it) in the main thread, before starting the worker.",
    );
  }
  process.env.ORT_DISABLE_TELEMETRY = '1';
}

/** The installed onnxruntime. */
export async function loadRuntime(): Promise<Runtime> {
  const name = PACKAGES.find(isInstalled);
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
}
