/** The padding modes that continue an axis with its own elements. */
import { range } from '../../../ir/index.js';
import { apply } from '../../array/apply.js';
import { cast } from '../../array/coerce.js';
import type { NDArray } from '../../array/ndarray.js';
import { larger, minus, plus, sizeArray, sizeAt, times, type Size } from '../../array/sizes.js';
import {
  add,
  floorDivide,
  logicalAnd,
  multiply,
  remainder,
  subtract,
  where,
  equal,
  greater,
  greaterEqual,
  less,
} from '../elementwise/index.js';
import { expandDims } from './reshape.js';

type Widths = readonly [before: Size, after: Size];

/** The positions of the padded axis, counted from its first original element. */
function paddedPositions(size: Size, [before, after]: Widths): NDArray {
  return apply('Range', [sizeArray(minus(0, before)), sizeArray(plus(size, after)), sizeArray(1)]);
}

/** Modes that copy elements, as one Gather. Unlike Pad, it takes margins wider than the axis at every opset. */
export function padByCopying(x: NDArray, axis: number, widths: Widths, mode: string): NDArray {
  const size = sizeAt(x, axis);
  const at = paddedPositions(size, widths);
  const period = mode === 'wrap' ? size : minus(times(size, 2), mode === 'reflect' ? 2 : 0);
  const least = (a: NDArray, b: Size): NDArray => apply('Min', [a, sizeArray(b)]);
  let index =
    mode === 'edge'
      ? least(apply('Max', [at, 0]), minus(size, 1))
      : apply('Mod', [at, sizeArray(larger(period, 1))]);
  // The second half of a period runs back.
  if (mode === 'reflect' || mode === 'symmetric')
    index = least(index, apply('Sub', [sizeArray(minus(period, mode === 'reflect' ? 0 : 1)), index]));
  return apply('Gather', [x, index], { axis });
}

/** Mirrors in the end points, so that a ramp goes on. Every second image is upside down, and each stands higher. */
export function padOddly(x: NDArray, axis: number, widths: Widths, mode: string): NDArray {
  const size = sizeAt(x, axis);
  const copies = padByCopying(x, axis, widths, mode);
  const at = expandDims(paddedPositions(size, widths), range(x.ndim - axis).slice(1));
  const image = floorDivide(at, sizeArray(larger(minus(size, mode === 'reflect' ? 1 : 0), 1)));
  const [first, last] = [0, -1].map((end) => apply('Gather', [x, [end]], { axis }));
  const [inverted, after] = [remainder(image, 2), greater(image, 0)];
  const rises = where(after, subtract(image, inverted), add(image, inverted));
  const end = where(after, last, first);
  const mirrored = where(inverted, subtract(add(end, end), copies), copies);
  // With no rise, an infinite far end must not turn the margin into NaN.
  const raised = where(
    equal(rises, 0),
    mirrored,
    add(mirrored, multiply(cast(rises, x.dtype), subtract(last, first))),
  );
  return where(logicalAnd(greaterEqual(at, 0), less(at, sizeArray(size))), copies, raised);
}
