/** Weighted means, covariance and correlation. */
import { readOptions } from '../../../arguments/index.js';
import { range, ShapeError } from '../../../ir/index.js';
import { cast, keepingDigits, toNDArray, type ArrayLike } from '../../array/coerce.js';
import { describe, type NDArray } from '../../array/ndarray.js';
import { agreed, sizeArray, sizeAt } from '../../array/sizes.js';
import { divide, maximum, multiply, subtract } from '../elementwise/arithmetic.js';
import { clip } from '../elementwise/comparison.js';
import { conj, real } from '../elementwise/complex.js';
import { eachPart } from '../elementwise/lift.js';
import { sqrt } from '../elementwise/math.js';
import { matmul } from '../products/tensor.js';
import { mean, sum } from '../reduce/basic.js';
import { readReduction, type ReduceArgument, type ReduceOptions } from '../reduce/reduction.js';
import { concat } from '../shape/join.js';
import { atleast2d, expandDims, reshape, squeeze, transpose } from '../shape/reshape.js';
import { diagonal } from '../shape/triangles.js';

/** The options of `average`. */
export interface AverageOptions extends ReduceOptions {
  /** Of the array's shape, or of the shape of the reduced axes. */
  weights?: ArrayLike;
}

/**
 * The weighted mean.
 *
 * @remarks Weights that sum to zero give NaN or an infinity, where NumPy raises an error.
 */
export function average(x: ArrayLike, options?: ReduceArgument<AverageOptions>): NDArray {
  const { axis, axes, keepdims, weights } = readReduction(toNDArray(x), options, ['weights']);
  const along = { axis: axes, keepdims };
  if (weights === undefined) return mean(x, along);
  function weighted(a: NDArray, w: NDArray): NDArray {
    const fault = (): Error =>
      new ShapeError(
        `the weights ${describe(w)} must have the shape of ${describe(a)}, or of its reduced axes.`,
      );
    const spans = w.ndim === a.ndim ? range(a.ndim) : [axis ?? axes].flat().map((i) => (i + a.ndim) % a.ndim);
    if (w.ndim !== spans.length) throw fault();
    const sizes = range(a.ndim).map((i) =>
      spans.includes(i) ? agreed(sizeAt(a, i), sizeAt(w, spans.indexOf(i)), fault) : 1,
    );
    const placed = reshape(
      transpose(
        w,
        axes.length === spans.length && w.ndim < a.ndim ? axes.map((i) => spans.indexOf(i)) : range(w.ndim),
      ),
      sizes,
    );
    return divide(sum(multiply(a, placed), along), sum(placed, along));
  }
  return keepingDigits([x, weights], weighted, [x]);
}

/** The options of `corrcoef`. */
export interface CorrelationOptions {
  /** More variables, in the same layout. */
  y?: ArrayLike;
  /** Whether each row is a variable, the default, or each column. */
  rowvar?: boolean;
}

/** The options of `cov`. */
export interface CovarianceOptions extends CorrelationOptions {
  /** Divide by the number of observations, not by one fewer. */
  bias?: boolean;
  /** The divisor is the number of observations less this. It overrides `bias`. */
  ddof?: number;
  /** How many times each observation counts. */
  fweights?: ArrayLike;
  /** How reliable each observation is. */
  aweights?: ArrayLike;
}

/** One row for each variable. */
function variablesOf(x: NDArray, rowvar: boolean): NDArray {
  if (x.ndim > 2) throw new ShapeError(`${describe(x)} must be a vector or a matrix.`);
  return rowvar || x.ndim < 2 ? atleast2d(x) : transpose(x);
}

function covariance(
  rows: NDArray,
  { bias, ddof = bias ? 0 : 1, fweights, aweights }: CovarianceOptions,
): NDArray {
  const [counts, reliability] = [fweights, aweights].map((w) =>
    w === undefined ? w : toNDArray(w, real(rows).dtype),
  );
  const weights = counts && reliability ? multiply(counts, reliability) : (counts ?? reliability);
  const centred = subtract(rows, average(rows, { axis: 1, keepdims: true, weights }));
  const total = weights ? sum(weights) : cast(sizeArray(sizeAt(rows, 1)), real(rows).dtype);
  const lost = reliability ? multiply(ddof, divide(sum(multiply(weights!, reliability)), total)) : ddof;
  const products = matmul(centred, transpose(conj(weights ? multiply(centred, weights) : centred)));
  return divide(products, maximum(subtract(total, lost), 0));
}

/** Computes a matrix over the variables. For one variable the result is a scalar. */
function overVariables(
  x: ArrayLike,
  { y, rowvar = true }: CorrelationOptions,
  compute: (rows: NDArray) => NDArray,
): NDArray {
  return keepingDigits(y === undefined ? [x] : [x, y], (...parts) => {
    const matrix = compute(concat(parts.map((part) => variablesOf(part, rowvar))));
    return matrix.shape[0] === 1 ? squeeze(matrix, [0, 1]) : matrix;
  });
}

/** The covariance matrix of variables, by default one to a row. */
export function cov(
  x: ArrayLike,
  y?: ArrayLike | CovarianceOptions | null,
  options?: CovarianceOptions,
): NDArray {
  const given = readOptions<CovarianceOptions>(
    ['y', 'rowvar', 'bias', 'ddof', 'fweights', 'aweights'],
    y,
    options,
  );
  return overVariables(x, given, (rows) => covariance(rows, given));
}

/** The matrix of Pearson's correlation coefficients of variables, by default one to a row. */
export function corrcoef(
  x: ArrayLike,
  y?: ArrayLike | CorrelationOptions | null,
  options?: CorrelationOptions,
): NDArray {
  return overVariables(x, readOptions<CorrelationOptions>(['y', 'rowvar'], y, options), (rows) => {
    const matrix = covariance(rows, {});
    const spread = sqrt(real(diagonal(matrix)));
    return eachPart(divide(divide(matrix, expandDims(spread, 1)), spread), (part) => clip(part, -1, 1));
  });
}
