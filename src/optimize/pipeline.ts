/** The passes, in the order in which they run. */
import type { Pass } from './pass.js';
import { arithmetic } from './passes/arithmetic.js';
import { branches } from './passes/branches.js';
import { broadcasts } from './passes/broadcasts.js';
import { casts } from './passes/casts.js';
import { channels } from './passes/channels.js';
import { commonSubexpressions } from './passes/common-subexpressions.js';
import { constantFolding } from './passes/constant-folding.js';
import { conv } from './passes/conv.js';
import { distances } from './passes/distances.js';
import { gelu } from './passes/gelu.js';
import { gemm } from './passes/gemm.js';
import { identities } from './passes/identities.js';
import { layerNorm } from './passes/layer-norm.js';
import { products } from './passes/products.js';
import { reductionOrder } from './passes/reduction-order.js';
import { reductions } from './passes/reductions.js';
import { reshapes } from './passes/reshapes.js';
import { scaleShift } from './passes/scale-shift.js';
import { shapeFolding } from './passes/shape-folding.js';
import { shortRows } from './passes/short-rows.js';
import { slices } from './passes/slices.js';
import { softmax } from './passes/softmax.js';
import { topK } from './passes/top-k.js';
import { transposes } from './passes/transposes.js';
import { unitAxes } from './passes/unit-axes.js';
import { unstacking } from './passes/unstacking.js';

/** These two work on a whole graph at once, before the others. */
export const DEAD_CODE = 'dead-code';
export const DUPLICATE_CONSTANTS = 'duplicate-constants';

/** Passes that simplify. They run first, and again after any stage that changes something. */
export const CLEANUP: readonly Pass[] = [
  constantFolding,
  shapeFolding,
  branches,
  identities,
  casts,
  reshapes,
  broadcasts,
  arithmetic,
  slices,
  reductions,
  commonSubexpressions,
];

/** The passes of a stage share each walk of the graph. A stage ends when a walk changes nothing. */
export const STAGES: readonly (readonly Pass[])[] = [
  // Formulas are recognised as they were written, before anything rearranges them.
  [topK, softmax, layerNorm, gelu, conv, distances, products],
  [unstacking, transposes, scaleShift],
  // These suit the runtime's kernels, and would hide a formula from the passes above.
  [gemm, reductionOrder, shortRows, unitAxes, channels],
];

/** The name of every pass, in order. */
export const PASS_NAMES: readonly string[] = [DEAD_CODE, DUPLICATE_CONSTANTS].concat(
  [CLEANUP, ...STAGES].flat().map((pass) => pass.name),
);
