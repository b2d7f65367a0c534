/** The models and preprocessors of ai.onnx.ml. Most take a matrix with a row for each sample, or one row alone. */
import { dtypeOf, tensorType, type Dim, type ElementType } from '../../ir/index.js';
import { each } from '../traits.js';
import { elementOf } from './containers.js';
import type { InferContext, InferRules, OutputFacts } from './context.js';
import { sizesFrom } from './creation.js';
import { productOf } from './dims.js';
import { keepShape } from './elementwise.js';
import { rowOrBatch } from './text.js';

function sampleCount(c: InferContext): Dim {
  const shape = c.atLeast(0, 1);
  return !shape ? null : shape.length === 1 ? 1 : shape[0];
}

/** The type and number of the labels or categories, which are in one of two attributes. */
function labels(c: InferContext, strings: string, ints: string): { dtype: ElementType; count: number } {
  const count = c.raw(strings, 'strings')?.length;
  return count ? { dtype: 'string', count } : { dtype: 'int64', count: c.raw(ints, 'ints')?.length ?? 0 };
}

function classified(c: InferContext, dtype: ElementType, scores: Dim): OutputFacts[] {
  const samples = sampleCount(c);
  return [{ dtype, shape: [samples] }, { shape: [samples, scores || null] }];
}

function inferLinearClassifier(c: InferContext): OutputFacts[] {
  const { dtype, count } = labels(c, 'classlabels_strings', 'classlabels_ints');
  const rows = c.floats('intercepts', []).length;
  // One row of weights may decide between two classes.
  return classified(c, dtype, rows === count || (rows === 1 && count === 2) ? count : null);
}

function inferSvmClassifier(c: InferContext): OutputFacts[] {
  const { dtype, count } = labels(c, 'classlabels_strings', 'classlabels_ints');
  // Without probabilities, support vectors give a score for each pair of classes.
  const byPair = c.ints('vectors_per_class', []).some(Boolean) && c.floats('prob_a', []).length === 0;
  return classified(c, dtype, byPair && count > 2 ? (count * (count - 1)) / 2 : count > 1 ? count : null);
}

const regressed = (c: InferContext, targets: Dim): OutputFacts => ({ shape: [sampleCount(c), targets] });
const statedTargets = (c: InferContext): Dim => (c.has('n_targets') ? c.positive('n_targets') : null);

function inferArrayFeatureExtractor(c: InferContext): OutputFacts {
  const [shape, indices] = [c.atLeast(0, 1), c.shape(1)];
  // Runtimes return a lone row as a matrix.
  return { shape: (shape?.length === 1 ? [1, null] : shape)?.with(-1, indices ? productOf(indices) : null) };
}

function inferZipMap(c: InferContext): OutputFacts {
  const { dtype, count } = labels(c, 'classlabels_strings', 'classlabels_int64s');
  c.same(rowOrBatch(c)?.at(-1) ?? null, count, 'the numbers of scores and of labels');
  return { type: { kind: 'sequence', element: { kind: 'map', key: dtype, element: tensorType('float32') } } };
}

const CAST_MAP_TYPES = { TO_FLOAT: 'float32', TO_STRING: 'string', TO_INT64: 'int64' } as const;

function swapsLabels(c: InferContext): OutputFacts {
  const from = c.dtype(0);
  return {
    dtype: from === 'string' ? 'int64' : from === 'int64' ? 'string' : 'undefined',
    shape: c.shape(0),
  };
}

function inferLabelEncoder(c: InferContext): OutputFacts {
  if (c.schema.since < 2) return swapsLabels(c);
  const listed = c.has('values_strings')
    ? 'string'
    : c.has('values_int64s')
      ? 'int64'
      : c.has('values_floats')
        ? 'float32'
        : undefined;
  return { dtype: listed ?? c.tensor('values_tensor').dtype, shape: c.shape(0) };
}

export const mlRules = {
  CategoryMapper: swapsLabels,
  LabelEncoder: inferLabelEncoder,
  ...each(['Binarizer', 'Imputer', 'Normalizer', 'Scaler'], keepShape),
  ArrayFeatureExtractor: inferArrayFeatureExtractor,
  CastMap: (c) => ({
    dtype: CAST_MAP_TYPES[c.oneOf('cast_to', ['TO_FLOAT', 'TO_STRING', 'TO_INT64'])],
    shape: [1, c.oneOf('map_form', ['DENSE', 'SPARSE']) === 'SPARSE' ? c.positive('max_map') : null],
  }),
  DictVectorizer: (c) => ({
    dtype: dtypeOf(elementOf(c.inputs[0]?.type)),
    shape: [1, labels(c, 'string_vocabulary', 'int64_vocabulary').count],
  }),
  FeatureVectorizer: (c) => ({
    shape: sizesFrom(c, [sampleCount(c), c.ints('inputdimensions', []).reduce((a, b) => a + b, 0) || null]),
  }),
  OneHotEncoder: (c) => ({ shape: c.shape(0)?.concat(labels(c, 'cats_strings', 'cats_int64s').count) }),
  LinearClassifier: inferLinearClassifier,
  SVMClassifier: inferSvmClassifier,
  TreeEnsembleClassifier: (c) => {
    const { dtype, count } = labels(c, 'classlabels_strings', 'classlabels_int64s');
    return classified(c, dtype, count);
  },
  LinearRegressor: (c) => regressed(c, c.positive('targets')),
  SVMRegressor: (c) => regressed(c, 1),
  ...each(['TreeEnsemble', 'TreeEnsembleRegressor'], (c) => regressed(c, statedTargets(c))),
  ZipMap: inferZipMap,
} satisfies InferRules;
