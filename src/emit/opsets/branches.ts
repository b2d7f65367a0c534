/** Ifs whose outcome is known: from their condition, or because one branch cannot take the shapes that it is given. */
import { cloneNodes, ShapeError, type Graph, type Node, type Value, type ValueMap } from '../../ir/index.js';
import { attributesOf, inferOutputs, mergeTypes, newestSchema, typesDiffer } from '../../ops/index.js';
import { knownContents, Rewriter, tryFold } from '../../trace/index.js';
import { succeed } from '../succeed.js';

/** Shape arithmetic is on vectors no longer than this. Larger constants are not worth computing here. */
const MAX_FOLDED = 64;

const branchOf = (node: Node, taken: boolean): Graph =>
  attributesOf(node).graph(taken ? 'then_branch' : 'else_branch');

/** Sparse initializers cannot move to another graph. */
const canSplice = ({ initializers }: Graph): boolean => [...initializers].every((value) => value.constant);

/** The branch that an If is known to take. One that a file's main graph chooses by a stored flag stays a choice. */
export function takenBranch(node: Node): Graph | undefined {
  const condition = node.is('If') ? node.inputs[0] : undefined;
  const known = condition && (condition.producer || node.graph.owner) && knownContents(condition);
  const branch = known && branchOf(node, known.numbers()[0] !== 0);
  return branch && canSplice(branch) ? branch : undefined;
}

/** Copies a branch in front of its If, and gives the results. */
export function splice(b: Rewriter, node: Node, branch: Graph): Value[] {
  const copies: ValueMap = new Map(
    Array.from(branch.initializers, (value) => [value, b.constant(value.constant!)]),
  );
  cloneNodes(branch.nodes, node.graph, copies, node);
  return branch.outputs.map((output) => copies.get(output) ?? output);
}

/** Infers a node again, and computes it if it is small and constant. */
function sharpen(node: Node): void {
  const schema = newestSchema(node.domain, node.opType);
  if (!schema) return;
  const { inputs, attributes, outputs } = node;
  const facts = inferOutputs(schema, inputs, attributes, outputs.length);
  const small = inputs.every((input) => (input?.constant?.size ?? 0) <= MAX_FOLDED);
  const folded = small ? tryFold(schema, inputs, attributes, facts, MAX_FOLDED) : undefined;
  outputs.forEach((output, i) => {
    const { type, constant } = folded?.[i] ?? facts[i];
    output.type = typesDiffer(type, output.type) ? type : mergeTypes(type, output.type);
    output.constant = constant;
    output.symbolic = facts[i].symbolic;
  });
}

/** Why a graph cannot run on its shapes, if it cannot. */
function misfitOf(b: Rewriter, graph: Graph): ShapeError | undefined {
  try {
    prune(b, graph);
    return undefined;
  } catch (error) {
    if (error instanceof ShapeError) return error;
    throw error;
  }
}

/** Leaves only the branch that can run. Choosing the other still fails the run, by an index out of range. */
function dropMisfit(b: Rewriter, node: Node): void {
  const [yes, no] = [true, false].map((taken) => misfitOf(b, branchOf(node, taken)));
  if (yes && no) throw yes;
  const branch = branchOf(node, !yes);
  if (!(yes ?? no) || !canSplice(branch) || branch.outputs.some(({ type }) => type?.kind !== 'tensor'))
    return sharpen(node);
  const results = splice(b.at(node), node, branch);
  const condition = b.op('Reshape', [node.inputs[0], []]);
  const strays = b.cast(yes ? condition : b.op('Not', [condition]), 'int64');
  succeed(
    node,
    results.map((result) => b.op('Gather', [b.op('Unsqueeze', [result, [0]]), strays])),
  );
}

function prune(b: Rewriter, graph: Graph): void {
  for (const node of graph.nodes) {
    const taken = takenBranch(node);
    if (taken) {
      prune(b, taken);
      succeed(node, splice(b, node, taken));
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
  prune(new Rewriter(root), root);
}
