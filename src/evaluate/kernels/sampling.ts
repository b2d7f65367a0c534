/** Sampling an image at the points of a grid, whose coordinates run from -1 to 1 and name the last axis first. */
import { sizeOf, unravel } from '../../ir/index.js';
import { roundEven } from '../arithmetic.js';
import type { Kernel, Kernels } from '../kernel.js';
import { build, doubles, generate, requireFloat } from '../storage.js';
import { stridesOf } from '../walk.js';

/** A place in an image, and its weight in a sample. */
type Tap = readonly [index: number, weight: number];

/** Keys' cubic convolution kernel with a = -0.75, for a distance of at most 2. */
function cubicWeight(distance: number): number {
  const [a, d] = [-0.75, Math.abs(distance)];
  return d <= 1 ? ((a + 2) * d - (a + 3)) * d * d + 1 : a * (((d - 5) * d + 8) * d - 4);
}

const TAPS = {
  nearest: (at: number): Tap[] => [[roundEven(at), 1]],
  linear: (at: number): Tap[] =>
    [0, 1].map((step) => Math.floor(at) + step).map((i) => [i, 1 - Math.abs(at - i)]),
  cubic: (at: number): Tap[] =>
    [-1, 0, 1, 2].map((step) => Math.floor(at) + step).map((i) => [i, cubicWeight(at - i)]),
};

/** Folds a position back and forth between two mirrors. */
function reflect(at: number, low: number, high: number): number {
  const span = high - low;
  return span === 0 ? low : high - Math.abs((Math.abs(at - low) % (2 * span)) - span);
}

const gridSample: Kernel = ([x, grid], c) => {
  const tapsAt = TAPS[c.oneOf('mode', ['linear', 'nearest', 'cubic'])];
  const padding = c.oneOf('padding_mode', ['zeros', 'border', 'reflection']);
  // The ends of the coordinates are the centres of the outer pixels, or else their outer edges.
  const margin = c.flag('align_corners') ? 0 : 0.5;
  const [batches, channels, ...sizes] = x.shape;
  const [strides, pixels, points] = [stridesOf(sizes), sizeOf(sizes), sizeOf(grid.shape.slice(1, -1))];
  const [values, coordinates] = [doubles(x), doubles(grid)];

  function tapsAlong(size: number, coordinate: number): Tap[] {
    const [low, high] = [-margin, size - 1 + margin];
    const at = low + ((coordinate + 1) / 2) * (high - low);
    if (padding === 'zeros') return tapsAt(at).filter(([i]) => !(i < 0 || i >= size));
    if (padding === 'border')
      return tapsAt(at).map(([i, weight]) => [Math.min(Math.max(i, 0), size - 1), weight]);
    return tapsAt(reflect(at, low, high)).map(([i, weight]) => [reflect(i, low, high), weight]);
  }

  return build<number>(requireFloat(x.dtype), c.outputShape(), (out) => {
    for (let point = 0; point < batches * points; point++) {
      const taps = sizes.reduce<Tap[]>(
        (outer, size, axis) =>
          tapsAlong(size, coordinates[(point + 1) * sizes.length - 1 - axis]).flatMap(([i, weight]) =>
            outer.map(([offset, share]): Tap => [offset + i * strides[axis], share * weight]),
          ),
        [[0, 1]],
      );
      const first = Math.floor(point / points) * channels;
      for (let plane = first; plane < first + channels; plane++) {
        let sum = 0;
        for (const [offset, weight] of taps) sum += weight * values[plane * pixels + offset];
        out[plane * points + (point % points)] = sum;
      }
    }
  });
};

const affineGrid: Kernel = ([theta], c) => {
  const [shape, matrices, aligned] = [c.outputShape(), doubles(theta), c.flag('align_corners')];
  const rank = shape.length - 2;
  const coordinate = (i: number, size: number): number =>
    aligned ? (2 * i) / Math.max(size - 1, 1) - 1 : (2 * i + 1) / size - 1;
  return generate(requireFloat(theta.dtype), shape, (position) => {
    const index = unravel(position, shape);
    const row = (index[0] * rank + index[rank + 1]) * (rank + 1);
    let sum = matrices[row + rank];
    for (let k = 0; k < rank; k++) sum += matrices[row + k] * coordinate(index[rank - k], shape[rank - k]);
    return sum;
  });
};

export const samplingKernels: Kernels = { GridSample: gridSample, AffineGrid: affineGrid };
