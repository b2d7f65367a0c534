/** Cutting a signal into overlapping frames, and adding frames up again. */
import { readOptions, wholeNumber } from '../../arguments/index.js';
import { ShapeError } from '../../ir/errors.js';
import { stored } from '../arrays.js';
import { asChannel, slide, unbatched } from './convolved.js';
import { atLeast, composite, dimOf, toSize, withKnownShape } from '../internals.js';
import { nx, op, type ArrayLike, type NDArray, type SizeLike } from '../library.js';
import { larger, minus, over, padAxis, plus, reshapeLast, sizeAt, sliceAxis, times } from '../sizes.js';

/** The options of `frames`. */
export interface FrameOptions {
  /** The number of samples in a frame. */
  frameLength: number;
  /** The number of samples from the start of one frame to the next. */
  hopLength: number;
}

/** Overlapping frames of the last axis, as `[..., frames, frameLength]`. Samples that fill no frame are dropped. */
export function frames(
  signal: ArrayLike,
  frameLength: number | FrameOptions,
  hopLength?: number | Pick<FrameOptions, 'hopLength'>,
): NDArray {
  const given = readOptions<FrameOptions>(['frameLength', 'hopLength'], frameLength, hopLength);
  const length = wholeNumber('frameLength', given.frameLength, 1);
  const hop = wholeNumber('hopLength', given.hopLength, 1);
  const x = nx.array(signal);
  return composite('corners', {
    exact: () => framesByHops(x, length, hop),
    native: () => plainFrames(x, length, hop),
  });
}

/** Up to this length, a filter that copies each sample of a frame is small enough to stand in for shape arithmetic. */
const LONGEST_COPIED = 512;

function plainFrames(x: NDArray, length: number, hop: number): NDArray {
  const samples = sizeAt(x, -1);
  if (typeof samples !== 'number' && x.dtype === 'float32' && length <= LONGEST_COPIED)
    return unbatched(slide(asChannel(x), stored(nx.eye(length).expandDims(1)), hop).mT, x, x.ndim - 1);
  const starts = op.Range(
    nx.array(0, 'int64'),
    nx.array(minus(samples, length - 1), 'int64'),
    nx.array(hop, 'int64'),
  );
  return op.Gather(x, starts.expandDims(1).add(nx.arange(length)), { axis: x.ndim - 1 });
}

function framesByHops(x: NDArray, length: number, hop: number): NDArray {
  const samples = sizeAt(x, -1);
  const count = over(larger(plus(samples, hop - length), 0), hop);
  // Gathering whole hops copies runs of memory, and needs no index for each sample.
  const hops = Math.ceil(length / hop);
  const total = plus(count, hops);
  const rows = reshapeLast(padAxis(x, -1, 0, minus(times(total, hop), samples)), 1, [total, hop]);
  const index = nx.arange(count).expandDims(1).add(nx.arange(hops));
  const wide = reshapeLast(rows.take(index, -2), 3, [count, hops * hop]);
  return hops * hop === length ? wide : wide.slice('...', { stop: length });
}

/** The sum of frames `[..., length, frames]` that start `hop` samples apart, followed by some zeros. */
export function overlapAdd(x: NDArray, length: number, hop: number): NDArray {
  const count = sizeAt(x, -1);
  const hops = Math.ceil(length / hop);
  const pieces = reshapeLast(padAxis(x, -2, 0, hops * hop - length), 2, [hops, hop, count]).swapaxes(-1, -2);
  // Reading rows back one hop shorter than they were written delays each by one hop more than the last.
  const row = times(plus(count, hops), hop);
  const flat = reshapeLast(padAxis(pieces, -2, 0, hops + 1), 3, [times(plus(row, hop), hops)]);
  const delayed = reshapeLast(flat.slice('...', { stop: times(row, hops) }), 1, [hops, row]);
  return delayed.sum(-2);
}

/** The last axis cut, or padded with zeros, to a length. The default is Whisper's: 30 s at 16 kHz. */
export function padOrTrim(signal: ArrayLike, options?: SizeLike | { length?: SizeLike }): NDArray {
  const { length = 480_000 } = readOptions<{ length: SizeLike }>(['length'], options);
  const size = atLeast(toSize(length), 0, () => new ShapeError('the length must not be negative.'));
  const x = nx.array(signal);
  const exact = (): NDArray => {
    const cut = sliceAxis(x, -1, 0, size);
    return padAxis(cut, -1, 0, minus(size, sizeAt(cut, -1)));
  };
  // Padding by the whole length copies more, but needs no arithmetic on sizes.
  const native = (): NDArray => sliceAxis(padAxis(x, -1, 0, size), -1, 0, size);
  const y = typeof x.shape.at(-1) === 'number' ? exact() : composite('checks', { exact, native });
  return withKnownShape(y, x.shape.with(-1, dimOf(size)));
}
