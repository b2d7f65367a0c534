/** Resampling by the Resize operator, to within one grey level of Pillow or OpenCV. */
import { nx, op, type NDArray } from '../library.js';
import { product, sizesOf, sizeVector } from '../sizes.js';
import { withRank } from './planes.js';
import type { Preset } from './resample.js';

export interface Filter {
  readonly bicubic: boolean;
  readonly preset: Preset;
  /** Whether the planes stand for bytes, which cannot overshoot. */
  readonly bytes: boolean;
}

/** Resize of `[batch, channels, height, width]`, the one layout that every runtime takes, to the vector `to`. */
function resizeBatch(x: NDArray, to: NDArray, { bicubic, preset }: Filter): NDArray {
  const cubic = preset === 'pillow' ? { cubic_coeff_a: -0.5, exclude_outside: 1 } : {};
  const filter = bicubic ? ({ mode: 'cubic', ...cubic } as const) : ({ mode: 'linear' } as const);
  const grows = (axis: number): boolean =>
    !to.isTraced &&
    typeof x.shape[2 + axis] === 'number' &&
    Number(to.data[axis]) >= Number(x.shape[2 + axis]);
  const widens = preset === 'pillow' && !(grows(0) && grows(1));
  // Not `axes`, which onnxruntime overlooks when it moves a Transpose past the node.
  const sizes = nx.concat([sizeVector(x, 0, 2), to]);
  return op.Resize(
    x,
    undefined,
    undefined,
    sizes,
    widens ? { ...filter, antialias: 1, exclude_outside: 1 } : filter,
  );
}

/** Planes at the size `to`, an int64 vector of the height and the width. */
export function resizePlanes(planes: NDArray, to: NDArray, filter: Filter): NDArray {
  if (planes.ndim > 4) {
    const sizes = sizesOf(planes);
    const y = resizePlanes(planes.reshape([product(sizes.slice(0, -3)), ...sizes.slice(-3)]), to, filter);
    return y.reshape([...sizes.slice(0, -2), ...sizesOf(y, [2, 3])]);
  }
  const x = withRank(planes, 4);
  if (!filter.bicubic || !filter.bytes) return resizeBatch(x, to, filter);
  // Pillow resizes the width first, and cuts off what overshoots before it goes on to the height.
  const wide =
    filter.preset === 'pillow'
      ? resizeBatch(x, nx.concat([sizeVector(x, 2, 3), to.slice('1:')]), filter).clip(0, 255)
      : x;
  // Left unrounded, the result could be a little more than one level from the library's.
  return resizeBatch(wide, to, filter).clip(0, 255).round();
}
