/** Running sums and products. */
import { readOptions } from '../../../arguments/index.js';
import { ArgumentError } from '../../../ir/index.js';
import { apply } from '../../array/apply.js';
import { axisOf } from '../../array/axes.js';
import { inFloat, toNDArray, type ArrayLike } from '../../array/coerce.js';
import { isComplex, type DType } from '../../array/dtypes.js';
import type { NDArray } from '../../array/ndarray.js';
import { ravel } from '../shape/reshape.js';
import { accumulatorType, inDType, inPolarForm } from './reduction.js';

/** The options of a running sum or product. */
export interface CumulativeOptions {
  /** By default the array is flattened. */
  axis?: number | null;
  /** The type in which to accumulate. By default integers and bool take 64 bits. */
  dtype?: DType;
  /** Begin with the sum or product of nothing, which makes the axis one longer. */
  includeInitial?: boolean;
}

/** The last argument of a running sum or product: its options, or just the axis. */
export type CumulativeArgument = number | null | CumulativeOptions;

function running(
  kind: 'Sum' | 'Prod',
  x: ArrayLike,
  given: CumulativeArgument | undefined,
  flattens: boolean,
): NDArray {
  const options = readOptions<CumulativeOptions>(['axis', 'dtype', 'includeInitial'], given);
  let a = toNDArray(x);
  if (options.axis === undefined) {
    if (!flattens && a.ndim > 1)
      throw new ArgumentError('an array of several dimensions needs the option axis.');
    a = ravel(a);
  }
  const axis = axisOf(a, options.axis ?? 0);
  a = inDType(a, options.dtype ?? accumulatorType(a.dtype));
  if (options.includeInitial) a = apply('Pad', [a, [1, 0], kind === 'Sum' ? 0 : 1, [axis]]);
  const along = (which: typeof kind, terms: NDArray): NDArray => apply(`Cum${which}`, [terms, axis]);
  if (a.dtype === 'float16') return inFloat([a], (wide) => along(kind, wide));
  return kind === 'Prod' && isComplex(a.dtype) ? inPolarForm(a, along) : along(kind, a);
}

/**
 * The running sum along an axis, or of the flattened array.
 *
 * @remarks float16 is accumulated in float32.
 */
export function cumsum(x: ArrayLike, options?: CumulativeArgument): NDArray {
  return running('Sum', x, options, true);
}

/**
 * The running product along an axis, or of the flattened array.
 *
 * @remarks float16 is accumulated in float32.
 */
export function cumprod(x: ArrayLike, options?: CumulativeArgument): NDArray {
  return running('Prod', x, options, true);
}

/** The running sum along an axis, which only a vector may leave out. */
export function cumulativeSum(x: ArrayLike, options?: CumulativeArgument): NDArray {
  return running('Sum', x, options, false);
}

/** The running product along an axis, which only a vector may leave out. */
export function cumulativeProd(x: ArrayLike, options?: CumulativeArgument): NDArray {
  return running('Prod', x, options, false);
}
