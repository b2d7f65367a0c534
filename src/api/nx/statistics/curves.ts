/** Evaluating curves given by samples or coefficients. */
import { readOptions } from '../../../arguments/index.js';
import { ArgumentError, ShapeError } from '../../../ir/index.js';
import { apply } from '../../array/apply.js';
import { numeric, promote, type ArrayLike } from '../../array/coerce.js';
import { describe, type NDArray } from '../../array/ndarray.js';
import { agreed, atLeast, minus, sizeArray, sizeAt } from '../../array/sizes.js';
import { foriLoop } from '../control/index.js';
import { zerosLike } from '../creation/filled.js';
import { abs, add, divide, maximum, minimum, multiply, subtract } from '../elementwise/arithmetic.js';
import { equal, greater, less, where } from '../elementwise/comparison.js';
import { real } from '../elementwise/complex.js';
import { remainder } from '../elementwise/division.js';
import { isnan } from '../elementwise/floats.js';
import { concat } from '../shape/join.js';
import { sliceAxis } from '../shape/spans.js';
import { searchsorted, vectorOf } from '../sorting/search.js';
import { argsort } from '../sorting/sort.js';
import { withCoordinates } from './coordinates.js';

/** The options of `interp`. */
export interface InterpOptions {
  /** The result before the first sample; by default that sample's. */
  left?: number | NDArray;
  /** The result after the last sample; by default that sample's. */
  right?: number | NDArray;
  /** The curve repeats with this period, and the samples need not be in order. */
  period?: number;
}

const at = (vector: NDArray, index: NDArray | number): NDArray => apply('Gather', [vector, index]);

function interpolate(x: NDArray, xp: NDArray, fp: NDArray, { left, right }: InterpOptions): NDArray {
  const fault = (): Error =>
    new ShapeError(`${describe(xp)} and ${describe(fp)} must be of one length, and not empty.`);
  const last = sizeArray(minus(atLeast(agreed(sizeAt(xp, 0), sizeAt(fp, 0), fault), 1, fault), 1));
  const place = searchsorted(xp, x, 'right');
  const [below, above] = [maximum(subtract(place, 1), 0), minimum(place, last)];
  const [x0, x1, y0, y1] = [at(xp, below), at(xp, above), at(fp, below), at(fp, above)];
  const slope = divide(subtract(y1, y0), subtract(x1, x0));
  const forward = add(multiply(slope, subtract(x, x0)), y0);
  // An infinite sample gives NaN from one end only, or from neither if both are the same infinity.
  const backward = where(equal(y0, y1), y0, add(multiply(slope, subtract(x, x1)), y1));
  const inside = where(equal(x, x0), y0, where(isnan(forward), backward, forward));
  const outside = where(
    less(x, at(xp, 0)),
    left ?? at(fp, 0),
    where(greater(x, at(xp, -1)), right ?? at(fp, -1), inside),
  );
  return where(isnan(x), NaN, outside);
}

/** The piecewise linear curve through the points `(xp, fp)`, at `x`. `xp` must rise. */
export function interp(x: ArrayLike, xp: ArrayLike, fp: ArrayLike, options?: InterpOptions): NDArray {
  const given = readOptions<InterpOptions>(['left', 'right', 'period'], options);
  if (given.period === 0) throw new ArgumentError('period must not be 0.');
  return withCoordinates([x, xp], [x, xp, fp], (points, places, values) => {
    const [a, knots] = [real(points), vectorOf(real(places), 'xp')];
    vectorOf(values, 'fp');
    if (given.period === undefined) return interpolate(a, knots, values, given);
    const period = abs(promote([given.period], () => a.dtype)[0]);
    const turns = remainder(knots, period);
    const order = argsort(turns);
    const wrap = (v: NDArray, shift: NDArray | number): NDArray =>
      concat([subtract(sliceAxis(v, 0, -1), shift), v, add(sliceAxis(v, 0, 0, 1), shift)]);
    return interpolate(remainder(a, period), wrap(at(turns, order), period), wrap(at(values, order), 0), {});
  });
}

/** Up to this many coefficients are written out as nodes; more become a loop. */
const MAX_UNROLLED = 64;

/** The polynomial with these coefficients, highest power first, at `x`. */
export function polyval(coefficients: ArrayLike, x: ArrayLike): NDArray {
  const [p, a] = promote([coefficients, x], numeric);
  const count = sizeAt(vectorOf(p, 'the coefficients'), 0);
  const horner = (i: NDArray | number, y: NDArray): NDArray => add(multiply(y, a), at(p, i));
  if (typeof count !== 'number' || count > MAX_UNROLLED) return foriLoop(0, count, horner, zerosLike(a));
  let y = zerosLike(a);
  for (let i = 0; i < count; i++) y = horner(i, y);
  return y;
}
