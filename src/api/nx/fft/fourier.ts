/**
 * Discrete Fourier transforms, as in NumPy and the Array API.
 *
 * @module
 */
import { oneOf, readOptions } from '../../../arguments/index.js';
import { ArgumentError, DTypeError, range, ShapeError } from '../../../ir/index.js';
import { apply, fromPairs, fromParts, partsOf, toPairs } from '../../array/apply.js';
import { axesOf, axisOf, type Axes } from '../../array/axes.js';
import { cast, floating, promote, real, toNDArray, type ArrayLike } from '../../array/coerce.js';
import { isComplex, partType, type DType, type FloatDType } from '../../array/dtypes.js';
import { describe, NDArray } from '../../array/ndarray.js';
import {
  minus,
  over,
  plus,
  positions,
  product,
  sizeArray,
  sizeAt,
  sizeVector,
  times,
  toSize,
  type Size,
  type SizeLike,
} from '../../array/sizes.js';
import { divide, multiply } from '../elementwise/arithmetic.js';
import { conj } from '../elementwise/complex.js';
import * as o from '../elementwise/operators.js';
import { roll } from '../shape/rearrange.js';
import { sampled } from './windows.js';

/** Which direction divides by the number of points; with `ortho` each divides by its root. */
type Norm = 'backward' | 'ortho' | 'forward';

/** The sign of the exponent: `forward` is minus. */
type Direction = 'forward' | 'backward';

/** An axis to transform. The input is cut or padded with zeros to `length`, if there is one. */
interface Step {
  readonly axis: number;
  readonly length?: Size;
}

function forward(x: NDArray, steps: readonly Step[], onesided: boolean): NDArray {
  let pairs = isComplex(x.dtype) ? toPairs(x) : apply('Unsqueeze', [x, [x.ndim]]);
  steps.toReversed().forEach(({ axis, length }, i) => {
    const points = length === undefined || length === pairs.shape[axis] ? undefined : sizeArray(length);
    pairs = apply('DFT', [pairs, points, axis], onesided && i === 0 ? { onesided: 1 } : undefined);
  });
  return fromPairs(pairs);
}

function swapped(z: NDArray): NDArray {
  const [re, im] = partsOf(z);
  return fromParts(im, re);
}

/** The sums with no scaling. Exchanging the parts before and after reverses the direction, and costs no node. */
function sums(x: NDArray, steps: readonly Step[], direction: Direction, onesided = false): NDArray {
  if (direction === 'forward') return forward(x, steps, onesided);
  return isComplex(x.dtype) ? swapped(forward(swapped(x), steps, false)) : conj(forward(x, steps, onesided));
}

/** What the sums are divided by, if anything. */
function divisor(x: NDArray, steps: readonly Step[], direction: Direction, norm: Norm): NDArray | undefined {
  if (norm !== 'ortho' && norm !== direction) return undefined;
  const points = product(steps.map(({ axis, length }) => length ?? sizeAt(x, axis)));
  const count = cast(sizeArray(points), partType(x.dtype));
  return norm === 'ortho' ? o.sqrt(count) : count;
}

/** A transform with a complex result. With `onesided`, `x` is real and the last step keeps half of its frequencies. */
function toComplex(
  x: NDArray,
  steps: readonly Step[],
  direction: Direction,
  norm: Norm,
  onesided: boolean,
): NDArray {
  const result = sums(x, steps, direction, onesided);
  const count = divisor(x, steps, direction, norm);
  return count ? divide(result, count) : result;
}

/** How often each of `bins` frequencies occurs in the whole spectrum: all twice, but for the first and the middle. */
function multiplicity(bins: Size, length: Size, dtype: DType): NDArray {
  const twice = o.mul(positions(bins), 2);
  const single = o.or(o.eq(twice, 0), o.eq(twice, sizeArray(length)));
  return o.sub(2, cast(single, dtype));
}

/**
 * A transform of half of a conjugate-symmetric input, whose result is real. A frequency and its mirror image add up
 * to twice the real part of one, so the missing half need not be built. The last step must have a length.
 */
function toReal(x: NDArray, steps: readonly Step[], direction: Direction, norm: Norm): NDArray {
  const { axis, length } = steps.at(-1) as Required<Step>;
  const others = steps.slice(0, -1);
  const bins = plus(over(length, 2), 1);
  const half = bins === x.shape[axis] ? x : apply('Slice', [x, [0], sizeVector([bins]), [axis]]);
  const partial = others.length > 0 ? sums(half, others, direction) : half;
  const count = divisor(x, steps, direction, norm);
  const weights = multiplicity(sizeAt(partial, axis), length, partType(x.dtype));
  const column = [-1, ...x.shape.slice(axis + 1).map(() => 1)];
  const scaled = count ? o.div(weights, count) : weights;
  const weighted = multiply(partial, column.length > 1 ? apply('Reshape', [scaled, column]) : scaled);
  return partsOf(sums(weighted, [{ axis, length }], direction))[0];
}

