/**
 * Native steps work on planes: floats with the channels first. Each step returns a picture of the type and layout that
 * it was given, and remembers the planes behind it. The next step starts from those, so that the way back to bytes
 * is dead code everywhere but at the end of a pipeline.
 */
import { range } from '../arrays.js';
import { nx, type ArrayLike, type NDArray } from '../library.js';
import { readPicture, type Layout, type Picture } from './layout.js';

/** A picture, with the planes that it was made from if a native step made it. */
export interface Source extends Picture {
  /** They may have one more axis in front than the picture, of size 1. Bytes are not rounded yet. */
  readonly planes?: () => NDArray;
}

const made = new WeakMap<object, Source>();

export function readSource(image: ArrayLike, layout?: Layout): Source {
  const picture = readPicture(image, layout);
  const known = made.get(image as object);
  return known?.axes[0] === picture.axes[0] ? known : picture;
}

/** Notes the planes behind a picture, and gives the picture. */
export function remember(source: Required<Source>): NDArray {
  made.set(source.x, source);
  return source.x;
}

const channelsLast = ({ x, axes }: Picture): boolean => axes[1] < x.ndim - 1;

export function planesOf(source: Source): NDArray {
  if (source.planes) return source.planes();
  const x = source.x.dtype === 'float64' ? source.x : source.x.astype('float32');
  return channelsLast(source) ? nx.moveaxis(x, -1, -3) : x;
}

/** Planes with the axes of size 1 in front added or dropped, so that there are `rank` in all. */
export function withRank(planes: NDArray, rank: number): NDArray {
  const extra = range(Math.abs(planes.ndim - rank));
  return extra.length === 0 ? planes : planes.ndim > rank ? planes.squeeze(extra) : planes.expandDims(extra);
}

/** A picture in the type and layout of `like`. */
export function fromPlanes(planes: NDArray, like: Picture): NDArray {
  const { dtype, ndim } = like.x;
  const values = withRank(dtype === 'uint8' ? planes.round() : planes, ndim);
  const x = (channelsLast(like) ? nx.moveaxis(values, -3, -1) : values).astype(dtype);
  return remember({ x, axes: like.axes, planes: () => planes });
}
