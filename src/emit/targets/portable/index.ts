/** Any consumer of ONNX: the graph that an expert would write, with no guard for one runtime's corners. */
import { graphsUnder, type Node } from '../../../ir/index.js';
import { attributesOf } from '../../../ops/index.js';
import { ONNXRUNTIME } from '../onnxruntime/index.js';
import { SCATTER_ROWS } from '../onnxruntime/wrong/scatter.js';
import { SIZE_ROWS } from '../onnxruntime/wrong/sizes.js';
import { WINDOW_ROWS } from '../onnxruntime/wrong/windows.js';
import type { Target } from '../target.js';
import { CONSUMER_FALLBACKS, CONSUMER_ROWS } from './consumers.js';
import { idioms, norms } from './formulas.js';
import { keptAxes } from './kept-axes.js';
import { separateParameters } from './parameters.js';
import { runningProduct } from './running-product.js';
import { scalers } from './scalers.js';
import { sizes } from './sizes.js';

const antialiases = (node: Node): boolean => node.is('Resize') && attributesOf(node).flag('antialias');

export const PORTABLE: Target = {
  // A portable file must be right in onnxruntime too, so its fallbacks and the hazards of its optimiser hold here.
  ...ONNXRUNTIME,
  name: 'portable',
  defaultOpset: 17,
  preferredOpset: ({ graph }) =>
    graphsUnder(graph).some((nodes) => [...nodes].some(antialiases)) ? 18 : undefined,
  concessions: ['corners', 'checks', 'rounding', 'short signals'],
  // Of its faults, those that spoil ordinary inputs and that plain operators get around.
  faults: [WINDOW_ROWS, SIZE_ROWS, SCATTER_ROWS, CONSUMER_ROWS, runningProduct].flat(),
  fallbacks: [...CONSUMER_FALLBACKS, ...ONNXRUNTIME.fallbacks],
  spellings: [norms, idioms, scalers, keptAxes, sizes],
  // GPUs and TensorRT take bytes only at a model's edge, so transposing them saves nothing.
  costs: { broadcast: () => 0, leastTranspose: 4 },
  finish(model) {
    ONNXRUNTIME.finish(model);
    separateParameters(model.graph);
  },
};
