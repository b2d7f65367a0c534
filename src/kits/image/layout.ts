/** Which axes of a picture are which. */
import { oneOf } from '../../arguments/index.js';
import { ShapeError } from '../../ir/errors.js';
import { describe, realArray } from '../arrays.js';
import { type ArrayLike, type NDArray } from '../library.js';

/** The order of a picture's last three axes: height, width and channels. */
export type Layout = 'HWC' | 'CHW';

/** The option that every function of a picture has. */
export interface LayoutOptions {
  /** By default `'HWC'`. */
  layout?: Layout;
}

export interface Picture {
  readonly x: NDArray;
  /** The axes of the height and the width. */
  readonly axes: readonly [number, number];
}

export function readPicture(image: ArrayLike, layout: Layout = 'HWC'): Picture {
  const x = realArray(image);
  if (x.ndim < 2)
    throw new ShapeError(`${describe(x)} is not a picture. Give it the shape [height, width, channels].`);
  const rows = Math.max(x.ndim - (oneOf('layout', layout, ['HWC', 'CHW']) === 'HWC' ? 3 : 2), 0);
  return { x, axes: [rows, rows + 1] };
}

/** A picture and its axis of channels, which a grey one gains. */
export function readChannels(image: ArrayLike, layout: Layout = 'HWC'): [x: NDArray, axis: number] {
  const { x } = readPicture(image, layout);
  const axis = Math.max(x.ndim, 3) - (layout === 'HWC' ? 1 : 3);
  return [x.ndim === 2 ? x.expandDims(axis) : x, axis];
}
