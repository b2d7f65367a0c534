/** Activation functions. Integers are computed as float32, except by `relu` and `relu6`. */
import { finiteNumber, oneOf, readOptions } from '../../arguments/index.js';
import { inRealFloat, realFloats, realNumbers } from '../arrays.js';
import { composite } from '../internals.js';
import { nx, op, type ArrayLike, type NDArray } from '../library.js';

/** `max(x, 0)`. */
export function relu(x: ArrayLike): NDArray {
  const a = realNumbers(x);
  // ONNX's Relu takes no unsigned integers.
  return nx.isdtype(a.dtype, 'unsigned integer') ? nx.maximum(a, 0) : op.Relu(a);
}

/** `x` limited to the range from 0 to 6. */
export function relu6(x: ArrayLike): NDArray {
  return op.Clip(realNumbers(x), 0, 6);
}

/** `x` above 0, and `negativeSlope * x` below. The slope is 0.01 by default. */
export function leakyRelu(x: ArrayLike, options?: number | { negativeSlope?: number }): NDArray {
  const { negativeSlope = 0.01 } = readOptions<{ negativeSlope: number }>(['negativeSlope'], options);
  const alpha = finiteNumber('negativeSlope', negativeSlope);
  // An attribute has only the digits of float32.
  return inRealFloat([x], (a) =>
    a.dtype === 'float64' ? nx.where(a.lt(0), a.mul(alpha), a) : op.LeakyRelu(a, { alpha }),
  );
}

/** `x` above 0, and `alpha * (exp(x) - 1)` below. `alpha` is 1 by default. */
export function elu(x: ArrayLike, options?: number | { alpha?: number }): NDArray {
  const alpha = finiteNumber('alpha', readOptions<{ alpha: number }>(['alpha'], options).alpha ?? 1);
  return inRealFloat([x], (a) =>
    a.dtype === 'float64' ? nx.where(a.lt(0), nx.expm1(a).mul(alpha), a) : op.Elu(a, { alpha }),
  );
}

/** `x` times the normal distribution function, or its approximation by `tanh`. */
export function gelu(x: ArrayLike, options?: { approximate?: 'none' | 'tanh' }): NDArray {
  const { approximate = 'none' } = readOptions<{ approximate: string }>(['approximate'], options);
  return op.Gelu(realFloats(x)[0], {
    approximate: oneOf('approximate', approximate, ['none', 'tanh']),
  });
}

/** `x * sigmoid(x)`. */
export function silu(x: ArrayLike): NDArray {
  return inRealFloat([x], (a) => a.mul(nx.sigmoid(a)));
}

/** A formula, or ONNX's operator for it, which runtimes have for float32 only. */
function activation(x: ArrayLike, exact: (a: NDArray) => NDArray, native: (a: NDArray) => NDArray): NDArray {
  return inRealFloat([x], (a) =>
    a.dtype === 'float64'
      ? exact(a)
      : composite('rounding', { exact: () => exact(a), native: () => native(a) }),
  );
}

/** `log(1 + exp(x))`, without overflow. */
export function softplus(x: ArrayLike): NDArray {
  return activation(
    x,
    (a) => relu(a).add(nx.log1p(a.abs().neg().exp())),
    (a) => op.Softplus(a),
  );
}

/** `x * tanh(softplus(x))`. */
export function mish(x: ArrayLike): NDArray {
  return inRealFloat([x], (a) => a.mul(softplus(a).tanh()));
}

/** `relu6(x + 3) / 6`. */
export function hardsigmoid(x: ArrayLike): NDArray {
  return activation(
    x,
    (a) => relu6(a.add(3)).div(6),
    (a) => op.HardSigmoid(a, { alpha: 1 / 6, beta: 0.5 }),
  );
}

/** `x * hardsigmoid(x)`. */
export function hardswish(x: ArrayLike): NDArray {
  return activation(
    x,
    (a) => a.mul(hardsigmoid(a)),
    (a) => op.HardSwish(a),
  );
}

export { silu as swish };
