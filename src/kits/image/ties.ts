/**
 * The libraries place pixels in float64. Where a place is exactly between two pixels, its rounding error picks one.
 * These functions find the sign of that error in int64, for sizes that only the run knows, up to 2^24.
 */
import { range } from '../arrays.js';
import { nx, op, type NDArray } from '../library.js';

const HALF_MANTISSA = 2 ** 26;

/** The least power of two that is at least `n`. */
function powerAbove(n: NDArray): NDArray {
  const powers = nx.array(
    range(32).map((i) => 2 ** i),
    'int64',
  );
  return op.Gather(
    powers,
    n.expandDims(-1).gt(powers.slice(':-1')).astype('float32').sum(-1).astype('int64'),
  );
}

/** `a * 2^52 % b`. */
const mantissaRemainder = (a: NDArray, b: NDArray): NDArray =>
  op.Mod(op.Mod(a.mul(HALF_MANTISSA), b).mul(HALF_MANTISSA), b);

/** A float64 that is `(a * 2^52 + error) / b`, times a power of two. `a / b` is from 1 to 2. */
interface Quotient {
  readonly a: NDArray;
  readonly b: NDArray;
  readonly error: NDArray;
}

/** `top / bottom`, as float64 rounds it. */
export function quotient(top: NDArray, bottom: NDArray): Quotient {
  const [scaled, b] = [top, bottom].map((n) => op.Div(n.mul(2 ** 24), powerAbove(n)));
  const a = nx.where(scaled.lt(b), scaled.mul(2), scaled);
  const rest = mantissaRemainder(a, b);
  return { a, b, error: nx.where(rest.mul(2).gt(b), b, 0).sub(rest) };
}

/** One over a quotient, rounded again. The square of the first error is too small to matter. */
export function reciprocal({ a, b, error }: Quotient): Quotient {
  const [top, square] = [b.mul(2), a.mul(a)];
  const rest = mantissaRemainder(top, a);
  const fraction = rest.mul(a).sub(top.mul(error));
  // Div truncates, so the fraction is lifted above 0 to be rounded.
  const carry = op.Div(fraction.mul(2).add(square.mul(3)), square.mul(2)).sub(1);
  return { a: top, b: a, error: carry.mul(a).sub(rest) };
}

/** Whether a product with the quotient, which should be the whole number `n`, is rounded to less, or to more. */
export function productMisses({ a, error }: Quotient, n: NDArray): { below: NDArray; above: NDArray } {
  const [drift, gap] = [n.mul(error).mul(4), a.mul(powerAbove(n))];
  return { below: drift.add(gap).lt(0), above: drift.gt(gap) };
}

/** Whether each running sum of half the quotient, and then whole ones, is too small. `odd` is 1, 3, 5 and so on. */
export function sumsFallShort({ a, b, error }: Quotient, odd: NDArray): NDArray {
  // In units of the last digit of half the quotient. Only the low bits of the mantissa bear on the rounding.
  const lifted = a.mul(HALF_MANTISSA);
  const low = op.Div(op.Mod(lifted, b).mul(HALF_MANTISSA).add(error), b).add(HALF_MANTISSA * 2 ** 8);
  // A sum that should be a power of two has a finer last digit if it falls short.
  const [coarse, fine] = [0, 1].map((less) => op.Div(powerAbove(op.Div(odd.mul(a).sub(less), b).add(1)), 2));
  const steps = [odd.mul(low), odd.mul(error), coarse, fine];
  const [, short] = nx.scan(
    (drift: NDArray, [sum, bias, coarseDigit, fineDigit]: NDArray[]) => {
      const isShort = (by: NDArray): NDArray => by.mul(b).add(bias).lt(0);
      const digit = nx.where(isShort(drift), fineDigit, coarseDigit);
      const value = sum.add(drift);
      const toEven = op.Mod(op.Div(value, digit), 2).sub(1);
      const next = op.Div(value.mul(2).add(digit).add(toEven), digit.mul(2)).mul(digit).sub(sum);
      return [next, isShort(next)] as [NDArray, NDArray];
    },
    nx.array(0, 'int64'),
    steps,
  );
  return short;
}
