/** Not run: types.test.ts type-checks this file. Each `@ts-expect-error` line must fail to compile. */
import { expectTypeOf } from 'vitest';
import { inline, jit, nx, op, spec, toOnnx, verify, type Model, type NDArray } from '../../../src/index.js';

declare const x: NDArray<'float32', ['N', 3]>;
declare const w: NDArray<'float32', [3, 2]>;
declare const misfit: NDArray<'float32', [4, 2]>;
declare const bytes: NDArray<'uint8', ['H', 'W', 3]>;
declare const text: NDArray<'string', ['N']>;
declare const plain: NDArray;
declare const axis: number;

/** Compiles only if the array has exactly this dtype and shape, as its properties show them. */
declare function is<D, S extends readonly unknown[]>(): <A extends NDArray>(
  array: A &
    ([A['dtype'], A['shape'], D, Readonly<S>] extends [D, Readonly<S>, A['dtype'], A['shape']]
      ? unknown
      : { is: [A['dtype'], A['shape']] }),
) => void;
type Dim = nx.Shape[number];

// The check itself can fail.
// @ts-expect-error wrong dtype
is<'float64', ['N', 3]>()(x);
// @ts-expect-error an open array is not an exact one
is<'float32', ['N', 3]>()(plain);

// Types flow.
is<'float32', ['N', 3]>()(nx.log(x.add(1)).sub(x.mean({ axis: 0 })));
is<'float32', ['H', 'W', 3]>()(bytes.div(255));
is<'uint8', ['H', 'W', 3]>()(bytes.add(1));
is<'float32', ['H', 'W', 3]>()(bytes.mul(0.5));
is<'uint8' | 'float32', ['H', 'W', 3]>()(bytes.mul(axis));
is<'bool', ['N', 3]>()(x.gt(0));
is<'float32', ['N', 2]>()(nx.matmul(x, w));
is<'float32', ['N', 2]>()(x.dot(w));
is<'float32', [3, 'N']>()(x.T);
is<'uint8', [3, 'H', 'W']>()(bytes.transpose([2, 0, 1]));
is<'uint64', ['H', 1, 3]>()(bytes.sum({ axis: -2, keepdims: true }));
is<'int64', ['N']>()(x.argmax(1));
is<'float64', [Dim, 6]>()(x.reshape([-1, 6]).astype('float64'));
is<'float32', [6]>()(w.reshape(6));
is<'float32', ['H', Dim, 3]>()(bytes.add(x));
is<'int32', [2, 3]>()(nx.zeros([2, 3], { dtype: 'int32' }));

// What cannot be known widens.
is<'float32', nx.Shape>()(x.sum(axis));
is<nx.DType, nx.Shape>()(x.add(plain));
is<nx.DType, nx.Shape>()(nx.log(plain));
expectTypeOf(plain.dtype).toEqualTypeOf<nx.DType>();
expectTypeOf(plain.shape).toEqualTypeOf<nx.Shape>();
expectTypeOf(x.data).toEqualTypeOf<Float32Array>();
expectTypeOf(x.argmax().item()).toEqualTypeOf<bigint>();

// Mistakes do not compile.
// @ts-expect-error the inner sizes are 3 and 4
nx.matmul(x, misfit);
// @ts-expect-error the inner sizes are 3 and 4
x.matmul(misfit);
// @ts-expect-error strings have no logarithm
nx.log(text);
// @ts-expect-error strings have no mean
text.mean();
// @ts-expect-error not a dtype
x.astype('double');
// @ts-expect-error not an option
toOnnx((a) => a, [x], { opset: 18, opsett: 18 });

// A plain array is accepted everywhere, and types do not get in the way.
const standardize = (rows: NDArray<'float32'>) => rows.sub(rows.mean({ axis: 0 })).div(rows.std({ axis: 0 }));
const exact = (rows: NDArray<'float32', ['N', 3]>) => rows;
standardize(plain);
standardize(nx.array([[1, 2, 3, 4]]));
exact(nx.array([[1, 2, 3]]));
exact(nx.pad(x, 0));
nx.matmul(plain, misfit);
nx.matmul([[1, 2, 3, 4]], misfit);
// @ts-expect-error bytes are not float32
standardize(bytes);
let total = nx.zeros([3]);
for (const row of [plain, x.sum(0)]) total = total.add(row);
let y = x;
for (let i = 0; i < 3; i++) y = nx.tanh(y.add(x).clip(0, 1));
const list: NDArray[] = [x, y, bytes, text, total];
nx.concat(list);
export const generic = <T extends NDArray>(a: T): NDArray => nx.log(a.mul(a).add(1)).matmul(a).sum(0);
export const eitherFloat = <D extends 'float32' | 'float64'>(a: NDArray<D>): NDArray =>
  nx.sqrt(a.mul(a).sum());
