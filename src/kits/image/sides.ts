/** The sizes that scaling and cropping give a picture. Each array here is an int64 vector: the height and the width. */
import { composite } from '../internals.js';
import { nx, op, type NDArray } from '../library.js';
import { productMisses, quotient } from './ties.js';

const swapped = (sides: NDArray): NDArray => op.Gather(sides, [1, 0]);

/** torchvision's sizes for a short side of `wanted` and a long one of at most `limit`, both scalars. It rounds down. */
export function byShortSide(from: NDArray, wanted: NDArray, limit?: NDArray): NDArray {
  const scaled = op.Div(from.mul(wanted), op.Min(from, swapped(from)));
  if (!limit) return scaled;
  const long = op.Max(scaled, swapped(scaled));
  return op.Max(op.Div(scaled.mul(op.Min(long, limit)), long), 1);
}

/** Each side times the other side's ratio of `to` to `from`, as Python's `round` of a product in float64. */
function crossScaled(from: NDArray, to: NDArray): NDArray {
  const [top, bottom] = [swapped(to), swapped(from)];
  if (!from.isTraced && !to.isTraced)
    return top
      .astype('float64')
      .div(bottom.astype('float64'))
      .mul(from.astype('float64'))
      .round()
      .astype('int64');
  const exact = (): NDArray => {
    const doubled = from.mul(top).mul(2);
    const halves = op.Div(doubled, bottom);
    const { below, above } = productMisses(quotient(top, bottom), halves);
    // A half is rounded to the even side, unless float64 misses it.
    const tiesDown = below.or(op.Mod(halves, 4).eq(1).and(above.not()));
    const down = halves.mul(bottom).eq(doubled).and(tiesDown);
    return op.Div(halves.add(down.not().astype('int64')), 2);
  };
  const native = (): NDArray => {
    const sides = from.astype('float32');
    return sides.mul(top.astype('float32')).div(swapped(sides)).round().astype('int64');
  };
  return composite('rounding', { exact, native });
}

/** YOLO's sizes: the largest of the same proportions that fit in `to`, to the nearest pixel. */
export function fitInside(from: NDArray, to: NDArray, scaleUp: boolean): NDArray {
  return op.Max(op.Min(crossScaled(from, to), scaleUp ? to : op.Min(to, from)), 1);
}

/** What torchvision's central crop adds at the top and the left, where the sides grow by `gaps`. */
export function cropMargins(gaps: NDArray): NDArray {
  // It cuts half of an excess, with a half rounded to the even side as Python does. An odd pixel of padding goes last.
  const cut = op.Div(gaps.sub(1), 4).add(op.Div(gaps.sub(2), 4));
  return nx.where(gaps.gt(0), op.Div(gaps, 2), cut);
}
