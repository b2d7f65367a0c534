import { describe, expect, test } from 'vitest';
import { Tensor } from '../../../src/ir/index.js';
import { findProblems } from '../../../src/ops/index.js';
import { modelOf } from '../models.js';
import { runBare } from '../onnxruntime.js';

const floats = (...values: number[]) => Tensor.of('float32', [values.length], values);
const NODES = {
  nodes_treeids: [0, 0, 0],
  nodes_nodeids: [0, 1, 2],
  nodes_featureids: [1, 0, 0],
  nodes_modes: ['BRANCH_LEQ', 'LEAF', 'LEAF'],
  nodes_values: [0.5, 0, 0],
  nodes_truenodeids: [1, 0, 0],
  nodes_falsenodeids: [2, 0, 0],
};
const leaves = (kind: string) => ({
  [`${kind}_treeids`]: [0, 0],
  [`${kind}_nodeids`]: [1, 2],
  [`${kind}_ids`]: [0, 0],
  [`${kind}_weights`]: [0.25, 0.75],
});
const KERNEL = { kernel_params: [1, 0, 3], support_vectors: [1, 2, 3, 4], coefficients: [1, -1], rho: [0] };

/** For each operator, attributes that are right for two features, and changes that break them. */
// prettier-ignore
const CASES: Record<string, [object, ...[change: object, finding: RegExp][]]> = {
  TreeEnsembleRegressor: [{ ...NODES, ...leaves('target'), n_targets: 1 },
    [{ nodes_values: [0.5, 0] }, /nodes_values is 2, but must be 3/],
    [{ nodes_hitrates: [1] }, /nodes_hitrates is 1/],
    [{ target_weights: [1] }, /target_weights is 1/],
    [{ base_values: [1, 2] }, /base_values is 2/],
    [{ nodes_falsenodeids: [7, 0, 0] }, /nodes_falsenodeids\[0\] is 7, but tree 0 has no such node/],
    [{ target_treeids: [0, 1] }, /tree 1 has no such node/],
    [{ nodes_truenodeids: [0, 0, 0] }, /cycle/],
    [{ nodes_nodeids: [0, 1, 1] }, /two nodes 1/],
    [{ nodes_featureids: [2, 0, 0] }, /number of features is 2/],
    [{ target_ids: [0, 1] }, /number of targets is 1/]],
  TreeEnsembleClassifier: [{ ...NODES, ...leaves('class'), classlabels_int64s: [4, 9], base_values: [0] },
    [{ class_ids: [0, 2] }, /number of classes is 2/],
    [{ classlabels_strings: ['a', 'b'] }, /only one of/]],
  TreeEnsemble: [{
    n_targets: 1, tree_roots: [0], nodes_featureids: [0], nodes_modes: Tensor.of('uint8', [1], [0]), nodes_splits: floats(1),
    nodes_truenodeids: [0], nodes_trueleafs: [1], nodes_falsenodeids: [1], nodes_falseleafs: [1], leaf_targetids: [0, 0], leaf_weights: floats(1, 2) },
    [{ nodes_splits: floats(1, 2) }, /nodes_splits is 2/],
    [{ nodes_falsenodeids: [2] }, /number of leaves is 2/],
    [{ nodes_falseleafs: [0] }, /number of nodes is 1/],
    [{ nodes_trueleafs: [0] }, /cycle/],
    [{ tree_roots: [1] }, /tree_roots\[0\]/],
    [{ nodes_modes: Tensor.of('uint8', [1], [6]) }, /membership_values/]],
  LinearRegressor: [{ coefficients: [1, 2], intercepts: [0] }, [{ coefficients: [1, 2, 3] }, /coefficients is 3/], [{ intercepts: [0, 0] }, /intercepts is 2/]],
  LinearClassifier: [{ coefficients: [1, 2], intercepts: [0], classlabels_ints: [0, 1] }, [{ classlabels_ints: [0, 1, 2] }, /intercepts is 1/]],
  SVMRegressor: [{ ...KERNEL, n_supports: 2 }, [{ n_supports: 3 }, /support_vectors is 4/]],
  SVMClassifier: [{ ...KERNEL, vectors_per_class: [1, 1], classlabels_ints: [0, 1] }, [{ rho: [0, 0] }, /rho is 2/], [{ prob_a: [1] }, /prob_b is 0/]],
  Scaler: [{ offset: [1, 2], scale: [1, 2] }, [{ scale: [1, 2, 3] }, /scale is 3/]],
  Imputer: [{ imputed_value_floats: [1] }, [{ imputed_value_floats: [1, 2, 3] }, /floats is 3/]],
  LabelEncoder: [{ keys_floats: [1, 2], values_int64s: [1, 2] }, [{ values_int64s: [1] }, /values_int64s is 1/]],
};

describe.each(Object.entries(CASES))('%s', (name, [attributes, ...changes]) => {
  function build(change = {}) {
    const outputs = name.endsWith('Classifier') ? 2 : 1;
    const model = modelOf(
      (s) =>
        s.node(`ai.onnx.ml:${name}`, [s.input('float32[1,2]', 'x')], { ...attributes, ...change }, outputs)
          .outputs,
    );
    if (name === 'TreeEnsemble') (model.opsets as Map<string, number>).set('ai.onnx.ml', 5);
    return model;
  }
  const findings = (change = {}) =>
    findProblems(build(change))
      .filter(({ path }) => path.includes(name))
      .map(({ message }) => message)
      .join('\n');

  test('passes what onnxruntime runs', async () => {
    expect(findings()).toBe('');
    const [first] = await runBare(build(), [Tensor.of('float32', [1, 2], [1, 2])]);
    expect(first.dims[0]).toBe(1);
  });

  test.each(changes)('finds fault %#', (change, finding) => expect(findings(change)).toMatch(finding));
});
