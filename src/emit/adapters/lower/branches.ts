import {
  cloneNodes,
  graphsUnder,
  type Graph,
  type Node,
  type Value,
  type ValueMap,
} from '../../../ir/index.js';
import { attributesOf } from '../../../ops/index.js';
import { knownContents, type Rewriter } from '../../../trace/index.js';
import type { Rule } from '../../rule.js';
import { succeed } from '../../succeed.js';

/** The branch that an If is known to take. One that a file's main graph chooses by a stored flag stays a choice. */
function takenBranch(node: Node): Graph | undefined {
  const condition = node.is('If') ? node.inputs[0] : undefined;
  const known = condition && (condition.producer || node.graph.owner) && knownContents(condition);
  if (!known) return undefined;
  const branch = attributesOf(node).graph(known.numbers()[0] ? 'then_branch' : 'else_branch');
  return [...branch.initializers].every((value) => value.constant) ? branch : undefined;
}

/** Copies a branch in front of its If, and gives the results. */
function splice(b: Rewriter, node: Node, branch: Graph): Value[] {
  const copies: ValueMap = new Map(
    Array.from(branch.initializers, (value) => [value, b.constant(value.constant!)]),
  );
  cloneNodes(branch.nodes, node.graph, copies, node);
  return branch.outputs.map((output) => copies.get(output) ?? output);
}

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
