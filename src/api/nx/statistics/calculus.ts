/** Differences, gradients and integrals of sampled values. */
import { isScalar, oneOf, readOptions, wholeNumber } from '../../../arguments/index.js';
import { ArgumentError, range, ShapeError } from '../../../ir/index.js';
import { axesOf, axisOf, type Axes } from '../../array/axes.js';
import { promote, toNDArray, type ArrayLike } from '../../array/coerce.js';
import { describe, NDArray } from '../../array/ndarray.js';
import { agreed, atLeast, sizeAt, sizesOf, withKnownShape } from '../../array/sizes.js';
import { add, divide, multiply, subtract } from '../elementwise/arithmetic.js';
import { notEqual } from '../elementwise/comparison.js';
import { sum } from '../reduce/basic.js';
import { concat } from '../shape/join.js';
import { broadcastTo, reshape } from '../shape/reshape.js';
import { sliceAxis } from '../shape/spans.js';
import { withCoordinates } from './coordinates.js';

/** The options of `diff`. */
export interface DiffOptions {
  /** How many times to take differences; by default once. */
  n?: number;
  /** By default the last. */
  axis?: number;
  /** Values to put before the array first. */
  prepend?: ArrayLike;
  /** Values to put after the array first. */
  append?: ArrayLike;
}

/** The differences between neighbours along an axis. For bool, whether they differ. */
export function diff(x: ArrayLike, n?: number | DiffOptions, axis?: number | DiffOptions): NDArray {
  const given = readOptions<DiffOptions>(['n', 'axis', 'prepend', 'append'], n, axis);
  const a = toNDArray(x);
  const along = axisOf(a, given.axis ?? -1);
  const times = wholeNumber('n', given.n ?? 1, 0);
  if (times === 0) return a;
  const parts = promote([given.prepend, a, given.append].filter((part) => part !== undefined));
  let result = concat(
    parts.map((part) => (part.ndim === 0 ? broadcastTo(part, sizesOf(a).with(along, 1)) : part)),
    along,
  );
  for (let i = 0; i < times && result.shape[along] !== 0; i++) {
    result = (result.dtype === 'bool' ? notEqual : subtract)(
      sliceAxis(result, along, 1),
      sliceAxis(result, along, 0, -1),
    );
  }
  return result;
}

/** Coordinates for one axis of `x`, shaped to broadcast against it. */
function coordinatesAlong(x: NDArray, axis: number, coordinates: NDArray): NDArray {
  const fault = (): Error =>
    new ShapeError(
      `${describe(coordinates)} must give one coordinate for each place on axis ${axis} of ${describe(x)}.`,
    );
  if (coordinates.ndim !== 1) throw fault();
  const length = agreed(sizeAt(x, axis), sizeAt(coordinates, 0), fault);
  return reshape(
    coordinates,
    range(x.ndim).map((i) => (i === axis ? length : 1)),
  );
}

/** The options of `gradient`. */
export interface GradientOptions {
  /** The distance between samples, by default 1, or their coordinates. For several axes, a list with one of those for each. */
  spacing?: ArrayLike;
  /** By default, all. */
  axis?: Axes | null;
  /** Whether the ends use two samples, the default, or three. */
  edgeOrder?: 1 | 2;
}

function derivative(f: NDArray, axis: number, spacing: NDArray, edgeOrder: number): NDArray {
  const fault = (): Error =>
    new ShapeError(`axis ${axis} of ${describe(f)} needs at least ${edgeOrder + 1} samples.`);
  const samples = sliceAxis(f, axis, 0, atLeast(sizeAt(f, axis), edgeOrder + 1, fault));
  const part = (x: NDArray, start: number, stop?: number): NDArray =>
    x.ndim === 0 ? x : sliceAxis(x, axis, start, stop);
  const gaps = spacing.ndim === 0 ? spacing : diff(coordinatesAlong(f, axis, spacing), 1, axis);
  const slopes = divide(diff(samples, 1, axis), gaps);
  // The parabola through three samples has this slope at the middle one: the two slopes, each weighted by the other gap.
  const [before, after] = [part(gaps, 0, -1), part(gaps, 1)];
  const inner =
    spacing.ndim === 0
      ? divide(subtract(part(samples, 2), part(samples, 0, -2)), multiply(spacing, 2))
      : divide(
          add(multiply(part(slopes, 0, -1), after), multiply(part(slopes, 1), before)),
          add(before, after),
        );
  // A parabola's mean slope between two samples lies halfway between its slopes at them.
  const end = (start: number, stop?: number): NDArray =>
    edgeOrder === 1
      ? part(slopes, start, stop)
      : subtract(multiply(part(slopes, start, stop), 2), part(inner, start, stop));
  return withKnownShape(concat([end(0, 1), inner, end(-1)], axis), f.shape);
}

/** The derivative along one axis, by central differences inside and one-sided ones at the ends. */
export function gradient(f: ArrayLike, options: GradientOptions & { axis: number }): NDArray;
/** The derivative along each axis: a list, or for a single axis the array itself. */
export function gradient(
  f: ArrayLike,
  spacing?: ArrayLike | GradientOptions,
  options?: GradientOptions,
): NDArray | NDArray[];
export function gradient(
  f: ArrayLike,
  spacing?: ArrayLike | GradientOptions,
  options?: GradientOptions,
): NDArray | NDArray[] {
  const given = readOptions<GradientOptions>(['spacing', 'axis', 'edgeOrder'], spacing, options);
  const a = toNDArray(f);
  const axes = axesOf(a, given.axis ?? undefined);
  const edgeOrder = oneOf('edgeOrder', given.edgeOrder ?? 1, [1, 2]);
  const each = given.spacing ?? 1;
  const shared = axes.length === 1 || isScalar(each) || (each instanceof NDArray && each.ndim === 0);
  if (!shared && !(Array.isArray(each) && each.length === axes.length)) {
    throw new ArgumentError(
      `spacing must be one number, or a list with an item for each of the ${axes.length} axes.`,
    );
  }
  const results = axes.map((axis, i) => {
    const places = shared ? each : (each as readonly ArrayLike[])[i];
    return withCoordinates([places], [a, places], (values, gap) => derivative(values, axis, gap, edgeOrder));
  });
  return results.length === 1 ? results[0] : results;
}

/** The options of `trapezoid`. */
export interface TrapezoidOptions {
  /** The coordinates of the samples: a vector, or of the shape of `y`. */
  x?: ArrayLike;
  /** The distance between samples, where there is no `x`; by default 1. */
  dx?: number | NDArray;
  /** By default the last. */
  axis?: number;
}

/** The integral along an axis, by the trapezoidal rule. */
export function trapezoid(
  y: ArrayLike,
  x?: ArrayLike | TrapezoidOptions | null,
  options?: TrapezoidOptions,
): NDArray {
  const given = readOptions<TrapezoidOptions>(['x', 'dx', 'axis'], x, options);
  return withCoordinates([given.x ?? 1], [y, given.x ?? given.dx ?? 1], (values, spacing) => {
    const axis = axisOf(values, given.axis ?? -1);
    const places = spacing.ndim === 1 ? coordinatesAlong(values, axis, spacing) : spacing;
    const widths = given.x === undefined ? spacing : diff(places, 1, axis - values.ndim);
    const heights = add(sliceAxis(values, axis, 1), sliceAxis(values, axis, 0, -1));
    return multiply(sum(multiply(heights, widths), axis - values.ndim), 0.5);
  });
}
