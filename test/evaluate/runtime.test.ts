/** Seeded random calls of each operator, judged by onnxruntime. The inputs keep clear of its known faults. */
import { describe, it } from 'vitest';
import { range } from '../../src/ir/index.js';
import { agrees, draws, ints, scalar, tensor } from './harness.js';

const ROUNDS = Number(process.env.KERNEL_ROUNDS ?? 25);

const each = (names, make) => Object.fromEntries(names.split(/\s+/).map((name) => [name, make]));
const shuffled = (d, items) =>
  items
    .map((item) => [d.int(0, 1e6), item])
    .sort((a, b) => a[0] - b[0])
    .map(([, item]) => item);
const stretchable = (d, shape) => shape.slice(d.int(0, shape.length)).map((size) => d.pick(size, size, 1));

/** An array of rank 1 to 4, and one of its axes, counted from either end. */
function withAxis(d, least = 1) {
  const shape = d.shape(d.int(1, 4), least);
  const axis = d.int(-shape.length, shape.length - 1);
  return { shape, axis, size: shape.at(axis), x: d.floats(shape) };
}

const ELEMENTWISE = {
  ...each(
    `Abs Acos Acosh Asin Asinh Atan Atanh Ceil Celu Cos Cosh Elu Erf Exp Floor Gelu HardSigmoid HardSwish LeakyRelu Log
     Mish Neg Reciprocal Relu Round Selu Shrink Sigmoid Sign Sin Sinh Softplus Softsign Sqrt Tan Tanh ThresholdedRelu`,
    (d) => [[d.floats(d.shape(d.int(0, 2), 0, 6))]],
  ),
  ...each('Add Sub Mul Div Pow Max Min Sum Mean Less Greater Equal LessOrEqual GreaterOrEqual', (d) => {
    const shape = d.shape(d.int(0, 4), 0);
    return [[d.floats(stretchable(d, shape)), d.floats(stretchable(d, shape))]];
  }),
  Where: (d) => {
    const shape = d.shape(d.int(0, 4));
    return [
      [d.integers(stretchable(d, shape), 0, 1, 'bool'), ...d.list(2, () => d.floats(stretchable(d, shape)))],
    ];
  },
  Clip: (d) => [[d.floats([9]), d.pick(undefined, d.floats([])), d.floats([])]],
};

