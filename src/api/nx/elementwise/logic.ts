/** Logic on truth values, where any number but 0 is true, and on the bits of integers. */
import { DTypeError, ELEMENTS, isInteger } from '../../../ir/index.js';
import { apply } from '../../array/apply.js';
import { cast, numeric, promote, type ArrayLike } from '../../array/coerce.js';
import type { DType } from '../../array/dtypes.js';
import { isScalar } from '../../array/from-js.js';
import type { NDArray } from '../../array/ndarray.js';

function truth(x: ArrayLike): NDArray {
  // As float32, a tiny plain number would become 0.
  const [a] = promote([x], (dtype) => (typeof x === 'number' ? 'float64' : numeric(dtype)));
  return cast(a, 'bool');
}

/** Whether both are true. */
export function logicalAnd(a: ArrayLike, b: ArrayLike): NDArray {
  return apply('And', [truth(a), truth(b)]);
}

/** Whether either is true. */
export function logicalOr(a: ArrayLike, b: ArrayLike): NDArray {
  return apply('Or', [truth(a), truth(b)]);
}

/** Whether exactly one is true. */
export function logicalXor(a: ArrayLike, b: ArrayLike): NDArray {
  return apply('Xor', [truth(a), truth(b)]);
}

/** Whether each element is false. */
export function logicalNot(x: ArrayLike): NDArray {
  return apply('Not', [truth(x)]);
}

/** Operands as integers, with bool as `boolAs`. Plain numbers alone are read as int64, not as float32. */
function integers(operands: readonly ArrayLike[], boolAs: DType): NDArray[] {
  return promote(operands, (dtype) => {
    if (dtype === 'bool') return boolAs;
    if (isInteger(dtype)) return dtype;
    if (operands.every(isScalar)) return 'int64';
    throw new DTypeError(`only integers and bool have bits, not ${dtype}. Convert with astype('int32').`);
  });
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
  const { kind, bits } = ELEMENTS[a.dtype];
  let counts = kind === 'int' ? cast(apply('Abs', [a]), `uint${bits}` as DType) : a;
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
