/** Equality within a tolerance. */
import { readOptions } from '../../../arguments/index.js';
import { isInteger } from '../../../ir/index.js';
import { floating, inFloat, promote, type ArrayLike } from '../../array/coerce.js';
import type { NDArray } from '../../array/ndarray.js';
import { abs, add, multiply } from './arithmetic.js';
import { lessEqual } from './comparison.js';
import { isfinite, isnan } from './floats.js';
import * as o from './operators.js';

/** How near two numbers must be. */
export interface CloseOptions {
  /** The tolerance relative to `b`; by default 1e-5. */
  rtol?: ArrayLike;
  /** The absolute tolerance; by default 1e-8. */
  atol?: ArrayLike;
  /** Whether NaN is close to NaN; by default not. */
  equalNan?: boolean;
}

/** Whether `abs(a - b) <= atol + rtol * abs(b)`. An infinity is close only to itself. */
export function isclose(a: ArrayLike, b: ArrayLike, options?: CloseOptions): NDArray {
  const {
    rtol = 1e-5,
    atol = 1e-8,
    equalNan,
  } = readOptions<CloseOptions>(['rtol', 'atol', 'equalNan'], options);
  // float32 would merge integers past 2 ** 24.
  const operands = promote([a, b], (dtype) => (isInteger(dtype) ? 'float64' : floating(dtype)));
  return inFloat(operands, (p, q) => {
    const near = lessEqual(abs(o.sub(p, q)), add(multiply(abs(q), rtol), atol));
    const close = o.or(o.and(near, isfinite(q)), o.eq(p, q));
    return equalNan ? o.or(close, o.and(isnan(p), isnan(q))) : close;
  });
}
