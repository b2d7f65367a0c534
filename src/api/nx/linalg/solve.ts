/** Determinants, inverses and linear systems, by elimination with partial pivoting. */
import { readOptions, wholeNumber } from '../../../arguments/index.js';
import { range, ShapeError } from '../../../ir/index.js';
import { apply } from '../../array/apply.js';
import { cast, keepingDigits, toNDArray, type ArrayLike } from '../../array/coerce.js';
import { isComplex } from '../../array/dtypes.js';
import { namedTuple, type NamedTuple } from '../../array/named-tuple.js';
import { describe, type NDArray } from '../../array/ndarray.js';
import { agreed, positions, sizeArray, sizeAt, sizesOf, sizeVector, type Size } from '../../array/sizes.js';
import { foriLoop } from '../control/loops.js';
import { ones, zerosLike } from '../creation/arrays.js';
import { abs, divide, multiply, negative, sign, subtract } from '../elementwise/arithmetic.js';
import { equal, greaterEqual, where } from '../elementwise/comparison.js';
import { conj, real } from '../elementwise/complex.js';
import { log, sqrt } from '../elementwise/math.js';
import { take, takeAlongAxis } from '../indexing/take.js';
import { matmul } from '../products/tensor.js';
import { any, argmax, prod, sum } from '../reduce/basic.js';
import { broadcastTo, expandDims, matrixTranspose, squeeze } from '../shape/reshape.js';
import { sliceAxis } from '../shape/spans.js';

const asColumn = (v: NDArray): NDArray => expandDims(v, -1);
const asRow = (v: NDArray): NDArray => expandDims(v, -2);

/** An identity matrix for each matrix of `a`. */
function identityLike(a: NDArray): NDArray {
  const rows = positions(orderOf(a));
  return broadcastTo(cast(equal(asColumn(rows), rows), a.dtype), sizesOf(a));
}

/**
 * Gauss-Jordan elimination, which leaves `a` diagonal and does the same row operations on each of `sides`.
 * `factors` multiply to the determinant: they are the pivots, negated where rows were swapped.
 */
function eliminate(a: NDArray, sides: NDArray[]): { pivots: NDArray; factors: NDArray; sides: NDArray[] } {
  const order = orderOf(a);
  const rows = positions(order);
  const unit = ones(sizesOf(a, range(a.ndim - 1)), a.dtype);
  const [pivots, factors, , ...reduced] = forEachColumn(
    order,
    [unit, unit, a, ...sides],
    (k, [found, signed, ...matrices]) => {
      const column = take(matrices[0], k, -1);
      const best = argmax(where(greaterEqual(rows, k), abs(column), -1), { axis: -1, keepdims: true });
      const isPivotRow = equal(rows, k);
      const swap = where(isPivotRow, best, where(equal(rows, best), k, rows));
      const pivot = takeAlongAxis(column, best, -1);
      // Under a zero pivot the column is zero already.
      const ratios = where(
        isPivotRow,
        0,
        divide(takeAlongAxis(column, swap, -1), where(equal(pivot, 0), 1, pivot)),
      );
      const cleared = matrices.map((matrix) => {
        const swapped = takeAlongAxis(matrix, expandDims(asColumn(swap), range(matrix.ndim - a.ndim)), -2);
        return subtract(swapped, multiply(asColumn(ratios), asRow(take(swapped, k, -2))));
      });
      const factor = where(equal(best, k), pivot, negative(pivot));
      return [where(isPivotRow, pivot, found), where(isPivotRow, factor, signed), ...cleared];
    },
  );
  return { pivots, factors, sides: reduced };
}

/** The determinant of each matrix. */
export function det(x: ArrayLike): NDArray {
  return keepingDigits([x], (a) => {
    if (isComplex(a.dtype) || orderOf(a) === 0) return prod(eliminate(a, []).factors, -1);
    return apply('Det', [a]);
  });
}

/** The sign of each determinant, and the logarithm of its magnitude, which does not overflow. */
export function slogdet(x: ArrayLike): NamedTuple<['sign', 'logabsdet']> {
  let signs!: NDArray;
  const magnitude = keepingDigits([x], (a) => {
    const { factors } = eliminate(a, []);
    signs = prod(sign(factors), -1);
    return sum(log(abs(factors)), -1);
  });
  return namedTuple(
    ['sign', 'logabsdet'],
    [isComplex(signs.dtype) ? signs : cast(signs, magnitude.dtype), magnitude],
  );
}

