/** Evenly spaced values. */
import { readOptions } from '../../../arguments/index.js';
import { ArgumentError, isInteger, ShapeError } from '../../../ir/index.js';
import { apply } from '../../array/apply.js';
import { cast, promote, real, resultType } from '../../array/coerce.js';
import { checkDType, type DType } from '../../array/dtypes.js';
import { constantOf, describe, NDArray } from '../../array/ndarray.js';
import { positions, sizeArray, sizeAt, toSize } from '../../array/sizes.js';

/** A number, a scalar array, or the name of an input's dimension. */
type Bound = number | bigint | string | NDArray;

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
  const bounds = [...(given.stop === undefined ? [0, start] : [start, given.stop]), given.step ?? 1].map(
    (bound) => (typeof bound === 'string' ? sizeArray(toSize(bound)) : bound),
  );
  const whole = bounds.every((x) =>
    x instanceof NDArray ? isInteger(x.dtype) : typeof x === 'bigint' || Number.isInteger(x),
  );
  const dtype = checkDType(given.dtype ?? (whole ? 'int64' : real(resultType(bounds))));
  // NumPy counts the steps in float64; float32 would sometimes find one more.
  const operands = promote(bounds, () => (whole ? 'int64' : 'float64'));
  const [first, , stride] = operands;
  const vector = operands.find((bound) => bound.ndim > 0);
  if (vector) throw new ShapeError(`the bounds and the step must be scalars, not ${describe(vector)}.`);
  if (constantOf(stride)?.numbers()[0] === 0) throw new ArgumentError('the step must not be 0.');
  const values = apply('Range', operands);
  if (whole) return cast(values, dtype);
  // Range adds the step again and again, so errors pile up. NumPy multiplies the gap between the first two values,
  // which it takes after an integer dtype has truncated them.
  const working = isInteger(dtype) ? 'int64' : 'float64';
  const [origin, second] = [first, apply('Add', [first, stride])].map((x) => cast(x, working));
  const offsets = apply('Mul', [cast(positions(sizeAt(values, 0)), working), apply('Sub', [second, origin])]);
  return cast(apply('Add', [origin, offsets]), dtype);
}