const MOVES = {
  Transpose: (d) => {
    const { x, shape } = withAxis(d, 0);
    return [[x], { perm: d.pick(undefined, shuffled(d, range(shape.length))) }];
  },
  Slice: (d) => {
    const { x, axis } = withAxis(d);
    return [[x, ...[d.int(-6, 6), d.int(-6, 6), axis, d.pick(-3, -2, -1, 1, 2, 3)].map((n) => ints([n]))]];
  },
  Concat: (d) => {
    const { shape, axis } = withAxis(d);
    return [d.list(3, () => d.floats(shape.with(axis, d.int(0, 3)))), { axis }];
  },
  Split: (d) => {
    const { x, axis, size } = withAxis(d);
    const first = d.int(0, size);
    return [[x, ints([first, size - first])], { axis }, 2];
  },
  Tile: (d) => {
    const { x, shape } = withAxis(d);
    return [[x, ints(d.shape(shape.length, 0, 3))]];
  },
  Expand: (d) => {
    const shape = d.shape(4);
    return [[d.floats(stretchable(d, shape)), ints(stretchable(d, shape))]];
  },
  Pad: (d) => {
    const shape = d.shape(d.int(1, 3), 5, 6);
    const mode = d.pick('constant', 'edge', 'reflect', 'wrap');
    return [[d.floats(shape), ints(d.shape(2 * shape.length, -1, 2)), d.floats([])], { mode }];
  },
  Trilu: (d) => [[d.floats(d.shape(d.int(2, 3))), scalar('int64', d.int(-4, 4))], { upper: d.int(0, 1) }],
  DepthToSpace: (d) => [[d.floats([2, 8, 2, 3])], { blocksize: 2, mode: d.pick('DCR', 'CRD') }],
  SpaceToDepth: (d) => [[d.floats([2, 2, 6, 12])], { blocksize: d.pick(2, 3) }],
  Gather: (d) => {
    const { x, axis, size } = withAxis(d);
    return [[x, d.integers(d.shape(d.int(0, 2), 0), -size, size - 1)], { axis }];
  },
  GatherElements: (d) => {
    const { x, shape, axis, size } = withAxis(d);
    return [[x, d.integers(shape.map((n) => d.int(1, n)).with(axis, 5), -size, size - 1)], { axis }];
  },
  GatherND: (d) => {
    const batch = d.shape(d.int(0, 2));
    const indices = d.integers([...batch, ...d.shape(d.int(0, 2)), d.int(1, 3)], -3, 2);
    return [[d.floats([...batch, 3, 4, 3]), indices], { batch_dims: batch.length }];
  },
  ScatterElements: (d) => {
    const { x, shape, axis, size } = withAxis(d);
    const indices = d.integers(
      shape.map((n) => d.int(1, n)),
      -size,
      size - 1,
    );
    return [
      [x, indices, d.floats(indices.shape)],
      { axis, reduction: d.pick('none', 'add', 'mul', 'max', 'min') },
    ];
  },
  ScatterND: (d) => {
    const [shape, depth] = [[3, 4, 3], d.int(1, 3)];
    const inputs = [d.floats(shape), d.integers([5, depth], -3, 2), d.floats([5, ...shape.slice(depth)])];
    return [inputs, { reduction: d.pick('none', 'add', 'mul', 'max', 'min') }];
  },
  Compress: (d) => {
    const { x, axis, size } = withAxis(d);
    return [[x, d.integers([d.int(1, size)], 0, 1, 'bool')], { axis: d.pick(axis, undefined) }];
  },
  NonZero: (d) => [[d.integers(d.shape(d.int(1, 3)), -1, 1)]],
  OneHot: (d) => {
    const { shape, axis } = withAxis(d);
    return [[d.integers(shape, -5, 5), scalar('int64', 4), d.floats([2])], { axis }];
  },
  Range: (d) => [[d.int(-9, 9), d.int(-9, 9), d.pick(-3, -1, 1, 2)].map((n) => scalar('int64', n))],
  EyeLike: (d) => [[d.floats(d.shape(2))], { k: d.int(-3, 3), dtype: d.pick(undefined, 'int64') }],
};

const ALONG_AXES = {
  ...each(
    'ReduceSum ReduceProd ReduceMax ReduceMin ReduceMean ReduceL1 ReduceL2 ReduceSumSquare ReduceLogSumExp',
    (d) => {
      const { x, shape } = withAxis(d);
      return [[x, ints(range(shape.length).filter(() => d.int(0, 1)))], { keepdims: d.int(0, 1) }];
    },
  ),
  ...each('ArgMax ArgMin', (d) => {
    const { shape, axis } = withAxis(d);
    return [
      [d.integers(shape, 0, 2, 'float32')],
      { axis, keepdims: d.int(0, 1), select_last_index: d.int(0, 1) },
    ];
  }),
  ...each('CumSum CumProd', (d) => {
    const { x, axis } = withAxis(d);
    return [[x, scalar('int64', axis)], { exclusive: d.int(0, 1), reverse: d.int(0, 1) }];
  }),
  ...each('Softmax LogSoftmax Hardmax LpNormalization', (d) => {
    const { x, axis } = withAxis(d);
    return [[x], { axis }];
  }),
  TopK: (d) => {
    const { shape, axis } = withAxis(d);
    return [
      [d.integers(shape.with(axis, 30), 0, 9), ints([d.int(0, 30)])],
      { axis, largest: d.int(0, 1) },
      2,
    ];
  },
  Unique: (d) => {
    const { shape, axis } = withAxis(d);
    return [[d.integers(shape, 0, d.pick(1, 9))], { axis: d.pick(axis, undefined), sorted: d.int(0, 1) }, 4];
  },
};

