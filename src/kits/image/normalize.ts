/** Turning pixels into the floats that models take. */
import { finiteNumber, isTypedArray, readOptions } from '../../arguments/index.js';
import { ArgumentError, ShapeError } from '../../ir/errors.js';
import { floatingType, range } from '../arrays.js';
import { toChw } from './color.js';
import { fromPlanes, planesOf, readSource, withRank } from './planes.js';
import { agreed, composite } from '../internals.js';
import { nx, op, type ArrayLike, type DType, type NDArray } from '../library.js';
import { reshapeLast, sizeArray, sizeAt, sizesOf, times } from '../sizes.js';
import { readChannels, type Layout, type LayoutOptions } from './layout.js';

/** The terms of `(pixel * scale - mean) / std`. */
export interface NormalizeOptions {
  /** One number, or one for each channel; by default 0. */
  mean?: number | readonly number[];
  /** One number, or one for each channel; by default 1. */
  std?: number | readonly number[];
  /** By default 1 / 255 for uint8, and otherwise 1. */
  scale?: number;
}

const numbersOf = (name: string, given: number | readonly number[]): number[] =>
  (Array.isArray(given) || isTypedArray(given) ? Array.from(given as number[]) : [given]).map((v) =>
    finiteNumber(name, v),
  );

/** `(pixel * scale - mean) / std`, as floats. Bytes are first scaled to run from 0 to 1. */
export function normalize(image: ArrayLike, options?: NormalizeOptions & LayoutOptions): NDArray {
  const { layout, ...given } = readOptions<NormalizeOptions & LayoutOptions>(
    ['mean', 'std', 'scale', 'layout'],
    options,
  );
  const { x, axes, planes } = readSource(image, layout);
  if (!planes) return normalized(x, x.dtype, layout, given);
  return fromPlanes(normalized(planes(), x.dtype, 'CHW', given), {
    x: x.astype(floatingType(x.dtype)),
    axes,
  });
}

/** `x` holds the pixels of a picture whose type was `from`. */
function normalized(x: NDArray, from: DType, layout: Layout | undefined, given: NormalizeOptions): NDArray {
  const [mean, std] = [numbersOf('mean', given.mean ?? 0), numbersOf('std', given.std ?? 1)];
  const scale = finiteNumber('scale', given.scale ?? (from === 'uint8' ? 1 / 255 : 1));
  const count = Math.max(mean.length, std.length, 1);
  if (std.includes(0) || [mean, std].some(({ length }) => length !== 1 && length !== count))
    throw new ArgumentError(
      'mean and std must each be one number or one for each channel, and std must not be 0.',
    );
  const dtype = floatingType(x.dtype);
  const gains = range(count).map((i) => scale / std[i % std.length]);
  const shifts = range(count).map((i) => mean[i % mean.length] / std[i % std.length]);
  const affine = (pixels: NDArray, spread: (values: NDArray) => NDArray): NDArray => {
    const [gain, shift] = [gains, shifts].map((values) => spread(nx.array(values, dtype)));
    const scaled = pixels.astype(dtype).mul(gain);
    return shifts.some((value) => value !== 0) ? scaled.sub(shift) : scaled;
  };
  if (count === 1) return affine(x, (value) => value.reshape([]));

  const [pixels, axis] = readChannels(x, layout);
  const fault = (): Error =>
    new ShapeError(`mean and std are for ${count} channels. Check the layout, or call toRgb first.`);
  const channels = agreed(count, sizeAt(pixels, axis), fault);
  if (layout === 'CHW') return affine(pixels, (values) => values.reshape([channels, 1, 1]));
  // onnxruntime is slow to broadcast along a short last axis, so each row of pixels is treated as one vector.
  const byRows = (): NDArray => {
    const width = sizeAt(x, -2);
    const rows = affine(reshapeLast(x, 2, [times(width, channels)]), (values) =>
      op.Tile(values, nx.stack([sizeArray(width)])),
    );
    return rows.reshape(sizesOf(x));
  };
  return composite('checks', { exact: byRows, native: () => affine(x, (values) => values) });
}

/** `toChw`, then `normalize`: torchvision's `ToTensor` and `Normalize`. */
export function toTensor(image: ArrayLike, options?: NormalizeOptions): NDArray {
  const given = readOptions<NormalizeOptions>(['mean', 'std', 'scale'], options);
  const source = readSource(image);
  const { dtype, ndim } = source.x;
  return composite('rounding', {
    // Moving bytes first is the fast order.
    exact: () => normalized(toChw(source.x), dtype, 'CHW', given),
    native: () => {
      const y = normalized(planesOf(source), dtype, 'CHW', given);
      return withRank(y, Math.max(ndim, 3)).astype(floatingType(dtype));
    },
  });
}
