/** Convolution and correlation of vectors. */
import { oneOf, readOptions } from '../../../arguments/index.js';
import { isFloat, ShapeError } from '../../../ir/index.js';
import { composite, concedes } from '../../../trace/index.js';
import { apply } from '../../array/apply.js';
import { cast, numeric, promote, type ArrayLike } from '../../array/coerce.js';
import type { NDArray } from '../../array/ndarray.js';
import {
  atLeast,
  larger,
  minus,
  over,
  plus,
  sizeArray,
  sizeAt,
  sizeVector,
  smaller,
  toSize,
  type Size,
} from '../../array/sizes.js';
import { zeros } from '../creation/arrays.js';
import { less } from '../elementwise/comparison.js';
import { conj } from '../elementwise/complex.js';
import { matmul } from '../products/tensor.js';
import { flip, slidingWindowView } from '../shape/rearrange.js';
import { atleast1d, expandDims, squeeze } from '../shape/reshape.js';
import { vectorOf } from '../sorting/sort.js';

/** Which overlaps to keep: all, as many as the longer vector has elements, or only the complete ones. */
export type ConvolveMode = 'full' | 'same' | 'valid';

type ModeArgument = ConvolveMode | { mode?: ConvolveMode };

/** A dynamic signal with the zeros that a kernel of `m` elements needs, found with no arithmetic on its size. */
function paddedFor(signal: NDArray, m: number, mode: ConvolveMode): NDArray {
  if (mode === 'full') return apply('Pad', [signal, sizeVector([m - 1, m - 1])]);
  // Only a signal that is shorter than the kernel gets any: on each side, as many as it lacks.
  const lacking = apply('Slice', [zeros([m], signal.dtype), apply('Shape', [signal]), sizeVector([m])]);
  return apply('Concat', [lacking, signal, lacking], { axis: 0 });
}

function slide(x: ArrayLike, y: ArrayLike, given: ModeArgument | undefined, convolves: boolean): NDArray {
  const { mode = convolves ? 'full' : 'valid' } = readOptions<{ mode: ConvolveMode }>(['mode'], given);
  const [a, v] = promote([x, y], numeric).map((operand) => vectorOf(atleast1d(operand), 'each operand'));
  const [n, m] = [sizeAt(a, 0), sizeAt(v, 0)];
  // A dynamic signal is taken to be no shorter than a fixed kernel, so that the margins are constants.
  const isLonger = concedes('short signals') && typeof n !== 'number' && typeof m === 'number';
  const overlap = minus(
    atLeast(isLonger ? m : smaller(n, m), 1, () => new ShapeError('the vectors must not be empty.')),
    1,
  );
  // NumPy correlates with the longer vector first and reverses the result, which moves the centre of an even window.
  const lean = (): Size =>
    convolves || isLonger ? 0 : toSize(cast(less(sizeArray(n), sizeArray(m)), 'int64'));
  const spans: Record<ConvolveMode, () => [start: Size, length: Size]> = {
    full: () => [0, plus(larger(n, m), overlap)],
    same: () => [over(plus(overlap, lean()), 2), larger(n, m)],
    valid: () => [overlap, minus(larger(n, m), overlap)],
  };
  const [start, length] = spans[oneOf('mode', mode, ['full', 'same', 'valid'])]();
  const after = isLonger ? { full: overlap, same: start, valid: 0 }[mode] : minus(plus(length, start), n);
  const pads = [minus(minus(m, 1), start), after];
  const exact = (): NDArray => (pads.every((pad) => pad === 0) ? a : apply('Pad', [a, sizeVector(pads)]));
  const isFixedKernel = !isLonger && typeof n !== 'number' && typeof m === 'number' && mode !== 'same';
  const signal = isFixedKernel
    ? composite('checks', { exact, native: () => paddedFor(a, m, mode) })
    : exact();
  const kernel = convolves ? flip(v) : v.dtype === 'bool' ? v : conj(v);
  if (!isFloat(a.dtype)) return matmul(slidingWindowView(signal, m), kernel);
  return squeeze(apply('Conv', [expandDims(signal, [0, 1]), expandDims(kernel, [0, 1])]), [0, 1]);
}

/** The linear convolution of two vectors. The default mode is `'full'`. */
export function convolve(
  a: ArrayLike,
  v: ArrayLike,
  options?: ConvolveMode | { mode?: ConvolveMode },
): NDArray {
  return slide(a, v, options, true);
}

/** The cross-correlation of two vectors. The default mode is `'valid'`. */
export function correlate(
  a: ArrayLike,
  v: ArrayLike,
  options?: ConvolveMode | { mode?: ConvolveMode },
): NDArray {
  return slide(a, v, options, false);
}