const ALGEBRA = {
  MatMul: (d) => {
    const [batch, [m, k, n]] = [d.shape(2), d.shape(3)];
    const shapes = [
      d.pick([k], [...stretchable(d, batch), m, k]),
      d.pick([k], [...stretchable(d, batch), k, n]),
    ];
    return [shapes.map((shape) => d.floats(shape))];
  },
  Gemm: (d) => {
    const [[m, k, n], transA, transB] = [d.shape(3), d.int(0, 1), d.int(0, 1)];
    const shapes = [transA ? [k, m] : [m, k], transB ? [n, k] : [k, n], stretchable(d, [m, n])];
    return [
      shapes.map((shape) => d.floats(shape)),
      { transA, transB, alpha: d.pick(1, 0.5), beta: d.pick(0, 1, 3) },
    ];
  },
  Det: (d) => {
    const n = d.int(1, 4);
    return [[d.floats([...d.shape(d.int(0, 2)), n, n])]];
  },
  Einsum: (d) => {
    const equation = d.pick(
      'ij,jk',
      'bij,bjk->kbi',
      'ii->i',
      'ii',
      'ij,kl,jk->li',
      '...ij,...j->...i',
      'i,j',
      'ijk->j',
    );
    const sizes = {
      '.': d.shape(2),
      ...Object.fromEntries([...'bijkl'].map((label) => [label, d.int(1, 4)])),
    };
    const terms = equation.split('->')[0].replaceAll('...', '.').split(',');
    return [terms.map((term) => d.floats([...term].flatMap((label) => sizes[label]))), { equation }];
  },
  DFT: (d) => {
    const [inverse, onesided, axis] = [d.int(0, 1), d.int(0, 1), d.int(1, 2)];
    const x = d.floats([2, ...d.shape(2, 2, 9), onesided ? 1 + inverse : d.int(1, 2)], 'float64');
    // onnxruntime's real inverse is wrong when the length does not match the number of bins.
    const n = inverse && onesided ? 2 * x.shape[axis] - d.int(1, 2) : d.int(2, 18);
    const length = d.pick(undefined, scalar('int64', n));
    return [[x, length, scalar('int64', axis)], { inverse, onesided }];
  },
  STFT: (d) => {
    const inputs = [
      d.floats([2, 30, 1], 'float64'),
      scalar('int64', d.int(1, 5)),
      d.floats([d.int(2, 9)], 'float64'),
    ];
    return [inputs, { onesided: d.int(0, 1) }];
  },
  ...each('HannWindow HammingWindow BlackmanWindow', (d) => [
    [scalar('int64', d.int(2, 9))],
    { periodic: d.int(0, 1) },
  ]),
};

/** The geometry of a window over one to three axes. */
function windowOf(d) {
  const rank = d.int(1, 3);
  const kernel_shape = d.shape(rank, 2, 3);
  const padding = d.pick(
    { pads: d.shape(2 * rank, 0, 1), dilations: d.shape(rank, 1, 2) },
    { auto_pad: d.pick('VALID', 'SAME_UPPER', 'SAME_LOWER') },
  );
  return {
    x: d.floats([2, 4, ...d.shape(rank, 5, 7)]),
    window: { kernel_shape, strides: d.shape(rank, 1, 2), ...padding },
  };
}

