/** Operators that order elements. */
import { LimitError, range, Tensor } from '../../ir/index.js';
import { compare } from '../arithmetic.js';
import { axisIn, mapLanes, take } from '../axes.js';
import type { Kernel, Kernels } from '../kernel.js';
import { newStorage, numberOf, read } from '../storage.js';
import { moveAxis } from '../walk.js';
import { gatherElements } from './indexing.js';

/** Positions are sorted in JS arrays, which cannot be as long as typed ones. */
const MAX_SORTED = 2 ** 25;

function requireSortable(count: number): void {
  if (count > MAX_SORTED) throw new LimitError(`cannot sort ${count} elements: the limit is ${MAX_SORTED}.`);
}

/** The first `k` positions of a range in an order. Ties keep their order, and it costs O(n log k). */
function firstInOrder(
  start: number,
  end: number,
  k: number,
  order: (i: number, j: number) => number,
): number[] {
  const best: number[] = [];
  let cutoff = -1;
  for (let i = start; i < end; i++) {
    if (cutoff >= 0 && order(i, cutoff) >= 0) continue;
    if (best.push(i) < 2 * k) continue;
    best.sort(order).length = k;
    cutoff = best[k - 1];
  }
  return best.sort(order);
}

const topK: Kernel = ([x, count], c) => {
  const axis = axisIn(c.int('axis'), x.shape.length);
  const [k, sign] = [numberOf(count), c.flag('largest') ? -1 : 1];
  requireSortable(k);
  const indices = mapLanes('int64', x, axis, k, (values, start, end, out, at) => {
    const best = firstInOrder(start, end, k, (i, j) => sign * compare(values[i], values[j]));
    for (let i = 0; i < k; i++) out[at + i] = BigInt(best[i] - start);
  });
  return [gatherElements(x, indices, axis), indices];
};

const unique: Kernel = ([input], c) => {
  const x = c.has('axis') ? input : input.reshaped([input.size]);
  const axis = axisIn(c.int('axis', 0), x.shape.length);
  const count = x.shape[axis];
  requireSortable(count);
  const inverse = newStorage('int64', [count]);
  const [values, width] = [read(moveAxis(x, axis, 0)), x.size / count];
  const order = (i: number, j: number): number => {
    let sign = 0;
    for (let k = 0; k < width && sign === 0; k++)
      sign = compare(values[i * width + k], values[j * width + k]);
    return sign;
  };
  const sorted = range(count).sort(order);
  // Equal slices form a run in `sorted`, which begins with the one that comes first in the input.
  const starts = range(count).filter((i) => i === 0 || order(sorted[i - 1], sorted[i]) !== 0);
  const runs = range(starts.length);
  if (!c.flag('sorted')) runs.sort((a, b) => sorted[starts[a]] - sorted[starts[b]]);
  const firsts = runs.map((run) => sorted[starts[run]]);
  const counts = runs.map((run, place) => {
    const end = starts[run + 1] ?? count;
    for (let i = starts[run]; i < end; i++) inverse[sorted[i]] = BigInt(place);
    return end - starts[run];
  });
  return [
    take(x, axis, firsts.length, (i) => firsts[i]),
    Tensor.ints(firsts),
    new Tensor('int64', [count], inverse as BigInt64Array),
    Tensor.ints(counts),
  ];
};

export const sortingKernels: Kernels = { TopK: topK, Unique: unique };
