import { nx, type Var } from 'onnx-array';
import { EXACT, floats, integers, sample, weights, type Entries, type Input } from '../entry.js';

const { tabular } = nx;

const rows = floats(['rows', 4], 0, 10);
/** The only input that is not finite: an imputer has nothing to do otherwise. */
const withGaps: Input = { ...rows, element: (uniform, index) => (index % 7 === 3 ? NaN : uniform * 10) };
const training = sample(floats([50, 4], 1, 9), 200);

const single = (values: unknown) => nx.array(values as number[]).astype('float32');
const scale = (x: Var, scaler: { center: unknown; scale: unknown }) =>
  x.Sub(single(scaler.center)).Div(single(scaler.scale));

const standard = tabular.fitStandardScaler(training);
const minMax = tabular.fitMinMaxScaler(training, { clip: true });
const robust = tabular.fitRobustScaler(training);
const imputer = tabular.fitImputer(training);
const impute = (x: Var) => x.IsNaN().Where(single(imputer.statistics), x);
const codes = nx.array(
  [
    [0, 0],
    [1, 1],
    [2, 2],
    [2, 3],
  ],
  'int64',
);
const encoder = tabular.fitOneHotEncoder(codes, { handleUnknown: 'ignore' });
const bins = tabular.fitBins(training, { nBins: 4, encode: 'ordinal' });
const [coefficients, components, centres] = [
  weights([4, 1], 1),
  weights([2, 4], 2),
  weights([5, 4], 3).mul(8).add(5),
];
const [first, firstBias, second, secondBias] = [
  weights([8, 4], 4),
  weights([8], 5),
  weights([3, 8], 6),
  weights([3], 7),
];

export const tables: Entries = {
  standardScaler: { inputs: [rows], fn: (x) => standard.transform(x), reference: (x) => scale(x, standard) },
  minMaxScaler: {
    inputs: [rows],
    fn: (x) => minMax.transform(x),
    reference: (x) => scale(x, minMax).Clip(0, 1),
  },
  inverseRobustScaler: {
    inputs: [rows],
    fn: (x) => robust.inverseTransform(x),
    reference: (x) => x.Mul(single(robust.scale)).Add(single(robust.center)),
  },
  impute: { inputs: [withGaps], fn: (x) => imputer.transform(x), reference: impute, asksFor: ['IsNaN'] },
  oneHotEncoder: {
    inputs: [integers(['rows', 2], 4)],
    fn: (x) => encoder.transform(x),
    reference: (x) => x.Gather([0, 0, 0, 1, 1, 1, 1], { axis: 1 }).Equal([0, 1, 2, 0, 1, 2, 3]).to('float32'),
    tolerance: EXACT,
  },
  bins: {
    inputs: [rows],
    fn: (x) => bins.transform(x),
    reference: (x) => {
      const inner = nx.stack(bins.binEdges.map((edges) => single(edges).slice('1:-1')));
      return x.Unsqueeze([2]).GreaterOrEqual(inner).to('float32').ReduceSum([2], { keepdims: 0 });
    },
    tolerance: EXACT,
  },
  polynomialFeatures: {
    inputs: [floats(['rows', 3])],
    fn: (x) => tabular.polynomialFeatures(x, { degree: 2 }),
    reference: (x) => {
      const withOne = x.Pad([0, 1, 0, 0], 1);
      const columns = (indices: number[]) => withOne.Gather(indices, { axis: 1 });
      return columns([0, 0, 0, 0, 1, 1, 1, 2, 2, 3]).Mul(columns([0, 1, 2, 3, 1, 2, 3, 2, 3, 3]));
    },
  },
  imputeScaleLogistic: {
    inputs: [withGaps],
    fn: (x) => nx.sigmoid(standard.transform(imputer.transform(x)).matmul(coefficients).add(0.3)),
    reference: (x) => {
      const folded = coefficients.div(single(standard.scale).expandDims(1));
      return impute(x)
        .Gemm(folded, nx.subtract(0.3, single(standard.center).matmul(folded)))
        .Sigmoid();
    },
    asksFor: ['IsNaN'],
  },
  pca: {
    inputs: [rows],
    fn: (x) => x.sub(training.mean(0)).matmul(components.T),
    reference: (x) => x.Gemm(components.T, nx.negative(components.matmul(training.mean(0)))),
  },
  nearestCentre: {
    inputs: [rows],
    fn: (x) => nx.square(x.expandDims(1).sub(centres)).sum(2).argmin(1),
    reference: (x) =>
      x
        .Unsqueeze([1])
        .Sub(centres)
        .ReduceSumSquare({ axes: [2], keepdims: 0 })
        .ArgMin({ axis: 1, keepdims: 0 }),
    tolerance: EXACT,
  },
  perceptron: {
    inputs: [rows],
    fn: (x) => nx.softmax(nx.nn.linear(nx.nn.relu(nx.nn.linear(x, first, firstBias)), second, secondBias), 1),
    reference: (x) => x.Gemm(first.T, firstBias).Relu().Gemm(second.T, secondBias).Softmax(),
  },
  iris: async () => {
    const { fit, loadIris } = await import('../../../examples/iris.js');
    const flowers = loadIris(false);
    const { pipeline, parameters } = fit(flowers.x, flowers.labels);
    const folded = parameters.weights.div(parameters.std.expandDims(1));
    return {
      inputs: [floats(['rows', 4], 0.1, 7)],
      fn: pipeline,
      reference: (x) => {
        const scores = x
          .Add(1)
          .Log()
          .Gemm(folded, parameters.bias.sub(parameters.mean.matmul(folded)));
        return [scores.ArgMax({ axis: 1, keepdims: 0 }), scores.Softmax()];
      },
    };
  },
};
