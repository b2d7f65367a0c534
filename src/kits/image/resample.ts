/**
 * Resampling one axis by the arithmetic of Pillow or OpenCV. The Resize operator cannot stand in: it antialiases only
 * from opset 18, and places samples in float32, so that at a tie it picks another pixel or rounds the other way.
 */
import { range } from '../arrays.js';
import { composite, toSize } from '../internals.js';
import { nx, op, type DType, type NDArray } from '../library.js';
import { productMisses, quotient, reciprocal, sumsFallShort } from './ties.js';
import {
  larger,
  minus,
  over,
  plus,
  product,
  sizeArray,
  sizesOf,
  sliceAxis,
  times,
  type Size,
} from '../sizes.js';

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

/** The nearest bytes, with halves rounded up. */
export const toBytes = (x: NDArray): NDArray => x.add(0.5).clip(0, 255).astype('uint8');

/** The nearest pixel to each place, by each library's own order of operations, which decides the ties. */
function nearestPixels(from: number, to: number, preset: Preset): number[] {
  const step = preset === 'pillow' ? from / to : 1 / (to / from);
  let sum = 0;
  return range(to).map((i) =>
    Math.min(Math.floor(preset === 'pillow' ? (sum += i === 0 ? step / 2 : step) : i * step), from - 1),
  );
}

/** The same for traced sizes. */
function tracedNearestPixels(from: NDArray, to: NDArray, count: Size, preset: Preset): NDArray {
  const steps = preset === 'pillow' ? nx.arange(count).mul(2).add(1) : nx.arange(count);
  const [places, unit] = [steps.mul(from), preset === 'pillow' ? to.mul(2) : to];
  const pixels = op.Div(places, unit);
  return composite('rounding', {
    exact: () => {
      const short =
        preset === 'pillow'
          ? sumsFallShort(quotient(from, to), steps)
          : productMisses(reciprocal(quotient(to, from)), pixels).below;
      return op.Div(places.sub(short.astype('int64')), unit);
    },
    native: () => pixels,
  });
}

export function pickNearest(x: NDArray, { axis, from, to }: AxisResize, preset: Preset): NDArray {
  const pixels =
    typeof from === 'number' && typeof to === 'number'
      ? nx.array(nearestPixels(from, to, preset), 'int64')
      : tracedNearestPixels(sizeArray(from), sizeArray(to), to, preset);
  return op.Gather(x, pixels, { axis });
}

/** Keys' cubic filter, whose slope at distance 1 is `a`. */
function cubic(distance: NDArray, a: number): NDArray {
  const t = nx.minimum(distance, 2);
  const linear = t.mul(a + 2).sub(a + 3);
  const near = linear.mul(t).mul(t).add(1);
  const far = t.sub(5).mul(t).add(8).mul(t).sub(4).mul(a);
  return nx.where(t.lt(1), near, far);
}

/** Pillow's cubic filter at `distance / unit`, in integers: a multiple of it that is below 2^39. */
function wholeCubic(distance: NDArray, unit: Size): NDArray {
  // The cube must fit in int64, which costs digits only for a side of over half a million pixels.
  const coarse = sizeArray(plus(over(unit, 2 ** 20), 1));
  const [n, d] = [op.Div(distance, coarse), op.Div(sizeArray(unit), coarse)];
  const [rest, end] = [d.sub(n), d.mul(2).sub(n)];
  const near = d.add(n).mul(d.mul(2)).sub(n.mul(n).mul(3));
  const factor = nx.where(rest.gt(0), near, nx.where(end.gt(0), end.mul(end), 0));
  return op.Div(rest.mul(factor), op.Div(d.mul(d).mul(d), 2 ** 38).add(1));
}

/** What the groups of outputs read. Places are whole numbers, in which a pixel is `2 * to` long. */
interface Taps {
  readonly groups: Size;
  /** `[groups, taps]`. */
  readonly pixels: NDArray;
  /** From each output to each pixel, `[groups, group, taps]`. */
  readonly distance: NDArray;
  /** The distance that is 1 to the filter. */
  readonly unit: Size;
  /** Whether each tap is in the picture. Past the edge OpenCV repeats the last pixel, and Pillow leaves the tap out. */
  readonly inside: NDArray;
}

/** Division by what is known to be positive. Saying so spares the guard against 0. */
const divided = (a: NDArray, by: Size): NDArray => op.Div(a, op.Max(sizeArray(by), 1));