/** The options of a transform along one axis. */
export interface FftOptions {
  /** The number of points, to which the input is cut or padded with zeros. It may be traced. */
  n?: SizeLike;
  /** By default the last. */
  axis?: number;
  /** Which direction is scaled: by default `backward`, the inverse. */
  norm?: Norm | null;
}

/** The options of a transform along several axes. */
export interface FftnOptions {
  /** The number of points along each axis; -1 is the input's own size. */
  s?: readonly SizeLike[] | null;
  /** By default the last `s.length`, or without `s` all of them. */
  axes?: readonly number[] | null;
  /** Which direction is scaled: by default `backward`, the inverse. */
  norm?: Norm | null;
}

/** What a transform reads: any numbers, real numbers, or half of a conjugate-symmetric sequence. */
type Kind = 'complex' | 'real' | 'half';

interface Plan {
  readonly x: NDArray;
  readonly steps: readonly Step[];
  readonly norm: Norm | null | undefined;
}

function alongAxis(input: ArrayLike, options: SizeLike | FftOptions | undefined): Plan {
  const { n, axis = -1, norm } = readOptions<FftOptions>(['n', 'axis', 'norm'], options);
  const [x] = promote([input], floating);
  return { x, norm, steps: [{ axis: axisOf(x, axis), length: n === undefined ? undefined : toSize(n) }] };
}

function alongAxes(input: ArrayLike, options: FftnOptions['s'] | FftnOptions, usualCount?: number): Plan {
  const { s, axes, norm } = readOptions<FftnOptions>(['s', 'axes', 'norm'], options);
  const [x] = promote([input], floating);
  if (![s, axes].every((list) => list === undefined || Array.isArray(list))) {
    throw new ArgumentError('s and axes must be lists, as in { s: [8, 8], axes: [0, 1] }.');
  }
  const count = usualCount ?? s?.length ?? x.ndim;
  const chosen = (axes ?? range(count).map((i) => i - count)).map((axis) => axisOf(x, axis));
  if (s && s.length !== chosen.length) {
    throw new ArgumentError(`s has ${s.length} sizes for ${chosen.length} axes. Give one for each.`);
  }
  const lengths = chosen.map((axis, i) => (s ? (s[i] === -1 ? sizeAt(x, axis) : toSize(s[i])) : undefined));
  return { x, norm, steps: chosen.map((axis, i) => ({ axis, length: lengths[i] })) };
}

function checkPoints(x: NDArray, axis: number, points: Size | string | null): void {
  if (typeof points !== 'number' || points >= 1) return;
  throw new ShapeError(
    `a transform needs at least one point, not ${points}, along axis ${axis} of ${describe(x)}.`,
  );
}

function run(plan: Plan, kind: Kind, direction: Direction): NDArray {
  const norm = oneOf('norm', plan.norm ?? 'backward', ['backward', 'ortho', 'forward']);
  const x = plan.x.dtype === 'float16' ? cast(plan.x, 'float32') : plan.x;
  if (kind === 'real' && isComplex(x.dtype)) {
    throw new DTypeError('this transform takes real numbers. Use the complex one, or nx.real first.');
  }
  const steps = [...plan.steps];
  const last = steps.pop();
  if (!last && kind === 'complex') return plan.x;
  if (!last) throw new ShapeError(`there is no axis of ${describe(x)} to transform. Give at least one.`);
  const whole = (): Size => times(minus(sizeAt(x, last.axis), 1), 2);
  steps.push(kind === 'half' ? { axis: last.axis, length: last.length ?? whole() } : last);
  const repeated = new Set(steps.map(({ axis }) => axis)).size < steps.length;
  if (repeated && kind !== 'complex') throw new ShapeError('an axis is named twice. List each once.');
  for (const { axis, length } of steps) checkPoints(x, axis, length ?? x.shape[axis]);
  if (kind !== 'half') return toComplex(x, steps, direction, norm, kind === 'real');
  const result = toReal(x, steps, direction, norm);
  return plan.x.dtype === 'float16' ? cast(result, 'float16') : result;
}

/** The discrete Fourier transform along one axis, of any length. */
export function fft(x: ArrayLike, options?: SizeLike | FftOptions): NDArray {
  return run(alongAxis(x, options), 'complex', 'forward');
}

/** The inverse of `fft`. */
export function ifft(x: ArrayLike, options?: SizeLike | FftOptions): NDArray {
  return run(alongAxis(x, options), 'complex', 'backward');
}

/** The transform of real numbers: the `n / 2 + 1` frequencies that are not negative. */
export function rfft(x: ArrayLike, options?: SizeLike | FftOptions): NDArray {
  return run(alongAxis(x, options), 'real', 'forward');
}

/** The inverse of `rfft`: `n` real numbers, by default `2 * (m - 1)` for `m` frequencies. */
export function irfft(x: ArrayLike, options?: SizeLike | FftOptions): NDArray {
  return run(alongAxis(x, options), 'half', 'backward');
}

