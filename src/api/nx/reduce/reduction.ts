/** What all reductions share. */
import { readOptions } from '../../../arguments/index.js';
import {
  ArgumentError,
  DTypeError,
  ELEMENTS,
  isFloat,
  ShapeError,
  type OnnxOpName,
} from '../../../ir/index.js';
import { apply, fromParts } from '../../array/apply.js';
import { axesOf, type Axes } from '../../array/axes.js';
import { cast, numeric, toNDArray, truthOf, type ArrayLike } from '../../array/coerce.js';
import { checkDType, partType, type DType } from '../../array/dtypes.js';
import { describe, NDArray } from '../../array/ndarray.js';
import { product, sizeArray, sizesOf, withKnownShape } from '../../array/sizes.js';
import { abs, multiply } from '../elementwise/arithmetic.js';
import { angle } from '../elementwise/complex.js';
import { cos, sin } from '../elementwise/trigonometry.js';
import { broadcastTo } from '../shape/reshape.js';

/** Which axes a reduction removes. */
export interface ReduceOptions {
  /** By default, all. */
  axis?: Axes | null;
  /** Keep each reduced axis, with size 1, so that the result broadcasts against the input. */
  keepdims?: boolean;
}

/** The options of a reduction that can leave elements out. */
export interface MaskedOptions extends ReduceOptions {
  /** Only the elements where this is true count. It broadcasts to the shape of the array. */
  where?: ArrayLike;
}

/** The options of `max` and `min`. With `where` they need `initial`, which is the result where nothing is left. */
export interface InitialOptions extends MaskedOptions {
  /** A scalar to start from, as if it were one more element. */
  initial?: ArrayLike;
}

/** The last argument of a reduction: its options, or just the axis. */
export type ReduceArgument<Options = ReduceOptions> = Axes | null | Options;

export interface Reduction {
  /** Counted from the front, ascending. */
  readonly axes: readonly number[];
  readonly keepdims: boolean;
  /** The elements that count, in the array's shape; by default all. */
  readonly mask?: NDArray;
}

/** Reads `axis`, `keepdims`, and the further options that `more` names. */
export function readReduction<Options extends ReduceOptions>(
  x: NDArray,
  given: ReduceArgument<Options> | undefined,
  more: readonly (keyof Options & string)[] = [],
): Reduction & Partial<Options> {
  const options = readOptions<Options>(['axis', 'keepdims', ...more], given);
  const axes = axesOf(x, options.axis ?? undefined).sort((a, b) => a - b);
  const { where = true } = options as MaskedOptions;
  const mask = where === true ? undefined : readMask(x, where);
  return { ...options, axes, keepdims: Boolean(options.keepdims), mask };
}

function readMask(x: NDArray, where: ArrayLike): NDArray {
  if (where instanceof NDArray && where.dtype !== 'bool')
    throw new DTypeError(`where is ${describe(where)}, not bool. Use a comparison or astype('bool').`);
  return broadcastTo(truthOf(where), sizesOf(x));
}

/** As `readReduction`, for a mean or a spread, which have fractions. */
export function readMoment<Options extends MaskedOptions & { dtype?: DType }>(
  x: NDArray,
  given: ReduceArgument<Options> | undefined,
  more: readonly (keyof Options & string)[] = [],
): Reduction & Partial<Options> {
  const options = readReduction(x, given, ['dtype', 'where', ...more]);
  const { dtype } = options;
  if (dtype === undefined || isFloat(partType(checkDType(dtype)))) return options;
  throw new ArgumentError(`dtype must be a float type, not ${dtype}. Convert the result with astype.`);
}

/** The option `initial` as a scalar of the reduction's dtype. */
export function readInitial(initial: ArrayLike, dtype: DType): NDArray {
  const scalar = toNDArray(initial, dtype);
  if (scalar.ndim === 0) return scalar;
  throw new ShapeError(`initial must be a scalar, not ${describe(scalar)}.`);
}

/** `x` with `fill` in place of the elements that do not count. */
export function masked(x: NDArray, mask: NDArray | undefined, fill: ArrayLike): NDArray {
  return mask ? withKnownShape(apply('Where', [mask, x, toNDArray(fill, x.dtype)]), x.shape) : x;
}

/** Applies a Reduce operator. */
export function reduce(opType: OnnxOpName, x: NDArray, { axes, keepdims }: Reduction): NDArray {
  return axes.length === 0 ? x : apply(opType, [x, axes], { keepdims });
}

/** Sums and products of integers and bool are 64 bits wide, as in NumPy. */
export function accumulatorType(dtype: DType): DType {
  const { kind } = ELEMENTS[numeric(dtype)];
  return kind === 'uint' ? 'uint64' : kind === 'int' || kind === 'bool' ? 'int64' : dtype;
}

/** `x` in the dtype that an option names, if it names one. */
export function inDType(x: NDArray, dtype: DType | undefined): NDArray {
  return dtype === undefined ? x : cast(x, checkDType(dtype));
}

/** How many elements go into each result, as int64. With no mask it is one scalar for all. */
export function countOf(x: NDArray, reduction: Reduction): NDArray {
  const { axes, mask } = reduction;
  return mask ? reduce('ReduceSum', cast(mask, 'int64'), reduction) : sizeArray(product(sizesOf(x, axes)));
}

/** Multiplies complex numbers along axes: their magnitudes multiply, and their angles add. */
export function inPolarForm(z: NDArray, combine: (kind: 'Prod' | 'Sum', part: NDArray) => NDArray): NDArray {
  const [magnitude, phase] = [combine('Prod', abs(z)), combine('Sum', angle(z))];
  return fromParts(multiply(magnitude, cos(phase)), multiply(magnitude, sin(phase)));
}
