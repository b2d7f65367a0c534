/** Functions given by samples or coefficients: differences, gradients, integrals and interpolation. */
import { isAscending } from '../../../analysis/index.js';
import { isScalar, oneOf, readOptions, wholeNumber } from '../../../arguments/index.js';
import { ArgumentError, isInteger, range, requireAtMost, ShapeError } from '../../../ir/index.js';
import { concedes } from '../../../trace/index.js';
import { apply } from '../../array/apply.js';
import { axesOf, axisOf, type Axes } from '../../array/axes.js';
import {
  isWideInteger,
  keepingDigits,
  numeric,
  promote,
  resultType,
  toNDArray,
  type ArrayLike,
} from '../../array/coerce.js';
import { constantOf, describe, NDArray } from '../../array/ndarray.js';
import { agreed, atLeast, minus, sizeArray, sizeAt, sizesOf, withKnownShape } from '../../array/sizes.js';
import { foriLoop } from '../control/loops.js';
import { zerosLike } from '../creation/arrays.js';
import {
  abs,
  add,
  divide,
  maximum,
  minimum,
  multiply,
  remainder,
  subtract,
} from '../elementwise/arithmetic.js';
import { equal, greater, less, notEqual, where } from '../elementwise/comparison.js';
import { real } from '../elementwise/complex.js';
import { isnan } from '../elementwise/floats.js';
import { sum } from '../reduce/basic.js';
import { concat } from '../shape/join.js';
import { broadcastTo, reshape } from '../shape/reshape.js';
import { sliceAxis } from '../shape/spans.js';
import { argsort, searchsorted, vectorOf } from '../sorting/sort.js';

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
  const operands = [given.prepend, a, given.append].filter((part) => part !== undefined);
  function differences(...parts: NDArray[]): NDArray {
    let result = concat(
      parts.map((part) => (part.ndim === 0 ? broadcastTo(part, sizesOf(a).with(along, 1)) : part)),
      along,
    );
    const length = result.shape[along];
    const steps = requireAtMost(
      'unrolled',
      typeof length === 'number' ? Math.min(times, length) : times,
      'n',
    );
    for (let i = 0; i < steps; i++) {
      result = (result.dtype === 'bool' ? notEqual : subtract)(
        sliceAxis(result, along, 1),
        sliceAxis(result, along, 0, -1),
      );
    }
    return result;
  }
  const becomesFloat = operands.some(isWideInteger) && !isInteger(resultType(operands));
  return becomesFloat ? keepingDigits(operands, differences) : differences(...promote(operands));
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
  const length = atLeast(sizeAt(f, axis), edgeOrder + 1, fault);
  // The slice takes everything. It is there so that the check is run.
  const samples = concedes('checks') ? f : sliceAxis(f, axis, 0, length);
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
    return keepingDigits([a, places], (values, gap) => derivative(values, axis, gap, edgeOrder));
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
  return keepingDigits([y, given.x ?? given.dx ?? 1], (values, spacing) => {
    const axis = axisOf(values, given.axis ?? -1);
    const places = spacing.ndim === 1 ? coordinatesAlong(values, axis, spacing) : spacing;
    const widths = given.x === undefined ? spacing : diff(places, 1, axis - values.ndim);
    const heights = add(sliceAxis(values, axis, 1), sliceAxis(values, axis, 0, -1));
    return multiply(sum(multiply(heights, widths), axis - values.ndim), 0.5);
  });
}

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

/** For constant knots that rise strictly: every segment has a slope, and the ends need no case of their own. */
function alongSegments(x: NDArray, xp: NDArray, fp: NDArray): NDArray {
  const inside = apply('Clip', [x, at(xp, 0), at(xp, -1)]);
  const segment = searchsorted(sliceAxis(xp, 0, 1, -1), inside, 'right');
  const slope = at(divide(diff(fp), diff(xp)), segment);
  return add(multiply(slope, subtract(inside, at(xp, segment))), at(fp, segment));
}

function interpolate(x: NDArray, xp: NDArray, fp: NDArray, { left, right }: InterpOptions): NDArray {
  const fault = (): Error =>
    new ShapeError(`${describe(xp)} and ${describe(fp)} must be of one length, and not empty.`);
  const last = sizeArray(minus(atLeast(agreed(sizeAt(xp, 0), sizeAt(fp, 0), fault), 1, fault), 1));
  const knots =
    concedes('rounding') && left === undefined && right === undefined && constantOf(xp)?.numbers();
  if (knots && knots.length > 2 && isAscending(knots) && fp.shape[0] === knots.length)
    return alongSegments(x, xp, fp);
  const place = searchsorted(xp, x, 'right');
  const [below, above] = [maximum(subtract(place, 1), 0), minimum(place, last)];
  const [x0, x1, y0, y1] = [at(xp, below), at(xp, above), at(fp, below), at(fp, above)];
  const slope = divide(subtract(y1, y0), subtract(x1, x0));
  const forward = add(multiply(slope, subtract(x, x0)), y0);
  // An infinite sample gives NaN from one end only, or from neither if both are the same infinity.
  const backward = where(equal(y0, y1), y0, add(multiply(slope, subtract(x, x1)), y1));
  const inside = where(
    equal(x, x0),
    y0,
    concedes('corners') ? forward : where(isnan(forward), backward, forward),
  );
  const outside = where(
    less(x, at(xp, 0)),
    left ?? at(fp, 0),
    where(greater(x, at(xp, -1)), right ?? at(fp, -1), inside),
  );
  return concedes('corners') ? outside : where(isnan(x), NaN, outside);
}

/** The piecewise linear curve through the points `(xp, fp)`, at `x`. `xp` must rise. */
export function interp(x: ArrayLike, xp: ArrayLike, fp: ArrayLike, options?: InterpOptions): NDArray {
  const given = readOptions<InterpOptions>(['left', 'right', 'period'], options);
  if (given.period === 0) throw new ArgumentError('period must not be 0.');
  return keepingDigits([x, xp, fp], (points, places, values) => {
    const [a, knots] = [real(points), vectorOf(real(places), 'xp')];
    vectorOf(values, 'fp');
    if (given.period === undefined) return interpolate(a, knots, values, given);
    const period = abs(promote([given.period], () => a.dtype)[0]);
    const phases = remainder(knots, period);
    const order = argsort(phases);
    const wrap = (v: NDArray, shift: NDArray | number): NDArray =>
      concat([subtract(sliceAxis(v, 0, -1), shift), v, add(sliceAxis(v, 0, 0, 1), shift)]);
    return interpolate(remainder(a, period), wrap(at(phases, order), period), wrap(at(values, order), 0), {});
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
  // Starting from 0 only serves to give NaN at an infinite x, and the shape of x to a constant.
  const first = concedes('corners') && count > 1 ? 1 : 0;
  let y = first ? at(p, 0) : zerosLike(a);
  for (let i = first; i < count; i++) y = horner(i, y);
  return y;
}
