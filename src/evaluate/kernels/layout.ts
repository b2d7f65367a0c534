/** Operators that rearrange elements by a fixed rule. */
import { range, ShapeError, sizeOf, sliceSpan, type Tensor } from '../../ir/index.js';
import { floorMod } from '../arithmetic.js';
import { axisIn, concat, take } from '../axes.js';
import type { Kernel, Kernels } from '../kernel.js';
import { fromStorage, newStorage, numberOf, storageOf } from '../storage.js';
import { broadcastStrides, commonShape, narrow, strided, stridesOf, transpose } from '../walk.js';

const reshape: Kernel = ([x], c) => x.reshaped(c.outputShape());

const slice: Kernel = ([x, ...bounds]) => {
  const [starts, ends, axes, steps] = bounds.map((input) => input?.numbers());
  const shape = x.shape.slice();
  const strides = stridesOf(shape);
  let offset = 0;
  starts.forEach((from, i) => {
    const axis = axisIn(axes?.[i] ?? i, shape.length);
    const step = steps?.[i] ?? 1;
    const [start, count] = sliceSpan(shape[axis], from, ends[i], step);
    shape[axis] = count;
    offset += start * strides[axis];
    strides[axis] *= step;
  });
  return strided(x, shape, strides, offset);
};

/** For each mode of Pad: the position that stands in for one outside an axis of `size`. */
const PAD_SOURCES = {
  constant: (): number => -Infinity,
  edge: (i: number, size: number): number => (i < 0 ? 0 : size - 1),
  wrap: floorMod,
  reflect: (i: number, size: number): number =>
    size === 1 ? 0 : size - 1 - Math.abs(floorMod(i, 2 * size - 2) - (size - 1)),
};

const pad: Kernel = ([x, padsInput, filler, axesInput], c) => {
  const mode = c.oneOf('mode', ['constant', 'edge', 'wrap', 'reflect']);
  const pads = padsInput.numbers();
  const axes = axesInput?.numbers() ?? range(x.shape.length);
  return axes.reduce((result: Tensor, given, i) => {
    const axis = axisIn(given, x.shape.length);
    const [before, after] = [pads[i], pads[i + axes.length]];
    if (before === 0 && after === 0) return result;
    // Negative pads crop first, and the rest is padded from what they leave.
    const first = Math.max(-before, 0);
    const kept = x.shape[axis] - first - Math.max(-after, 0);
    const count = x.shape[axis] + before + after;
    if (kept <= 0 && count > 0 && mode !== 'constant') {
      throw new ShapeError(
        `axis ${axis} is empty, so it cannot be padded in ${mode} mode. Pad with a constant.`,
      );
    }
    const source = (position: number): number => {
      const at = position - before - first;
      return first + (at >= 0 && at < kept ? at : PAD_SOURCES[mode](at, kept));
    };
    return take(result, axis, count, source, filler?.size ? filler : undefined);
  }, x);
};

const trilu: Kernel = ([x, diagonal], c) => {
  const [rows, columns] = x.shape.slice(-2);
  const [k, upper] = [numberOf(diagonal), c.flag('upper')];
  const [data, out] = [storageOf(x), newStorage(x.dtype, x.shape)];
  for (let at = 0, row = 0; at < out.length; row = (row + 1) % rows) {
    for (let column = 0; column < columns; column++, at++) {
      if (upper ? column - row >= k : column - row <= k) out[at] = data[at];
    }
  }
  return fromStorage(x.dtype, x.shape, out);
};

export const layoutKernels: Kernels = {
  Identity: ([x]) => x,
  Reshape: reshape,
  Flatten: reshape,
  Squeeze: reshape,
  Unsqueeze: reshape,
  Transpose: ([x], c) => transpose(x, c.ints('perm', range(x.shape.length).reverse())),
  Slice: slice,
  Pad: pad,
  Trilu: trilu,
  Concat: (inputs, c) => concat(inputs, axisIn(c.int('axis'), inputs[0].shape.length)),
  Split: ([x], c) => {
    const axis = axisIn(c.int('axis'), x.shape.length);
    let end = 0;
    return c.outputs.map((_, i) => {
      const count = c.outputShape(i)[axis];
      end += count;
      return narrow(x, axis, end - count, count);
    });
  },
  Expand: ([x, target]) => {
    const shape = commonShape([x.shape, target.numbers()]);
    return sizeOf(shape) === x.size ? x.reshaped(shape) : strided(x, shape, broadcastStrides(x.shape, shape));
  },
  Tile: ([x, repeatsInput]) => {
    const repeats = repeatsInput.numbers();
    const pairs = x.shape.flatMap((size, axis) => [repeats[axis], size]);
    const strides = stridesOf(x.shape).flatMap((stride) => [0, stride]);
    return strided(x, pairs, strides).reshaped(x.shape.map((size, axis) => size * repeats[axis]));
  },
  DepthToSpace: ([x], c) => {
    const [[n, channels, h, w], b] = [x.shape, c.int('blocksize')];
    const depth = channels / (b * b);
    const moved =
      c.oneOf('mode', ['DCR', 'CRD']) === 'DCR'
        ? transpose(x.reshaped([n, b, b, depth, h, w]), [0, 3, 4, 1, 5, 2])
        : transpose(x.reshaped([n, depth, b, b, h, w]), [0, 1, 4, 2, 5, 3]);
    return moved.reshaped(c.outputShape());
  },
  SpaceToDepth: ([x], c) => {
    const [[n, channels, h, w], b] = [x.shape, c.int('blocksize')];
    return transpose(x.reshaped([n, channels, h / b, b, w / b, b]), [0, 3, 5, 1, 2, 4]).reshaped(
      c.outputShape(),
    );
  },
};
