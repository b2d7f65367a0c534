import { RunError } from '../../ir/index.js';

/** onnxruntime-web prints its profile to the console, where a program cannot read it. */
export function readProfile(_record: (prefix: string) => Promise<void>): Promise<string> {
  return Promise.reject(new RunError('profiling needs Node and onnxruntime-node.'));
}
