/** Interval arithmetic: what the least and greatest operands say of a result. Graphs and `translate` both use it. */

/** The least and the greatest that a number may be. Past 2^53 they are rounded outward. */
export type Interval = readonly [low: number, high: number];

/** The smallest interval that holds these numbers. */
export function hull(numbers: Iterable<number | bigint>): Interval {
  let [low, high] = [Infinity, -Infinity];
  for (const item of numbers) {
    // Rounded inward, a bound would be wrong by a little, and a difference of two such bounds wholly wrong.
    const near = Number(item);
    const gap = Math.abs(near) * Number.EPSILON;
    low = Math.min(low, near > item ? near - gap : near);
    high = Math.max(high, near < item ? near + gap : near);
  }
  return low > high ? [0, 0] : [low, high];
}

/** The greatest absolute value. */
export const magnitude = ([low, high]: Interval): number => Math.max(-low, high);

/** The interval of `f(x, y)`, for a function whose extremes lie at the corners, as those of +, -, *, min and max do. */
export function atCorners(x: Interval, y: Interval, f: (x: number, y: number) => number): Interval {
  return hull([f(x[0], y[0]), f(x[0], y[1]), f(x[1], y[0]), f(x[1], y[1])]);
}

export const negated = ([low, high]: Interval): Interval => [-high, -low];

export const absolute = (x: Interval): Interval => [Math.max(x[0], 0), magnitude(x)];

/** The interval of a remainder of whole numbers, which has the sign of `signed`: the dividend or the divisor. */
export function remainders(signed: Interval, divisor: Interval): Interval {
  const most = Math.max(magnitude(divisor) - 1, 0);
  return [signed[0] < 0 ? -most : 0, most];
}
