/** Right functions, each with mistakes that could be made in it. `x` and `y` are [N, width]. */
import { seededRandom } from '../../src/evaluate/index.js';
import { nx, op } from '../../src/index.js';

function weights(like, rows, columns, seed = 1) {
  const random = seededRandom(seed);
  // Sixty-fourths are exact in every float type.
  const values = Array.from({ length: rows * columns }, () => Math.round(128 * random() - 64) / 64);
  return nx.array(values, { dtype: like.dtype, shape: [rows, columns] });
}

const columns = (like, scales) => nx.array(scales, { dtype: like.dtype });
const rows = { axis: 1, keepdims: true };
const dense = (x, seed = 1) => x.matmul(weights(x, x.shape[1], 8, seed));
const normalized = (x, epsilon) => x.sub(x.mean(rows)).div(nx.sqrt(nx.var(x, rows).add(epsilon)));
const spread = (x, last) => x.mul(columns(x, [1e3, 1, 1e-2, last]));
const withHuge = (x, huge) => nx.concatenate([nx.full([1], huge, { dtype: x.dtype }), x.ravel()]);
const spectrum = (x, options?) => nx.viewAsReal(nx.fft.rfft(x, options));
const convolved = (x, pads) =>
  op.Conv(x.expandDims(1).astype('float32'), weights(x, 2, 5).reshape([2, 1, 5]).astype('float32'), { pads });

