/** The operators of ai.onnx.ml keep a whole model in list attributes, which must agree with each other. */
import { Tensor, type Node, type OpName } from '../../ir/index.js';
import { ML_DOMAIN } from '../versions.js';
import { Lists } from './lists.js';
import { checkTreesById, checkTreesByPosition } from './trees.js';

const classCount = (lists: Lists, ints: string): number =>
  lists.length(lists.oneOf('classlabels_strings', ints));

/** The list holds `rows` rows of a value for each feature. */
function requireMatrix(lists: Lists, name: string, rows: number): void {
  const { features } = lists;
  if (features)
    lists.requireLength(name, [rows * features], `${rows} by ${features}, the number of features`);
  else if (lists.length(name) % rows !== 0 || lists.length(name) === 0)
    lists.faults.push(`the length of ${name} is ${lists.length(name)}, which does not make ${rows} rows.`);
}

/** Each list holds a value for each feature, or one for all. */
function requirePerFeature(lists: Lists, ...names: string[]): void {
  const features = lists.features ?? Math.max(...names.map((name) => lists.length(name)));
  for (const name of names) lists.requireLength(name, [features, 1, 0], 'the number of features');
}

function checkLinearClassifier(lists: Lists): void {
  const classes = classCount(lists, 'classlabels_ints');
  if (classes === 0) return;
  // One row of weights may decide between two classes.
  const fewest = classes === 2 ? 1 : classes;
  lists.requireLength('intercepts', [classes, fewest, 0], 'the number of classes');
  if (lists.faults.length > 0) return;
  const hasRowEach = lists.length('coefficients') === classes * (lists.features ?? 0);
  requireMatrix(lists, 'coefficients', lists.length('intercepts') || (hasRowEach ? classes : fewest));
}

function checkSupportVectors(lists: Lists, vectors: number, coefficientsEach: number): void {
  lists.requireLength('kernel_params', [3, 0], 'gamma, coef0 and degree');
  requireMatrix(lists, 'support_vectors', vectors);
  lists.requireLength(
    'coefficients',
    [vectors * coefficientsEach],
    `${coefficientsEach} for each support vector`,
  );
}

function checkSvmClassifier(lists: Lists): void {
  const classes = classCount(lists, 'classlabels_ints');
  const vectors = lists.numbers('vectors_per_class').reduce((a, b) => a + b, 0);
  lists.requireParallel('prob_a', ['prob_b']);
  if (classes < 2) return;
  if (vectors === 0) return requireMatrix(lists, 'coefficients', classes);
  const pairs = (classes * (classes - 1)) / 2;
  lists.requireLength('vectors_per_class', [classes], 'the number of classes');
  lists.requireLength('rho', [pairs], 'the number of pairs of classes');
  lists.requireLength('prob_a', [pairs, 0], 'the number of pairs of classes');
  checkSupportVectors(lists, vectors, classes - 1);
}

const CHECKS: Partial<Record<OpName, (lists: Lists) => unknown>> = {
  CategoryMapper: (lists) => lists.requireParallel('cats_strings', ['cats_int64s']),
  DictVectorizer: (lists) => lists.oneOf('string_vocabulary', 'int64_vocabulary'),
  FeatureVectorizer: (lists) =>
    lists.requireLength('inputdimensions', [lists.node.inputs.length, 0], 'the number of inputs'),
  Imputer: (lists) => requirePerFeature(lists, lists.oneOf('imputed_value_floats', 'imputed_value_int64s')),
  LabelEncoder(lists) {
    const [keys, values] = ['keys', 'values'].map((side) =>
      lists.oneOf(...['strings', 'int64s', 'floats', 'tensor'].map((type) => `${side}_${type}`)),
    );
    lists.requireParallel(keys, [values]);
  },
  LinearClassifier: checkLinearClassifier,
  LinearRegressor(lists) {
    const targets = lists.int('targets') ?? 1;
    lists.requireLength('intercepts', [targets, 0], 'the number of targets');
    requireMatrix(lists, 'coefficients', targets);
  },
  OneHotEncoder: (lists) => lists.oneOf('cats_strings', 'cats_int64s'),
  Scaler: (lists) => requirePerFeature(lists, 'offset', 'scale'),
  SVMClassifier: checkSvmClassifier,
  SVMRegressor(lists) {
    const vectors = lists.int('n_supports');
    if (vectors) checkSupportVectors(lists, vectors, 1);
    else requireMatrix(lists, 'coefficients', 1);
  },
  TreeEnsemble: checkTreesByPosition,
  TreeEnsembleClassifier: (lists) =>
    checkTreesById(lists, 'class', classCount(lists, 'classlabels_int64s') || undefined),
  TreeEnsembleRegressor: (lists) => checkTreesById(lists, 'target', lists.int('n_targets')),
  ZipMap: (lists) => classCount(lists, 'classlabels_int64s'),
};

/** How the attributes of a node contradict each other, or the width of its input. */
export function mlFaults(node: Node): string[] {
  const check =
    node.domain === ML_DOMAIN && Object.hasOwn(CHECKS, node.opType) && CHECKS[node.opType as OpName];
  if (!check) return [];
  // An attribute that the caller supplies, or whose data is missing, cannot be judged.
  for (const { ref, value } of node.attributes.values())
    if (ref !== undefined || (value instanceof Tensor && value.isMissing)) return [];
  const lists = new Lists(node);
  check(lists);
  return lists.faults;
}
