import { nx, op, spec, toOnnx, type NDArray } from 'onnx-array';
import { expect, test } from 'vitest';
import { ROWS } from '../../src/analysis/rows.js';
import { tensorType } from '../../src/ir/index.js';
import { batchingHazard } from '../../src/tools/data/batching.js';

type Fn = (x: NDArray) => NDArray;

const hazardOf = (fn: Fn, opset: number) =>
  batchingHazard(
    toOnnx(fn, [spec('float32', ['N', 3])], { opset }).ir,
    new Map([['x', tensorType('float32', [ROWS, 3])]]),
  );

const APART: Fn[] = [
  (x) => nx.log(x.add(1)).sub([1, 2, 3]),
  (x) => nx.softmax(x.dot(nx.ones([3, 2])).add(1), { axis: 1 }),
  (x) => x.sub(x.mean({ axis: 1, keepdims: true })).div(x.std({ axis: 1, keepdims: true })),
  (x) => x.argmax(1),
  (x) => nx.sort(x, { axis: 1 }),
  (x) => nx.stack([x.slice(':, 0'), x.slice(':, 2')], { axis: 1 }),
  (x) => x.slice(':, ::-1').cumsum(1),
  (x) => nx.where(x.gt(0), x, nx.zerosLike(x)),
  (x) => x.reshape([-1, 3, 1]),
  (x) => op.ml.Scaler(x, { offset: [1], scale: [2] }),
];

const MIXED: Fn[] = [
  (x) => x.sub(x.mean(0)),
  (x) => x.div(x.max()),
  (x) => x.sum(0),
  (x) => x.add(x.argmax(0)),
  (x) => x.cumsum(0),
  (x) => x.slice('::-1'),
  (x) => nx.roll(x, 1, { axis: 0 }),
  (x) => nx.softmax(x, { axis: 0 }),
  (x) => nx.sort(x, { axis: 0 }),
  (x) => x.div(x.dim(0)),
  (x) => x.dot(x.T).dot(x),
  (x) => x.T.reshape([-1, 3]),
  (x) => x.sub(x.slice(0)),
  (x) => x.take(x.argmax(1), { axis: 0 }),
  (x) => nx.arange(x.dim(0)),
  (x) => nx.concat([x, x]),
  (x) => x.add(op.RandomUniformLike(x)),
  (x) => x.T,
];

const named = (fns: Fn[]) => fns.map((fn) => [String(fn).replace(/__vi\w+\./g, ''), fn] as const);

test.each(named(APART))('%s may run in batches', (_, fn) => {
  for (const opset of [11, 21]) expect(hazardOf(fn, opset)).toBeUndefined();
});

test.each(named(MIXED))('%s may not', (_, fn) => {
  for (const opset of [11, 21]) expect(hazardOf(fn, opset)).toMatch(/may mix rows|a row for each row/);
});

test.each([3, 5003])('sums in blocks keep rows of %i apart, unless they go down the rows', (width) => {
  const hazardIn = (fn: Fn, dim: string | number) =>
    batchingHazard(
      toOnnx(fn, [spec('float32', ['N', dim])]).ir,
      new Map([['x', tensorType('float32', [ROWS, width])]]),
    );
  for (const dim of ['M', width]) {
    for (const fn of [(x) => x.sum(1), (x) => nx.linalg.norm(x, { axis: 1 }), (x) => nx.softmax(x)] as Fn[])
      expect(hazardIn(fn, dim)).toBeUndefined();
    expect(hazardIn((x) => x.sub(x.sum(0)), dim)).toContain('may mix rows');
  }
});
