/**
 * Resampling one axis by the arithmetic of Pillow or OpenCV. The Resize operator cannot stand in: it antialiases only
 * from opset 18, and places samples in float32, so that at a tie it picks another pixel or rounds the other way.
 */
import { toSize } from '../internals.js';
import { nx, op, type NDArray } from '../library.js';
import { minus, over, plus, product, sizeArray, sizesOf, sliceAxis, times, type Size } from '../sizes.js';

/** How values between pixels are found. */
export type Interpolation = 'nearest' | 'bilinear' | 'bicubic';

/** Whose results to match. Pillow antialiases when it shrinks; OpenCV does not. */
export type Preset = 'pillow' | 'opencv';

/** One axis to resample, and its sizes before and after. */
export interface AxisResize {
  readonly axis: number;
  readonly from: Size;
  readonly to: Size;
}

/** A size as a float64 scalar. */
export const exact = (size: Size): NDArray => sizeArray(size).astype('float64');

const steps = (count: Size): NDArray => nx.arange(count, { dtype: 'float64' });

/** The nearest bytes, with halves rounded up. */
export const toBytes = (x: NDArray): NDArray => x.add(0.5).clip(0, 255).astype('uint8');

/** The nearest pixel to each place. Each library's own order of operations decides the ties. */
export function pickNearest(x: NDArray, { axis, from, to }: AxisResize, preset: Preset): NDArray {
  const places =
    preset === 'pillow'
      ? nx.cumsum(nx.minimum(steps(to).add(0.5), 1).mul(exact(from).div(exact(to))))
      : steps(to).mul(nx.divide(1, exact(to).div(exact(from))));
  return x.take(places.clip(0, exact(minus(from, 1))).astype('int64'), axis);
}

/** Keys' cubic filter, whose slope at distance 1 is `a`. */
function cubic(distance: NDArray, a: number): NDArray {
  const t = nx.minimum(distance, 2);
  const linear = t.mul(a + 2).sub(a + 3);
  const near = linear.mul(t).mul(t).add(1);
  const far = t.sub(5).mul(t).add(8).mul(t).sub(4).mul(a);
  return nx.where(t.lt(1), near, far);
}

/** For each group of outputs, the pixels that it reads, `[groups, taps]`, and their weights, `[groups, group, taps]`. */
function filterTaps(
  { from, to }: AxisResize,
  group: number,
  bicubic: boolean,
  preset: Preset,
): { groups: Size; pixels: NDArray; weights: NDArray } {
  const scale = exact(from).div(exact(to));
  const width = preset === 'pillow' ? nx.maximum(scale, 1) : exact(1);
  const radius = width.mul(bicubic ? 2 : 1);
  const groups = over(plus(to, group - 1), group);
  // The last group is filled up with copies of the last output.
  const outputs = nx.minimum(steps(times(groups, group)), exact(minus(to, 1))).reshape([groups, group, 1]);
  const centres = outputs.add(0.5).mul(scale);
  const first = centres.slice(':, :1').sub(radius).add(0.5).floor();
  const span = nx.add(radius.mul(2), scale.mul(group - 1)).ceil();
  const taps = first.add(steps(toSize(span.astype('int64'))));
  const inside = taps.clip(0, exact(minus(from, 1)));
  const distance = taps.sub(centres).add(0.5).mul(nx.divide(1, width)).abs();
  let weights: NDArray = bicubic
    ? cubic(distance, preset === 'pillow' ? -0.5 : -0.75)
    : nx.maximum(nx.subtract(1, distance), 0);
  // Past the edge OpenCV repeats the last pixel, and Pillow shares the weight out among the others.
  if (preset === 'pillow') {
    weights = weights.mul(taps.eq(inside).astype('float64'));
    weights = weights.div(weights.sum({ axis: 2, keepdims: true }));
  }
  return { groups, pixels: inside.squeeze(1).astype('int64'), weights };
}

/** Neighbouring outputs of a widened filter read mostly the same pixels, so this many share one copy of them. */
const GROUP = 8;
/** Pillow's weights have 22 bits. Half of them, times a byte, still sum exactly in float32. */
const [ONE, HALF] = [2 ** 22, 2 ** 11];

/** Pillow's fixed-point sums of bytes, to the bit. */
function fixedPointSums(weights: NDArray, pixels: NDArray): NDArray {
  const whole = weights.sign().mul(nx.floor(weights.abs().mul(ONE).add(0.5)));
  const high = whole.div(HALF).round();
  const halves = nx.concat([high, whole.sub(high.mul(HALF))], 1).astype('float32');
  const sums = halves.matmul(pixels.astype('float32'));
  const carry = nx.floor(sliceAxis(sums, 1, GROUP).mul(1 / HALF));
  return toBytes(nx.add(sliceAxis(sums, 1, 0, GROUP), carry).mul(1 / HALF));
}

/** Interpolates along one axis. Bytes stay bytes under Pillow, which rounds after each axis; all else becomes floats. */
export function interpolate(x: NDArray, change: AxisResize, bicubic: boolean, preset: Preset): NDArray {
  const fixedPoint = x.dtype === 'uint8' && preset === 'pillow';
  const group = fixedPoint ? GROUP : 1;
  const { groups, pixels, weights } = filterTaps(change, group, bicubic, preset);
  const { axis, from, to } = change;
  const sizes = sizesOf(x);
  const [outer, inner] = [product(sizes.slice(0, axis)), product(sizes.slice(axis + 1))];
  // With the axis in front, each pixel read is a whole row of memory. Runtimes transpose plain matrices fastest.
  const moved = outer === 1 ? x : x.reshape([outer, times(from, inner)]).transpose();
  const read = op.Gather(moved.reshape([from, times(inner, outer)]), pixels);
  const float = x.dtype === 'float64' ? 'float64' : 'float32';
  const sums = fixedPoint ? fixedPointSums(weights, read) : weights.astype(float).matmul(read.astype(float));
  const rows = fixedPoint
    ? sliceAxis(sums.reshape([times(groups, group), times(inner, outer)]), 0, 0, to)
    : sums;
  const restored = outer === 1 ? rows : rows.reshape([times(to, inner), outer]).transpose();
  return restored.reshape(sizes.with(axis, to));
}