function filterTaps({ from, to }: AxisResize, group: number, bicubic: boolean, preset: Preset): Taps {
  const pixel = times(to, 2);
  const unit = preset === 'pillow' ? times(larger(from, to), 2) : pixel;
  const reach = bicubic ? 2 : 1;
  const radius = times(unit, reach);
  const groups = over(plus(to, group - 1), group);
  const centres = nx
    .arange(1, times(groups, 2 * group), 2)
    .mul(sizeArray(from))
    .reshape([-1, group, 1]);
  // Div truncates, so Pillow's window may start a pixel late, but only where that pixel is outside the picture.
  const first =
    preset === 'pillow'
      ? divided(centres.slice(':, :1').add(sizeArray(minus(to, radius))), pixel)
      : divided(centres.add(sizeArray(to)), pixel).sub(reach);
  const span =
    preset === 'pillow'
      ? toSize(divided(sizeArray(plus(radius, times(from, group - 1))), to).add(1))
      : 2 * reach;
  const taps = first.add(nx.arange(span));
  const pixels = taps.astype('int32').clip(0, sizeArray(minus(from, 1)).astype('int32'));
  return {
    groups,
    pixels: pixels.squeeze(1),
    distance: taps.mul(2).add(1).mul(sizeArray(to)).sub(centres).abs(),
    unit,
    inside: taps.astype('int32').eq(pixels),
  };
}

function floatWeights(
  { distance, unit, inside }: Taps,
  bicubic: boolean,
  preset: Preset,
  dtype: DType,
): NDArray {
  const length = sizeArray(unit).astype(dtype);
  const weights = bicubic
    ? cubic(distance.astype(dtype).div(length), preset === 'pillow' ? -0.5 : -0.75)
    : nx.maximum(length.sub(distance.astype(dtype)), 0);
  if (preset === 'opencv') return bicubic ? weights : weights.div(length);
  const kept = weights.mul(inside.astype(dtype));
  return kept.div(kept.sum({ axis: 2, keepdims: true }));
}

/** Neighbouring outputs of a widened filter read mostly the same pixels, so this many share one copy of them. */
const GROUP = 8;
/** Pillow's weights have 22 bits. Half of them, times a byte, still sum exactly in float32. */
const [ONE, HALF] = [2 ** 22, 2 ** 11];

/** Pillow's weights, as whole numbers in float32. Halves are rounded away from 0. */
function fixedPointWeights({ distance, unit, inside }: Taps, bicubic: boolean): NDArray {
  const weights = bicubic ? wholeCubic(distance, unit) : sizeArray(unit).sub(distance);
  const kept = nx.where(bicubic ? inside : inside.and(weights.gt(0)), weights, 0);
  const total = kept.cumsum(2).slice('..., -1:');
  // The outputs that only fill up the last group may have no weight at all.
  const doubled = divided(kept.mul(2 * ONE), total).astype('float32');
  return bicubic ? doubled.sign().mul(doubled.abs().mul(0.5).ceil()) : doubled.mul(0.5).ceil();
}

/** Pillow's fixed-point sums of bytes, to the bit. */
function fixedPointSums(whole: NDArray, pixels: NDArray): NDArray {
  const high = whole.div(HALF).round();
  const halves = nx.concat([high, whole.sub(high.mul(HALF))], 1);
  const sums = halves.matmul(pixels.astype('float32'));
  const carry = nx.floor(sliceAxis(sums, 1, GROUP).mul(1 / HALF));
  return toBytes(nx.add(sliceAxis(sums, 1, 0, GROUP), carry).mul(1 / HALF));
}

/** Interpolates along one axis. Bytes stay bytes under Pillow, which rounds after each axis; all else becomes floats. */
export function interpolate(x: NDArray, change: AxisResize, bicubic: boolean, preset: Preset): NDArray {
  const fixedPoint = x.dtype === 'uint8' && preset === 'pillow';
  const group = fixedPoint ? GROUP : 1;
  const taps = filterTaps(change, group, bicubic, preset);
  const { groups, pixels } = taps;
  const { axis, from, to } = change;
  const sizes = sizesOf(x);
  const [outer, inner] = [product(sizes.slice(0, axis)), product(sizes.slice(axis + 1))];
  // With the axis in front, each pixel read is a whole row of memory. Runtimes transpose plain matrices fastest.
  const moved = outer === 1 ? x : x.reshape([outer, times(from, inner)]).transpose();
  const read = op.Gather(moved.reshape([from, times(inner, outer)]), pixels);
  const float = x.dtype === 'float64' ? 'float64' : 'float32';
  const sums = fixedPoint
    ? fixedPointSums(fixedPointWeights(taps, bicubic), read)
    : floatWeights(taps, bicubic, preset, float).matmul(read.astype(float));
  const rows = fixedPoint
    ? sliceAxis(sums.reshape([times(groups, group), times(inner, outer)]), 0, 0, to)
    : sums;
  const restored = outer === 1 ? rows : rows.reshape([times(to, inner), outer]).transpose();
  return restored.reshape(sizes.with(axis, to));
}
