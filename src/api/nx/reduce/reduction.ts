/** What all reductions share. */
import { readOptions } from '../../../arguments/index.js';
import { ELEMENTS, type OnnxOpName } from '../../../ir/index.js';
import { apply, fromParts } from '../../array/apply.js';
import { axesOf, type Axes } from '../../array/axes.js';
import { cast, numeric } from '../../array/coerce.js';
import { checkDType, type DType } from '../../array/dtypes.js';
import type { NDArray } from '../../array/ndarray.js';
import { product, sizeArray, sizesOf } from '../../array/sizes.js';
import { abs, multiply } from '../elementwise/arithmetic.js';
import { angle } from '../elementwise/complex.js';
import { cos, sin } from '../elementwise/trigonometry.js';

/** Which axes a reduction removes. */
export interface ReduceOptions {
  /** By default, all. */
  axis?: Axes | null;
  /** Keep each reduced axis, with size 1, so that the result broadcasts against the input. */
  keepdims?: boolean;
}

/** The last argument of a reduction: its options, or just the axis. */
export type ReduceArgument<Options = ReduceOptions> = Axes | null | Options;

export interface Reduction {
  /** Counted from the front, ascending. */
  readonly axes: readonly number[];
  readonly keepdims: boolean;
}

/** Reads `axis`, `keepdims`, and the further options that `more` names. */
export function readReduction<Options extends ReduceOptions>(
  x: NDArray,
  given: ReduceArgument<Options> | undefined,
  more: readonly (keyof Options & string)[] = [],
): Reduction & Partial<Options> {
  const options = readOptions<Options>(['axis', 'keepdims', ...more], given);
  const axes = axesOf(x, options.axis ?? undefined).sort((a, b) => a - b);
  return { ...options, axes, keepdims: Boolean(options.keepdims) };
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

/** How many elements go into each result, as an int64 scalar. */
export function countOf(x: NDArray, axes: readonly number[]): NDArray {
  return sizeArray(product(sizesOf(x, axes)));
}

/** Multiplies complex numbers along axes: their magnitudes multiply, and their angles add. */
export function inPolarForm(z: NDArray, combine: (kind: 'Prod' | 'Sum', part: NDArray) => NDArray): NDArray {
  const [magnitude, phase] = [combine('Prod', abs(z)), combine('Sum', angle(z))];
  return fromParts(multiply(magnitude, cos(phase)), multiply(magnitude, sin(phase)));
}
