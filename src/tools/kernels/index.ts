/** Which nodes a target lacks, and what to do about each. */
import { irOf, type Model } from '../../api/model.js';
import { oneOf, readOptions } from '../../arguments/index.js';
import { RUNTIME_OPTIONS, type RuntimeOptions } from '../../runtime/ort.js';
import { judge } from './judge.js';
import type { KernelReport, KernelTarget } from './report.js';
import { askRuntime } from './runtime.js';
import type { SupportTable } from './support.js';
import { COREML } from './tables/coreml.js';
import { NNAPI } from './tables/nnapi.js';
import { PORTABLE } from './tables/portable.js';
import { QNN } from './tables/qnn.js';
import { TENSORRT } from './tables/tensorrt.js';
import { WEBGPU } from './tables/webgpu.js';
import { WEBNN } from './tables/webnn.js';

/** The options of `checkKernels`. Only the target `'onnxruntime'` uses a runtime. */
export interface KernelOptions extends RuntimeOptions {
  /** Who is to run the model; `'onnxruntime'` by default. */
  readonly target?: KernelTarget;
}

const TABLES: Readonly<Record<Exclude<KernelTarget, 'onnxruntime'>, SupportTable>> = {
  portable: PORTABLE,
  webgpu: WEBGPU,
  tensorrt: TENSORRT,
  coreml: COREML,
  webnn: WEBNN,
  qnn: QNN,
  nnapi: NNAPI,
};

/**
 * Finds the nodes that a target cannot run, in subgraphs and functions too, with a remedy for each. onnxruntime is
 * itself asked. Any other target is judged from a table, which the report names.
 *
 * @example
 * console.log(formatKernelReport(await checkKernels(model, { target: 'tensorrt' })));
 */
export async function checkKernels(model: Model, options?: KernelOptions): Promise<KernelReport> {
  const { target: given, ...runtime } = readOptions<KernelOptions>([...RUNTIME_OPTIONS, 'target'], options);
  const target = oneOf('target', given ?? 'onnxruntime', [
    'onnxruntime',
    ...Object.keys(TABLES),
  ] as KernelTarget[]);
  return target === 'onnxruntime'
    ? askRuntime(irOf(model), runtime)
    : judge(irOf(model), target, TABLES[target]);
}
