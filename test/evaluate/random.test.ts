import { expect, it } from 'vitest';
import { seededRandom } from '../../src/evaluate/index.js';
import { compute, run, tensor } from './harness.js';

const N = 40_000;
const meanOf = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;

it('repeats for a seed, and differs between seeds', () => {
  const firsts = [0, 0, 1, 0.5, 2 ** 40].map((seed) => seededRandom(seed)());
  expect(firsts[0]).toBe(firsts[1]);
  expect(new Set(firsts).size).toBe(4);
});

it('spreads pairs of draws evenly', () => {
  const next = seededRandom(7);
  const counts = new Array(100).fill(0);
  for (let i = 0; i < N; i++) counts[10 * Math.floor(10 * next()) + Math.floor(10 * next())]++;
  const chiSquare = counts.reduce((sum, count) => sum + (count - N / 100) ** 2 / (N / 100), 0);
  // The 99.9th percentile for 99 degrees of freedom.
  expect(chiSquare).toBeLessThan(148);
});

it('draws normal values with the given mean and scale', () => {
  const values = compute('RandomNormal', [], { shape: [N], mean: 3, scale: 2, seed: 1 });
  expect(meanOf(values)).toBeCloseTo(3, 1);
  expect(Math.sqrt(meanOf(values.map((value) => (value - 3) ** 2)))).toBeCloseTo(2, 1);
});

it('never rounds a uniform draw up to its upper end', () => {
  const values = compute('RandomUniform', [], { shape: [N], low: 1, high: 2, dtype: 'float16', seed: 1 });
  expect(values.every((value) => value >= 1 && value < 2)).toBe(true);
  expect(meanOf(values)).toBeCloseTo(1.5, 1);
});

it('takes type and shape from an input, and differs in each call without a seed', () => {
  const like = tensor('float64', [0, 0], [2, 1]);
  expect(run('RandomUniformLike', [like]).type).toEqual(like.type);
  expect(compute('RandomNormalLike', [like])).not.toEqual(compute('RandomNormalLike', [like]));
});
