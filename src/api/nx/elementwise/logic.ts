/** Logic on truth values, where any number but 0 is true, and the functions that only integers have. */
import { isScalar } from '../../../arguments/index.js';
import { DTypeError, ELEMENTS, isInteger } from '../../../ir/index.js';
import { apply } from '../../array/apply.js';
import { cast, promote, truthOf, type ArrayLike } from '../../array/coerce.js';
import type { DType } from '../../array/dtypes.js';
import type { NDArray } from '../../array/ndarray.js';
import { whileLoop } from '../control/loops.js';
import { broadcastArrays } from '../shape/reshape.js';
import * as o from './operators.js';

/** Whether both are true. */
export function logicalAnd(a: ArrayLike, b: ArrayLike): NDArray {
  return apply('And', [truthOf(a), truthOf(b)]);
}

/** Whether either is true. */
export function logicalOr(a: ArrayLike, b: ArrayLike): NDArray {
  return apply('Or', [truthOf(a), truthOf(b)]);
}

/** Whether exactly one is true. */
export function logicalXor(a: ArrayLike, b: ArrayLike): NDArray {
  return apply('Xor', [truthOf(a), truthOf(b)]);
}

/** Whether each element is false. */
export function logicalNot(x: ArrayLike): NDArray {
  return apply('Not', [truthOf(x)]);
}

function bitwise(opType: 'And' | 'Or' | 'Xor' | 'Not', ...operands: ArrayLike[]): NDArray {
  const arrays = integers(operands, 'bool');
  return apply(arrays[0].dtype === 'bool' ? opType : `Bitwise${opType}`, arrays);
}

/** `a & b`. */
export function bitwiseAnd(a: ArrayLike, b: ArrayLike): NDArray {
  return bitwise('And', a, b);
}

/** `a | b`. */
export function bitwiseOr(a: ArrayLike, b: ArrayLike): NDArray {
  return bitwise('Or', a, b);
}

/** `a ^ b`. */
export function bitwiseXor(a: ArrayLike, b: ArrayLike): NDArray {
  return bitwise('Xor', a, b);
}

/** `~x`. For bool it is "not". */
export function bitwiseInvert(x: ArrayLike): NDArray {
  return bitwise('Not', x);
}

/** `a << b`. A count that is negative, or the width or more, shifts every bit out. */
export function bitwiseLeftShift(a: ArrayLike, b: ArrayLike): NDArray {
  return apply('BitShift', integers([a, b], 'int8'), { direction: 'LEFT' });
}

/** `a >> b`, keeping the sign. A count that is negative, or the width or more, shifts every bit out. */
export function bitwiseRightShift(a: ArrayLike, b: ArrayLike): NDArray {
  return apply('BitShift', integers([a, b], 'int8'), { direction: 'RIGHT' });
}

/** The number of 1 bits in the absolute value, as uint8. */
export function bitwiseCount(x: ArrayLike): NDArray {
  const [a] = integers([x], 'uint8');
  const { bits } = ELEMENTS[a.dtype];
  let counts = magnitude(a);
  // Each round adds neighbouring fields of counts into fields twice as wide.
  for (let width = 1n; width < bits; width *= 2n) {
    const mask = ((1n << BigInt(bits)) - 1n) / ((1n << width) + 1n);
    counts = apply('Add', [bitwiseAnd(counts, mask), bitwiseAnd(bitwiseRightShift(counts, width), mask)]);
  }
  return cast(counts, 'uint8');
}

/** Operands as integers, with bool as `boolAs`. Plain numbers alone are read as int64, not as float32. */
function integers(operands: readonly ArrayLike[], boolAs: DType): NDArray[] {
  return promote(operands, (dtype) => {
    if (dtype === 'bool') return boolAs;
    if (isInteger(dtype)) return dtype;
    if (operands.every(isScalar)) return 'int64';
    throw new DTypeError(`integers are needed, not ${dtype}. Convert with astype('int32').`);
  });
}

/** The absolute value in the unsigned type of the same width, which holds that of the least integer too. */
function magnitude(x: NDArray): NDArray {
  const { kind, bits } = ELEMENTS[x.dtype];
  return kind === 'int' ? cast(o.abs(x), `uint${bits}` as DType) : x;
}

/** Only the default target defines division by 0. */
const nonZero = (x: NDArray): NDArray => o.where(o.eq(x, 0), 1, x);

/** Euclid's algorithm on every pair at once. A finished pair stays as it is, since a remainder by 1 is 0. */
function euclid(a: NDArray, b: NDArray): NDArray {
  return whileLoop(
    ([, rest]) => o.gt(apply('ReduceSum', [cast(o.gt(rest, 0), 'int64')], { keepdims: 0 }), 0),
    ([last, rest]) => [o.where(o.eq(rest, 0), last, rest), o.mod(last, nonZero(rest))],
    broadcastArrays(a, b),
  )[0];
}

/** The greatest common divisor of the absolute values. */
export function gcd(a: ArrayLike, b: ArrayLike): NDArray {
  const [p, q] = integers([a, b], 'int8');
  return cast(euclid(magnitude(p), magnitude(q)), p.dtype);
}

/** The least common multiple of the absolute values. It wraps around where it does not fit. */
export function lcm(a: ArrayLike, b: ArrayLike): NDArray {
  const operands = integers([a, b], 'int8');
  const [p, q] = operands.map(magnitude);
  return cast(o.mul(o.div(p, nonZero(euclid(p, q))), q), operands[0].dtype);
}

export {
  bitwiseInvert as bitwiseNot,
  bitwiseInvert as invert,
  bitwiseLeftShift as leftShift,
  bitwiseRightShift as rightShift,
};
