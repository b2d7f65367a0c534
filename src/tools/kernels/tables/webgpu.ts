import { KERNELS } from '../../../emit/targets/webgpu/kernels.generated.js';
import { castsOnGpu, runsOnGpu } from '../../../emit/targets/webgpu/kernels.js';
import type { ElementType } from '../../../ir/index.js';
import { MIN_OPSET } from '../../../ops/index.js';
import { CHECKED_VERSION } from '../../../runtime/version.js';
import { byRewriting } from '../remedies.js';
import {
  FALLS_TO_CPU,
  needs,
  typed,
  without,
  type Restriction,
  type SupportTable,
  wordsOf,
} from '../support.js';

const TYPES: readonly ElementType[] = [
  'float32',
  'float16',
  'int32',
  'uint32',
  'int64',
  'int8',
  'uint8',
  'bool',
];

const NO_WGSL_TYPE = without('float64', 'string');

const staysOnGpu: Restriction = (node, around) => {
  const [name, to, { opset }] = [node.op!, node.outputs[0].dtype, around];
  const isCast = name === 'Cast' || name === 'CastLike';
  // The probe leaves out old opsets, and what a bare node cannot show, such as recurrent layers.
  if (opset < MIN_OPSET || (isCast ? to === 'undefined' : !KERNELS[name])) return 'unknown';
  const types = TYPES.filter((dtype) =>
    isCast ? castsOnGpu(dtype, to, opset) : runsOnGpu(name, dtype, opset),
  );
  if (types.length > 0) return typed(types)(node, around);
  const reason = isCast ? `It cannot cast to ${to}.` : `It has no ${name} at opset ${opset}.`;
  return { reason, remedy: isCast ? 'Cast to int32 or float32.' : byRewriting(node) };
};

const NO_ANTIALIAS = needs(
  'antialias to be 0, or else the run fails',
  'Resize without antialiasing, or before the data enters the model.',
  (node) => !node.is('Resize') || wordsOf(node, 'antialias')[0] !== '1',
);

/** A branch or a loop reads its condition on the CPU. */
const CONTROL_FLOW = /^(If|Loop|Scan)$/;

export const WEBGPU: SupportTable = {
  source: `a table probed from the WebGPU provider of onnxruntime-node ${CHECKED_VERSION}`,
  consequence: FALLS_TO_CPU,
  compileFor: 'webgpu',
  opsets: [7, 26],
  folds: true,
  restrictionsOf({ op, domain }) {
    if (domain === 'com.microsoft') return [() => 'unknown'];
    return op && !CONTROL_FLOW.test(op) ? [NO_WGSL_TYPE, staysOnGpu, NO_ANTIALIAS] : undefined;
  },
};
