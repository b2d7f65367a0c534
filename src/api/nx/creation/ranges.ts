/** Evenly spaced values. Fractions are computed in float64 and rounded once. */
import { readOptions } from '../../../arguments/index.js';
import { ArgumentError, isInteger, range, ShapeError } from '../../../ir/index.js';
import { concedes } from '../../../trace/index.js';
import { apply } from '../../array/apply.js';
import { cast, floating, promote, real, resultType, toNDArray, type ArrayLike } from '../../array/coerce.js';
import { checkDType, isComplex, partType, type DType } from '../../array/dtypes.js';
import { constantOf, describe, NDArray } from '../../array/ndarray.js';
import {
  atLeast,
  larger,
  minus,
  positions,
  sizeArray,
  sizeAt,
  toSize,
  type SizeLike,
} from '../../array/sizes.js';
import { abs, add, divide, multiply, pow, sign, subtract } from '../elementwise/arithmetic.js';
import { equal, where } from '../elementwise/comparison.js';
import { log10 } from '../elementwise/math.js';
import { expandDims, moveaxis } from '../shape/reshape.js';

/** A number, a scalar array, or the name of an input's dimension. */
type Bound = number | bigint | string | NDArray;

/** Whether float32 may stand in for NumPy's float64, which would otherwise be in the graph. */
const staysNarrow = (operands: readonly unknown[]): boolean =>
  concedes('rounding') &&
  operands.some((x) => x instanceof NDArray && x.isTraced) &&
  !operands.some((x) => x instanceof NDArray && x.dtype === 'float64');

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
  const float = dtype === 'float32' && staysNarrow(bounds) ? dtype : 'float64';
  const operands = promote(bounds, () => (whole ? 'int64' : float));
  const [first, , stride] = operands;
  const vector = operands.find((bound) => bound.ndim > 0);
  if (vector) throw new ShapeError(`the bounds and the step must be scalars, not ${describe(vector)}.`);
  if (constantOf(stride)?.numbers()[0] === 0) throw new ArgumentError('the step must not be 0.');
  const values = apply('Range', operands);
  if (whole) return cast(values, dtype);
  // Range adds the step again and again, so errors pile up. NumPy multiplies the gap between the first two values,
  // which it takes after an integer dtype has truncated them.
  const working = isInteger(dtype) ? 'int64' : float;
  const [origin, second] = [first, apply('Add', [first, stride])].map((x) => cast(x, working));
  const gap = working === 'float32' ? stride : apply('Sub', [second, origin]);
  const offsets = apply('Mul', [cast(positions(sizeAt(values, 0)), working), gap]);
  return cast(apply('Add', [origin, offsets]), dtype);
}

/** The optional arguments of `linspace` and `geomspace`. */
export interface SpacedOptions {
  /** How many values; by default 50. It may be traced. */
  num?: SizeLike;
  /** Whether the last value is `stop` itself, as by default. */
  endpoint?: boolean;
  /** By default the ends' float type, or float32. */
  dtype?: DType;
  /** Where the ends are arrays: the place of the new axis, by default the first. */
  axis?: number;
}

/** The optional arguments of `linspace`. */
export interface LinspaceOptions extends SpacedOptions {
  /** Return `[values, step]`. */
  retstep?: boolean;
}

/** The optional arguments of `logspace`. */
export interface LogspaceOptions extends SpacedOptions {
  /** By default 10. */
  base?: ArrayLike;
}

const NAMES = ['num', 'endpoint', 'dtype', 'axis'] as const;

/** The ends in float64, as NumPy has them. Traced float32 ends stay as they are where the last digit may differ. */
function widened(ends: readonly ArrayLike[], { num = 50, dtype: wanted }: SpacedOptions): NDArray[] {
  const isNative =
    checkDType(wanted ?? floating(resultType(ends))) === 'float32' &&
    staysNarrow([...ends, sizeArray(toSize(num))]);
  return promote(ends, (dtype) =>
    isComplex(floating(dtype)) ? 'complex128' : isNative ? 'float32' : 'float64',
  );
}

/** The numbering of the values, along a first axis that broadcasts against `rank` more. */
class Steps {
  readonly index: NDArray;
  /** The number of steps from start to stop. */
  readonly span: NDArray;
  /** The same, but at least 1: a lone value is the start. */
  readonly #divisor: NDArray;
  readonly #endpoint: boolean;

