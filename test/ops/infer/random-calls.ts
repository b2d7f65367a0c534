/** Seeded random calls of operators, most of them valid, at old and new versions. */
import { seededRandom } from '../../../src/evaluate/random.js';
import { range, sizeOf, Tensor } from '../../../src/ir/index.js';

export interface Call {
  op: string;
  opset: number;
  domain?: string;
  inputs: (Tensor | undefined)[];
  attributes?: Record<string, unknown>;
  outputs?: number;
}

let random = seededRandom(1);
export const reseed = (seed: number) => (random = seededRandom(seed));
export const int = (least: number, most: number) => least + Math.floor(random() * (most - least + 1));
export const pick = <T>(...items: T[]) => items[int(0, items.length - 1)];
export const times = <T>(count: number, make: (i: number) => T) => range(count).map(make);
export const ints = (count: number, least: number, most: number) => times(count, () => int(least, most));
const shuffled = (count: number) =>
  times(count, (i) => [int(0, 999), i])
    .sort((a, b) => a[0] - b[0])
    .map(([, i]) => i);
/** Sizes of 0 and 1 are where rules go wrong. */
const dims = (least = 0, most = 3) => times(int(least, most), () => pick(0, 1, 1, 2, 2, 3, 4));
const full = (least: number, most = least) => ints(int(least, most), 1, 4);
const axis = (rank: number) => int(-rank, rank - 1);
const someAxes = (rank: number, least = 1) =>
  shuffled(rank)
    .slice(0, int(least, rank))
    .map((i) => pick(i, i - rank));
export const data = (shape: number[], dtype: 'float32' | 'int64' | 'uint8' | 'int32' = 'float32') =>
  Tensor.of(
    dtype,
    shape,
    times(sizeOf(shape), () => (dtype === 'float32' ? int(0, 2) : 0)),
  );
export const list = Tensor.ints;
export const floats = (values: number[]) => Tensor.of('float32', [values.length], values);
export const scalar = (value: number) => Tensor.scalar('int64', value);
const stretchable = (shape: number[]) => shape.slice(int(0, shape.length)).map((size) => pick(size, size, 1));
export const call = (
  op: string,
  opset: number,
  inputs: Call['inputs'],
  attributes = {},
  outputs = 1,
): Call => ({
  op,
  opset,
  inputs,
  attributes,
  outputs,
});
const ml = (op: string, inputs: Tensor[], attributes: object, outputs = 1): Call => ({
  ...call(op, 3, inputs, attributes, outputs),
  domain: 'ai.onnx.ml',
});

/** A list that is an attribute before `since`, and an input from then on. */
function moved(
  op: string,
  since: number,
  x: Tensor,
  name: string,
  values: number[],
  attributes = {},
  outputs = 1,
) {
  return pick(true, false)
    ? call(op, since - 1, [x], { ...attributes, [name]: values.length > 0 ? values : undefined }, outputs)
    : call(op, pick(since, 21), [x, list(values)], attributes, outputs);
}

function window(count: number, dilates = true) {
  const auto_pad = pick('NOTSET', 'NOTSET', 'VALID', 'SAME_UPPER', 'SAME_LOWER');
  const kernel_shape = ints(count, 1, 4);
  return {
    auto_pad,
    kernel_shape,
    strides: pick(undefined, ints(count, 1, 3), ints(count, 1, 3)),
    pads: auto_pad === 'NOTSET' ? times(2 * count, (i) => int(0, kernel_shape[i % count] - 1)) : undefined,
    // With SAME, onnxruntime refuses dilations in a convolution and pads too little for them in a pool.
    dilations: dilates && !auto_pad.startsWith('SAME') ? pick(undefined, ints(count, 1, 2)) : undefined,
  };
}

function classLabels(count: number, ints: string) {
  return pick({ [ints]: range(count) }, { classlabels_strings: times(count, String) });
}

const stump = {
  nodes_treeids: [0],
  nodes_nodeids: [0],
  nodes_featureids: [0],
  nodes_modes: ['LEAF'],
  nodes_values: [0],
  nodes_truenodeids: [0],
  nodes_falsenodeids: [0],
};

