/** Any consumer of ONNX: the graph that an expert would write, with no guard for one runtime's corners. */
import { isStatic } from '../../../ir/index.js';
import { nodeRule } from '../../../rewrite/index.js';
import { setAttributes } from '../../opsets/adapter.js';
import { ONNXRUNTIME } from '../onnxruntime/index.js';
import { SCATTER_ROWS } from '../onnxruntime/wrong/scatter.js';
import { SIZE_ROWS } from '../onnxruntime/wrong/sizes.js';
import { WINDOW_ROWS } from '../onnxruntime/wrong/windows.js';
import type { Target } from '../target.js';
import { norms, sizes } from './spellings.js';

const kernelShape = nodeRule(
  'OpenCV 4 does not read it from the weights.',
  ['Conv', 'ConvTranspose'],
  ([, weights], _, node) => {
    const kernel = weights.shape?.slice(2);
    if (isStatic(kernel) && !node.attributes.has('kernel_shape'))
      setAttributes(node, { kernel_shape: kernel });
    return undefined;
  },
);

export const PORTABLE: Target = {
  // A portable file must be right in onnxruntime too, so its fallbacks and the hazards of its optimiser hold here.
  ...ONNXRUNTIME,
  name: 'portable',
  defaultOpset: 17,
  concessions: ['corners', 'checks', 'rounding'],
  // Of its faults, those that spoil ordinary inputs and that plain operators get around.
  faults: [[kernelShape], WINDOW_ROWS, SIZE_ROWS, SCATTER_ROWS].flat(),
  spellings: [norms, sizes],
  costs: { broadcast: () => 0 },
};
