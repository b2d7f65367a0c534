/** Ifs whose outcome is known: from their condition, or because one branch cannot take the shapes that it is given. */
import { graphsUnder, ShapeError, type Graph, type Node } from '../ir/index.js';
import { inferOutputs, mergeTypes, newestSchema, typesDiffer } from '../ops/index.js';
import { branchOf, Builder, canSplice, replaceNode, splice, type Rule } from '../rewrite/index.js';
import { knownContents, tryFold } from '../trace/index.js';

/** Shape arithmetic is on vectors no longer than this. Larger constants are not worth computing here. */
const MAX_FOLDED = 64;

/** The branch that an If is known to take. One that a file's main graph chooses by a stored flag stays a choice. */
function takenBranch(node: Node): Graph | undefined {
  const condition = node.is('If') ? node.inputs[0] : undefined;
  const known = condition && (condition.producer || node.graph.owner) && knownContents(condition);
  const branch = known && branchOf(node, known.numbers()[0] !== 0);
  return branch && canSplice(branch) ? branch : undefined;
}

/** Infers a node again, and computes it if it is small and constant. */
function sharpen(node: Node): void {
  const schema = newestSchema(node.domain, node.opType);
  if (!schema) return;
  const { inputs, attributes, outputs } = node;
  const facts = inferOutputs(schema, inputs, attributes, outputs.length);
  const small = inputs.every((input) => (input?.constant?.size ?? 0) <= MAX_FOLDED);
  const folded = small ? tryFold(schema, inputs, attributes, facts, MAX_FOLDED, node.origin) : undefined;
  outputs.forEach((output, i) => {
    const { type, constant } = folded?.[i] ?? facts[i];
    output.type = typesDiffer(type, output.type) ? type : mergeTypes(type, output.type);
    output.constant = constant;
    output.symbolic = facts[i].symbolic;
  });
}

/** Why a graph cannot run on its shapes, if it cannot. */
function misfitOf(b: Builder, graph: Graph): ShapeError | undefined {
  try {
    prune(b, graph);
    return undefined;
  } catch (error) {
    if (error instanceof ShapeError) return error;
    throw error;
  }
}

/** Leaves only the branch that can run. Choosing the other still fails the run, by an index out of range. */
function dropMisfit(b: Builder, node: Node): void {
  const [yes, no] = [true, false].map((taken) => misfitOf(b, branchOf(node, taken)));
  if (yes && no) throw yes;
  const branch = branchOf(node, !yes);
  if (!(yes ?? no) || !canSplice(branch) || branch.outputs.some(({ type }) => type?.kind !== 'tensor'))
    return sharpen(node);
  const results = splice(b.at(node), node, branch);
  const condition = b.op('Reshape', [node.inputs[0], []]);
  const strays = b.cast(yes ? condition : b.op('Not', [condition]), 'int64');
  replaceNode(
    node,
    results.map((result) => b.op('Gather', [b.op('Unsqueeze', [result, [0]]), strays])),
  );
}

function prune(b: Builder, graph: Graph): void {
  for (const node of graph.nodes) {
    const taken = takenBranch(node);
    if (taken) {
      prune(b, taken);
      replaceNode(node, splice(b, node, taken));
    } else if (node.is('If')) dropMisfit(b, node);
    // A loop's body may never run, so what does not fit there is no fault.
    else if (node.subgraphs.length > 0) node.subgraphs.forEach((body) => misfitOf(b, body));
    else sharpen(node);
  }
}

/**
 * Removes the branches that an inferred graph's shapes rule out. onnxruntime refuses to load a model with a branch
 * that does not fit its shapes, even if no run would take it.
 */
export function pruneBranches(root: Graph): void {
  prune(new Builder(root), root);
}

/** A rule never meets its own output, so this settles the inner Ifs itself, innermost first. */
function settleWithin(b: Builder, branch: Graph): void {
  for (const graph of graphsUnder(branch).reverse()) {
    for (const node of graph.nodes) {
      const taken = takenBranch(node);
      if (taken) replaceNode(node, splice(b, node, taken));
    }
  }
}

/** Replaces an If by the branch that it is known to take. */
export const settledBranchRule: Rule = {
  operators: ['If'],
  name:
    'A branch that the shapes rule out may hold nodes that do not fit them, and so cannot be rewritten. ' +
    'onnxruntime also fails to load some nests of such Ifs, when it settles them itself.',
  rewrite(node, b) {
    const taken = takenBranch(node);
    if (!taken) return undefined;
    settleWithin(b, taken);
    return splice(b, node, taken);
  },
};