export const sameDType = <D extends 'float32' | 'float64'>(a: NDArray<D>): NDArray<D> => a.mul(2).slice(0);
export const anyForm = (a: nx.ArrayLike): NDArray => nx.add(nx.log(a), a);

// Types reach the results of run and jit.
const model = toOnnx((a) => (is<'float32', ['N', 3]>()(a), a.matmul(w)), [spec('float32', ['N', 3])]);
is<'float32', [number, 2]>()((await model.run([x])).y);
const record = toOnnx(
  ({ a }) => ({ best: a.argmax(1), all: a }),
  { a: spec('float64', ['N', 3]) },
  { opset: 18 },
);
is<'int64', [number]>()((await record.run({ a: plain })).best);
is<'bool', [number, 3]>()((await toOnnx((a) => [a, a.gt(0)], [x]).run([x])).y1);
is<'bool', [number, 3]>()((await toOnnx((a) => [a, a.gt(0)], [x], { outputNames: ['p', 'q'] }).run([x])).q);
is<nx.DType, nx.Shape>()((await model.run([x]))[model.outputs[0].name]);
const loose: Model = model;
await verify(standardize, loose);
toOnnx((a) => op.Softmax(inline(loose, [standardize(a)])[0], { axis: -1 }), [spec('float32', ['N', 4])]);
const [rows, sums] = await jit((a: typeof x) => [a, a.sum(1)])([[1, 2, 3]]);
is<'float32', [number, 3]>()(rows);
is<'float32', [number]>()(sums);
await jit(standardize)(new Float32Array(3));
await jit((a: NDArray, k: number) => a.mul(k))(new Float64Array(3), 2);
// @ts-expect-error the result would not be float32
await jit(standardize)(new Float64Array(3));

export function optionsAfterPositions(m: nx.NDArray<'uint8', ['N', 3]>, list: nx.NDArray<'float32', [2]>[]) {
  const column: nx.NDArray<'uint64', ['N', 1]> = m.sum(1, { keepdims: true });
  const spread: nx.NDArray<'float32', [3]> = nx.std(m, 0, { ddof: 1 });
  const wide: nx.NDArray<'int32', ['N', 3]> = m.add(m, { dtype: 'int32' });
  const product: nx.NDArray<'int32', ['N', 'N']> = nx.matmul(m, m.T, { dtype: 'int32' });
  const turned: nx.NDArray<'uint8', [3, 2]> = m.reshape([3, 2], { order: 'F' });
  // @ts-expect-error The axis is kept.
  const dropped: nx.NDArray<'uint64', ['N']> = m.sum(1, { keepdims: true });
  // @ts-expect-error It is true or false.
  nx.sum(m, 1, { keepdims: 'no' });
  // @ts-expect-error There is no such option.
  nx.abs(m, { bogus: 1 });
  // @ts-expect-error There is no such option.
  nx.quantile(m, 0.5, 0, { bogus: 1 });
  const others: nx.NDArray[] = [
    nx.average(m, 0, [1, 3], { keepdims: true }),
    nx.quantile(m, 0.5, 0, { method: 'lower' }),
    nx.fft.rfft(m, 8, 0, { norm: 'ortho' }),
    nx.linalg.norm(m, 2, 1, { keepdims: true }),
    nx.nn.maxPool1d(m, 2, 1, { ceilMode: true }),
    nx.tanh(m, { dtype: 'float64' }),
    nx.gcd(m, m, { dtype: 'int32' }),
    nx.stack([m, m], 1, { dtype: 'int32' }),
    m.take([0], 1, { mode: 'wrap' }),
    m.trace(0, { dtype: 'int32' }),
    m.sort(0, { descending: true }),
    m.flatten('F'),
    ...nx.intersect1d(m, m, { returnIndices: true }),
  ];
  const sizes: nx.NDArray<'float32', [2]>[] = list.map(nx.abs);
  const fromLoops: nx.NDArray[] = [
    ...Array.from(list, nx.abs),
    ...Array.from(list, nx.ravel),
    ...list.flatMap(nx.exp),
    ...list.map(nx.sum),
    ...list.map(nx.flatten),
    ...list.map(nx.copy),
    ...list.map(nx.log1p),
    ...list.map(nx.pow),
    ...list.map(nx.median),
    ...[list].map(nx.vstack),
    ...[nx.add, nx.maximum].map((f) => (list as nx.NDArray[]).reduce(f)),
    (list as nx.NDArray[]).reduce(nx.add),
    (list as nx.NDArray[]).reduce(nx.matmul),
    (list as nx.NDArray[]).reduce(nx.gcd),
    (list as nx.NDArray[]).reduce(nx.intersect1d),
    (list as nx.NDArray[]).reduce(nx.setdiff1d),
  ];
  return [column, spread, wide, product, turned, dropped, others, sizes, fromLoops];
}
