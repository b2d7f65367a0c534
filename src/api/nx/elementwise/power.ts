/** Powers. */
import { ArgumentError, ELEMENTS, Tensor } from '../../../ir/index.js';
import { apply, fromParts, partsOf } from '../../array/apply.js';
import { cast, numeric, promote, type ArrayLike } from '../../array/coerce.js';
import { isComplex, promoteTypes } from '../../array/dtypes.js';
import { constantOf, NDArray } from '../../array/ndarray.js';
import * as complex from './complex-formulas.js';
import * as o from './operators.js';

/** The value of a constant scalar that has no imaginary part. */
function realScalar(x: NDArray): number | undefined {
  if (x.ndim > 0) return undefined;
  if (!isComplex(x.dtype)) return constantOf(x)?.numbers()[0];
  const [re, im] = partsOf(x);
  return realScalar(im) === 0 ? realScalar(re) : undefined;
}

/** NumPy refuses a negative power of an integer. A traced one fails the run, by reading past the end of a table. */
function checkedExponent(exponent: NDArray): NDArray {
  if (o.knownTo(exponent, (value) => value >= 0)) return exponent;
  if (constantOf(exponent)) {
    throw new ArgumentError("integers cannot be raised to a negative power. Use astype('float32') first.");
  }
  const table = new NDArray(Tensor.of(exponent.dtype, [1], [0]));
  return o.add(exponent, apply('Gather', [table, cast(o.lt(exponent, 0), 'int64')]));
}

function bySquaring(z: NDArray, count: number): NDArray {
  if (count === 1) return z;
  const even = o.square(bySquaring(z, count >> 1));
  return count & 1 ? o.mul(even, z) : even;
}

function complexPower(z: NDArray, w: NDArray): NDArray {
  const count = realScalar(w) ?? NaN;
  // As in NumPy, small whole powers are products, so that i ** 2 is exactly -1.
  if (Number.isInteger(count) && count !== 0 && Math.abs(count) < 100) {
    return count > 0 ? bySquaring(z, count) : o.div(1, bySquaring(z, -count));
  }
  const log = fromParts(...complex.log(...partsOf(z)));
  const power = fromParts(...complex.exp(...partsOf(o.mul(w, log))));
  const [growth] = partsOf(w);
  const ofZero = o.where(o.gt(growth, 0), o.like(growth, 0), NaN);
  return o.where(o.eq(w, 0), 1, o.where(o.eq(z, 0), fromParts(ofZero, ofZero), power));
}

/** `a ** b`. Integers wrap around, and a negative power of one is an error. */
export function pow(a: ArrayLike, b: ArrayLike): NDArray {
  const [base, exponent] = promote([a, b], (dtype) => (dtype === 'bool' ? 'int8' : numeric(dtype)));
  if (isComplex(base.dtype)) return complexPower(base, exponent);
  if (realScalar(exponent) === 2) return o.square(base);
  return o.pow(base, ELEMENTS[base.dtype].kind === 'int' ? checkedExponent(exponent) : exponent);
}

/** `a ** b`, always in float64 or complex128. */
export function floatPower(a: ArrayLike, b: ArrayLike): NDArray {
  const [base, exponent] = promote([a, b], (dtype) => promoteTypes(numeric(dtype), 'float64'));
  return pow(base, exponent);
}

export { pow as power };
