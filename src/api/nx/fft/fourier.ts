/** The discrete Fourier transforms. float64 and complex128 keep their precision; all else computes as float32. */
import { oneOf, readOptions } from '../../../arguments/index.js';
import { ArgumentError, DTypeError, range, ShapeError } from '../../../ir/index.js';
import { axisOf } from '../../array/axes.js';
import { cast, floating, promote, type ArrayLike } from '../../array/coerce.js';
import { isComplex } from '../../array/dtypes.js';
import { describe, type NDArray } from '../../array/ndarray.js';
import { minus, sizeAt, times, toSize, type Size, type SizeLike } from '../../array/sizes.js';
import { toComplex, toReal, type Direction, type Norm, type Step } from './transform.js';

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
