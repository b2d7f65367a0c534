import type { Node, Value } from '../ir/index.js';
import { ML_DOMAIN, mlOpsetFor } from '../ops/index.js';
import type { Rewriter } from '../trace/index.js';

/** What a graph is being lowered for. */
export interface Target {
  /** The ai.onnx opset. */
  readonly opset: number;
  /** The ai.onnx.ml opset. By default the one that was released with `opset`. */
  readonly mlOpset?: number;
  /** Floats are assumed finite, so guards for NaN and infinity are left out. */
  readonly finite?: boolean;
  /** Constants stay as they are: equal ones are not merged, and uniform ones do not become nodes. */
  readonly keepConstants?: boolean;
  /** Functions that nothing calls stay in the model. */
  readonly keepFunctions?: boolean;
  /** An If stays an If even where the branch that it takes is known. */
  readonly keepBranches?: boolean;
}

/** The target's version of a standard domain. */
export function opsetOf(target: Target, domain: string): number {
  if (domain === '') return target.opset;
  return domain === ML_DOMAIN ? (target.mlOpset ?? mlOpsetFor(target.opset)) : 1;
}

/**
 * Replaces a node by others of the same meaning. Both sides are in their operators' newest forms. The new nodes
 * meet the rules in their turn, but never this rule again, so a guard may wrap the operator that it guards.
 */
export interface Rule {
  /** The operators that it looks at; all of them if left out. */
  readonly operators?: readonly string[];
  /** Why it exists: what the opset lacks, or what the runtime gets wrong. */
  readonly reason: string;
  /** The values for the node's outputs, recorded on `b`; or undefined, with nothing recorded, to leave the node. */
  rewrite(node: Node, b: Rewriter, target: Target): Value | readonly (Value | undefined)[] | undefined;
}
