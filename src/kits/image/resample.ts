/**
 * Resampling one axis by the arithmetic of Pillow or OpenCV. The Resize operator cannot stand in: it antialiases only
 * from opset 18, and places samples in float32, so that at a tie it picks another pixel or rounds the other way.
 */
import { apply } from '../../api/array/apply.js';
import { cast } from '../../api/array/coerce.js';
import type { NDArray } from '../../api/array/ndarray.js';
import {
  minus,
  over,
  plus,
  positions,
  product,
  sizeArray,
  sizesOf,
  times,
  toSize,
  type Size,
} from '../../api/array/sizes.js';
import * as o from '../../api/nx/elementwise/operators.js';
import { reduce } from '../../api/nx/reduce/reduction.js';
import { concat } from '../../api/nx/shape/join.js';
import { reshape, transpose } from '../../api/nx/shape/reshape.js';
import { sliceAxis } from '../../api/nx/shape/spans.js';

/** How values between pixels are found. */
export type Interpolation = 'nearest' | 'bilinear' | 'bicubic';

/** Whose results to match. Pillow antialiases when it shrinks; OpenCV does not. */
export type Preset = 'pillow' | 'opencv';

/** One axis to resample, and its sizes before and after. */
export interface Stretch {
  readonly axis: number;
  readonly from: Size;
  readonly to: Size;
}

/** A size as a float64 scalar. */
export const exact = (size: Size): NDArray => cast(sizeArray(size), 'float64');

const steps = (count: Size): NDArray => cast(positions(count), 'float64');
const clamp = (x: NDArray, greatest: o.Term): NDArray => apply('Clip', [x, 0, greatest]);

/** The nearest bytes, with halves rounded up. */
export const toBytes = (x: NDArray): NDArray => cast(clamp(o.add(x, 0.5), 255), 'uint8');

/** The nearest pixel to each place. Each library's own order of operations decides the ties. */
export function pickNearest(x: NDArray, { axis, from, to }: Stretch, preset: Preset): NDArray {
  const places =
    preset === 'pillow'
      ? apply('CumSum', [o.mul(o.min(o.add(steps(to), 0.5), 1), o.div(exact(from), exact(to))), 0])
      : o.mul(steps(to), o.div(1, o.div(exact(to), exact(from))));
  return apply('Gather', [x, cast(clamp(places, exact(minus(from, 1))), 'int64')], { axis });
}

/** Keys' cubic filter, whose slope at distance 1 is `a`. */
function cubic(distance: NDArray, a: number): NDArray {
  const t = o.min(distance, 2);
  const near = o.add(o.mul(o.mul(o.sub(o.mul(t, a + 2), a + 3), t), t), 1);
  const far = o.mul(o.sub(o.mul(o.add(o.mul(o.sub(t, 5), t), 8), t), 4), a);
  return o.where(o.lt(t, 1), near, far);
}

/** For each group of outputs, the pixels that it reads, `[groups, taps]`, and their weights, `[groups, group, taps]`. */
function filterTaps(
  { from, to }: Stretch,
  group: number,
  bicubic: boolean,
  preset: Preset,
): { groups: Size; pixels: NDArray; weights: NDArray } {
  const scale = o.div(exact(from), exact(to));
  const width = preset === 'pillow' ? o.max(scale, 1) : exact(1);
  const radius = o.mul(width, bicubic ? 2 : 1);
  const groups = over(plus(to, group - 1), group);
  // The last group is filled up with copies of the last output.
  const outputs = reshape(o.min(steps(times(groups, group)), exact(minus(to, 1))), [groups, group, 1]);
  const centres = o.mul(o.add(outputs, 0.5), scale);
  const first = o.floor(o.add(o.sub(sliceAxis(centres, 1, 0, 1), radius), 0.5));
  const span = o.ceil(o.add(o.mul(radius, 2), o.mul(scale, group - 1)));
  const taps = o.add(first, steps(toSize(cast(span, 'int64'))));
  const inside = clamp(taps, exact(minus(from, 1)));
  const distance = o.abs(o.mul(o.add(o.sub(taps, centres), 0.5), o.div(1, width)));
  let weights = bicubic ? cubic(distance, preset === 'pillow' ? -0.5 : -0.75) : o.max(o.sub(1, distance), 0);
  // Past the edge OpenCV repeats the last pixel, and Pillow shares the weight out among the others.
  if (preset === 'pillow') {
    weights = o.mul(weights, cast(o.eq(taps, inside), 'float64'));
    weights = o.div(weights, reduce('ReduceSum', weights, { axes: [2], keepdims: true }));
  }
  return { groups, pixels: cast(apply('Squeeze', [inside, [1]]), 'int64'), weights };
}

/** Neighbouring outputs of a widened filter read mostly the same pixels, so this many share one copy of them. */
const GROUP = 8;
/** Pillow's weights have 22 bits. Half of them, times a byte, still sum exactly in float32. */
const HALF = 2 ** 11;

/** Pillow's fixed-point sums of bytes, to the bit. */
function fixedPointSums(weights: NDArray, pixels: NDArray): NDArray {
  const whole = o.mul(o.sign(weights), o.floor(o.add(o.mul(o.abs(weights), HALF * HALF), 0.5)));
  const high = o.round(o.div(whole, HALF));
  const halves = cast(concat([high, o.sub(whole, o.mul(high, HALF))], 1), 'float32');
  const sums = apply('MatMul', [halves, cast(pixels, 'float32')]);
  const carry = o.floor(o.mul(sliceAxis(sums, 1, GROUP), 1 / HALF));
  return toBytes(o.mul(o.add(sliceAxis(sums, 1, 0, GROUP), carry), 1 / HALF));
}

/** Interpolates along one axis. Bytes stay bytes under Pillow, which rounds after each axis; all else becomes floats. */
export function interpolate(x: NDArray, stretch: Stretch, bicubic: boolean, preset: Preset): NDArray {
  const fixedPoint = x.dtype === 'uint8' && preset === 'pillow';
  const group = fixedPoint ? GROUP : 1;
  const { groups, pixels, weights } = filterTaps(stretch, group, bicubic, preset);
  const { axis, from, to } = stretch;
  const sizes = sizesOf(x);
  const [outer, inner] = [product(sizes.slice(0, axis)), product(sizes.slice(axis + 1))];
  // With the axis in front, each pixel read is a whole row of memory. Runtimes transpose plain matrices fastest.
  const moved = outer === 1 ? x : transpose(reshape(x, [outer, times(from, inner)]));
  const read = apply('Gather', [reshape(moved, [from, times(inner, outer)]), pixels]);
  const float = x.dtype === 'float64' ? 'float64' : 'float32';
  const sums = fixedPoint
    ? fixedPointSums(weights, read)
    : apply('MatMul', [cast(weights, float), cast(read, float)]);
  const rows = fixedPoint
    ? sliceAxis(reshape(sums, [times(groups, group), times(inner, outer)]), 0, 0, to)
    : sums;
  return reshape(
    outer === 1 ? rows : transpose(reshape(rows, [times(to, inner), outer])),
    sizes.with(axis, to),
  );
}
