/** Layers that act on vectors of features. */
import { finiteNumber, readOptions } from '../../arguments/index.js';
import { ShapeError } from '../../ir/errors.js';
import { describe, inRealFloat, range } from '../arrays.js';
import { agreed, composite, isWideInteger } from '../internals.js';
import { nx, op, type ArrayLike, type Axes, type NDArray } from '../library.js';
import { sizeAt, sizesOf } from '../sizes.js';

/** `x @ weight.T + bias`, where `weight` is `[outputs, inputs]`. */
export function linear(
  x: ArrayLike,
  weight: ArrayLike,
  options?: ArrayLike | null | { bias?: ArrayLike },
): NDArray {
  const { bias } = readOptions<{ bias: ArrayLike }>(['bias'], options);
  const product = nx.matmul(x, nx.matrixTranspose(weight));
  return bias === undefined ? product : nx.add(product, bias);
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
    const axes = axis ?? range(Math.max(rest[0]?.ndim ?? 1, 1)).map((i) => -1 - i);
    const mean = (y: NDArray): NDArray => y.mean({ axis: axes, keepdims: true });
    // Large integers, such as times, differ only in digits that float32 drops.
    const exact = isWideInteger(x) ? nx.array(x, 'float64') : a;
    const centred = exact.sub(mean(exact)).astype(a.dtype);
    const unit = centred.div(mean(centred.square()).add(finiteNumber('eps', eps)).sqrt());
    const scaled = weight === undefined ? unit : nx.multiply(unit, rest[0]);
    return bias === undefined ? scaled : nx.add(scaled, rest.at(-1)!);
  });
}

/** Vectors scaled to a length of 1, by default along the last axis. A length below `eps`, 1e-12, counts as `eps`. */
export function l2Normalize(x: ArrayLike, options?: Axes | { axis?: Axes; eps?: number }): NDArray {
  const { axis = -1, eps = 1e-12 } = readOptions<{ axis: Axes; eps: number }>(['axis', 'eps'], options);
  return inRealFloat([x], (a) => {
    const exact = (): NDArray => nx.linalg.vectorNorm(a, { axis, keepdims: true });
    const native = (): NDArray => op.ReduceL2(a, [axis as number], { keepdims: 1 });
    const length = typeof axis === 'number' ? composite('corners', { exact, native }) : exact();
    return a.div(nx.maximum(length, finiteNumber('eps', eps)));
  });
}

/** The mean of `[..., tokens, features]` over the tokens where the mask `[..., tokens]` is not 0. With none, it is 0. */
export function maskedMean(x: ArrayLike, mask: ArrayLike): NDArray {
  // Over no axes, `any` gives the truth of each element.
  const wanted = nx.any(mask, { axis: [] });
  return inRealFloat([x], (a) => {
    const fault = (): Error =>
      new ShapeError(
        `the mask ${describe(nx.array(mask))} needs the shape of ${describe(a)} without its last axis.`,
      );
    if (a.ndim < 2 || wanted.ndim !== a.ndim - 1) throw fault();
    const sizes = sizesOf(wanted).map((size, axis) => agreed(sizeAt(a, axis), size, fault));
    const exact = (): NDArray[] => {
      const column = wanted.reshape([...sizes, 1]);
      // Choosing, unlike multiplying, keeps a NaN in the padding out.
      return [nx.where(column, a, 0).sum(-2), column.astype(a.dtype).sum(-2)];
    };
    const native = (): NDArray[] => {
      const weights = wanted.astype(a.dtype);
      return [a.mul(weights.expandDims(-1)).sum(-2), weights.sum({ axis: -1, keepdims: true })];
    };
    const [total, count] = composite('corners', { exact, native });
    return total.div(nx.maximum(count, 1));
  });
}
