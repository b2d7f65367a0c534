/** Operators that read or write at positions given as data. */
import { sizeOf, Tensor } from '../../ir/index.js';
import { ADD, forType, MAX, MIN, MULTIPLY } from '../arithmetic.js';
import { axisIn, indexIn, take } from '../axes.js';
import type { KernelContext, Kernels } from '../kernel.js';
import { build, fromStorage, newDoubles, newStorage, read, storageOf, type Item } from '../storage.js';
import { stridesOf, walk } from '../walk.js';

/** Pairs each flat position in the gathered (or scattered) elements with its offset in the data. */
type Places = (visit: (position: number, offset: number) => void) => void;

function elementPlaces(x: Tensor, indices: Tensor, given: number): Places {
  const axis = axisIn(given, x.shape.length);
  const [index, strides] = [read(indices), stridesOf(x.shape)];
  return (visit) =>
    walk(indices.shape, [strides.with(axis, 0)], (start, end, [offset], [step]) => {
      for (let i = start; i < end; i++, offset += step) {
        visit(i, offset + indexIn(index[i], x.shape[axis], axis) * strides[axis]);
      }
    });
}

function slicePlaces(x: Tensor, indices: Tensor, batchAxes: number): Places {
  const index = read(indices);
  const depth = indices.shape.at(-1)!;
  const count = sizeOf(indices.shape.slice(0, -1));
  const perBatch = sizeOf(indices.shape.slice(batchAxes, -1));
  const inner = sizeOf(x.shape.slice(batchAxes + depth));
  return (visit) => {
    for (let tuple = 0; tuple < count; tuple++) {
      let slice = Math.floor(tuple / perBatch);
      for (let i = 0, axis = batchAxes; i < depth; i++, axis++) {
        slice = slice * x.shape[axis] + indexIn(index[tuple * depth + i], x.shape[axis], axis);
      }
      for (let i = 0; i < inner; i++) visit(tuple * inner + i, slice * inner + i);
    }
  };
}

function gatherPlaces(x: Tensor, shape: readonly number[], places: Places): Tensor {
  const [data, out] = [storageOf(x), newStorage(x.dtype, shape)];
  places((position, offset) => (out[position] = data[offset]));
  return fromStorage(x.dtype, shape, out);
}

const REDUCTIONS = { add: ADD, mul: MULTIPLY, max: MAX, min: MIN };

/** Updates apply in order, so without a reduction the last of several for one place wins. */
function scatter(x: Tensor, updates: Tensor, places: Places, c: KernelContext): Tensor {
  const reduction = c.oneOf('reduction', ['none', 'add', 'mul', 'max', 'min']);
  const merge = reduction === 'none' ? (_: Item, b: Item) => b : forType(REDUCTIONS[reduction], x.dtype);
  const [data, values] = [read(x), read(updates)];
  // float32 accumulates in float64, to be rounded once.
  const wide = x.dtype === 'float32' && (reduction === 'add' || reduction === 'mul');
  // An empty array has nothing to write, but its indices can still be out of range.
  if (x.size === 0) places(() => {});
  const result = build(wide ? 'float64' : x.dtype, x.shape, (out) => {
    for (let i = 0; i < out.length; i++) out[i] = data[i];
    places((position, offset) => (out[offset] = merge(out[offset], values[position])));
  });
  return wide ? Tensor.of(x.dtype, x.shape, read(result)) : result;
}

/** The flat positions of the elements that are not zero, false or the empty string. */
function nonZeroPositions(x: Tensor): Float64Array {
  const values = read(x);
  const positions = newDoubles(x.size);
  let count = 0;
  for (let i = 0; i < values.length; i++) if (values[i] || Number.isNaN(values[i])) positions[count++] = i;
  return positions.subarray(0, count);
}

/** Picks whole slices along an axis. The axes of `indices` take its place. */
export function gather(x: Tensor, indices: Tensor, axis: number): Tensor {
  const index = read(indices);
  const sources = newDoubles(indices.size).map((_, i) => indexIn(index[i], x.shape[axis], axis));
  const shape = [...x.shape.slice(0, axis), ...indices.shape, ...x.shape.slice(axis + 1)];
  return take(x, axis, sources.length, (i) => sources[i]).reshaped(shape);
}

/** Picks one element along an axis for each element of `indices`. */
export function gatherElements(x: Tensor, indices: Tensor, axis: number): Tensor {
  return gatherPlaces(x, indices.shape, elementPlaces(x, indices, axis));
}

export const indexingKernels: Kernels = {
  Gather: ([x, indices], c) => gather(x, indices, axisIn(c.int('axis'), x.shape.length)),
  GatherElements: ([x, indices], c) => gatherElements(x, indices, c.int('axis')),
  GatherND: ([x, indices], c) =>
    gatherPlaces(x, c.outputShape(), slicePlaces(x, indices, c.int('batch_dims'))),
  ScatterElements: ([x, indices, updates], c) =>
    scatter(x, updates.reshaped(indices.shape), elementPlaces(x, indices, c.int('axis')), c),
  ScatterND: ([x, indices, updates], c) => {
    const shape = [...indices.shape.slice(0, -1), ...x.shape.slice(indices.shape.at(-1))];
    return scatter(x, updates.reshaped(shape), slicePlaces(x, indices, 0), c);
  },
  Compress: ([input, condition], c) => {
    const x = c.has('axis') ? input : input.reshaped([input.size]);
    const axis = axisIn(c.int('axis', 0), x.shape.length);
    const kept = nonZeroPositions(condition);
    if (kept.length > 0) indexIn(kept[kept.length - 1], x.shape[axis], axis);
    return take(x, axis, kept.length, (i) => kept[i]);
  },
  NonZero: ([x]) => {
    const found = nonZeroPositions(x);
    return build('int64', [x.shape.length, found.length], (out) => {
      let at = 0;
      stridesOf(x.shape).forEach((stride, axis) => {
        for (const position of found) out[at++] = BigInt(Math.floor(position / stride) % x.shape[axis]);
      });
    });
  },
};