function solveMatrices(a: NDArray, b: NDArray): NDArray {
  const fault = (): Error => new ShapeError(`${describe(b)} must have a row for each row of ${describe(a)}.`);
  if (b.ndim < 2) throw fault();
  const rows = sliceAxis(b, b.ndim - 2, 0, agreed(orderOf(a), sizeAt(b, -2), fault));
  const stacked =
    a.ndim === 2 ? rows : apply('Expand', [rows, sizeVector([...sizesOf(a, range(a.ndim - 2)), 1, 1])]);
  const { pivots, sides } = eliminate(a, [stacked]);
  const singular = any(equal(pivots, 0), { axis: -1, keepdims: true });
  return divide(sides[0], asColumn(where(singular, NaN, pivots)));
}

/**
 * The `x` for which `a @ x` is `b`. `b` is one vector, or a stack of matrices.
 *
 * @remarks A singular matrix gives NaN, where NumPy raises an error.
 */
export function solve(a: ArrayLike, b: ArrayLike): NDArray {
  return keepingDigits([a, b], (m, y) =>
    y.ndim === 1 ? squeeze(solveMatrices(m, asColumn(y)), -1) : solveMatrices(m, y),
  );
}

/**
 * The inverse of each matrix.
 *
 * @remarks A singular matrix gives NaN, where NumPy raises an error.
 */
export function inv(x: ArrayLike): NDArray {
  return keepingDigits([x], (a) => solveMatrices(a, identityLike(a)));
}

/** Each matrix to a whole power, by repeated squaring. A negative power is that of the inverse. */
export function matrixPower(x: ArrayLike, n: number): NDArray {
  let base = wholeNumber('the power', n) < 0 ? inv(x) : toNDArray(x);
  if (n === 0) return identityLike(base);
  orderOf(base);
  let result: NDArray | undefined;
  for (let left = Math.abs(n); ; base = matmul(base, base)) {
    if (left % 2 === 1) result = result ? matmul(result, base) : base;
    left = Math.floor(left / 2);
    if (left === 0) return result!;
  }
}

function lowerFactor(a: NDArray): NDArray {
  const order = orderOf(a);
  const rows = positions(order);
  return forEachColumn(order, [zerosLike(a), a], (k, [factor, rest]) => {
    const column = take(rest, k, -1);
    const scaled = where(greaterEqual(rows, k), divide(column, sqrt(real(asColumn(take(column, k, -1))))), 0);
    return [
      where(equal(rows, k), asColumn(scaled), factor),
      subtract(rest, multiply(asColumn(scaled), asRow(conj(scaled)))),
    ];
  })[0];
}

/**
 * The lower triangular `l` for which `l @ l.mT` is the matrix; with `upper`, its transpose. Only that triangle is read.
 *
 * @remarks A matrix that is not positive definite gives NaN, where NumPy raises an error.
 */
export function cholesky(x: ArrayLike, options?: { upper?: boolean }): NDArray {
  const { upper } = readOptions<{ upper: boolean }>(['upper'], options);
  return keepingDigits([x], (a) =>
    upper ? matrixTranspose(lowerFactor(matrixTranspose(a))) : lowerFactor(a),
  );
}

/** Up to this order the steps are written out as nodes; larger and dynamic orders become a loop. */
const MAX_UNROLLED = 6;

/** The number of rows, which must be the number of columns. */
function orderOf(a: NDArray): Size {
  const fault = (): Error => new ShapeError(`${describe(a)} must be square in its last two axes.`);
  if (a.ndim < 2) throw fault();
  return agreed(sizeAt(a, -2), sizeAt(a, -1), fault);
}

/** Applies `step` for each column from 0 to `order - 1`. */
function forEachColumn(
  order: Size,
  state: NDArray[],
  step: (k: NDArray, state: NDArray[]) => NDArray[],
): NDArray[] {
  if (typeof order !== 'number' || order > MAX_UNROLLED) return foriLoop(0, order, step, state);
  for (let k = 0; k < order; k++) state = step(sizeArray(k), state);
  return state;
}
