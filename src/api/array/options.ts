/** Reading the optional arguments of public functions. A misspelt option is an error, never ignored. */
import { ArgumentError, range, ShapeError } from '../../ir/index.js';
import { describeValue } from './from-js.js';
import { describe, type NDArray } from './ndarray.js';

export { isRecord, readOptions } from '../../ir/index.js';

/** Checks that an option is one of a few words. */
export function oneOf<const T>(name: string, value: unknown, choices: readonly T[]): T {
  if (choices.includes(value as T)) return value as T;
  throw new ArgumentError(
    `${name} must be one of ${choices.map(describeValue).join(', ')}, not ${describeValue(value)}.`,
  );
}

/** Checks that an option is a whole number, at least `least`. */
export function wholeNumber(name: string, value: unknown, least = -Infinity): number {
  if (Number.isSafeInteger(value) && (value as number) >= least) return (value as number) + 0;
  const bound = least > -Infinity ? ` of at least ${least}` : '';
  throw new ArgumentError(`${name} must be a whole number${bound}, not ${describeValue(value)}.`);
}

/** Checks that an option is a finite number. */
export function finiteNumber(name: string, value: unknown): number {
  if (Number.isFinite(value)) return value as number;
  throw new ArgumentError(`${name} must be a finite number, not ${describeValue(value)}.`);
}

/** One axis or several. Negative ones count from the end. */
export type Axes = number | readonly number[];

/** An axis of `x` counted from the front. Pass `rank` where the axis is one of a result with more dimensions. */
export function axisOf(x: NDArray, axis: number, rank = x.ndim): number {
  if (Number.isInteger(axis) && axis >= -rank && axis < rank) return axis < 0 ? axis + rank : axis + 0;
  const remedy = rank === 0 ? 'It has no axes.' : `Use a whole number from ${-rank} to ${rank - 1}.`;
  throw new ShapeError(`axis ${describeValue(axis)} is out of range for ${describe(x)}. ${remedy}`);
}

/** Distinct axes of `x` counted from the front, in the order given; all of them for undefined. */
export function axesOf(x: NDArray, axes: Axes | undefined, rank = x.ndim): number[] {
  if (axes === undefined) return range(rank);
  const list = (Array.isArray(axes) ? axes : [axes]).map((axis: number) => axisOf(x, axis, rank));
  if (new Set(list).size === list.length) return list;
  throw new ShapeError(`the axes [${String(axes)}] name an axis of ${describe(x)} twice. List each once.`);
}
