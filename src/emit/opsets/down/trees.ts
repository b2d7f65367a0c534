/** TreeEnsemble as the TreeEnsembleRegressor that it replaced. */
import { ModelError, OpsetError } from '../../../ir/index.js';
import type { AttributeReader } from '../../../ops/index.js';
import type { Rule } from '../../../rewrite/index.js';
import { before, decomposed, type Lower } from '../adapter.js';
import { typeOf } from '../build.js';
import { listTypeOf } from './ml.js';

/** By the numbers that TreeEnsemble gives them. A test of membership becomes a chain of tests of equality. */
const MODES = ['LEQ', 'LT', 'GTE', 'GT', 'EQ', 'NEQ', 'EQ'];
const MEMBER = 6;
const AGGREGATES = ['AVERAGE', 'SUM', 'MIN', 'MAX'];
const TRANSFORMS = ['NONE', 'SOFTMAX', 'LOGISTIC', 'SOFTMAX_ZERO', 'PROBIT'];

/** A node of the old form, where leaves are nodes too. */
interface Row {
  readonly tree: number;
  readonly id: number;
  /** Its index among the new form's leaves, or among its branches. */
  readonly source: number;
  readonly isLeaf: boolean;
  /** Which of a branch's values it compares with. */
  readonly step: number;
  children: readonly [yes: number, no: number];
}

/** The values that each branch compares with. NaN ends each set of members. */
function comparedValues(a: AttributeReader, modes: readonly number[]): number[][] {
  const members = a.raw('membership_values', 'tensor')?.numbers() ?? [];
  let next = 0;
  return a
    .tensor('nodes_splits')
    .numbers()
    .map((split, i) => {
      if (modes[i] !== MEMBER) return [split];
      const start = next;
      while (next < members.length && !Number.isNaN(members[next])) next++;
      // Nothing equals NaN, so it stands for an empty set.
      return next++ > start ? members.slice(start, next - 1) : [NaN];
    });
}

function rowsOf(a: AttributeReader, compared: readonly number[][]): Row[] {
  const [yes, no] = ['true', 'false'].map((side) => ({
    ids: a.ints(`nodes_${side}nodeids`),
    leaves: a.ints(`nodes_${side}leafs`),
  }));
  return a.ints('tree_roots').flatMap((root, tree) => {
    const rows: Row[] = [];
    const add = (source: number, isLeaf: boolean, step = 0): number =>
      rows.push({ tree, id: rows.length, source, isLeaf, step, children: [0, 0] }) - 1;
    const branches = new Map([[root, add(root, false)]]);
    const child = ({ ids, leaves }: typeof yes, at: number): number => {
      if (leaves[at]) return add(ids[at], true);
      if (!branches.has(ids[at])) branches.set(ids[at], add(ids[at], false));
      return branches.get(ids[at])!;
    };
    for (const row of rows) {
      if (row.isLeaf) continue;
      const { source, step } = row;
      if (!compared[source]) throw new ModelError(`a tree names the node ${source}, which does not exist.`);
      const onTrue = step === 0 ? child(yes, source) : row.children[0];
      const isLast = step === compared[source].length - 1;
      row.children = [onTrue, isLast ? child(no, source) : add(source, false, step + 1)];
      if (!isLast) rows[row.children[1]].children = [onTrue, 0];
    }
    return rows;
  });
}

/** The older operator gives float32 only. */
const lowerTreeEnsemble: Lower = (node, b, a) => {
  const x = node.inputs[0]!;
  if (typeOf(x) === 'float64') throw new OpsetError('trees that give float64 need ai.onnx.ml opset 5.');
  const modes = a.tensor('nodes_modes').numbers();
  const compared = comparedValues(a, modes);
  const rows = rowsOf(a, compared);
  const leaves = rows.filter((row) => row.isLeaf);
  const ofBranches = (values: readonly number[]): number[] =>
    rows.map((row) => (row.isLeaf ? 0 : (values[row.source] ?? 0)));
  const ofLeaves = (values: readonly number[]): number[] => leaves.map((row) => values[row.source]);
  const attributes = {
    n_targets: a.int('n_targets'),
    aggregate_function: AGGREGATES[a.int('aggregate_function')],
    post_transform: TRANSFORMS[a.int('post_transform')],
    nodes_treeids: rows.map((row) => row.tree),
    nodes_nodeids: rows.map((row) => row.id),
    nodes_modes: rows.map((row) => (row.isLeaf ? 'LEAF' : `BRANCH_${MODES[modes[row.source]]}`)),
    nodes_values: rows.map((row) => (row.isLeaf ? 0 : compared[row.source][row.step])),
    nodes_featureids: ofBranches(a.ints('nodes_featureids')),
    nodes_missing_value_tracks_true: ofBranches(a.ints('nodes_missing_value_tracks_true', [])),
    nodes_truenodeids: rows.map((row) => row.children[0]),
    nodes_falsenodeids: rows.map((row) => row.children[1]),
    target_treeids: leaves.map((row) => row.tree),
    target_nodeids: leaves.map((row) => row.id),
    target_ids: ofLeaves(a.ints('leaf_targetids')),
    target_weights: ofLeaves(a.tensor('leaf_weights').numbers()),
  };
  return b.cast(b.op('TreeEnsembleRegressor', [b.cast(x, 'float32')], attributes), x.dtype);
};

export const treeRules: readonly Rule[] = [
  before(
    3,
    ['TreeEnsembleClassifier', 'TreeEnsembleRegressor'],
    'Their tensor attributes came with ai.onnx.ml 3.',
    (node, b, a) => {
      const names = [...node.attributes.keys()].filter((name) => name.endsWith('_as_tensor'));
      const changes = names.flatMap((name) => {
        listTypeOf(name, a.tensor(name), 3);
        return [
          [name, undefined],
          [name.replace('_as_tensor', ''), a.tensor(name).numbers()],
        ];
      });
      return names.length > 0 ? b.repeat(node, node.inputs, Object.fromEntries(changes)) : undefined;
    },
  ),

  decomposed(5, ['TreeEnsemble'], lowerTreeEnsemble),
];