export const GENERATORS: Record<string, () => Call> = {
  broadcasting() {
    const shape = dims();
    return call(pick('Add', 'Max', 'Less'), 13, [data(stretchable(shape)), data(stretchable(shape))]);
  },
  'integer arithmetic'() {
    const count = int(1, 3);
    const op = pick(
      'Add',
      'Sub',
      'Mul',
      'Div',
      'Mod',
      'Max',
      'Min',
      'Equal',
      'Less',
      'Greater',
      'LessOrEqual',
      'GreaterOrEqual',
    );
    const right = times(pick(1, count), () =>
      op === 'Div' || op === 'Mod' ? pick(-2, 1, 1, 2, 3) : int(-2, 2),
    );
    return call(op, 16, [list(ints(count, -3, 3)), list(right)]);
  },
  Cast: () =>
    call('Cast', 13, [list(times(2, () => pick(0, 1, -1, 200, 300)))], {
      to: pick('int32', 'uint8', 'int8', 'bool', 'uint32'),
    }),
  Shape: () => call('Shape', 15, [data(dims())], { start: int(-4, 4), end: pick(undefined, int(-4, 4)) }),
  Size: () => call('Size', 13, [data(dims())]),
  Reshape() {
    const shape = dims();
    const target = shuffled(shape.length).map((i) => shape[i]);
    if (target.length > 1 && pick(true, false)) target.push(target.pop()! * target.pop()!);
    if (pick(true, false)) target.splice(int(0, target.length), 0, 1);
    if (target.length > 0 && pick(true, false)) target[int(0, target.length - 1)] = -1;
    if (target.length > 0 && int(0, 3) === 0) target[int(0, target.length - 1)] = 0;
    // ONNX forbids allowzero where the target has both 0 and -1.
    return call('Reshape', 14, [data(shape), list(target)], {
      allowzero: target.includes(0) && target.includes(-1) ? 0 : int(0, 1),
    });
  },
  Flatten() {
    const shape = dims(1);
    return call('Flatten', 13, [data(shape)], { axis: int(-shape.length, shape.length) });
  },
  Squeeze() {
    const shape = dims(1, 4);
    return moved(
      'Squeeze',
      13,
      data(shape),
      'axes',
      someAxes(shape.length).filter((i) => shape.at(i) === 1),
    );
  },
  Unsqueeze() {
    const [shape, added] = [dims(), int(1, 2)];
    return moved('Unsqueeze', 13, data(shape), 'axes', someAxes(shape.length + added, added).slice(0, added));
  },
  Transpose() {
    const shape = dims(1);
    return call('Transpose', 13, [data(shape)], { perm: pick(undefined, shuffled(shape.length)) });
  },
  Expand() {
    const shape = dims();
    return call('Expand', 13, [data(stretchable(shape)), list(stretchable(shape))]);
  },
  Concat() {
    const shape = dims(1);
    const along = axis(shape.length);
    return call(
      'Concat',
      13,
      times(int(1, 3), () => data(shape.with(along, int(0, 3)), 'int64')),
      { axis: along },
    );
  },
  Split() {
    const [shape, parts] = [dims(1), ints(int(1, 3), 0, 3)];
    const along = axis(shape.length);
    const x = data(
      shape.with(
        along,
        parts.reduce((a, b) => a + b),
      ),
    );
    return pick(
      moved('Split', 13, x, 'split', parts, { axis: along }, parts.length),
      call('Split', 18, [x], { axis: along, num_outputs: parts.length }, parts.length),
      call('Split', 13, [x], { axis: along }, parts.length),
    );
  },
  Tile() {
    const shape = dims(1);
    return call('Tile', 13, [data(shape), list(ints(shape.length, 0, 2))]);
  },
  Pad() {
    const shape = full(1, 3);
    const axes = someAxes(shape.length);
    return pick(
      moved('Pad', 11, data(shape), 'pads', ints(2 * shape.length, 0, 2)),
      call('Pad', 18, [
        data(shape),
        list(times(axes.length, () => int(-1, 2)).concat(ints(axes.length, 0, 1))),
        undefined,
        list(axes),
      ]),
    );
  },
  Slice() {
    const x = pick(data(dims(1)), list(ints(int(0, 4), 0, 9)));
    const axes = someAxes(x.shape.length);
    const steps = axes.map(() => pick(1, 1, -1, -1, 2, -2));
    const starts = axes.map(() => pick<number | bigint>(0, -1, int(-5, 5), 2n ** 63n - 1n));
    const ends = axes.map(() => pick<number | bigint>(int(-5, 5), int(0, 4), 2n ** 62n, -(2n ** 63n)));
    if (int(0, 4) === 0)
      return call('Slice', 9, [x], {
        starts,
        ends,
        axes: axes.map((i) => (i + x.shape.length) % x.shape.length),
      });
    return call('Slice', 13, [x, list(starts), list(ends), pick(undefined, list(axes)), list(steps)]);
  },
  Gather() {
    const x = pick(data(full(1, 3)), list(ints(3, 0, 9)));
    const along = axis(x.shape.length);
    const at = dims(0, 2);
    return call(
      'Gather',
      13,
      [
        x,
        Tensor.of(
          'int64',
          at,
          times(sizeOf(at), () => axis(x.shape.at(along)!)),
        ),
      ],
      { axis: along },
    );
  },
  'GatherElements and ScatterElements'() {
    const shape = full(1, 3);
    const along = axis(shape.length);
    const at = shape.map((size) => int(1, size)).with(along, int(1, 5));
    const inputs = [data(shape), data(at, 'int64')];
    return pick(
      call('GatherElements', 13, inputs, { axis: along }),
      call('ScatterElements', 13, [...inputs, data(at)], { axis: along }),
    );
  },
  'GatherND and ScatterND'() {
    const [batch, shape, outer] = [full(0, 1), full(1, 3), full(0, 2)];
    const depth = int(1, shape.length);
    return pick(
      call('GatherND', 13, [data([...batch, ...shape]), data([...batch, ...outer, depth], 'int64')], {
        batch_dims: batch.length,
      }),
      call('ScatterND', 13, [
        data(shape),
        data([...outer, depth], 'int64'),
        data([...outer, ...shape.slice(depth)]),
      ]),
    );
  },
  Range() {
    const tenth = (least: number, most: number) => Tensor.scalar('float32', int(least, most) / 10);
    return call(
      'Range',
      11,
      pick([pick(0, int(-3, 4)), pick(0, int(-3, 4)), pick(1, 1, -1, 2, -2)].map(scalar), [
        tenth(-9, 9),
        tenth(0, 30),
        tenth(1, 3),
      ]),
    );
  },
  ConstantOfShape: () => call('ConstantOfShape', 9, [list(dims())], { value: pick(undefined, list([7])) }),
  OneHot() {
    const shape = full(1, 2);
    return call('OneHot', 11, [data(shape, 'int64'), pick(scalar(3), list([2])), floats([0, 1])], {
      axis: axis(shape.length + 1),
    });
  },
  reductions() {
    // onnxruntime mishandles a negative axis of an empty array.
    const shape = pick(dims(1), full(1, 3));
    const axes = someAxes(shape.length, 0).map((i) => (shape.includes(0) && i < 0 ? i + shape.length : i));
    const [op, since] = pick<[string, number]>(['ReduceSum', 13], ['ReduceProd', 18], ['ReduceL2', 18]);
    const made = moved(op, since, pick(data(shape), data(shape), data(shape, 'int64')), 'axes', axes, {
      keepdims: int(0, 1),
    });
    if (made.opset >= since && !shape.includes(0)) made.attributes!.noop_with_empty_axes = int(0, 1);
    return made;
  },
  'ArgMax and TopK'() {
    const shape = full(1, 3);
    const along = axis(shape.length);
    const k = int(1, shape.at(along)!);
    return pick(
      call('ArgMax', 13, [data(shape)], { axis: along, keepdims: int(0, 1) }),
      call('TopK', 11, [data(shape), list([k])], { axis: along }, 2),
      call('TopK', 9, [data(shape)], { axis: along, k }, 2),
    );
  },
  'Unique, Compress and NonZero'() {
    const x = data(full(1, 3));
    const along = pick(undefined, axis(x.shape.length));
    return pick(
      call('Unique', 11, [x], { axis: along }, 4),
      call('Compress', 11, [x, Tensor.of('bool', [1], [1])], { axis: along }),
      call('NonZero', 13, [x]),
    );
  },
  MatMul() {
    const [batch, [m, k, n]] = [full(0, 2), full(3)];
    return call('MatMul', 13, [
      data(pick([k], [...stretchable(batch), m, k])),
      data(pick([k], [...stretchable(batch), k, n])),
    ]);
  },
  Gemm() {
    const [[m, k, n], transA, transB] = [full(3), int(0, 1), int(0, 1)];
    return call(
      'Gemm',
      pick(9, 13),
      [data(transA ? [k, m] : [m, k]), data(transB ? [n, k] : [k, n]), data(stretchable([m, n]))],
      { transA, transB },
    );
  },
  Einsum() {
    const equation = pick(
      'ij,jk',
      'ij,jk->ki',
      '...ij,...jk->...ik',
      'ii->i',
      'ji',
      'i...j->j...',
      'i,j',
      'bij, bjk -> bik',
      'i...,i...',
      'ij->',
    );
    const [[b, i, j, k], batch] = [full(4), full(0, 2)];
    const sizes = { b: [b], i: [i], j: [j], k: [k], '*': batch };
    const terms = equation.replaceAll(' ', '').replaceAll('...', '*').split('->')[0].split(',');
    return call(
      'Einsum',
      12,
      terms.map((term) => data([...term].flatMap((label) => sizes[label as 'b']))),
      { equation },
    );
  },
  Conv() {
    const [count, group] = [int(1, 2), int(1, 2)];
    const attributes = window(count);
    return call(
      'Conv',
      pick(9, 11, 22),
      [data([2, 2 * group, ...ints(count, 3, 9)]), data([3 * group, 2, ...attributes.kernel_shape])],
      { ...attributes, group, kernel_shape: pick(undefined, attributes.kernel_shape) },
    );
  },
  ConvTranspose() {
    const [count, group] = [int(1, 2), int(1, 2)];
    const attributes = window(count);
    const output_padding = pick(
      undefined,
      attributes.strides?.map((stride) => int(0, stride - 1)),
    );
    return call(
      'ConvTranspose',
      pick(9, 11),
      [data([2, 2 * group, ...ints(count, 2, 5)]), data([2 * group, 3, ...attributes.kernel_shape])],
      { ...attributes, group, output_padding },
    );
  },
  pools() {
    const [count, op] = [int(1, 2), pick('MaxPool', 'AveragePool', 'LpPool')];
    const x = data([2, 3, ...ints(count, 1, 9)]);
    return pick(
      call(op, 9, [x], window(count, false)),
      call(op, pick(19, 22), [x], { ...window(count), ceil_mode: int(0, 1) }),
    );
  },
  Resize() {
    const x = data([1, 2, int(1, 12), int(1, 12)]);
    const scales = times(2, () => int(4, 30) / 10);
    const keep_aspect_ratio_policy = pick('stretch', 'not_larger', 'not_smaller');
    return pick(
      call('Upsample', 7, [x], { scales: [1, 1, ...scales.map((scale) => scale + 1)] }),
      call('Resize', 10, [x, floats([1, 1, ...scales])]),
      call('Resize', 11, [x, floats([]), floats([]), list([1, 2, ...ints(2, 1, 9)])]),
      call('Resize', 18, [x, undefined, floats(scales)], { axes: [3, 2] }),
      call('Resize', 19, [x, undefined, undefined, list(ints(2, 2, 9))], {
        axes: [2, 3],
        keep_aspect_ratio_policy,
      }),
    );
  },
  'DFT and STFT'() {
    const [shape, onesided] = [[2, int(2, 6), int(2, 6), 1], int(0, 1)];
    const length = pick(undefined, scalar(int(2, 8)));
    const frame = int(2, 6);
    return pick(
      call('DFT', 17, [data(shape), length], { axis: pick(1, 2, -2), onesided }),
      call('DFT', 20, [data(shape), length, pick(undefined, scalar(pick(1, -2)))], { onesided }),
      call(
        'STFT',
        17,
        [data([2, int(6, 20), 1]), scalar(int(1, 4)), pick(undefined, data([frame])), scalar(frame)],
        { onesided },
      ),
    );
  },
  'recurrent layers'() {
    const [op, gates] = pick<[string, number]>(['RNN', 1], ['GRU', 3], ['LSTM', 4]);
    const [[steps, batch, width, hidden], directions] = [full(4), int(1, 2)];
    const weights = [width, hidden].map((size) => data([directions, gates * hidden, size]));
    return call(
      op,
      pick(7, 14),
      [data([steps, batch, width]), ...weights],
      { hidden_size: hidden, direction: directions > 1 ? 'bidirectional' : 'reverse' },
      op === 'LSTM' ? 3 : 2,
    );
  },
  'linear and tree models'() {
    const [x, count] = [data(pick([2], [int(1, 4), 2])), int(2, 4)];
    const rows = count === 2 ? int(1, 2) : count;
    const linear = (rows: number) => ({ coefficients: ints(2 * rows, 0, 1), intercepts: ints(rows, 0, 1) });
    return pick(
      ml('LinearClassifier', [x], { ...linear(rows), ...classLabels(count, 'classlabels_ints') }, 2),
      ml('LinearRegressor', [x], { ...linear(count), targets: count }),
      ml('TreeEnsembleRegressor', [x], {
        ...stump,
        n_targets: count,
        target_treeids: [0],
        target_nodeids: [0],
        target_ids: [0],
        target_weights: [1],
      }),
      ml(
        'TreeEnsembleClassifier',
        [x],
        {
          ...stump,
          ...classLabels(count, 'classlabels_int64s'),
          class_treeids: [0],
          class_nodeids: [0],
          class_ids: [0],
          class_weights: [1],
        },
        2,
      ),
    );
  },
  'support vector machines'() {
    const [x, count] = [data(pick([2], [int(1, 4), 2])), int(2, 4)];
    const pairs = ints((count * (count - 1)) / 2, 1, 1);
    const vectors = { kernel_params: [1, 0, 1], support_vectors: ints(2 * count, 0, 1) };
    const labels = classLabels(count, 'classlabels_ints');
    return pick(
      ml(
        'SVMClassifier',
        [x],
        {
          ...vectors,
          ...labels,
          ...pick({}, { prob_a: pairs, prob_b: pairs }),
          vectors_per_class: ints(count, 1, 1),
          coefficients: ints(count * (count - 1), 1, 1),
          rho: pairs,
        },
        2,
      ),
      ml(
        'SVMClassifier',
        [x],
        { ...labels, kernel_params: [1, 0, 1], coefficients: ints(2 * count, 1, 1), rho: [0] },
        2,
      ),
      ml('SVMRegressor', [x], { ...vectors, n_supports: count, coefficients: ints(count, 1, 1), rho: [0] }),
    );
  },
  'feature preparation'() {
    const shape = full(1, 2);
    const x = data(shape);
    return pick(
      ml('ArrayFeatureExtractor', [data(full(1, 3)), data(full(0, 2), 'int64')], {}),
      ml('FeatureVectorizer', [x, x], { inputdimensions: ints(2, 1, 4) }),
      ml('OneHotEncoder', [data(shape, 'int64')], { cats_int64s: range(int(1, 3)) }),
      ml('LabelEncoder', [data(shape, 'int64')], {
        keys_int64s: [0],
        ...pick<object>({ values_strings: ['a'] }, { values_floats: [1] }),
      }),
      ml('CategoryMapper', [data(shape, 'int64')], { cats_int64s: [0], cats_strings: ['a'] }),
      ml('Normalizer', [data(shape, 'int32')], {}),
      ml('Scaler', [x], { offset: [0], scale: [1] }),
    );
  },
};
