/** Forests, in the two forms that ai.onnx.ml has had. */
import type { Tape, TapeValue } from 'onnx-array';
import type { Forest, Tree } from './format.js';

const ML = { domain: 'ai.onnx.ml' };

type Branch = Exclude<Tree, number>;

/** The greatest float32 that is not above `threshold`. Rounding to the nearest could send a row the wrong way. */
function thresholdOf({ threshold }: Branch): number {
  const nearest = Float32Array.of(threshold);
  if (nearest[0] > threshold) new Int32Array(nearest.buffer)[0] += threshold > 0 ? -1 : 1;
  return nearest[0];
}

/** Up to version 4: branches and leaves share one list, and are numbered within their tree. */
export function treeEnsembleRegressor(tape: Tape, x: TapeValue, forest: Forest): TapeValue {
  const trees = forest.trees.flatMap((group, target) => group.map((root) => ({ root, target })));
  const nodes = trees.flatMap(({ root, target }, tree) => {
    const queue = [root];
    const rows = [];
    for (const [id, node] of queue.entries()) {
      const branch = typeof node === 'number' ? undefined : node;
      const left = branch ? queue.push(branch.left, branch.right) - 2 : 0;
      rows.push({ tree, target, id, branch, left, weight: node });
    }
    return rows;
  });
  const leaves = nodes.filter(({ branch }) => !branch);
  const attributes = {
    n_targets: forest.trees.length,
    nodes_treeids: nodes.map(({ tree }) => tree),
    nodes_nodeids: nodes.map(({ id }) => id),
    nodes_modes: nodes.map(({ branch }) => (branch ? 'BRANCH_LEQ' : 'LEAF')),
    nodes_featureids: nodes.map(({ branch }) => branch?.feature ?? 0),
    nodes_values: nodes.map(({ branch }) => (branch ? thresholdOf(branch) : 0)),
    nodes_truenodeids: nodes.map(({ left }) => left),
    nodes_falsenodeids: nodes.map(({ branch, left }) => (branch ? left + 1 : 0)),
    target_treeids: leaves.map(({ tree }) => tree),
    target_nodeids: leaves.map(({ id }) => id),
    target_ids: leaves.map(({ target }) => target),
    target_weights: leaves.map(({ weight }) => weight),
  };
  return tape.op('TreeEnsembleRegressor', [x], attributes, ML);
}

/** From version 5: branches and leaves are numbered apart, across all trees. */
export function treeEnsemble(tape: Tape, x: TapeValue, forest: Forest): TapeValue {
  const branches: { node: Branch; target: number }[] = [];
  const leaves: { weight: number; target: number }[] = [];
  const place = (node: Tree, target: number): number =>
    (typeof node === 'number' ? leaves.push({ weight: node, target }) : branches.push({ node, target })) - 1;
  // A root must be a branch, so a tree that is one leaf gets a branch whose sides agree.
  const asBranch = (root: Tree): Branch =>
    typeof root === 'number' ? { feature: 0, threshold: 0, left: root, right: root } : root;
  const roots = forest.trees.flatMap((group, target) => group.map((root) => place(asBranch(root), target)));
  const children = [];
  for (const { node, target } of branches)
    children.push([place(node.left, target), place(node.right, target)]);
  const attributes = {
    n_targets: forest.trees.length,
    tree_roots: roots,
    // 0 is BRANCH_LEQ.
    nodes_modes: new Uint8Array(branches.length),
    nodes_featureids: branches.map(({ node }) => node.feature),
    nodes_splits: branches.map(({ node }) => thresholdOf(node)),
    nodes_truenodeids: children.map(([left]) => left),
    nodes_trueleafs: branches.map(({ node }) => typeof node.left === 'number'),
    nodes_falsenodeids: children.map(([, right]) => right),
    nodes_falseleafs: branches.map(({ node }) => typeof node.right === 'number'),
    leaf_targetids: leaves.map(({ target }) => target),
    leaf_weights: leaves.map(({ weight }) => weight),
  };
  return tape.op('TreeEnsemble', [x], attributes, ML);
}
