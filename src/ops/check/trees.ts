/** Tree ensembles, whose nodes and leaves are spread over parallel lists. */
import { range } from '../../ir/index.js';
import type { Lists } from './lists.js';

const SIDES = ['true', 'false'];
const MODE = /^(LEAF|BRANCH_(LEQ|LT|GTE|GT|EQ|NEQ|MEMBER))$/;
/** The last of TreeEnsemble's modes. */
const BRANCH_MEMBER = 6;

/** Takes away nodes that have no parent for as long as there are any. What is left lies on or below a cycle. */
function requireNoCycle(lists: Lists, children: readonly (readonly number[])[]): void {
  const parents = new Uint32Array(children.length);
  for (const each of children) for (const child of each) parents[child]++;
  const free = range(children.length).filter((i) => parents[i] === 0);
  for (const node of free) for (const child of children[node]) if (--parents[child] === 0) free.push(child);
  if (free.length < children.length) lists.faults.push('the branches of a tree form a cycle.');
}

/** TreeEnsembleClassifier and TreeEnsembleRegressor, which name a node by its tree's id and its own. */
export function checkTreesById(lists: Lists, kind: 'class' | 'target', outputs: number | undefined): void {
  lists.requireParallel(
    'nodes_nodeids',
    ['treeids', 'featureids', 'modes', 'values', 'truenodeids', 'falsenodeids'].map(
      (name) => `nodes_${name}`,
    ),
    ['nodes_hitrates', 'nodes_missing_value_tracks_true'],
  );
  lists.requireParallel(`${kind}_ids`, [`${kind}_treeids`, `${kind}_nodeids`, `${kind}_weights`]);
  const things = kind === 'class' ? 'classes' : 'targets';
  // Converters give a classifier one base value for all its classes.
  if (outputs)
    lists.requireLength('base_values', [outputs, 0, kind === 'class' ? 1 : 0], `the number of ${things}`);
  if (lists.faults.length > 0) return;

  const [trees, modes] = [lists.numbers('nodes_treeids'), lists.strings('nodes_modes')];
  const isBranch = (i: number): boolean => modes[i] !== 'LEAF';
  const odd = modes.findIndex((mode) => !MODE.test(mode));
  if (odd >= 0) lists.faults.push(`nodes_modes[${odd}] is "${modes[odd]}", which is no mode.`);
  lists.requireIndices('nodes_featureids', lists.features, 'features', isBranch);
  lists.requireIndices(`${kind}_ids`, outputs, things);

  const positions = new Map<string, number>();
  for (const [i, id] of lists.numbers('nodes_nodeids').entries()) {
    if (positions.has(`${trees[i]} ${id}`))
      return void lists.faults.push(`tree ${trees[i]} has two nodes ${id}.`);
    positions.set(`${trees[i]} ${id}`, i);
  }
  /** The position of each node that a list names. */
  function locate(
    name: string,
    treeIds: readonly number[],
    applies = (_: number) => true,
  ): (number | undefined)[] {
    const ids = lists.numbers(name);
    const found = ids.map((id, i) => (applies(i) ? positions.get(`${treeIds[i]} ${id}`) : undefined));
    const at = found.findIndex((position, i) => position === undefined && applies(i));
    if (at >= 0) lists.faults.push(`${name}[${at}] is ${ids[at]}, but tree ${treeIds[at]} has no such node.`);
    return found;
  }
  locate(`${kind}_nodeids`, lists.numbers(`${kind}_treeids`));
  const sides = SIDES.map((side) => locate(`nodes_${side}nodeids`, trees, isBranch));
  requireNoCycle(
    lists,
    trees.map((_, i) => sides.flatMap((side) => side[i] ?? [])),
  );
}

/** TreeEnsemble, which names a node or a leaf by its position. */
export function checkTreesByPosition(lists: Lists): void {
  lists.requireParallel(
    'nodes_featureids',
    ['modes', 'splits', 'truenodeids', 'trueleafs', 'falsenodeids', 'falseleafs'].map(
      (name) => `nodes_${name}`,
    ),
    ['nodes_hitrates', 'nodes_missing_value_tracks_true'],
  );
  lists.requireParallel('leaf_targetids', ['leaf_weights']);
  if (lists.faults.length > 0) return;

  const count = lists.length('nodes_featureids');
  lists.requireIndices('tree_roots', count, 'nodes');
  lists.requireIndices('nodes_featureids', lists.features, 'features');
  lists.requireIndices('nodes_modes', BRANCH_MEMBER + 1, 'modes');
  lists.requireIndices('leaf_targetids', lists.int('n_targets'), 'targets');
  const sides = SIDES.map((side) => {
    const [name, toLeaf] = [`nodes_${side}nodeids`, lists.numbers(`nodes_${side}leafs`)];
    lists.requireIndices(name, lists.length('leaf_weights'), 'leaves', (i) => toLeaf[i] !== 0);
    lists.requireIndices(name, count, 'nodes', (i) => toLeaf[i] === 0);
    return lists.numbers(name).map((id, i) => (toLeaf[i] ? undefined : id));
  });
  // NaN ends each set, but may be left off the last.
  const sets = lists
    .numbers('membership_values')
    .filter((x, i, all) => Number.isNaN(x) || i === all.length - 1).length;
  const tests = lists.numbers('nodes_modes').filter((mode) => mode === BRANCH_MEMBER).length;
  if (sets < tests)
    lists.faults.push(`membership_values has sets for ${sets} of the ${tests} nodes that test for one.`);
  if (lists.faults.length === 0)
    requireNoCycle(
      lists,
      range(count).map((i) => sides.flatMap((side) => side[i] ?? [])),
    );
}
