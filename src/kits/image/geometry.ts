/** Changing the size of a picture. */
import { oneOf, readOptions } from '../../arguments/index.js';
import { ArgumentError, DTypeError, ShapeError } from '../../ir/errors.js';
import { isFloat, range } from '../arrays.js';
import { atLeast, dimOf, toSize, toSizes, withKnownShape } from '../internals.js';
import { nx, type ArrayLike, type NDArray, type ShapeLike, type SizeLike } from '../library.js';
import {
  larger,
  minus,
  over,
  padAxis,
  plus,
  sizeArray,
  sizesOf,
  smaller,
  times,
  type Size,
} from '../sizes.js';
import { readBoxes } from '../nn/boxes.js';
import { readPicture, type LayoutOptions, type Picture } from './layout.js';
import { exact, interpolate, pickNearest, toBytes, type Interpolation, type Preset } from './resample.js';

/** How pixels are resampled. */
export interface SamplingOptions extends LayoutOptions {
  /** By default `'bilinear'`. */
  interpolation?: Interpolation;
  /** By default `'pillow'` for `resize`, and `'opencv'` for `letterbox`. */
  preset?: Preset;
}

/** The options of `resize`. */
export interface ResizeOptions extends SamplingOptions {
  /** When resizing by the short side: a limit for the long one. */
  maxSize?: SizeLike;
}

/** The options of `letterbox`. */
export interface LetterboxOptions extends SamplingOptions {
  /** The value of the margins; by default YOLO's grey, 114, or 114 / 255 in a float picture. */
  fill?: number;
  /** Whether the picture goes in the middle, the default, or at the top left. */
  center?: boolean;
  /** Whether a small picture is enlarged; by default true. */
  scaleUp?: boolean;
}

/** Where `letterbox` put a picture: its point `[x, y]` is now at `[x, y] * scale + offset`. */
export interface Placement {
  /** float32 `[x, y]`. */
  scale: NDArray;
  /** float32 `[x, y]`. */
  offset: NDArray;
}

const positive = (size: Size): Size =>
  atLeast(size, 1, () => new ShapeError('a height or width must be at least 1.'));

/** `[height, width]`, or one size. */
function readSizes(size: ShapeLike): Size[] {
  const sizes = toSizes(size);
  if (sizes.length === 1 || sizes.length === 2) return sizes.map(positive);
  throw new ShapeError(`the size must be [height, width] or one number, not ${sizes.length} numbers.`);
}

/** `[height, width]`, where one size means a square. */
function readBox(size: ShapeLike): Size[] {
  const [height, width = height] = readSizes(size);
  return [height, width];
}

const withSizes = (x: NDArray, axes: readonly number[], sizes: readonly Size[]): NDArray =>
  withKnownShape(
    x,
    x.shape.map((dim, axis) => (axes.includes(axis) ? dimOf(sizes[axes.indexOf(axis)]) : dim)),
  );

function resampled(
  { x, axes }: Picture,
  from: readonly Size[],
  to: readonly Size[],
  options: SamplingOptions,
): NDArray {
  const method = oneOf('interpolation', options.interpolation ?? 'bilinear', [
    'nearest',
    'bilinear',
    'bicubic',
  ]);
  const preset = oneOf('preset', options.preset ?? 'pillow', ['pillow', 'opencv']);
  if (method !== 'nearest' && x.dtype !== 'uint8' && !isFloat(x.dtype))
    throw new DTypeError(`only uint8 and floats can be interpolated. Convert with astype, or use 'nearest'.`);
  const resizes = axes.map((axis, i) => ({ axis, from: from[i], to: to[i] })).filter((s) => s.from !== s.to);
  // Pillow's rounding makes its order, the width first, part of the result. Otherwise rows are the cheaper to drop.
  if (preset === 'pillow' && method !== 'nearest') resizes.reverse();
  const y = resizes.reduce(
    (a, change) =>
      method === 'nearest'
        ? pickNearest(a, change, preset)
        : interpolate(a, change, method === 'bicubic', preset),
    x,
  );
  return withSizes(y.dtype !== x.dtype && x.dtype === 'uint8' ? toBytes(y) : y.astype(x.dtype), axes, to);
}

/** torchvision's sizes: the long side is rounded down. */
function byShortSide(from: readonly Size[], wanted: Size, maxSize: SizeLike | undefined): Size[] {
  const [least, greatest] = [smaller(from[0], from[1]), larger(from[0], from[1])];
  let [short, long] = [wanted, over(times(wanted, greatest), least)];
  if (maxSize !== undefined) {
    const limited = smaller(long, positive(toSize(maxSize)));
    [short, long] = [larger(over(times(limited, short), long), 1), limited];
  }
  return from.map((side) =>
    toSize(nx.where(sizeArray(side).eq(sizeArray(least)), sizeArray(short), sizeArray(long))),
  );
}

