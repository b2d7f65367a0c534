/** A given number of values between two ends. They are computed in float64 and rounded once. */
import { readOptions } from '../../../arguments/index.js';
import { ArgumentError, isInteger, range } from '../../../ir/index.js';
import { apply } from '../../array/apply.js';
import { cast, floating, promote, real, resultType, toNDArray, type ArrayLike } from '../../array/coerce.js';
import { checkDType, isComplex, type DType } from '../../array/dtypes.js';
import { constantOf, type NDArray } from '../../array/ndarray.js';
import { atLeast, larger, minus, positions, sizeArray, toSize, type SizeLike } from '../../array/sizes.js';
import {
  abs,
  add,
  divide,
  equal,
  log10,
  multiply,
  pow,
  sign,
  subtract,
  where,
} from '../elementwise/index.js';
import { moveaxis } from '../shape/axes.js';
import { expandDims } from '../shape/reshape.js';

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

const widened = (ends: readonly ArrayLike[]): NDArray[] =>
  promote(ends, (dtype) => (isComplex(floating(dtype)) ? 'complex128' : 'float64'));

/** The numbering of the values, along a first axis that broadcasts against `rank` more. */
class Steps {
  readonly index: NDArray;
  /** The number of steps from start to stop. */
  readonly span: NDArray;
  /** The same, but at least 1: a lone value is the start. */
  readonly #divisor: NDArray;
  readonly #endpoint: boolean;

  constructor(rank: number, { num = 50, endpoint = true }: SpacedOptions) {
    const count = atLeast(
      toSize(num),
      0,
      () => new ArgumentError('the number of values must not be negative.'),
    );
    const span = endpoint ? minus(count, 1) : count;
    this.index = cast(expandDims(positions(count), range(rank + 1).slice(1)), 'float64');
    this.span = cast(sizeArray(span), 'float64');
    this.#divisor = cast(sizeArray(larger(span, 1)), 'float64');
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
  const [from, to] = widened([start, stop]);
  const steps = new Steps(rankOf([from, to]), given);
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
  const [from, to, radix] = widened([start, stop, base]);
  return finish(
    pow(radix, new Steps(rankOf([from, to, radix]), given).between(from, to)),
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
  const [from, to] = widened([start, stop]);
  if ([from, to].some((end) => constantOf(end)?.numbers().includes(0)))
    throw new ArgumentError('a geometric sequence cannot include 0.');
  const steps = new Steps(rankOf([from, to]), given);
  const exponent = (x: NDArray): NDArray => where(equal(x, 0), NaN, log10(x));
  const direction = sign(from);
  const values = multiply(
    direction,
    pow(toNDArray(10, 'float64'), steps.between(exponent(abs(from)), exponent(multiply(to, direction)))),
  );
  return finish(where(equal(steps.index, 0), from, steps.endingAt(to, values)), [start, stop], given);
}
