/** Any consumer of ONNX: the graph that an expert would write, with no guard for one runtime's corners. */
import { graphsUnder, isStatic, type Node } from '../../../ir/index.js';
import { nodeRule } from '../../../rewrite/index.js';
import { setAttributes } from '../../opsets/adapter.js';
import { attributesOf } from '../../../ops/index.js';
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

const antialiases = (node: Node): boolean => node.is('Resize') && attributesOf(node).flag('antialias');

export const PORTABLE: Target = {
  // A portable file must be right in onnxruntime too, so its fallbacks and the hazards of its optimiser hold here.
  ...ONNXRUNTIME,
  name: 'portable',
  defaultOpset: 17,
  preferredOpset: ({ graph }) =>
    graphsUnder(graph).some((nodes) => [...nodes].some(antialiases)) ? 18 : undefined,
  concessions: ['corners', 'checks', 'rounding'],
  // Of its faults, those that spoil ordinary inputs and that plain operators get around.
  faults: [[kernelShape], WINDOW_ROWS, SIZE_ROWS, SCATTER_ROWS].flat(),
  spellings: [norms, sizes],
  // GPUs and TensorRT take bytes only at a model's edge, so transposing them saves nothing.
  costs: { broadcast: () => 0, leastTranspose: 4 },
};