/**
 * A picture at `[height, width]`, or, given one size, scaled so that its short side has it. Sizes may be traced.
 *
 * @remarks Each channel is resized on its own. Pillow weights RGBA by its alpha, so it differs where a picture is not opaque.
 */
export function resize(image: ArrayLike, size: ShapeLike, options?: Interpolation | ResizeOptions): NDArray {
  const { maxSize, ...given } = readOptions<ResizeOptions>(
    ['interpolation', 'preset', 'layout', 'maxSize'],
    options,
  );
  const picture = readPicture(image, given.layout);
  const [from, to] = [sizesOf(picture.x, picture.axes).map(positive), readSizes(size)];
  if (to.length === 2 && maxSize !== undefined)
    throw new ArgumentError('maxSize goes with the size of the short side, not with [height, width].');
  return resampled(picture, from, to.length === 2 ? to : byShortSide(from, to[0], maxSize), given);
}

/** Pads a picture up to `to`. An odd pixel goes after it. */
function padTo(
  { x, axes }: Picture,
  from: readonly Size[],
  to: readonly Size[],
  center: boolean,
  fill?: NDArray,
): [padded: NDArray, before: Size[]] {
  const gaps = to.map((size, i) => larger(minus(size, from[i]), 0));
  const before = gaps.map((gap) => (center ? over(gap, 2) : 0));
  const padded = axes.reduce((y, axis, i) => padAxis(y, axis, before[i], minus(gaps[i], before[i]), fill), x);
  return [withSizes(padded, axes, to), before];
}

/** The middle `[height, width]` of a picture, or a square. As in torchvision, a smaller picture is padded with zeros. */
export function centerCrop(image: ArrayLike, size: ShapeLike, options?: LayoutOptions): NDArray {
  const { x, axes } = readPicture(image, readOptions<LayoutOptions>(['layout'], options).layout);
  const [from, to] = [sizesOf(x, axes), readBox(size)];
  const spans = axes.map((_, i) => {
    const excess = larger(minus(from[i], to[i]), 0);
    // Half of the excess, with a half rounded to the even side as Python does.
    const start = plus(over(plus(excess, 1), 4), over(plus(excess, 2), 4));
    return { start, stop: plus(start, to[i]) };
  });
  return padTo({ x: x.slice(...range(axes[0]).map(() => ':'), ...spans), axes }, from, to, true)[0];
}

/** A picture scaled to fit `[height, width]`, or a square, and padded to fill it, as YOLO models expect. */
export function letterbox(
  image: ArrayLike,
  size: ShapeLike,
  options?: LetterboxOptions,
): Placement & { image: NDArray } {
  const given = readOptions<LetterboxOptions>(
    ['interpolation', 'preset', 'layout', 'fill', 'center', 'scaleUp'],
    options,
  );
  const { x, axes } = readPicture(image, given.layout);
  const {
    preset = 'opencv',
    fill = isFloat(x.dtype) ? 114 / 255 : 114,
    center = true,
    scaleUp = true,
  } = given;
  const [from, to] = [sizesOf(x, axes).map(positive), readBox(size)];
  const fit = nx.minimum(exact(to[0]).div(exact(from[0])), exact(to[1]).div(exact(from[1])));
  const ratio = scaleUp ? fit : nx.minimum(fit, 1);
  const inner = from.map((side) => larger(toSize(exact(side).mul(ratio).round().astype('int64')), 1));
  const scaled = resampled({ x, axes }, from, inner, { ...given, preset });
  const [padded, before] = padTo({ x: scaled, axes }, inner, to, center, nx.array(fill, x.dtype));
  const point = (sizes: readonly Size[]): NDArray =>
    nx.stack(sizes.toReversed().map(sizeArray)).astype('float32');
  return { image: padded, scale: point(inner).div(point(from)), offset: point(before) };
}

/** Boxes `[..., 4]`, as corners `x1, y1, x2, y2` in a letterboxed picture, in the pixels of the original. */
export function unletterbox(boxes: ArrayLike, placement: Placement): NDArray {
  const { scale, offset } = { ...placement };
  if (!scale || !offset) throw new ArgumentError('the second argument must be the result of letterbox.');
  return nx.divide(nx.subtract(readBoxes(boxes), nx.concat([offset, offset])), nx.concat([scale, scale]));
}
