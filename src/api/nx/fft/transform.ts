/** The three kinds of Fourier transform, over any axes, all on the forward DFT operator. */
import { apply, fromPairs, fromParts, partsOf, toPairs } from '../../array/apply.js';
import { cast } from '../../array/coerce.js';
import { isComplex, partType, type DType } from '../../array/dtypes.js';
import type { NDArray } from '../../array/ndarray.js';
import {
  over,
  plus,
  positions,
  product,
  sizeArray,
  sizeAt,
  sizeVector,
  type Size,
} from '../../array/sizes.js';
import { conj, divide, multiply } from '../elementwise/index.js';
import * as o from '../elementwise/operators.js';

/** Which direction divides by the number of points; with `ortho` each divides by its root. */
export type Norm = 'backward' | 'ortho' | 'forward';

/** The sign of the exponent: `forward` is minus. */
export type Direction = 'forward' | 'backward';

/** An axis to transform. The input is cut or padded with zeros to `length`, if there is one. */
export interface Step {
  readonly axis: number;
  readonly length?: Size;
}

function forward(x: NDArray, steps: readonly Step[], onesided: boolean): NDArray {
  let pairs = isComplex(x.dtype) ? toPairs(x) : apply('Unsqueeze', [x, [x.ndim]]);
  steps.toReversed().forEach(({ axis, length }, i) => {
    const points = length === undefined || length === pairs.shape[axis] ? undefined : sizeArray(length);
    pairs = apply('DFT', [pairs, points, axis], onesided && i === 0 ? { onesided: 1 } : undefined);
  });
  return fromPairs(pairs);
}

function swapped(z: NDArray): NDArray {
  const [re, im] = partsOf(z);
  return fromParts(im, re);
}

/** The sums with no scaling. Exchanging the parts before and after reverses the direction, and costs no node. */
function sums(x: NDArray, steps: readonly Step[], direction: Direction, onesided = false): NDArray {
  if (direction === 'forward') return forward(x, steps, onesided);
  return isComplex(x.dtype) ? swapped(forward(swapped(x), steps, false)) : conj(forward(x, steps, onesided));
}

/** What the sums are divided by, if anything. */
function divisor(x: NDArray, steps: readonly Step[], direction: Direction, norm: Norm): NDArray | undefined {
  if (norm !== 'ortho' && norm !== direction) return undefined;
  const points = product(steps.map(({ axis, length }) => length ?? sizeAt(x, axis)));
  const count = cast(sizeArray(points), partType(x.dtype));
  return norm === 'ortho' ? o.sqrt(count) : count;
}

/** A transform with a complex result. With `onesided`, `x` is real and the last step keeps half of its frequencies. */
export function toComplex(
  x: NDArray,
  steps: readonly Step[],
  direction: Direction,
  norm: Norm,
  onesided: boolean,
): NDArray {
  const result = sums(x, steps, direction, onesided);
  const count = divisor(x, steps, direction, norm);
  return count ? divide(result, count) : result;
}

/** How often each of `bins` frequencies occurs in the whole spectrum: all twice, but for the first and the middle. */
function multiplicity(bins: Size, length: Size, dtype: DType): NDArray {
  const twice = o.mul(positions(bins), 2);
  const single = o.or(o.eq(twice, 0), o.eq(twice, sizeArray(length)));
  return o.sub(2, cast(single, dtype));
}

/**
 * A transform of half of a conjugate-symmetric input, whose result is real. A frequency and its mirror image add up
 * to twice the real part of one, so the missing half need not be built. The last step must have a length.
 */
export function toReal(x: NDArray, steps: readonly Step[], direction: Direction, norm: Norm): NDArray {
  const { axis, length } = steps.at(-1) as Required<Step>;
  const others = steps.slice(0, -1);
  const bins = plus(over(length, 2), 1);
  const half = bins === x.shape[axis] ? x : apply('Slice', [x, [0], sizeVector([bins]), [axis]]);
  const partial = others.length > 0 ? sums(half, others, direction) : half;
  const count = divisor(x, steps, direction, norm);
  const weights = multiplicity(sizeAt(partial, axis), length, partType(x.dtype));
  const column = [-1, ...x.shape.slice(axis + 1).map(() => 1)];
  const scaled = count ? o.div(weights, count) : weights;
  const weighted = multiply(partial, column.length > 1 ? apply('Reshape', [scaled, column]) : scaled);
  return partsOf(sums(weighted, [{ axis, length }], direction))[0];
}
