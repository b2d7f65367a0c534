/** Changing the size of a picture. */
import { oneOf, readOptions } from '../../arguments/index.js';
import { ArgumentError, DTypeError, ShapeError } from '../../ir/errors.js';
import { isFloat, range } from '../arrays.js';
import { atLeast, composite, dimOf, toSize, toSizes, withKnownShape } from '../internals.js';
import { nx, op, type ArrayLike, type NDArray, type ShapeLike, type SizeLike } from '../library.js';
import { sizeArray, sizesOf, sizeVector, type Size } from '../sizes.js';
import { readBoxes } from '../nn/boxes.js';
import type { LayoutOptions, Picture } from './layout.js';
import { resizePlanes } from './native.js';
import { fromPlanes, planesOf, readSource, type Source } from './planes.js';
import { interpolate, pickNearest, toBytes, type Interpolation, type Preset } from './resample.js';
import { byShortSide, cropMargins, fitInside } from './sides.js';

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

const sidesOf = ({ x, axes }: Picture): NDArray => sizeVector(x, axes[0], axes[1] + 1);
const asVector = (sizes: readonly Size[]): NDArray => nx.stack(sizes.map(sizeArray));
const lastTwo = (x: NDArray): Picture => ({ x, axes: [x.ndim - 2, x.ndim - 1] });

/** The picture at a size, which is a list or an int64 vector. */
function resampled(source: Source, size: Size[] | NDArray, options: SamplingOptions): NDArray {
  const { x, axes } = source;
  const [from, to] = [sizesOf(x, axes).map(positive), toSizes(size)];
  const method = oneOf('interpolation', options.interpolation ?? 'bilinear', [
    'nearest',
    'bilinear',
    'bicubic',
  ]);
  const preset = oneOf('preset', options.preset ?? 'pillow', ['pillow', 'opencv']);
  if (method !== 'nearest' && x.dtype !== 'uint8' && !isFloat(x.dtype))
    throw new DTypeError(`only uint8 and floats can be interpolated. Convert with astype, or use 'nearest'.`);
  const resizes = axes.map((axis, i) => ({ axis, from: from[i], to: to[i] })).filter((s) => s.from !== s.to);
  const bicubic = method === 'bicubic';
  if (method === 'nearest' || resizes.length === 0)
    return withSizes(
      resizes.reduce((y, change) => pickNearest(y, change, preset), x),
      axes,
      to,
    );
  const exact = (): NDArray => {
    // Pillow's rounding makes its order, the width first, part of the result. Otherwise rows are the cheaper to drop.
    const ordered = preset === 'pillow' ? resizes.toReversed() : resizes;
    const y = ordered.reduce((a, change) => interpolate(a, change, bicubic, preset), x);
    return withSizes(y.dtype !== x.dtype && x.dtype === 'uint8' ? toBytes(y) : y.astype(x.dtype), axes, to);
  };
  const native = (): NDArray => {
    const filter = { bicubic, preset, bytes: x.dtype === 'uint8' };
    const y = resizePlanes(planesOf(source), Array.isArray(size) ? asVector(size) : size, filter);
    return fromPlanes(withSizes(y, lastTwo(y).axes, to), source);
  };
  // Runtimes have no Resize of float64.
  return x.dtype === 'float64' || !x.isTraced ? exact() : composite('rounding', { exact, native });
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
  const [source, to] = [readSource(image, given.layout), readSizes(size)];
  if (to.length === 2 && maxSize !== undefined)
    throw new ArgumentError('maxSize goes with the size of the short side, not with [height, width].');
  if (to.length === 2) return resampled(source, to, given);
  // An empty side is refused before it is divided by.
  sizesOf(source.x, source.axes).forEach(positive);
  const limit = maxSize === undefined ? undefined : sizeArray(positive(toSize(maxSize)));
  return resampled(source, byShortSide(sidesBehind(source), sizeArray(to[0]), limit), given);
}

