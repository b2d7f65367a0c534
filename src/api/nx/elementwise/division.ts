/** Whole quotients and remainders. An integer divided by zero gives 0, as in NumPy. */
import { ELEMENTS, isFloat } from '../../../ir/index.js';
import { cast, inFloat, promote, type ArrayLike } from '../../array/coerce.js';
import type { NDArray } from '../../array/ndarray.js';
import { realNumber } from './lift.js';
import * as o from './operators.js';

const isPositive = (x: NDArray): boolean => o.knownTo(x, (value) => value > 0);

/** Rounds down a quotient that was truncated and left `rest`: one less where `rest` and the divisor differ in sign. */
function roundedDown(truncated: NDArray, rest: NDArray, divisor: NDArray): NDArray {
  const opposed = isPositive(divisor)
    ? o.lt(rest, 0)
    : o.or(o.and(o.lt(rest, 0), o.gt(divisor, 0)), o.and(o.gt(rest, 0), o.lt(divisor, 0)));
  return o.sub(truncated, cast(opposed, truncated.dtype));
}

/** `floor(a / b)` would give 10 for 1 and 0.1, since the quotient rounds up. The exact remainder tells. */
function floatQuotient(a: NDArray, b: NDArray): NDArray {
  const rest = o.fmod(a, b);
  const nearlyWhole = roundedDown(o.div(o.sub(a, rest), b), rest, b);
  const floor = o.floor(nearlyWhole);
  const whole = o.add(floor, cast(o.gt(o.sub(nearlyWhole, floor), 0.5), a.dtype));
  // With a zero on either side the plain quotient is right, and has the right sign.
  if (isPositive(b)) return o.where(o.gt(o.abs(a), 0), whole, a);
  return o.where(o.and(o.gt(o.abs(a), 0), o.gt(o.abs(b), 0)), whole, o.div(a, b));
}

function floatRemainder(a: NDArray, b: NDArray): NDArray {
  const wrapped = (rest: NDArray, size: NDArray): NDArray =>
    o.where(o.lt(rest, 0), o.add(rest, size), o.abs(rest));
  if (isPositive(b)) return wrapped(o.fmod(a, b), b);
  const sign = o.sign(b);
  return o.mul(wrapped(o.mul(o.fmod(a, b), sign), o.abs(b)), sign);
}

/** The quotient rounded down: Python's `a // b`. */
export function floorDivide(a: ArrayLike, b: ArrayLike): NDArray {
  const [p, q] = promote([a, b], realNumber);
  if (isFloat(p.dtype)) return inFloat([p, q], floatQuotient);
  const truncated = o.div(p, q);
  if (ELEMENTS[p.dtype].kind === 'uint') return truncated;
  return roundedDown(truncated, o.sub(p, o.mul(truncated, q)), q);
}

/** What `floorDivide` leaves, which has the sign of the divisor: Python's `a % b`. */
export function remainder(a: ArrayLike, b: ArrayLike): NDArray {
  const [p, q] = promote([a, b], realNumber);
  return isFloat(p.dtype) ? inFloat([p, q], floatRemainder) : o.mod(p, q);
}

/** The remainder that has the sign of the dividend: JavaScript's `a % b`. */
export function fmod(a: ArrayLike, b: ArrayLike): NDArray {
  const [p, q] = promote([a, b], realNumber);
  return o.fmod(p, q);
}

/** `floorDivide` and `remainder` together. */
export function divmod(a: ArrayLike, b: ArrayLike): [quotient: NDArray, remainder: NDArray] {
  const [p, q] = promote([a, b], realNumber);
  return [floorDivide(p, q), remainder(p, q)];
}

export { remainder as mod };