const NETWORKS = {
  Conv: (d) => {
    const [{ x, window }, group] = [windowOf(d), d.pick(1, 2)];
    return [[x, d.floats([6, 4 / group, ...window.kernel_shape]), d.floats([6])], { ...window, group }];
  },
  ConvTranspose: (d) => {
    const [{ x, window }, group] = [windowOf(d), d.pick(1, 2)];
    const output_padding = window.pads && window.strides.map((stride) => d.int(0, stride - 1));
    return [
      [x, d.floats([4, 3, ...window.kernel_shape]), d.floats([3 * group])],
      { ...window, group, output_padding },
    ];
  },
  MaxPool: (d) => {
    const { x, window } = windowOf(d);
    return [[x], { ...window, ceil_mode: window.pads && d.int(0, 1), storage_order: d.int(0, 1) }, 2];
  },
  AveragePool: (d) => {
    const { x, window } = windowOf(d);
    return [[x], { ...window, ceil_mode: window.pads && d.int(0, 1), count_include_pad: d.int(0, 1) }];
  },
  ...each('GlobalAveragePool GlobalMaxPool', (d) => [[windowOf(d).x]]),
  BatchNormalization: (d) => [
    [windowOf(d).x, ...d.list(3, () => d.floats([4])), d.integers([4], 1, 5, 'float32')],
  ],
  InstanceNormalization: (d) => [[windowOf(d).x, d.floats([4]), d.floats([4])]],
  LayerNormalization: (d) => {
    const [shape, axis] = [d.shape(3, 5, 7), d.int(-3, 2)];
    return [[d.floats(shape), ...d.list(2, () => d.floats(shape.slice(axis)))], { axis }, 3];
  },
  GroupNormalization: (d) => [
    [d.floats([2, 6, 5]), d.floats([6]), d.floats([6])],
    { num_groups: d.pick(1, 2, 3) },
  ],
  RMSNormalization: (d) => {
    const [shape, axis] = [d.shape(3, 2, 5), d.int(-3, 2)];
    return [[d.floats(shape), d.floats(shape.slice(axis))], { axis }];
  },
  MeanVarianceNormalization: (d) => [[d.floats([3, 2, 4, 4])], { axes: d.pick(undefined, [1, 2, 3]) }],
  AffineGrid: (d) => {
    const rank = d.int(2, 3);
    return [
      [d.floats([2, rank, rank + 1]), ints([2, 1, ...d.shape(rank, 2)])],
      { align_corners: d.int(0, 1) },
    ];
  },
  GridSample: (d) => {
    const rank = d.pick(2, 2, 3);
    const attributes = {
      mode: d.pick('linear', 'nearest', rank === 2 ? 'cubic' : 'linear'),
      padding_mode: d.pick('zeros', 'border', 'reflection'),
      align_corners: d.int(0, 1),
    };
    return [[d.floats([2, 2, ...d.shape(rank, 2, 5)]), d.floats([2, ...d.shape(rank), rank])], attributes];
  },
  LRN: (d) => [[d.floats([2, 6, 2, 3])], { size: d.pick(1, 3, 5), alpha: 0.5 }],
  Resize: (d) => {
    const mode = d.pick('nearest', 'linear', 'cubic');
    const antialias = mode === 'nearest' ? 0 : d.int(0, 1);
    const attributes = {
      mode,
      antialias,
      exclude_outside: antialias || mode === 'cubic' ? d.int(0, 1) : 0,
      nearest_mode: d.pick('round_prefer_floor', 'round_prefer_ceil', 'floor', 'ceil'),
      coordinate_transformation_mode: d.pick(
        'half_pixel',
        'pytorch_half_pixel',
        'align_corners',
        'asymmetric',
      ),
    };
    // onnxruntime finds coordinates in float32, which may round a position between two pixels either way.
    const sizes = mode === 'nearest' ? d.list(2, () => d.pick(2, 4, 16)) : d.shape(2, 2, 14);
    return [
      [d.floats([1, 2, ...d.shape(2, 5, 8)]), undefined, undefined, ints([1, 2, ...sizes])],
      attributes,
    ];
  },
  NonMaxSuppression: (d) => {
    const limits = [ints([d.int(0, 9)]), tensor('float32', [d.pick(0, 0.2, 0.5)]), d.floats([1])];
    return [[d.floats([2, 12, 4]), d.floats([2, 3, 12]), ...limits]];
  },
  LSTM: (d) => {
    const direction = d.pick('forward', 'reverse', 'bidirectional');
    const n = direction === 'bidirectional' ? 2 : 1;
    const [x, w, r, b, h, c, p] = [
      [4, 2, 5],
      [n, 12, 5],
      [n, 12, 3],
      [n, 24],
      [n, 2, 3],
      [n, 2, 3],
      [n, 9],
    ].map((shape) => d.floats(shape));
    const activations = d.pick(undefined, d.list(n, () => ['Sigmoid', 'Softsign', 'Relu']).flat());
    const attributes = {
      direction,
      activations,
      hidden_size: 3,
      input_forget: d.int(0, 1),
      clip: d.pick(undefined, 1.5),
    };
    return [[x, w, r, b, d.integers([2], 0, 4, 'int32'), h, c, p], attributes, 3];
  },
};

