/** The passes, in the order in which they run. */
import type { Pass } from './pass.js';
import { arithmetic } from './passes/arithmetic.js';
import { branches } from './passes/branches.js';
import { broadcasts } from './passes/broadcasts.js';
import { casts } from './passes/casts.js';
import { commonSubexpressions } from './passes/common-subexpressions.js';
import { constantFolding } from './passes/constant-folding.js';
import { identities } from './passes/identities.js';
import { reshapes } from './passes/reshapes.js';
import { shapeFolding } from './passes/shape-folding.js';

/** These two work on a whole graph at once, before the others. */
export const DEAD_CODE = 'dead-code';
export const DUPLICATE_CONSTANTS = 'duplicate-constants';

/** Passes that only take nodes away. They run first, and again after any stage that changes something. */
export const CLEANUP: readonly Pass[] = [
  constantFolding,
  shapeFolding,
  branches,
  identities,
  casts,
  reshapes,
  broadcasts,
  arithmetic,
  commonSubexpressions,
];

/** The passes of a stage share each walk of the graph. A stage ends when a walk changes nothing. */
export const STAGES: readonly (readonly Pass[])[] = [];

/** The name of every pass, in order. */
export const PASS_NAMES: readonly string[] = [DEAD_CODE, DUPLICATE_CONSTANTS].concat(
  [CLEANUP, ...STAGES].flat().map((pass) => pass.name),
);
