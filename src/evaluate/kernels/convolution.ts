/** Convolution and pooling, over any number of spatial axes. */
import { isBigInt, range, sizeOf, type Tensor } from '../../ir/index.js';
import type { Kernel, KernelContext, Kernels } from '../kernel.js';
import { dot, transposeMatrices } from '../product.js';
import { PADDING, slide } from '../sliding.js';
import { build, doubles, newDoubles, requireFloat, unsupported, type Item } from '../storage.js';
import { map, stridesOf } from '../walk.js';
import { max, mean } from './reduce.js';

const spatial = (shape: readonly number[]): number[] => shape.slice(2);

const conv: Kernel = ([x, w, bias], c) => {
  const shape = c.outputShape();
  const window = { kernel: spatial(w.shape), field: spatial(x.shape), places: spatial(shape) };
  const [values, weights, biases] = [doubles(x), doubles(w), bias && doubles(bias)];
  const [groups, channels] = [c.int('group'), w.shape[1]];
  const [filters, inPlane, outPlane] = [shape[1] / groups, sizeOf(window.field), sizeOf(window.places)];
  const patch = newDoubles(channels, sizeOf(window.kernel));
  return build(requireFloat(x.dtype), shape, (out) =>
    slide(c, window, (place, offsets) => {
      for (let group = 0; group < shape[0] * groups; group++) {
        for (let at = 0, plane = group * channels * inPlane; at < patch.length; plane += inPlane) {
          for (let tap = 0; tap < offsets.length; tap++) {
            patch[at++] = offsets[tap] < 0 ? 0 : values[plane + offsets[tap]];
          }
        }
        for (let plane = group * filters; plane < (group + 1) * filters; plane++) {
          const filter = plane % shape[1];
          const sum = dot(patch, 0, weights, filter * patch.length, patch.length);
          out[plane * outPlane + place] = biases ? sum + biases[filter] : sum;
        }
      }
    }),
  );
};

/** Convolution run backwards: each input element is a place of the window, and adds to the outputs under it. */
const convTranspose: Kernel = ([x, w, bias], c) => {
  const shape = c.outputShape();
  const window = { kernel: spatial(w.shape), field: spatial(shape), places: spatial(x.shape) };
  const [groups, filters, taps] = [c.int('group'), w.shape[1], sizeOf(window.kernel)];
  const [channels, inPlane, outPlane] = [x.shape[1] / groups, sizeOf(window.places), sizeOf(window.field)];
  // Channels go last in both, to be summed as contiguous rows.
  const values = doubles(transposeMatrices(x.reshaped([shape[0] * groups, channels, inPlane])));
  const weights = doubles(transposeMatrices(w.reshaped([groups, channels, filters * taps])));
  const sums = build<number>('float64', shape, (out) =>
    slide(c, window, (place, offsets) => {
      for (let plane = 0; plane < shape[0] * shape[1]; plane++) {
        const from = (Math.floor(plane / filters) * inPlane + place) * channels;
        for (let tap = 0, row = (plane % shape[1]) * taps; tap < taps; tap++, row++) {
          if (offsets[tap] < 0) continue;
          out[plane * outPlane + offsets[tap]] += dot(values, from, weights, row * channels, channels);
        }
      }
    }),
  );
  const terms = bias ? [sums, bias.reshaped([shape[1], ...window.kernel.map(() => 1)])] : [sums];
  return map(requireFloat(x.dtype), terms, (sum: number, added: number = 0) => sum + added);
};

/** Turns the window at `offsets`, in the plane that starts at `plane`, into one element. */
type Pooler = (values: Float64Array, plane: number, offsets: Int32Array) => Item;

/** Inference leaves the size of a dilated pool with SAME padding open, since runtimes differ on it. */
function pooledShape(x: Tensor, c: KernelContext): readonly number[] {
  if (!c.string('auto_pad').startsWith('SAME')) return c.outputShape();
  return x.shape.map((size, axis) =>
    axis < 2 ? size : Math.ceil(size / (c.ints('strides', [])[axis - 2] ?? 1)),
  );
}

function pool(x: Tensor, c: KernelContext, pooler: Pooler, dtype = x.dtype): Tensor {
  const [shape, values] = [pooledShape(x, c), doubles(x)];
  const window = { kernel: c.ints('kernel_shape'), field: spatial(x.shape), places: spatial(shape) };
  const [inPlane, outPlane] = [sizeOf(window.field), sizeOf(window.places)];
  return build(dtype, shape, (out) =>
    slide(c, window, (place, offsets) => {
      for (let at = place, plane = 0; at < out.length; at += outPlane, plane += inPlane) {
        out[at] = pooler(values, plane, offsets);
      }
    }),
  );
}

/** The offset of the first NaN or else the first greatest value in a window. Negative if it is all padding. */
function peak(values: Float64Array, plane: number, offsets: Int32Array): number {
  let best = PADDING;
  for (const offset of offsets) {
    if (offset < 0) continue;
    if (Number.isNaN(values[plane + offset])) return offset;
    if (best < 0 || values[plane + offset] > values[plane + best]) best = offset;
  }
  return best;
}

const maxPool: Kernel = ([x], c) => {
  if (isBigInt(x.dtype)) throw unsupported(x.dtype);
  const greatest = pool(x, c, (values, plane, offsets) => {
    const best = peak(values, plane, offsets);
    return best < 0 ? -Infinity : values[plane + best];
  });
  if (c.outputs.length === 1) return greatest;
  const field = spatial(x.shape);
  const from = stridesOf(field);
  const to = c.flag('storage_order') ? stridesOf(field.toReversed()).reverse() : from;
  const index: Pooler = (values, plane, offsets) => {
    const best = peak(values, plane, offsets);
    if (best < 0) return -1n;
    return BigInt(field.reduce((sum, size, i) => sum + (Math.floor(best / from[i]) % size) * to[i], plane));
  };
  return [greatest, pool(x, c, index, 'int64')];
};

const averagePool: Kernel = ([x], c) => {
  const counted = c.flag('count_include_pad') ? PADDING : 0;
  const average: Pooler = (values, plane, offsets) => {
    let sum = 0;
    let count = 0;
    for (const offset of offsets) {
      if (offset >= 0) sum += values[plane + offset];
      if (offset >= counted) count++;
    }
    return sum / count;
  };
  return pool(x, c, average, requireFloat(x.dtype));
};

export const convolutionKernels: Kernels = {
  Conv: conv,
  ConvTranspose: convTranspose,
  MaxPool: maxPool,
  AveragePool: averagePool,
  GlobalAveragePool: ([x]) => mean(x, spatial(range(x.shape.length))),
  GlobalMaxPool: ([x]) => max(x, spatial(range(x.shape.length))),
};
