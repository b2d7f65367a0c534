import { TARGETS } from '../../../emit/index.js';
import { byRewriting } from '../remedies.js';
import { dataOf, without, type Restriction, type SupportTable } from '../support.js';

const WIDE = without('float64', 'uint64');

const hasKernel: Restriction = (node, { opset }) => {
  const { dtype } = dataOf(node);
  if (dtype === 'undefined' || TARGETS.portable.loads(node.op!, dtype, opset) !== false) return undefined;
  return { reason: `Even onnxruntime has no kernel for it on ${dtype}.`, remedy: byRewriting(node) };
};

export const PORTABLE: SupportTable = {
  source:
    "the promise of the target 'portable': operators of ai.onnx, and no If, Loop, Scan, IsNaN, float64 or uint64",
  consequence: 'Many consumers other than onnxruntime refuse a model with such nodes.',
  compileFor: 'portable',
  folds: false,
  restrictionsOf: ({ op }) => (!op || /^(If|Loop|Scan|IsNaN)$/.test(op) ? undefined : [WIDE, hasKernel]),
};
