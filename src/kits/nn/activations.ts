/** Activation functions. Integers are computed as float32, except by `relu` and `relu6`. */
import { finiteNumber, oneOf, readOptions } from '../../arguments/index.js';
import { apply } from '../../api/array/apply.js';
import { promote, type ArrayLike } from '../../api/array/coerce.js';
import type { NDArray } from '../../api/array/ndarray.js';
import { inRealFloat, realFloat, realNumber } from '../../api/nx/elementwise/lift.js';
import * as o from '../../api/nx/elementwise/operators.js';
import { expm1, log1p } from '../../api/nx/elementwise/real-formulas.js';

/** `max(x, 0)`. */
export function relu(x: ArrayLike): NDArray {
  return apply('Relu', promote([x], realNumber));
}

/** `x` limited to the range from 0 to 6. */
export function relu6(x: ArrayLike): NDArray {
  return apply('Clip', [...promote([x], realNumber), 0, 6]);
}

/** `x` above 0, and `negativeSlope * x` below. The slope is 0.01 by default. */
export function leakyRelu(x: ArrayLike, options?: number | { negativeSlope?: number }): NDArray {
  const { negativeSlope = 0.01 } = readOptions<{ negativeSlope: number }>(['negativeSlope'], options);
  const alpha = finiteNumber('negativeSlope', negativeSlope);
  // An attribute has only the digits of float32.
  return inRealFloat([x], (a) =>
    a.dtype === 'float64' ? o.where(o.lt(a, 0), o.mul(a, alpha), a) : apply('LeakyRelu', [a], { alpha }),
  );
}

/** `x` above 0, and `alpha * (exp(x) - 1)` below. `alpha` is 1 by default. */
export function elu(x: ArrayLike, options?: number | { alpha?: number }): NDArray {
  const alpha = finiteNumber('alpha', readOptions<{ alpha: number }>(['alpha'], options).alpha ?? 1);
  return inRealFloat([x], (a) =>
    a.dtype === 'float64' ? o.where(o.lt(a, 0), o.mul(expm1(a), alpha), a) : apply('Elu', [a], { alpha }),
  );
}

/** `x` times the normal distribution function, or its approximation by `tanh`. */
export function gelu(x: ArrayLike, options?: { approximate?: 'none' | 'tanh' }): NDArray {
  const { approximate = 'none' } = readOptions<{ approximate: string }>(['approximate'], options);
  return apply('Gelu', promote([x], realFloat), {
    approximate: oneOf('approximate', approximate, ['none', 'tanh']),
  });
}

/** `x * sigmoid(x)`. */
export function silu(x: ArrayLike): NDArray {
  return inRealFloat([x], (a) => o.mul(a, apply('Sigmoid', [a])));
}

/** `log(1 + exp(x))`, without overflow. */
export function softplus(x: ArrayLike): NDArray {
  return inRealFloat([x], (a) => o.add(relu(a), log1p(o.exp(o.neg(o.abs(a))))));
}

/** `x * tanh(softplus(x))`. */
export function mish(x: ArrayLike): NDArray {
  return inRealFloat([x], (a) => o.mul(a, o.tanh(softplus(a))));
}

/** `relu6(x + 3) / 6`. */
export function hardsigmoid(x: ArrayLike): NDArray {
  return inRealFloat([x], (a) => o.div(relu6(o.add(a, 3)), 6));
}

/** `x * hardsigmoid(x)`. */
export function hardswish(x: ArrayLike): NDArray {
  return inRealFloat([x], (a) => o.mul(a, hardsigmoid(a)));
}

export { silu as swish };