  constructor(ends: readonly NDArray[], { num = 50, endpoint = true }: SpacedOptions) {
    const [rank, dtype] = [rankOf(ends), partType(ends[0].dtype)];
    const count = atLeast(
      toSize(num),
      0,
      () => new ArgumentError('the number of values must not be negative.'),
    );
    const span = endpoint ? minus(count, 1) : count;
    this.index = cast(expandDims(positions(count), range(rank + 1).slice(1)), dtype);
    this.span = cast(sizeArray(span), dtype);
    this.#divisor = cast(sizeArray(larger(span, 1)), dtype);
    this.#endpoint = endpoint;
  }

  between(start: NDArray, stop: NDArray): NDArray {
    return this.endingAt(
      stop,
      add(multiply(this.index, divide(subtract(stop, start), this.#divisor)), start),
    );
  }

  /** Rounding must not move the last value off the end. */
  endingAt(stop: NDArray, values: NDArray): NDArray {
    return this.#endpoint ? where(equal(this.index, this.#divisor), stop, values) : values;
  }
}

const rankOf = (arrays: readonly NDArray[]): number => Math.max(...arrays.map((x) => x.ndim));

function finish(values: NDArray, ends: readonly ArrayLike[], { dtype, axis = 0 }: SpacedOptions): NDArray {
  return moveaxis(cast(values, checkDType(dtype ?? floating(resultType(ends)))), 0, axis);
}

/** Evenly spaced values from `start` to `stop`. The ends may be arrays. An integer dtype rounds down. */
export function linspace(
  start: ArrayLike,
  stop: ArrayLike,
  num: SizeLike,
  options: LinspaceOptions & { retstep: true },
): [NDArray, NDArray];
export function linspace(
  start: ArrayLike,
  stop: ArrayLike,
  options: LinspaceOptions & { retstep: true },
): [NDArray, NDArray];
export function linspace(
  start: ArrayLike,
  stop: ArrayLike,
  num?: SizeLike | SpacedOptions,
  options?: SpacedOptions,
): NDArray;
export function linspace(
  start: ArrayLike,
  stop: ArrayLike,
  num?: SizeLike | LinspaceOptions,
  options?: LinspaceOptions,
): NDArray | [NDArray, NDArray] {
  const given = readOptions<LinspaceOptions>([...NAMES, 'retstep'], num, options);
  const [from, to] = widened([start, stop], given);
  const steps = new Steps([from, to], given);
  const exact = steps.between(from, to);
  const whole = given.dtype !== undefined && isInteger(checkDType(given.dtype));
  const values = finish(whole ? apply('Floor', [exact]) : exact, [start, stop], given);
  if (!given.retstep) return values;
  const step = where(apply('Greater', [steps.span, 0]), divide(subtract(to, from), steps.span), NaN);
  return [values, cast(step, whole ? floating(resultType([start, stop])) : values.dtype)];
}

/** Values from `base ** start` to `base ** stop`, with evenly spaced exponents. */
export function logspace(
  start: ArrayLike,
  stop: ArrayLike,
  num?: SizeLike | LogspaceOptions,
  options?: LogspaceOptions,
): NDArray {
  const { base = 10, ...given } = readOptions<LogspaceOptions>([...NAMES, 'base'], num, options);
  const [from, to, radix] = widened([start, stop, base], given);
  return finish(
    pow(radix, new Steps([from, to, radix], given).between(from, to)),
    [start, stop, base],
    given,
  );
}

/**
 * Values from `start` to `stop`, each a constant multiple of the one before. The ends must be of one sign, and not 0.
 *
 * @remarks The ends must be real. A traced end that is 0 gives NaN between the ends.
 */
export function geomspace(
  start: ArrayLike,
  stop: ArrayLike,
  num?: SizeLike | SpacedOptions,
  options?: SpacedOptions,
): NDArray {
  const given = readOptions<SpacedOptions>(NAMES, num, options);
  real(resultType([start, stop]));
  const [from, to] = widened([start, stop], given);
  if ([from, to].some((end) => constantOf(end)?.numbers().includes(0)))
    throw new ArgumentError('a geometric sequence cannot include 0.');
  const steps = new Steps([from, to], given);
  const exponent = (x: NDArray): NDArray => where(equal(x, 0), NaN, log10(x));
  const direction = sign(from);
  const values = multiply(
    direction,
    pow(toNDArray(10, from.dtype), steps.between(exponent(abs(from)), exponent(multiply(to, direction)))),
  );
  return finish(where(equal(steps.index, 0), from, steps.endingAt(to, values)), [start, stop], given);
}
