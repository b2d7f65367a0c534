/** The sliding window of convolution and pooling. */
import { sizeOf } from '../ir/index.js';
import type { KernelContext } from './kernel.js';
import { newStorage } from './storage.js';
import { stridesOf } from './walk.js';

type Dims = readonly number[];

/** The offset of a tap that falls in the padding. */
export const PADDING = -1;

/** The offset of a tap past even the padding, where `ceil_mode` lets the last window hang over. */
const OUTSIDE = -2;

/** The spatial sizes of a window, of the array that it lies on, and of the grid of its places. */
export interface Window {
  readonly kernel: Dims;
  readonly field: Dims;
  readonly places: Dims;
}

/**
 * Slides a window as the node's strides, dilations and padding say. `visit` gets each place's flat position,
 * and for each tap of the kernel its flat offset in the field, which is negative off the edge.
 */
export function slide(
  c: KernelContext,
  { kernel, field, places }: Window,
  visit: (place: number, offsets: Int32Array) => void,
): void {
  const mode = c.oneOf('auto_pad', ['NOTSET', 'VALID', 'SAME_UPPER', 'SAME_LOWER']);
  const [pads, fieldStrides, placeStrides] = [c.ints('pads', []), stridesOf(field), stridesOf(places)];
  const axes = kernel.map((taps, i) => {
    const [step, dilation] = [c.ints('strides', [])[i] ?? 1, c.ints('dilations', [])[i] ?? 1];
    let [before, after] = mode === 'NOTSET' ? [pads[i] ?? 0, pads[i + kernel.length] ?? 0] : [0, 0];
    if (mode.startsWith('SAME') || c.has('output_shape')) {
      const reach =
        (places[i] - 1) * step + (taps - 1) * dilation + 1 + (c.ints('output_padding', [])[i] ?? 0);
      const total = Math.max(reach - field[i], 0);
      before = mode === 'SAME_UPPER' ? Math.floor(total / 2) : Math.ceil(total / 2);
      after = total - before;
    }
    return { taps, step, dilation, before, after };
  });
  const offsets = newStorage('int32', kernel) as Int32Array;
  for (let place = 0, end = sizeOf(places); place < end; place++) {
    offsets[0] = 0;
    // Each axis spreads every offset so far over its taps. Going backwards lets that happen in place.
    for (let axis = 0, count = 1; axis < axes.length; count *= axes[axis++].taps) {
      const { taps, step, dilation, before, after } = axes[axis];
      const origin = (Math.floor(place / placeStrides[axis]) % places[axis]) * step - before;
      for (let i = count - 1; i >= 0; i--) {
        const base = offsets[i];
        for (let tap = 0, at = origin; tap < taps; tap++, at += dilation) {
          if (base >= 0 && at >= 0 && at < field[axis])
            offsets[i * taps + tap] = base + at * fieldStrides[axis];
          else offsets[i * taps + tap] = base === OUTSIDE || at >= field[axis] + after ? OUTSIDE : PADDING;
        }
      }
    }
    visit(place, offsets);
  }
}
