/** The selection of detected boxes. */
import { range, Tensor } from '../../ir/index.js';
import { compare } from '../arithmetic.js';
import type { Kernel, Kernels } from '../kernel.js';
import { doubles, newDoubles, numberOf } from '../storage.js';

/** Each box as its two lower edges, then its two upper edges. */
function edgesOf(boxes: Tensor, centered: boolean): Float64Array {
  const [values, edges] = [doubles(boxes), newDoubles(boxes.size)];
  for (let box = 0; box < edges.length; box += 4) {
    for (let i = box; i < box + 2; i++) {
      const first = centered ? values[i] - values[i + 2] / 2 : values[i];
      const second = centered ? values[i] + values[i + 2] / 2 : values[i + 2];
      edges[i] = Math.min(first, second);
      edges[i + 2] = Math.max(first, second);
    }
  }
  return edges;
}

/** Intersection over union, rounded to float32 as the threshold is. */
function overlap(edges: Float64Array, a: number, b: number): number {
  const shared = (i: number, j: number): number =>
    Math.max(Math.min(edges[i + 2], edges[j + 2]) - Math.max(edges[i], edges[j]), 0);
  const area = (i: number, j: number): number => shared(i, j) * shared(i + 1, j + 1);
  return Math.fround(area(a, b) / (area(a, a) + area(b, b) - area(a, b)));
}

const nonMaxSuppression: Kernel = ([boxes, scores, limitInput, overlapInput, scoreInput], c) => {
  const [edges, values] = [edgesOf(boxes, c.flag('center_point_box')), doubles(scores)];
  const [, classes, count] = scores.shape;
  const [limit, mostOverlap, leastScore] = [limitInput, overlapInput, scoreInput].map((x) => numberOf(x));
  const selected: number[] = [];
  for (let row = 0; row * count < values.length; row++) {
    const batch = Math.floor(row / classes);
    const score = (box: number): number => values[row * count + box];
    const at = (box: number): number => 4 * (batch * count + box);
    const candidates = range(count).filter((box) => !scoreInput || score(box) > leastScore);
    const kept: number[] = [];
    for (const box of candidates.sort((a, b) => compare(score(b), score(a)))) {
      if (kept.length >= limit) break;
      if (kept.some((other) => overlap(edges, at(box), at(other)) > mostOverlap)) continue;
      kept.push(box);
      selected.push(batch, row % classes, box);
    }
  }
  return Tensor.of('int64', [selected.length / 3, 3], selected);
};

/** The kernel of NonMaxSuppression. */
export const detectionKernels: Kernels = { NonMaxSuppression: nonMaxSuppression };
