/** Sums of exponentials, computed without overflow. */
import { isRecord, readOptions } from '../../../arguments/index.js';
import { concedes } from '../../../trace/index.js';
import { apply } from '../../array/apply.js';
import { axesOf, type Axes } from '../../array/axes.js';
import { keepingDigits, promote, real, type ArrayLike } from '../../array/coerce.js';
import type { NDArray } from '../../array/ndarray.js';
import { add, divide, subtract } from '../elementwise/arithmetic.js';
import { where } from '../elementwise/comparison.js';
import { isfinite } from '../elementwise/floats.js';
import { exp, log } from '../elementwise/math.js';
import { squeeze } from '../shape/reshape.js';
import { readReduction, reduce, type ReduceArgument } from './reduction.js';

/** The axes over which a softmax sums: by default the last, and with `null` all. */
export type SoftmaxArgument = Axes | null | { axis?: Axes | null };

function normalize(
  opType: 'Softmax' | 'LogSoftmax',
  x: ArrayLike,
  given: SoftmaxArgument | undefined,
): NDArray {
  return keepingDigits(promote([x], real), (a) => {
    const { axis = -1 } = readOptions<{ axis: Axes }>(['axis'], given);
    const axes = axesOf(
      a,
      (isRecord(given) ? given.axis : given) === null || (a.ndim === 0 && (axis === -1 || axis === 0))
        ? undefined
        : axis,
    );
    if (axes.length === 1) return apply(opType, [a], { axis: axes[0] });
    const shifted = subtract(a, reduce('ReduceMax', a, { axes, keepdims: true }));
    const powers = exp(shifted);
    const total = reduce('ReduceSum', powers, { axes, keepdims: true });
    return opType === 'Softmax' ? divide(powers, total) : subtract(shifted, log(total));
  });
}

/**
 * `exp(x)`, scaled to sum to 1 along an axis.
 *
 * @remarks The default axis is the last. SciPy's default, all axes, is `axis: null`.
 */
export function softmax(x: ArrayLike, options?: SoftmaxArgument): NDArray {
  return normalize('Softmax', x, options);
}

/**
 * The logarithm of `softmax`.
 *
 * @remarks The default axis is the last. SciPy's default, all axes, is `axis: null`.
 */
export function logSoftmax(x: ArrayLike, options?: SoftmaxArgument): NDArray {
  return normalize('LogSoftmax', x, options);
}

/** `log(sum(exp(x)))`. */
export function logsumexp(x: ArrayLike, options?: ReduceArgument): NDArray {
  return keepingDigits(promote([x], real), (a) => {
    const { axes, keepdims } = readReduction(a, options);
    if (concedes('corners') && axes.length > 0) return reduce('ReduceLogSumExp', a, { axes, keepdims });
    const top = reduce('ReduceMax', a, { axes, keepdims: true });
    // Subtracting an infinite maximum would give NaN.
    const shift = where(isfinite(top), top, 0);
    const total = add(log(reduce('ReduceSum', exp(subtract(a, shift)), { axes, keepdims: true })), shift);
    return keepdims ? total : squeeze(total, axes);
  });
}
