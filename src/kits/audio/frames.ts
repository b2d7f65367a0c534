/** Cutting a signal into overlapping frames, and adding frames up again. */
import { readOptions, wholeNumber } from '../../arguments/index.js';
import { ShapeError } from '../../ir/index.js';
import { apply } from '../../api/array/apply.js';
import { axisOf } from '../../api/array/axes.js';
import { toNDArray, type ArrayLike } from '../../api/array/coerce.js';
import type { NDArray } from '../../api/array/ndarray.js';
import {
  atLeast,
  dimOf,
  larger,
  minus,
  over,
  plus,
  positions,
  sizeAt,
  times,
  toSize,
  withKnownShape,
  type SizeLike,
} from '../../api/array/sizes.js';
import * as o from '../../api/nx/elementwise/operators.js';
import { reduce } from '../../api/nx/reduce/reduction.js';
import { swapaxes } from '../../api/nx/shape/axes.js';
import { padAxis, reshapeLast } from '../../api/nx/shape/parts.js';
import { expandDims } from '../../api/nx/shape/reshape.js';
import { sliceAxis } from '../../api/nx/shape/spans.js';

/** The options of `frames`. */
export interface FrameOptions {
  /** The number of samples in a frame. */
  frameLength: number;
  /** The number of samples from the start of one frame to the next. */
  hopLength: number;
}

/** Overlapping frames of the last axis, as `[..., frames, frameLength]`. Samples that fill no frame are dropped. */
export function frames(signal: ArrayLike, frameLength: number | FrameOptions, hopLength?: number): NDArray {
  const given = readOptions<FrameOptions>(['frameLength', 'hopLength'], frameLength, hopLength);
  const length = wholeNumber('frameLength', given.frameLength, 1);
  const hop = wholeNumber('hopLength', given.hopLength, 1);
  const x = toNDArray(signal);
  const axis = axisOf(x, -1);
  const samples = sizeAt(x, axis);
  const count = over(larger(plus(samples, hop - length), 0), hop);
  // Gathering whole hops copies runs of memory, and needs no index for each sample.
  const hops = Math.ceil(length / hop);
  const total = plus(count, hops);
  const rows = reshapeLast(padAxis(x, axis, 0, minus(times(total, hop), samples)), 1, [total, hop]);
  const index = o.add(expandDims(positions(count), 1), positions(hops));
  const wide = reshapeLast(apply('Gather', [rows, index], { axis }), 3, [count, hops * hop]);
  return hops * hop === length ? wide : sliceAxis(wide, axis + 1, 0, length);
}

/** The sum of frames `[..., length, frames]` that start `hop` samples apart, followed by some zeros. */
export function overlapAdd(x: NDArray, length: number, hop: number): NDArray {
  const axis = x.ndim - 2;
  const count = sizeAt(x, -1);
  const hops = Math.ceil(length / hop);
  const pieces = swapaxes(
    reshapeLast(padAxis(x, axis, 0, hops * hop - length), 2, [hops, hop, count]),
    -1,
    -2,
  );
  // Reading rows back one hop shorter than they were written delays each by one hop more than the last.
  const row = times(plus(count, hops), hop);
  const flat = reshapeLast(padAxis(pieces, axis + 1, 0, hops + 1), 3, [times(plus(row, hop), hops)]);
  const delayed = reshapeLast(sliceAxis(flat, axis, 0, times(row, hops)), 1, [hops, row]);
  return reduce('ReduceSum', delayed, { axes: [axis], keepdims: false });
}

/** The last axis cut, or padded with zeros, to a length. The default is Whisper's: 30 s at 16 kHz. */
export function padOrTrim(signal: ArrayLike, options?: SizeLike | { length?: SizeLike }): NDArray {
  const { length = 480_000 } = readOptions<{ length: SizeLike }>(['length'], options);
  const size = atLeast(toSize(length), 0, () => new ShapeError('the length must not be negative.'));
  const x = toNDArray(signal);
  const cut = sliceAxis(x, axisOf(x, -1), 0, size);
  return withKnownShape(padAxis(cut, -1, 0, minus(size, sizeAt(cut, -1))), x.shape.with(-1, dimOf(size)));
}