/** The real transform of a conjugate-symmetric signal, given its first half. */
export function hfft(x: ArrayLike, options?: SizeLike | FftOptions): NDArray {
  return run(alongAxis(x, options), 'half', 'forward');
}

/** The inverse of `hfft`. */
export function ihfft(x: ArrayLike, options?: SizeLike | FftOptions): NDArray {
  return run(alongAxis(x, options), 'real', 'backward');
}

/** The transform along several axes, by default all. */
export function fftn(x: ArrayLike, options?: FftnOptions['s'] | FftnOptions): NDArray {
  return run(alongAxes(x, options), 'complex', 'forward');
}

/** The inverse of `fftn`. */
export function ifftn(x: ArrayLike, options?: FftnOptions['s'] | FftnOptions): NDArray {
  return run(alongAxes(x, options), 'complex', 'backward');
}

/** The transform of real numbers along several axes, by default all; the last is halved as in `rfft`. */
export function rfftn(x: ArrayLike, options?: FftnOptions['s'] | FftnOptions): NDArray {
  return run(alongAxes(x, options), 'real', 'forward');
}

/** The inverse of `rfftn`. */
export function irfftn(x: ArrayLike, options?: FftnOptions['s'] | FftnOptions): NDArray {
  return run(alongAxes(x, options), 'half', 'backward');
}

/** The transform along two axes, by default the last two. */
export function fft2(x: ArrayLike, options?: FftnOptions['s'] | FftnOptions): NDArray {
  return run(alongAxes(x, options, 2), 'complex', 'forward');
}

/** The inverse of `fft2`. */
export function ifft2(x: ArrayLike, options?: FftnOptions['s'] | FftnOptions): NDArray {
  return run(alongAxes(x, options, 2), 'complex', 'backward');
}

/** The transform of real numbers along two axes, by default the last two; the last is halved as in `rfft`. */
export function rfft2(x: ArrayLike, options?: FftnOptions['s'] | FftnOptions): NDArray {
  return run(alongAxes(x, options, 2), 'real', 'forward');
}

/** The inverse of `rfft2`. */
export function irfft2(x: ArrayLike, options?: FftnOptions['s'] | FftnOptions): NDArray {
  return run(alongAxes(x, options, 2), 'half', 'backward');
}

/** The options of `fftfreq` and `rfftfreq`. */
export interface FrequencyOptions {
  /** The time between samples; by default 1. */
  d?: number | NDArray;
  /** By default float32, or float64 if `d` is a float64 array. */
  dtype?: FloatDType;
}

function frequencies(
  n: SizeLike,
  options: number | NDArray | FrequencyOptions | undefined,
  cycles: (points: Size) => NDArray,
): NDArray {
  const { d = 1, dtype } = readOptions<FrequencyOptions>(['d', 'dtype'], options);
  const points = toSize(n);
  if (typeof points === 'number' && points < 1)
    throw new ArgumentError(`n must be at least 1, not ${points}.`);
  const [spacing] = promote([d], (own) => (d instanceof NDArray ? real(own) : 'float64'));
  if (spacing.ndim > 0) throw new ShapeError(`d must be a scalar, not ${describe(spacing)}.`);
  if (o.knownTo(spacing, (value) => value === 0)) throw new ArgumentError('d must not be 0.');
  const usual = d instanceof NDArray && d.dtype === 'float64' ? 'float64' : 'float32';
  return sampled(cycles(points), dtype ?? usual, (k) =>
    o.div(k, o.mul(cast(sizeArray(points), k.dtype), cast(spacing, k.dtype))),
  );
}

/** The frequency of each bin of `fft` on `n` points: zero, the positive ones, then the negative ones. */
export function fftfreq(n: SizeLike, options?: number | NDArray | FrequencyOptions): NDArray {
  return frequencies(n, options, (points) => {
    const k = positions(points);
    return o.where(o.lt(k, sizeArray(over(plus(points, 1), 2))), k, o.sub(k, sizeArray(points)));
  });
}

/** The frequency of each bin of `rfft` on `n` points. */
export function rfftfreq(n: SizeLike, options?: number | NDArray | FrequencyOptions): NDArray {
  return frequencies(n, options, (points) => positions(plus(over(points, 2), 1)));
}

function shifted(x: ArrayLike, options: Axes | { axes?: Axes | null } | undefined, sense: 1 | -1): NDArray {
  const { axes } = readOptions<{ axes: Axes }>(['axes'], options);
  const a = toNDArray(x);
  return axesOf(a, axes).reduce((rolled, axis) => roll(rolled, over(sizeAt(a, axis), 2 * sense), axis), a);
}

/** Moves the zero frequency to the middle of some axes, by default all. */
export function fftshift(x: ArrayLike, options?: Axes | { axes?: Axes | null }): NDArray {
  return shifted(x, options, 1);
}

/** The inverse of `fftshift`, which differs from it for odd sizes. */
export function ifftshift(x: ArrayLike, options?: Axes | { axes?: Axes | null }): NDArray {
  return shifted(x, options, -1);
}
