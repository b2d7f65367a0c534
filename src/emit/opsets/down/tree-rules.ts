/** ai.onnx.ml: tree ensembles at opsets that lack their tensor attributes, or the operator itself. */
import type { Rule } from '../../rule.js';
import { restate } from '../build.js';
import { before, decomposed } from '../lowering.js';
import { listTypeOf } from './ml.js';
import { lowerTreeEnsemble } from './trees.js';

/** The rules of this family. */
export const treeRules: readonly Rule[] = [
  before(
    3,
    'TreeEnsembleClassifier TreeEnsembleRegressor',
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
      return names.length > 0 ? restate(b, node, node.inputs, Object.fromEntries(changes)) : undefined;
    },
  ),

  decomposed(5, 'TreeEnsemble', lowerTreeEnsemble),
];
