/** Norms of vectors and matrices. */
import { oneOf, readOptions } from '../../../arguments/index.js';
import { ArgumentError, ShapeError } from '../../../ir/index.js';
import { axesOf, type Axes } from '../../array/axes.js';
import { cast, keepingDigits, toNDArray, type ArrayLike } from '../../array/coerce.js';
import { partType } from '../../array/dtypes.js';
import { describe, type NDArray } from '../../array/ndarray.js';
import { abs, maximum, pow } from '../elementwise/arithmetic.js';
import { sqrt } from '../elementwise/math.js';
import { countNonzero, min, squaredMagnitude, sum } from '../reduce/basic.js';
import { readReduction, reduce, type ReduceOptions } from '../reduce/reduction.js';
import { squeeze } from '../shape/reshape.js';

/** The options of a norm. */
export interface NormOptions extends ReduceOptions {
  /** For vectors any number, by default 2. For matrices `'fro'`, the default, ±1 or ±Infinity. */
  ord?: number | 'fro' | null;
}

/** The greatest of magnitudes, which for none is 0. */
const greatest = (x: NDArray, axes: readonly number[], keepdims: boolean): NDArray =>
  maximum(reduce('ReduceMax', x, { axes, keepdims }), 0);

/** The p-norm over some axes, by default all. */
export function vectorNorm(x: ArrayLike, options?: NormOptions): NDArray {
  return keepingDigits([x], (a) => {
    const { axes, keepdims, ord = 2 } = readReduction<NormOptions>(a, options, ['ord']);
    const along = { axis: axes, keepdims };
    if (typeof ord !== 'number' || Number.isNaN(ord))
      throw new ArgumentError("a vector's ord must be a number.");
    if (ord === 2) return sqrt(sum(squaredMagnitude(a), along));
    if (ord === 0) return cast(countNonzero(a, along), partType(a.dtype));
    if (ord === 1) return sum(abs(a), along);
    if (ord === Infinity) return greatest(abs(a), axes, keepdims);
    return ord === -Infinity ? min(abs(a), along) : pow(sum(pow(abs(a), ord), along), 1 / ord);
  });
}

function ofMatrices(x: NDArray, axes: readonly number[], { ord, keepdims = false }: NormOptions): NDArray {
  const kind = oneOf("a matrix's ord", ord ?? 'fro', ['fro', 1, -1, Infinity, -Infinity]);
  if (kind === 'fro') return vectorNorm(x, { axis: axes, keepdims });
  const [summed, picked] = Math.abs(kind) === 1 ? axes : axes.toReversed();
  const sums = vectorNorm(x, { ord: 1, axis: summed, keepdims: true });
  const result = kind > 0 ? greatest(sums, [picked], true) : min(sums, { axis: picked, keepdims: true });
  return keepdims ? result : squeeze(result, axes);
}

/**
 * The norm of each matrix in the last two axes.
 *
 * @remarks The norms that need singular values (2, -2 and `'nuc'`) are refused.
 */
export function matrixNorm(x: ArrayLike, options?: Omit<NormOptions, 'axis'>): NDArray {
  const a = toNDArray(x);
  return ofMatrices(a, axesOf(a, [-2, -1]), readOptions<NormOptions>(['ord', 'keepdims'], options));
}

/**
 * The vector norm over one axis, or the matrix norm over two. With no options, the 2-norm of all elements.
 *
 * @remarks The matrix norms that need singular values (2, -2 and `'nuc'`) are refused.
 */
export function norm(
  x: ArrayLike,
  ord?: NormOptions['ord'] | NormOptions,
  axis?: Axes | null | NormOptions,
): NDArray {
  const a = toNDArray(x);
  const given = readOptions<NormOptions>(['ord', 'axis', 'keepdims'], ord, axis);
  const axes = axesOf(a, given.axis ?? undefined);
  if (axes.length === 1 || (given.axis === undefined && given.ord === undefined)) return vectorNorm(a, given);
  if (axes.length === 2) return ofMatrices(a, axes, given);
  throw new ShapeError(
    `a norm of ${describe(a)} needs one axis or two. Give axis, or use linalg.vectorNorm.`,
  );
}
