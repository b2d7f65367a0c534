/** Changing a picture's channels. It may come as grey, grey with alpha, RGB or RGBA. */
import { DTypeError, isFloat, range, ShapeError } from '../../../ir/index.js';
import { apply } from '../../array/apply.js';
import { cast, toIndices, type ArrayLike } from '../../array/coerce.js';
import type { NDArray } from '../../array/ndarray.js';
import { finiteNumber, readOptions } from '../../array/options.js';
import { sizeArray, sizeAt, unless } from '../../array/sizes.js';
import * as o from '../elementwise/operators.js';
import { padAxis } from '../shape/parts.js';
import { sliceAxis } from '../shape/spans.js';
import { readChannels, type LayoutOptions } from './layout.js';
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

function pick(x: NDArray, axis: number, wanted: readonly number[]): NDArray {
  const count = sizeArray(sizeAt(x, axis));
  const fault = (): Error =>
    new ShapeError(`a picture has 1 to 4 channels, not ${String(count)}. Check its layout.`);
  const row = o.sub(sizeArray(unless(o.or(o.lt(count, 1), o.gt(count, 4)), sizeAt(x, axis), fault)), 1);
  const index = apply('Gather', [
    toIndices(PLACES.map((places) => wanted.map((channel) => places[channel]))),
    row,
  ]);
  const hasAlpha = x.shape[axis] === 2 || x.shape[axis] === 4;
  const source = wanted.includes(ALPHA) && !hasAlpha ? padAxis(x, axis, 0, 1, o.like(x, whiteOf(x))) : x;
  const known = index.isTraced ? undefined : Array.from(index.data as BigInt64Array, Number);
  if (!known?.every((place, i) => place === known[0] + i)) return apply('Gather', [source, index], { axis });
  return known.length === source.shape[axis]
    ? source
    : sliceAxis(source, axis, known[0], known[0] + known.length);
}

const wide = (x: NDArray): NDArray => (x.dtype === 'float64' ? x : cast(x, 'float32'));
const narrow = (y: NDArray, x: NDArray): NDArray => (whiteOf(x) === 255 ? toBytes(y) : cast(y, x.dtype));

function colors(
  image: ArrayLike,
  options: ColorOptions | undefined,
  order: readonly number[],
): [NDArray, axis: number] {
  const { layout, background } = readOptions<ColorOptions>(['layout', 'background'], options);
  const [x, axis] = readChannels(image, layout);
  const picked = pick(x, axis, order);
  if (background === undefined || x.shape[axis] === 1 || x.shape[axis] === 3) return [picked, axis];
  const alpha = o.div(
    wide(
      pick(
        x,
        axis,
        order.map(() => ALPHA),
      ),
    ),
    whiteOf(x),
  );
  const level = finiteNumber('background', background);
  return [narrow(o.add(o.mul(wide(picked), alpha), o.mul(o.sub(1, alpha), level)), x), axis];
}

/** Three channels: red, green and blue. */
export function toRgb(image: ArrayLike, options?: ColorOptions): NDArray {
  return colors(image, options, [RED, GREEN, BLUE])[0];
}

/** Three channels in the opposite order, so that RGB becomes BGR, and BGR becomes RGB. */
export function toBgr(image: ArrayLike, options?: ColorOptions): NDArray {
  return colors(image, options, [BLUE, GREEN, RED])[0];
}

/** Four channels, as a canvas takes them. A picture with no alpha is opaque. */
export function toRgba(image: ArrayLike, options?: LayoutOptions): NDArray {
  return pick(...readChannels(image, readOptions<LayoutOptions>(['layout'], options).layout), [
    RED,
    GREEN,
    BLUE,
    ALPHA,
  ]);
}

/** One channel: the luma of ITU-R 601, as Pillow's mode L. */
export function toGray(image: ArrayLike, options?: ColorOptions): NDArray {
  const [rgb, axis] = colors(image, options, [RED, GREEN, BLUE]);
  // Pillow holds the weights in 16 bits, which also keeps every sum of bytes exact.
  const weights = [0.299, 0.587, 0.114].map((w) =>
    rgb.dtype === 'uint8' ? Math.round(w * 65536) / 65536 : w,
  );
  const terms = weights.map((weight, i) => o.mul(wide(sliceAxis(rgb, axis, i, i + 1)), weight));
  return narrow(
    terms.reduce((sum, term) => o.add(sum, term)),
    rgb,
  );
}

export { toBgr as bgrToRgb, toGray as toGrey };
