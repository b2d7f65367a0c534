/** Changing a picture's channels. It may come as grey, grey with alpha, RGB or RGBA. */
import { finiteNumber, readOptions } from '../../arguments/index.js';
import { DTypeError, ShapeError } from '../../ir/errors.js';
import { isFloat, range } from '../arrays.js';
import { unless } from '../internals.js';
import { nx, op, type ArrayLike, type NDArray } from '../library.js';
import { padAxis, sizeArray, sizeAt } from '../sizes.js';
import { readChannels, type Layout, type LayoutOptions } from './layout.js';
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

/** Some channels of `[..., channels, height, width]`. */
function pick(x: NDArray, wanted: readonly number[]): NDArray {
  const axis = x.ndim - 3;
  const count = x.dim(axis);
  const fault = (): Error =>
    new ShapeError(`a picture has 1 to 4 channels, not ${String(count)}. Check its layout.`);
  const row = sizeArray(unless(count.lt(1).or(count.gt(4)), sizeAt(x, axis), fault)).sub(1);
  const table = PLACES.map((places) => wanted.map((channel) => places[channel]));
  const index = op.Gather(nx.array(table, 'int64'), row);
  const hasAlpha = x.shape[axis] === 2 || x.shape[axis] === 4;
  const source = wanted.includes(ALPHA) && !hasAlpha ? padAxis(x, axis, 0, 1, whiteOf(x)) : x;
  const unchanged = x.shape[axis] === wanted.length && wanted.every((channel, i) => channel === i);
  return unchanged ? x : source.take(index, axis);
}

/** Applies `f` with the channels first: runtimes move whole planes several times faster than single bytes. */
function inPlanes(image: ArrayLike, layout: Layout | undefined, f: (planes: NDArray) => NDArray): NDArray {
  const [x, axis] = readChannels(image, layout);
  const planes = nx.moveaxis(x, axis, -3);
  const result = f(planes);
  return result === planes ? x : nx.moveaxis(result, -3, axis);
}

const wide = (x: NDArray): NDArray => (x.dtype === 'float64' ? x : x.astype('float32'));
const narrow = (y: NDArray, x: NDArray): NDArray => (whiteOf(x) === 255 ? toBytes(y) : y.astype(x.dtype));

/** The colours in an order, laid on any background, then passed through `finish`. */
function colors(
  image: ArrayLike,
  options: ColorOptions | undefined,
  order: readonly number[],
  finish = (planes: NDArray): NDArray => planes,
): NDArray {
  const { layout, background } = readOptions<ColorOptions>(['layout', 'background'], options);
  return inPlanes(image, layout, (x) => {
    const picked = pick(x, order);
    if (background === undefined || x.shape.at(-3) === 1 || x.shape.at(-3) === 3) return finish(picked);
    const alpha = wide(pick(x, [ALPHA])).div(whiteOf(x));
    const behind = nx.subtract(1, alpha).mul(finiteNumber('background', background));
    return finish(narrow(wide(picked).mul(alpha).add(behind), x));
  });
}

function luma(rgb: NDArray): NDArray {
  // Pillow holds the weights in 16 bits, which also keeps every sum of bytes exact.
  const weights = [0.299, 0.587, 0.114].map((w) =>
    rgb.dtype === 'uint8' ? Math.round(w * 65536) / 65536 : w,
  );
  // Not Slice, which onnxruntime would move before the transposition, back onto single bytes.
  const terms = weights.map((weight, i) => wide(rgb.take([i], -3)).mul(weight));
  return narrow(
    terms.reduce((sum, term) => sum.add(term)),
    rgb,
  );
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
  return inPlanes(image, layout, (x) => pick(x, [RED, GREEN, BLUE, ALPHA]));
}

/** One channel: the luma of ITU-R 601, as Pillow's mode L. */
export function toGray(image: ArrayLike, options?: ColorOptions): NDArray {
  return colors(image, options, [RED, GREEN, BLUE], luma);
}

export { toBgr as bgrToRgb, toGray as toGrey };
