/** Logic on truth values, where any number but 0 is true, and on the bits of integers. */
import { ELEMENTS } from '../../../ir/index.js';
import { apply } from '../../array/apply.js';
import { truthOf, cast, type ArrayLike } from '../../array/coerce.js';
import type { NDArray } from '../../array/ndarray.js';
import { integers, magnitude } from './integers.js';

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

export {
  bitwiseInvert as bitwiseNot,
  bitwiseInvert as invert,
  bitwiseLeftShift as leftShift,
  bitwiseRightShift as rightShift,
};
