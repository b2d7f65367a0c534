/** Making complex arrays and taking them apart. */
import { readOptions } from '../../../arguments/index.js';
import { ShapeError } from '../../../ir/index.js';
import { apply, fromPairs, fromParts, partsOf, toPairs } from '../../array/apply.js';
import { cast, inFloat, numeric, promote, real as realType, type ArrayLike } from '../../array/coerce.js';
import { complexType, isComplex, partType, type DType } from '../../array/dtypes.js';
import { describe, type NDArray } from '../../array/ndarray.js';
import * as o from './operators.js';
import { atan2 } from './real-formulas.js';
import { rad2deg } from './trigonometry.js';

const asPart = (dtype: DType): DType => partType(complexType(realType(dtype)));

/**
 * The complex numbers `re + i * im`: complex128 if a part is float64, and else complex64. The parts broadcast.
 *
 * @example
 * nx.exp(nx.complex(0, phase));
 */
export function complex(re: ArrayLike, im: ArrayLike = 0): NDArray {
  const [a, b] = promote([re, im], asPart);
  const alike = a.ndim === b.ndim && a.shape.every((dim, axis) => dim !== null && dim === b.shape[axis]);
  if (alike) return fromParts(a, b);
  const grown = (part: NDArray, other: NDArray): NDArray =>
    other.ndim === 0 ? part : apply('Expand', [part, apply('Shape', [other])]);
  return fromParts(grown(a, b), grown(b, a));
}

/**
 * Complex numbers from a last axis of 2 that holds real and imaginary parts, as `toArray()` and models give them.
 *
 * @example
 * nx.viewAsComplex([[1, 2], [3, 4]]);                             // [1+2j, 3+4j]
 * nx.viewAsComplex(nx.array(z.data, { shape: [...z.shape, 2] })); // z again
 */
export function viewAsComplex(pairs: ArrayLike): NDArray {
  const [a] = promote([pairs], asPart);
  if (a.shape.at(-1) === 2) return fromPairs(a);
  throw new ShapeError(
    `the last axis of ${describe(a)} must have the fixed size 2: real part, then imaginary.`,
  );
}

/** The real and imaginary parts along a new last axis of 2: the inverse of `viewAsComplex`. */
export function viewAsReal(x: ArrayLike): NDArray {
  return toPairs(promote([x], (dtype) => complexType(numeric(dtype)))[0]);
}

/** The real part. */
export function real(x: ArrayLike): NDArray {
  const [a] = promote([x], numeric);
  return isComplex(a.dtype) ? partsOf(a)[0] : a;
}

/** The imaginary part, which is zeros for a real array. */
export function imag(x: ArrayLike): NDArray {
  return partsOf(promote([x], numeric)[0])[1];
}

/** The complex conjugate. A real array is its own. */
export function conj(x: ArrayLike): NDArray {
  const [a] = promote([x], numeric);
  if (!isComplex(a.dtype)) return a.dtype === 'bool' ? cast(a, 'int8') : a;
  const [re, im] = partsOf(a);
  return fromParts(re, o.neg(im));
}

/** The angle from the positive real axis, from -π to π, or in degrees with `deg`. */
export function angle(x: ArrayLike, options?: boolean | { deg?: boolean }): NDArray {
  const { deg } = readOptions<{ deg: boolean }>(['deg'], options);
  return inFloat([x], (a) => {
    const radians = atan2(isComplex(a.dtype) ? imag(a) : o.like(a, 0), real(a));
    return deg ? rad2deg(radians) : radians;
  });
}

/** Whether each element has no imaginary part. */
export function isreal(x: ArrayLike): NDArray {
  return o.eq(imag(x), 0);
}

/** Whether each element has an imaginary part. */
export function iscomplex(x: ArrayLike): NDArray {
  return o.not(isreal(x));
}

export { conj as conjugate };