const texts = (d, shape, letters) =>
  tensor(
    'string',
    d.list(shape[0] * (shape[1] ?? 1), () => d.list(d.int(0, 6), () => d.pick(...letters)).join('')),
    shape,
  );

const TABLES = {
  Scaler: (d) => [[d.floats([3, 2])], d.pick({ offset: [1, 2], scale: [3, 4] }, { offset: [1], scale: [3] })],
  Normalizer: (d) => [
    [d.integers(d.shape(d.int(1, 2)), -2, 2, 'float32')],
    { norm: d.pick('MAX', 'L1', 'L2') },
  ],
  Binarizer: (d) => [[d.floats([9])], { threshold: 0.5 }],
  Imputer: (d) => [
    [
      tensor(
        'float32',
        d.list(6, () => d.pick(NaN, 1, 2)),
        [3, 2],
      ),
    ],
    { imputed_value_floats: d.pick([7], [7, 8]), replaced_value_float: d.pick(NaN, 1) },
  ],
  OneHotEncoder: (d) => [[d.integers([3, 2], 0, 4, d.pick('int64', 'float32'))], { cats_int64s: [3, 1, 2] }],
  LabelEncoder: (d) => [
    [texts(d, [20], 'a')],
    {
      keys_strings: ['', 'a', 'aaa'],
      ...d.pick({ values_int64s: [5, 6, 7] }, { values_floats: [1, 2, 3], default_float: 9 }),
    },
  ],
  ArrayFeatureExtractor: (d) => [[d.floats([...d.shape(d.int(0, 2)), 4]), d.integers([3], 0, 3)]],
  StringConcat: (d) => [[texts(d, [3, 1], 'aé😀'), texts(d, [2], 'b ')]],
  StringSplit: (d) => [
    [texts(d, [3, 2], 'a,  \t')],
    { delimiter: d.pick(undefined, '', ',', ' ', ', '), maxsplit: d.pick(undefined, 0, 1, 2) },
    2,
  ],
  StringNormalizer: (d) => [
    [texts(d, d.pick([6], [1, 6]), 'aAéß')],
    {
      stopwords: ['a', 'É'],
      is_case_sensitive: d.int(0, 1),
      case_change_action: d.pick('NONE', 'LOWER', 'UPPER'),
      locale: 'C.UTF-8',
    },
  ],
};

describe.each(Object.entries({ ELEMENTWISE, MOVES, ALONG_AXES, ALGEBRA, NETWORKS, TABLES }))(
  '%s',
  (_, group) => {
    it.each(Object.entries(group))('%s agrees with onnxruntime', async (name, make) => {
      const rounds = group === ELEMENTWISE ? ROUNDS / 5 : ROUNDS;
      for (let seed = 0; seed < rounds; seed++) await agrees(name, ...make(draws(seed)));
    });
  },
);
