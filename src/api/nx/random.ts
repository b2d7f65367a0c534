/**
 * Random arrays. In a model they are drawn anew in each run.
 *
 * @module
 */
import { describeValue, readOptions } from '../../arguments/index.js';
import { seededRandom } from '../../evaluate/index.js';
import { ArgumentError, DTypeError, isFloat, isStatic, ShapeError, type Dim } from '../../ir/index.js';
import { activeRecorder } from '../../trace/index.js';
import { apply } from '../array/apply.js';
import { cast, floating, real, resultType, toNDArray, type ArrayLike } from '../array/coerce.js';
import { checkDType, type DType, type FloatDType } from '../array/dtypes.js';
import { constantOf, type NDArray } from '../array/ndarray.js';
import { toSizes, type ShapeLike, type Size } from '../array/sizes.js';
import { zeros } from './creation/arrays.js';
import { add, multiply, subtract } from './elementwise/arithmetic.js';
import { greaterEqual, less, where } from './elementwise/comparison.js';
import { logicalAnd } from './elementwise/logic.js';
import { log, sqrt } from './elementwise/math.js';
import { cos } from './elementwise/trigonometry.js';
import { broadcastTo } from './shape/reshape.js';

/** What all random functions take. */
export interface RandomOptions {
  /** By default float32, or the float type of an array among the other options. */
  dtype?: FloatDType;
  /**
   * Makes the draws repeatable: each new session of one runtime gives the same series of arrays, and each eager call
   * the same array. Eager calls and different runtimes do not agree with each other.
   */
  seed?: number;
}

/** The options of `uniform`. */
export interface UniformOptions extends RandomOptions {
  /** The least value; by default 0. */
  low?: ArrayLike;
  /** The bound that values stay below; by default 1. */
  high?: ArrayLike;
}

/** The options of `normal`. */
export interface NormalOptions extends RandomOptions {
  /** By default 0. */
  mean?: ArrayLike;
  /** The standard deviation; by default 1. */
  std?: ArrayLike;
}

/**
 * Spreads seeds over the generator's range. onnxruntime's first draw is proportional to its seed, and the attribute is
 * a float32, in which large seeds would collide.
 */
const scrambled = (seed: number): number => 2 ** 7 * (1 + Math.floor(seededRandom(seed)() * (2 ** 24 - 1)));

function drawNode(
  opType: 'RandomUniform' | 'RandomNormal',
  sizes: readonly Size[],
  dtype: DType,
  seed?: number,
): NDArray {
  const attributes = { dtype, seed: seed === undefined ? undefined : scrambled(seed) };
  const shape = sizes as Dim[];
  if (sizes.length > 0 && isStatic(shape)) return apply(opType, [], { ...attributes, shape });
  return apply(`${opType}Like`, [zeros(sizes)], attributes);
}

/**
 * Uniform in [0, 1). onnxruntime gives unseeded nodes neighbouring or equal seeds, whose streams begin alike. Adding,
 * modulo 1, a stream that is this call's own keeps the draw uniform and makes it independent of the others.
 */
function unitDraw(sizes: readonly Size[], dtype: DType, seed: number | undefined): NDArray {
  const drawn = drawNode('RandomUniform', sizes, dtype, seed);
  const root = activeRecorder()?.root;
  if (seed !== undefined || !root) return drawn;
  const own = drawNode('RandomUniform', sizes, dtype, ++root.draws * Math.PI);
  return apply('Mod', [add(drawn, own), 1], { fmod: 1 });
}

/** What a draw needs: its sizes and dtype, the type to compute in, and its two parameters in that type. */
function prepare(
  shape: ShapeLike,
  { dtype: given, seed }: RandomOptions,
  parameters: readonly ArrayLike[],
): [Size[], DType, DType, ...NDArray[]] {
  if (seed !== undefined && !Number.isFinite(seed))
    throw new ArgumentError(`the seed must be a finite number, not ${describeValue(seed)}.`);
  const natural = floating(real(resultType(parameters)));
  const dtype = checkDType(given ?? natural);
  if (!isFloat(dtype))
    throw new DTypeError(
      `random values are floats, not ${dtype}. For whole numbers, take nx.floor and astype.`,
    );
  const sizes = toSizes(shape);
  if (sizes.some((size) => typeof size === 'number' && size < 0))
    throw new ShapeError('a size must not be negative.');
  const wide = dtype === 'float16' ? 'float32' : dtype;
  const read = parameters
    .map((x) => toNDArray(x, wide))
    .map((x) => (x.ndim === 0 ? x : broadcastTo(x, sizes)));
  return [sizes, dtype, wide, ...read];
}

/** Values drawn evenly from `low` up to but not including `high`. Sizes and bounds may be traced. */
export function uniform(shape: ShapeLike = [], options?: UniformOptions): NDArray {
  const {
    low = 0,
    high = 1,
    ...given
  } = readOptions<UniformOptions>(['low', 'high', 'dtype', 'seed'], options);
  const [sizes, dtype, wide, from, to] = prepare(shape, given, [low, high]);
  const unit = unitDraw(sizes, wide, given.seed);
  if (low === 0 && high === 1 && dtype === wide) return unit;
  const [values, least, bound] = [add(from, multiply(unit, subtract(to, from))), from, to].map((x) =>
    cast(x, dtype),
  );
  // Rounding can reach the upper bound, which the interval leaves out.
  return where(logicalAnd(greaterEqual(values, bound), less(least, bound)), least, values);
}

/** Values drawn from a normal distribution. Sizes, `mean` and `std` may be traced. */
export function normal(shape: ShapeLike = [], options?: NormalOptions): NDArray {
  const {
    mean = 0,
    std = 1,
    ...given
  } = readOptions<NormalOptions>(['mean', 'std', 'dtype', 'seed'], options);
  const [sizes, dtype, wide, centre, spread] = prepare(shape, given, [mean, std]);
  if (
    constantOf(spread)
      ?.numbers()
      .some((value) => value < 0)
  )
    throw new ArgumentError('std must not be negative.');
  const unit = (): NDArray => unitDraw(sizes, wide, undefined);
  // Unseeded, the Box-Muller transform passes on the independence of the uniform draws.
  const standard =
    given.seed === undefined
      ? multiply(sqrt(multiply(log(subtract(1, unit())), -2)), cos(multiply(unit(), 2 * Math.PI)))
      : drawNode('RandomNormal', sizes, wide, given.seed);
  const scaled = std === 1 ? standard : multiply(standard, spread);
  return cast(mean === 0 ? scaled : add(scaled, centre), dtype);
}
