/** Evenly spaced values. */
import { ArgumentError, isInteger } from '../../../ir/index.js';
import { apply } from '../../array/apply.js';
import { cast, promote, real, resultType } from '../../array/coerce.js';
import { checkDType, type DType } from '../../array/dtypes.js';
import { constantOf, NDArray } from '../../array/ndarray.js';
import { readOptions } from '../../array/options.js';

type Bound = number | bigint | NDArray;

/** The optional arguments of `arange`. */
export interface ArangeOptions {
  stop?: Bound;
  step?: Bound;
  dtype?: DType;
}

/**
 * The values from `start` up to but not including `stop`; with one bound, from 0. Whole numbers give int64, and
 * fractions float32. Bounds may be traced, as in `nx.arange(x.dim(0))`.
 */
export function arange(
  start: Bound,
  stop?: Bound | ArangeOptions,
  step?: Bound | ArangeOptions,
  options?: ArangeOptions,
): NDArray {
  const given = readOptions<ArangeOptions>(['stop', 'step', 'dtype'], stop, step, options);
  const bounds = [...(given.stop === undefined ? [0, start] : [start, given.stop]), given.step ?? 1];
  const whole = bounds.every((x) =>
    x instanceof NDArray ? isInteger(x.dtype) : typeof x === 'bigint' || Number.isInteger(x),
  );
  const dtype = checkDType(given.dtype ?? (whole ? 'int64' : real(resultType(bounds))));
  // NumPy counts the steps in float64; float32 would sometimes find one more.
  const operands = promote(bounds, () => (whole ? 'int64' : 'float64'));
  if (constantOf(operands[2])?.numbers()[0] === 0) throw new ArgumentError('the step must not be 0.');
  return cast(apply('Range', operands), dtype);
}
