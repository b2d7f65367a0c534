/** The kernels of operators that only `op`, the builder, the kits and loaded models bring. */
import { ML_DOMAIN } from '../ops/index.js';
import { kernelTable } from './kernel.js';
import { detectionKernels } from './kernels/detection.js';
import { einsumKernels } from './kernels/einsum.js';
import { mlKernels } from './kernels/ml.js';
import { normalizationKernels } from './kernels/normalization.js';
import { recurrentKernels } from './kernels/recurrent.js';
import { resizeKernels } from './kernels/resize.js';

/** The kernels by domain and operator. */
export const EXTRA_KERNELS = new Map([
  ['', kernelTable(detectionKernels, einsumKernels, normalizationKernels, recurrentKernels, resizeKernels)],
  [ML_DOMAIN, kernelTable(mlKernels)],
]);
