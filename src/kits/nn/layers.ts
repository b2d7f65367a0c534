/** Layers that act on vectors of features. */
import { finiteNumber, readOptions } from '../../arguments/index.js';
import { range, ShapeError } from '../../ir/index.js';
import { axesOf, type Axes } from '../../api/array/axes.js';
import { cast, toNDArray, truthOf, type ArrayLike } from '../../api/array/coerce.js';
import { describe, type NDArray } from '../../api/array/ndarray.js';
import { agreed, sizeAt, sizesOf } from '../../api/array/sizes.js';
import { add, multiply } from '../../api/nx/elementwise/arithmetic.js';
import { inRealFloat } from '../../api/nx/elementwise/lift.js';
import * as o from '../../api/nx/elementwise/operators.js';
import { vectorNorm } from '../../api/nx/linalg/norm.js';
import { matmul } from '../../api/nx/products/matmul.js';
import { reduce } from '../../api/nx/reduce/reduction.js';
import { matrixTranspose } from '../../api/nx/shape/axes.js';
import { reshape } from '../../api/nx/shape/reshape.js';

/** `x @ weight.T + bias`, where `weight` is `[outputs, inputs]`. */
export function linear(
  x: ArrayLike,
  weight: ArrayLike,
  options?: ArrayLike | null | { bias?: ArrayLike },
): NDArray {
  const { bias } = readOptions<{ bias: ArrayLike }>(['bias'], options);
  const product = matmul(x, matrixTranspose(weight));
  return bias === undefined ? product : add(product, bias);
}

/** The options of `layerNorm`. */
export interface LayerNormOptions {
  /** Multiplies the result. */
  weight?: ArrayLike;
  /** Is added last. */
  bias?: ArrayLike;
  /** Is added to the variance; by default 1e-5. */
  eps?: number;
  /** The axes to normalise over. By default as many last ones as `weight` or `bias` has, or else the last. */
  axis?: Axes;
}

/** Gives each vector of features a mean of 0 and a variance of 1, then scales and shifts it. */
export function layerNorm(x: ArrayLike, options?: LayerNormOptions): NDArray {
  const {
    weight,
    bias,
    eps = 1e-5,
    axis,
  } = readOptions<LayerNormOptions>(['weight', 'bias', 'eps', 'axis'], options);
  const terms = [weight, bias].filter((term) => term !== undefined);
  return inRealFloat([x, ...terms], (a, ...rest) => {
    const axes = axesOf(a, axis ?? range(Math.max(rest[0]?.ndim ?? 1, 1)).map((i) => -1 - i)).sort(
      (p, q) => p - q,
    );
    const mean = (y: NDArray): NDArray => reduce('ReduceMean', y, { axes, keepdims: true });
    const centred = o.sub(a, mean(a));
    const unit = o.div(centred, o.sqrt(o.add(mean(o.square(centred)), finiteNumber('eps', eps))));
    const scaled = weight === undefined ? unit : multiply(unit, rest[0]);
    return bias === undefined ? scaled : add(scaled, rest.at(-1)!);
  });
}

/** Vectors scaled to a length of 1, by default along the last axis. A length below `eps`, 1e-12, counts as `eps`. */
export function l2Normalize(x: ArrayLike, options?: Axes | { axis?: Axes; eps?: number }): NDArray {
  const { axis = -1, eps = 1e-12 } = readOptions<{ axis: Axes; eps: number }>(['axis', 'eps'], options);
  return inRealFloat([x], (a) =>
    o.div(a, o.max(vectorNorm(a, { axis, keepdims: true }), finiteNumber('eps', eps))),
  );
}

/** The mean of `[..., tokens, features]` over the tokens where the mask `[..., tokens]` is not 0. With none, it is 0. */
export function maskedMean(x: ArrayLike, mask: ArrayLike): NDArray {
  const wanted = truthOf(mask);
  return inRealFloat([x], (a) => {
    const fault = (): Error =>
      new ShapeError(
        `the mask ${describe(toNDArray(mask))} needs the shape of ${describe(a)} without its last axis.`,
      );
    if (a.ndim < 2 || wanted.ndim !== a.ndim - 1) throw fault();
    const column = reshape(wanted, [
      ...sizesOf(wanted).map((size, axis) => agreed(sizeAt(a, axis), size, fault)),
      1,
    ]);
    const total = (y: NDArray): NDArray => reduce('ReduceSum', y, { axes: [a.ndim - 2], keepdims: false });
    // Choosing, unlike multiplying, keeps a NaN in the padding out.
    return o.div(total(o.where(column, a, 0)), o.max(total(cast(column, a.dtype)), 1));
  });
}
