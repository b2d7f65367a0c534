/** The passes, in the order in which they run. */
import type { Costs } from '../rewrite/index.js';
import type { Pass } from '../rewrite/rule.js';
import { arithmetic } from './passes/arithmetic.js';
import { branches } from './passes/branches.js';
import { broadcasts } from './passes/broadcasts.js';
import { casts } from './passes/casts.js';
import { commonSubexpressions } from './passes/common-subexpressions.js';
import { constantFolding } from './passes/constant-folding.js';
import { conv } from './passes/conv.js';
import { distances } from './passes/distances.js';
import { gelu } from './passes/gelu.js';
import { gemm } from './passes/gemm.js';
import { identities } from './passes/identities.js';
import { layerNorm } from './passes/layer-norm.js';
import { products } from './passes/products.js';
import { reductions } from './passes/reductions.js';
import { reshapes } from './passes/reshapes.js';
import { scaleShift } from './passes/scale-shift.js';
import { shapeFolding } from './passes/shape-folding.js';
import { slices } from './passes/slices.js';
import { softmax } from './passes/softmax.js';
import { topK } from './passes/top-k.js';
import { transposes } from './passes/transposes.js';
import { unstacking } from './passes/unstacking.js';

/** What the optimiser knows of a target. */
export interface Tuning {
  /** Passes that put a graph in the form which suits its kernels. */
  readonly spellings: readonly Pass[];
  readonly costs: Costs;
}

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

/** A name that a user's pattern repeats should match a value that was computed twice. */
export const BEFORE_USER_RULES: readonly Pass[] = [constantFolding, commonSubexpressions];

/** The passes of a stage share each walk of the graph. A stage ends when a walk changes nothing. */
export const stagesFor = ({ spellings }: Tuning): (readonly Pass[])[] => [
  // Formulas are recognised as they were written, before anything rearranges them.
  [topK, softmax, layerNorm, gelu, conv, distances, products],
  [unstacking, transposes, scaleShift],
  // These suit the target's kernels, and would hide a formula from the passes above.
  [gemm, ...spellings],
];

/** The name of every pass, in order. */
export const passNames = (target: Tuning): string[] =>
  [DEAD_CODE, DUPLICATE_CONSTANTS].concat(CLEANUP.concat(...stagesFor(target)).map((pass) => pass.name));
