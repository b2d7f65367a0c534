/** Runs of positions along axes, read as NumPy reads `start:stop:step`. */
import { apply } from '../../array/apply.js';
import type { NDArray } from '../../array/ndarray.js';
import {
  plus,
  product,
  sizeArray,
  sizeAt,
  sizesOf,
  sizeVector,
  smaller,
  type Size,
} from '../../array/sizes.js';
import { reshape } from './reshape.js';

/** A slice of one axis. Bounds may be negative, out of range or left out. */
export interface Span {
  readonly axis: number;
  readonly start?: Size;
  readonly stop?: Size;
  readonly step?: Size;
}

/** Past the end of any axis. */
export const FAR = Number.MAX_SAFE_INTEGER;

/** `ifNegative` where `test` is below 0, and else `otherwise`. */
function bySign(test: Size, ifNegative: Size, otherwise: Size): Size {
  if (typeof test === 'number') return test < 0 ? ifNegative : otherwise;
  return apply('Where', [apply('Less', [test, 0]), sizeArray(ifNegative), sizeArray(otherwise)]);
}

/** The stop to give ONNX for a backward slice. */
function backwardStop(x: NDArray, { axis, start = -1, stop = -FAR }: Span): Size {
  // Runtimes read the greatest int32 or int64 as "to the far end", whichever way the slice runs.
  const end = typeof stop === 'number' && stop < 2 ** 31 - 1 ? stop : smaller(stop, sizeAt(x, axis));
  if ((typeof start === 'number' && start >= -1) || (typeof end === 'number' && end >= 0)) return end;
  // ONNX moves a start that lies before the axis onto its first element. NumPy finds nothing there.
  return bySign(plus(start, sizeAt(x, axis)), 0, end);
}

/** Whether the span takes its whole axis, in order. */
export function isWhole({ start = 0, stop, step = 1 }: Span): boolean {
  return start === 0 && stop === undefined && step === 1;
}

/** Slices several axes with one node. */
export function sliceSpans(x: NDArray, given: readonly Span[]): NDArray {
  const spans = given.filter((span) => !isWhole(span));
  if (spans.length === 0) return x;
  const steps = spans.map(({ step = 1 }) => step);
  const starts = spans.map(({ start }, i) => start ?? bySign(steps[i], -1, 0));
  const stops = spans.map((span, i) => {
    const [step, forward] = [steps[i], span.stop ?? FAR];
    return typeof step === 'number' && step > 0 ? forward : bySign(step, backwardStop(x, span), forward);
  });
  const strides = steps.every((step) => step === 1) ? undefined : sizeVector(steps);
  return apply('Slice', [x, sizeVector(starts), sizeVector(stops), spans.map(({ axis }) => axis), strides]);
}

/** `start:stop:step` of one axis. */
export function sliceAxis(x: NDArray, axis: number, start?: Size, stop?: Size, step?: Size): NDArray {
  return sliceSpans(x, [{ axis, start, stop, step }]);
}

/** Makes one axis of the `count` that begin at `first`. */
export function mergeAxes(x: NDArray, first: number, count: number): NDArray {
  if (count === 1) return x;
  if (count === x.ndim) return reshape(x, [-1]);
  const sizes = sizesOf(x);
  return reshape(x, sizes.toSpliced(first, count, product(sizes.slice(first, first + count))));
}
