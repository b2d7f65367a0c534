/** Any consumer of ONNX: the graph that an expert would write, with no guard for one runtime's corners. */
import { ONNXRUNTIME } from '../onnxruntime/index.js';
import type { Target } from '../target.js';

export const PORTABLE: Target = {
  // A type that onnxruntime has no kernel for is not portable either, so its fallbacks serve.
  ...ONNXRUNTIME,
  name: 'portable',
  defaultOpset: 17,
  concessions: ['corners', 'checks', 'rounding'],
  faults: [],
  spellings: [],
  costs: { broadcast: () => 0 },
};
