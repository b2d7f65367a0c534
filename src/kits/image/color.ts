/** Changing a picture's channels. It may come as grey, grey with alpha, RGB or RGBA. */
import { finiteNumber, readOptions } from '../../arguments/index.js';
import { DTypeError, ShapeError } from '../../ir/errors.js';
import { isFloat, range } from '../arrays.js';
import { planesOf, readSource, remember } from './planes.js';
import { composite, unless } from '../internals.js';
import { nx, op, type ArrayLike, type NDArray } from '../library.js';
import { padAxis, sizeArray, sizeAt } from '../sizes.js';
import { readChannels, readPicture, type Layout, type LayoutOptions } from './layout.js';
import { toBytes } from './resample.js';

/** The options of the functions that drop alpha. */
export interface ColorOptions extends LayoutOptions {
  /** A grey level on which to lay a transparent picture, such as 255 for white. By default alpha is ignored. */
  background?: number;
}

/** For one to four channels: where red, green, blue and alpha are. An alpha past the last channel is opaque. */
const PLACES = [
  [0, 0, 0, 1],
  [0, 0, 0, 1],
  [0, 1, 2, 3],
  [0, 1, 2, 3],
];
const [RED, GREEN, BLUE, ALPHA] = range(4);

/** The value of full brightness. */
function whiteOf({ dtype }: NDArray): number {
  if (dtype === 'uint8' || isFloat(dtype)) return dtype === 'uint8' ? 255 : 1;
  throw new DTypeError('colours must be uint8, or floats from 0 to 1. Convert with astype.');
}

/** Some of the channels, which lie along `axis`. */
function pick(x: NDArray, axis: number, wanted: readonly number[]): NDArray {
  const count = x.dim(axis);
  const fault = (): Error =>
    new ShapeError(`a picture has 1 to 4 channels, not ${String(count)}. Check its layout.`);
  const row = sizeArray(unless(count.lt(1).or(count.gt(4)), sizeAt(x, axis), fault)).sub(1);
  const table = PLACES.map((places) => wanted.map((channel) => places[channel]));
  const index = op.Gather(nx.array(table, 'int64'), row);
  const hasAlpha = x.shape[axis] === 2 || x.shape[axis] === 4;
  const source = wanted.includes(ALPHA) && !hasAlpha ? padAxis(x, axis, 0, 1, whiteOf(x)) : x;
  const unchanged = x.shape[axis] === wanted.length && wanted.every((channel, i) => channel === i);
  return unchanged ? x : op.Gather(source, index, { axis });
}

/** Applies `f` to a picture and its axis of channels. */
function onChannels(
  image: ArrayLike,
  layout: Layout | undefined,
  f: (x: NDArray, axis: number) => NDArray,
): NDArray {
  const [x, axis] = readChannels(image, layout);
  // onnxruntime moves whole planes several times faster than single bytes.
  const inPlanes = (): NDArray => {
    const planes = nx.moveaxis(x, axis, -3);
    const result = f(planes, x.ndim - 3);
    return result === planes ? x : nx.moveaxis(result, -3, axis);
  };
  return composite('rounding', { exact: inPlanes, native: () => f(x, axis) });
}

const wide = (x: NDArray): NDArray => (x.dtype === 'float64' ? x : x.astype('float32'));
const narrow = (y: NDArray, x: NDArray): NDArray => (whiteOf(x) === 255 ? toBytes(y) : y.astype(x.dtype));

/** The colours in an order, laid on any background, then passed through `finish`. */
function colors(
  image: ArrayLike,
  options: ColorOptions | undefined,
  order: readonly number[],
  finish?: (rgb: NDArray, axis: number) => NDArray,
): NDArray {
  const { layout, background } = readOptions<ColorOptions>(['layout', 'background'], options);
  const result = onChannels(image, layout, (x, axis) => {
    let picked = pick(x, axis, order);
    if (background !== undefined && x.shape[axis] !== 1 && x.shape[axis] !== 3) {
      const alpha = wide(pick(x, axis, [ALPHA])).div(whiteOf(x));
      const behind = nx.subtract(1, alpha).mul(finiteNumber('background', background));
      picked = narrow(wide(picked).mul(alpha).add(behind), x);
    }
    return finish?.(picked, axis) ?? picked;
  });
  const source = readSource(image, layout);
  if (finish || background !== undefined || source.x.ndim < 3 || result.dtype !== 'uint8') return result;
  const planes = (): NDArray => {
    const all = planesOf(source);
    return pick(all, all.ndim - 3, order);
  };
  // A fresh array is remembered, since an unchanged result is the user's own.
  const native = (): NDArray => remember({ x: op.Identity(result), axes: source.axes, planes });
  return composite('rounding', { exact: () => result, native });
}

function luma(rgb: NDArray, axis: number): NDArray {
  // Pillow holds the weights in 16 bits, which also keeps every sum of bytes exact.
  const weights = [0.299, 0.587, 0.114].map((w) =>
    rgb.dtype === 'uint8' ? Math.round(w * 65536) / 65536 : w,
  );
  // Not Slice, which onnxruntime would move before the transposition, back onto single bytes.
  const exact = (): NDArray => {
    const terms = weights.map((weight, i) => wide(rgb.take([i], axis)).mul(weight));
    return narrow(
      terms.reduce((sum, term) => sum.add(term)),
      rgb,
    );
  };
  const native = (): NDArray => {
    const x = wide(rgb);
    const column = nx.array(weights, { dtype: x.dtype, shape: [3, 1] });
    const y =
      axis === x.ndim - 1 ? x.matmul(column) : x.mul(column.expandDims(2)).sum({ axis, keepdims: true });
    return (whiteOf(rgb) === 255 ? y.round() : y).astype(rgb.dtype);
  };
  return composite('rounding', { exact, native });
}

/** Three channels: red, green and blue. */
export function toRgb(image: ArrayLike, options?: ColorOptions): NDArray {
  return colors(image, options, [RED, GREEN, BLUE]);
}

/** Three channels in the opposite order, so that RGB becomes BGR, and BGR becomes RGB. */
export function toBgr(image: ArrayLike, options?: ColorOptions): NDArray {
  return colors(image, options, [BLUE, GREEN, RED]);
}

/** Four channels, as a canvas takes them. A picture with no alpha is opaque. */
export function toRgba(image: ArrayLike, options?: LayoutOptions): NDArray {
  const { layout } = readOptions<LayoutOptions>(['layout'], options);
  return onChannels(image, layout, (x, axis) => pick(x, axis, [RED, GREEN, BLUE, ALPHA]));
}

/** One channel: the luma of ITU-R 601, as Pillow's mode L. */
export function toGray(image: ArrayLike, options?: ColorOptions): NDArray {
  return colors(image, options, [RED, GREEN, BLUE], luma);
}

function withLayout(image: ArrayLike, from: Layout, to: Layout): NDArray {
  const x = nx.moveaxis(...readChannels(image, from), to === 'CHW' ? -3 : -1);
  const { planes } = readSource(image, from);
  return planes ? remember({ x, axes: readPicture(x, to).axes, planes }) : x;
}

/** Moves the channels before the height and width. */
export function toChw(image: ArrayLike): NDArray {
  return withLayout(image, 'HWC', 'CHW');
}

/** Moves the channels after the height and width. */
export function toHwc(image: ArrayLike): NDArray {
  return withLayout(image, 'CHW', 'HWC');
}

export { toBgr as bgrToRgb, toGray as toGrey };