/** `dtypes` lists those that make sense, where not all floats do. */
// prettier-ignore
export const SUBJECTS = [
  { name: 'affine', width: 6, right: (x) => x.mul(1.7).add(0.3),
    wrong: { constant: (x) => x.mul(1.7).add(0.33), operator: (x) => x.mul(1.7).sub(0.3) } },
  { name: 'difference', width: 5, right: (x, y) => x.sub(y),
    wrong: { operands: (x, y) => y.sub(x), operator: (x, y) => nx.abs(x.sub(y)) } },
  { name: 'ratio', width: 3, right: (x, y) => x.div(y.square().add(1)),
    wrong: { operands: (x, y) => y.div(x.square().add(1)), constant: (x, y) => x.div(y.square().add(1.1)) } },
  { name: 'softmax', width: 1000, right: (x) => nx.softmax(x, { axis: 1 }),
    wrong: { axis: (x) => nx.softmax(x, { axis: 0 }), constant: (x) => nx.softmax(x.mul(1.05), { axis: 1 }) } },
  { name: 'log softmax', width: 50, right: (x) => nx.logSoftmax(x, { axis: 1 }),
    wrong: { axis: (x) => nx.logSoftmax(x, { axis: 0 }), operator: (x) => x.sub(x.max(rows)) } },
  { name: 'wide matmul', width: 1024, right: (x) => dense(x),
    wrong: { constant: (x) => dense(x, 2), tail: (x) => x.slice(':, :-1').matmul(weights(x, 1023, 8)) } },
  { name: 'two layers', width: 32, right: (x) => dense(nx.tanh(dense(x))),
    wrong: { operator: (x) => dense(nx.clip(dense(x), -1, 1)), constant: (x) => dense(nx.tanh(dense(x).add(0.1))) } },
  { name: 'rfft', width: 256, dtypes: ['float32', 'float64'], right: (x) => spectrum(x),
    wrong: { attribute: (x) => spectrum(x, { norm: 'ortho' }), operator: (x) => nx.viewAsReal(nx.conj(nx.fft.rfft(x))) } },
  { name: 'long sum', width: 4096, right: (x) => x.sum(rows),
    wrong: { tail: (x) => x.slice(':, :-1').sum(rows), operator: (x) => nx.abs(x).sum(rows) } },
  { name: 'deviation', width: 20, right: (x) => nx.std(x, rows),
    wrong: { attribute: (x) => nx.std(x, { ...rows, ddof: 1 }), operator: (x) => nx.var(x, rows) } },
  { name: 'layer norm', width: 64, right: (x) => normalized(x, 1e-5),
    wrong: { constant: (x) => normalized(x, 1e-3), operator: (x) => x.div(nx.std(x, rows)) } },
  { name: 'running sum', width: 200, right: (x) => nx.cumsum(x, { axis: 1 }),
    wrong: { axis: (x) => nx.cumsum(x, { axis: 0 }), attribute: (x) => nx.cumsum(x, { axis: 1 }).sub(x) } },
  { name: 'columns of many scales', width: 4, right: (x) => spread(x, 1e-4),
    wrong: { constant: (x) => spread(x, 1.1e-4), zeros: (x) => spread(x, 0) } },
  { name: 'beside a huge element', width: 3, dtypes: ['float32', 'float64'], right: (x) => withHuge(x, 1e25),
    wrong: { constant: (x) => withHuge(x.mul(1.01), 1e25), zeros: (x) => withHuge(x.mul(0), 1e25) } },
  { name: 'beside an infinity', width: 3, right: (x) => withHuge(x, Infinity),
    wrong: { constant: (x) => withHuge(x.add(0.1), Infinity), operator: (x) => withHuge(x, -Infinity) } },
  { name: 'leaky relu', width: 9, right: (x) => nx.where(x.gt(0), x, x.mul(0.01)),
    wrong: { constant: (x) => nx.where(x.gt(0), x, x.mul(0.011)), operator: (x) => nx.maximum(x, 0) } },
  { name: 'gaussian', width: 16, right: (x) => nx.exp(x.square().mul(-2)),
    wrong: { constant: (x) => nx.exp(x.square().mul(-2.02)), tail: (x) => nx.exp(nx.maximum(x.square().mul(-2), -8)) } },
  { name: 'small logarithm', width: 8, dtypes: ['float32', 'float64'], right: (x) => nx.log1p(x.mul(1e-6)),
    wrong: { operator: (x) => nx.log(x.mul(1e-6).add(1)), constant: (x) => nx.log1p(x.mul(1.001e-6)) } },
  { name: 'sigmoid', width: 12, right: (x) => nx.sigmoid(x.mul(3)),
    wrong: { operator: (x) => nx.clip(x.mul(0.6).add(0.5), 0, 1), constant: (x) => nx.sigmoid(x.mul(3.1)) } },
  { name: 'cosine similarity', width: 128, right: (x, y) => x.mul(y).sum(rows).div(nx.sqrt(x.square().sum(rows))),
    wrong: { operands: (x, y) => x.mul(y).sum(rows).div(nx.sqrt(y.square().sum(rows))) } },
  { name: 'convolution', width: 40, dtypes: ['float32'], right: (x) => convolved(x, [2, 2]),
    wrong: { attribute: (x) => convolved(x, [1, 3]) } },
  { name: 'sorted rows', width: 30, right: (x) => nx.sort(x, { axis: 1 }),
    wrong: { axis: (x) => nx.sort(x, { axis: 0 }), attribute: (x) => nx.flip(nx.sort(x, { axis: 1 }), { axis: 1 }) } },
  { name: 'late rows', width: 2, right: (x) => x.slice('12:'),
    wrong: { constant: (x) => x.slice('20:'), operator: (x) => x.slice('12:').neg() } },
  { name: 'a narrow domain', width: 4, right: (x) => nx.sqrt(x.sub(5)),
    wrong: { operator: (x) => nx.log(x.sub(5)), constant: (x) => nx.sqrt(x.sub(6)) } },
  { name: 'named results', width: 4, right: (x, y) => ({ x: x.neg(), y: nx.exp(y) }),
    wrong: { outputs: (x, y) => ({ y: x.neg(), x: nx.exp(y) }), operands: (x, y) => ({ x: y.neg(), y: nx.exp(x) }) } },
  { name: 'listed results', width: 7, right: (x) => [x.min(rows), x.max(rows)],
    wrong: { outputs: (x) => [x.max(rows), x.min(rows)] } },
  { name: 'integer buckets', width: 6, dtypes: ['int32', 'int64'], right: (x, y) => nx.floorDivide(x.add(y), 3),
    wrong: { constant: (x, y) => nx.floorDivide(x.add(y), 4), operator: (x, y) => nx.mod(x.add(y), 3) } },
];
