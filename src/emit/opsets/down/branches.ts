import { graphsUnder, type Graph } from '../../../ir/index.js';
import type { Rewriter } from '../../../trace/index.js';
import type { Rule } from '../../rule.js';
import { succeed } from '../../succeed.js';
import { splice, takenBranch } from '../branches.js';
import { restate } from '../build.js';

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
  rewrite(node, b, { keepBranches }) {
    const taken = !keepBranches && takenBranch(node);
    if (!taken) return undefined;
    settleWithin(b, taken);
    return splice(b, node, taken);
  },
};

/** Gives Range the scalars that it is defined on. */
export const scalarRangeRule: Rule = {
  operators: ['Range'],
  reason:
    'Files pass it vectors of one element. onnxruntime takes those only while it cannot see their shape, ' +
    'as behind an If or a dynamic input.',
  rewrite(node, b) {
    if (!node.inputs.some((input) => input?.shape?.length === 1)) return undefined;
    return restate(
      b,
      node,
      node.inputs.map((input) => b.op('Reshape', [input, []])),
    );
  },
};
