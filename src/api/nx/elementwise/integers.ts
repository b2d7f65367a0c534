/** Functions that only integers have, and the reading of their operands. */
import { isScalar } from '../../../arguments/index.js';
import { DTypeError, ELEMENTS, isInteger } from '../../../ir/index.js';
import { apply } from '../../array/apply.js';
import { cast, promote, type ArrayLike } from '../../array/coerce.js';
import type { DType } from '../../array/dtypes.js';
import type { NDArray } from '../../array/ndarray.js';
import { whileLoop } from '../control/loops.js';
import { broadcastArrays } from '../shape/broadcast.js';
import * as o from './operators.js';

/** Operands as integers, with bool as `boolAs`. Plain numbers alone are read as int64, not as float32. */
export function integers(operands: readonly ArrayLike[], boolAs: DType): NDArray[] {
  return promote(operands, (dtype) => {
    if (dtype === 'bool') return boolAs;
    if (isInteger(dtype)) return dtype;
    if (operands.every(isScalar)) return 'int64';
    throw new DTypeError(`integers are needed, not ${dtype}. Convert with astype('int32').`);
  });
}

/** The absolute value in the unsigned type of the same width, which holds that of the least integer too. */
export function magnitude(x: NDArray): NDArray {
  const { kind, bits } = ELEMENTS[x.dtype];
  return kind === 'int' ? cast(o.abs(x), `uint${bits}` as DType) : x;
}

/** Euclid's algorithm on every pair at once. A finished pair stays as it is, since a remainder by 0 is 0. */
function euclid(a: NDArray, b: NDArray): NDArray {
  return whileLoop(
    ([, rest]) => o.gt(apply('ReduceSum', [cast(o.gt(rest, 0), 'int64')], { keepdims: 0 }), 0),
    ([last, rest]) => [o.where(o.eq(rest, 0), last, rest), o.mod(last, rest)],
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
  return cast(o.mul(o.div(p, euclid(p, q)), q), operands[0].dtype);
}