/** Adds margins, given as vectors for the height and the width. A negative one cuts. */
function withMargins({ x, axes }: Picture, before: NDArray, after: NDArray, fill?: NDArray): NDArray {
  const [lead, trail] = [axes[0], x.ndim - axes[1] - 1];
  const padded = (y: NDArray, start: NDArray, end: NDArray): NDArray => {
    const parts = [lead, start, trail + lead, end, trail].filter((part) => part !== 0);
    const pads = parts.map((part) => (typeof part === 'number' ? nx.zeros([part], 'int64') : part));
    return op.Pad(y, nx.concat(pads), fill);
  };
  if (before.isTraced || after.isTraced) return padded(x, before, after);
  // More runtimes take a Slice than a negative Pad.
  const [starts, ends] = [before, after].map((margin) => Array.from(margin.data as BigInt64Array, Number));
  const spans = axes.map((axis, i) => ({
    start: Math.max(-starts[i], 0),
    stop: Number(x.shape[axis]) + Math.min(ends[i], 0),
  }));
  const margins = [...starts, ...ends];
  const cut = margins.some((width) => width < 0) ? x.slice(...range(lead).map(() => ':'), ...spans) : x;
  return margins.some((width) => width > 0) ? padded(cut, nx.maximum(before, 0), nx.maximum(after, 0)) : cut;
}

/** The picture in a frame of the size `to`, which is larger by `gaps`, with `before` of that at the top and left. */
function framed(source: Source, to: Size[], gaps: NDArray, before: NDArray, fill?: NDArray): NDArray {
  const frame = (picture: Picture): NDArray =>
    withSizes(
      withMargins(picture, before, gaps.sub(before), fill?.astype(picture.x.dtype)),
      picture.axes,
      to,
    );
  return source.planes ? fromPlanes(frame(lastTwo(source.planes())), source) : frame(source);
}

/** As `sidesOf`, but without reading a picture that later steps may have no need of. */
const sidesBehind = (source: Source): NDArray => sidesOf(source.planes ? lastTwo(source.planes()) : source);

/** The middle `[height, width]` of a picture, or a square. As in torchvision, a smaller picture is padded with zeros. */
export function centerCrop(image: ArrayLike, size: ShapeLike, options?: LayoutOptions): NDArray {
  const source = readSource(image, readOptions<LayoutOptions>(['layout'], options).layout);
  const to = readBox(size);
  const gaps = asVector(to).sub(sidesBehind(source));
  return framed(source, to, gaps, cropMargins(gaps));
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
  const source = readSource(image, given.layout);
  const { x, axes } = source;
  const {
    preset = 'opencv',
    fill = isFloat(x.dtype) ? 114 / 255 : 114,
    center = true,
    scaleUp = true,
  } = given;
  sizesOf(x, axes).forEach(positive);
  const [from, to] = [sidesBehind(source), readBox(size)];
  const inner = fitInside(from, asVector(to), scaleUp);
  const scaled = readSource(resampled(source, inner, { ...given, preset }), given.layout);
  const gaps = asVector(to).sub(inner);
  const before = center ? op.Div(gaps, 2) : nx.zeros([2], 'int64');
  const point = (sides: NDArray): NDArray => op.Gather(sides.astype('float32'), [1, 0]);
  return {
    image: framed(scaled, to, gaps, before, nx.array(fill, x.dtype)),
    scale: point(inner).div(point(from)),
    offset: point(before),
  };
}

/** Boxes `[..., 4]`, as corners `x1, y1, x2, y2` in a letterboxed picture, in the pixels of the original. */
export function unletterbox(boxes: ArrayLike, placement: Placement): NDArray {
  const { scale, offset } = { ...placement };
  if (!scale || !offset) throw new ArgumentError('the second argument must be the result of letterbox.');
  return nx.divide(nx.subtract(readBoxes(boxes), nx.concat([offset, offset])), nx.concat([scale, scale]));
}
