import { graphsUnder, type Graph } from '../../../ir/index.js';
import type { Rewriter } from '../../../trace/index.js';
import type { Rule } from '../../rule.js';
import { succeed } from '../../succeed.js';
import { splice, takenBranch } from '../branches.js';

/** A rule never meets its own output, so this settles the inner Ifs itself, innermost first. */
function settleWithin(b: Rewriter, branch: Graph): void {
  for (const graph of graphsUnder(branch).reverse()) {
    for (const node of graph.nodes) {
      const taken = takenBranch(node);
      if (taken) succeed(node, splice(b, node, taken));
    }
  }
}

/** Replaces an If by the branch that it is known to take. */
export const settledBranchRule: Rule = {
  operators: ['If'],
  reason:
    'A branch that the shapes rule out may hold nodes that do not fit them, and so cannot be rewritten. ' +
    'onnxruntime also fails to load some nests of such Ifs, when it settles them itself.',
  rewrite(node, b) {
    const taken = takenBranch(node);
    if (!taken) return undefined;
    settleWithin(b, taken);
    return splice(b, node, taken);
  },
};
