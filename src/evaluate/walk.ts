/** The strided walk, and what it gives at once: copies in another order, and broadcast maps. */
import {
  broadcastShapes,
  formatShape,
  range,
  ShapeError,
  type ElementType,
  type Tensor,
} from '../ir/index.js';
import { build, fromStorage, newStorage, read, storageOf, type Item } from './storage.js';

type Dims = readonly number[];

/** How far apart neighbours along each axis lie in row-major storage. */
export function stridesOf(shape: Dims): number[] {
  const strides = shape.map(() => 1);
  for (let axis = shape.length - 1; axis > 0; axis--) strides[axis - 1] = strides[axis] * shape[axis];
  return strides;
}

/** The strides that read `shape` as if it were broadcast to `target`. */
export function broadcastStrides(shape: Dims, target: Dims): number[] {
  const strides = stridesOf(shape);
  const added = target.length - shape.length;
  return target.map((_, axis) => (axis < added || shape[axis - added] === 1 ? 0 : strides[axis - added]));
}

/**
 * Walks `shape` in row-major order through several arrays at once, each with its own strides. `visit` gets one
 * run of elements at a time: its flat positions, and for each array its first offset and its step.
 */
export function walk(
  shape: Dims,
  strides: readonly Dims[],
  visit: (start: number, end: number, offsets: Dims, steps: Dims) => void,
): void {
  if (shape.includes(0)) return;
  // Axes that every array crosses evenly merge into one, which makes the runs as long as they can be.
  const axes: { size: number; steps: Dims; index: number }[] = [];
  shape.forEach((size, axis) => {
    if (size === 1) return;
    const steps = strides.map((own) => own[axis]);
    const merges = axes.at(-1)?.steps.every((step, k) => step === steps[k] * size);
    axes.push({ size: merges ? axes.pop()!.size * size : size, steps, index: 0 });
  });
  const offsets = strides.map(() => 0);
  const run = axes.pop() ?? { size: 1, steps: offsets };
  for (let start = 0, at = 0; at >= 0; start += run.size) {
    visit(start, start + run.size, offsets, run.steps);
    for (at = axes.length - 1; at >= 0; at--) {
      const axis = axes[at];
      axis.index = (axis.index + 1) % axis.size;
      const move = axis.index === 0 ? 1 - axis.size : 1;
      for (let k = 0; k < offsets.length; k++) offsets[k] += move * axis.steps[k];
      if (axis.index > 0) break;
    }
  }
}

/** A copy of the elements of `x` that lie at `offset` and along `strides`. */
export function strided(x: Tensor, shape: Dims, strides: Dims, offset = 0): Tensor {
  const out = newStorage(x.dtype, shape);
  const data = storageOf(x);
  walk(shape, [strides], (start, end, offsets, steps) => {
    const step = steps[0];
    for (let i = start, from = offset + offsets[0]; i < end; i++, from += step) out[i] = data[from];
  });
  return fromStorage(x.dtype, shape, out);
}

/** `x` with its axes in the order `perm`. */
export function transpose(x: Tensor, perm: Dims): Tensor {
  if (perm.every((axis, i) => axis === i)) return x;
  const strides = stridesOf(x.shape);
  const pick = (dims: Dims): number[] => perm.map((axis) => dims[axis]);
  return strided(x, pick(x.shape), pick(strides));
}

/** `x` with one axis moved to another place. */
export function moveAxis(x: Tensor, from: number, to: number): Tensor {
  const perm = range(x.shape.length).filter((axis) => axis !== from);
  perm.splice(to, 0, from);
  return transpose(x, perm);
}

/** `count` neighbouring positions along an axis. */
export function narrow(x: Tensor, axis: number, start: number, count: number): Tensor {
  const strides = stridesOf(x.shape);
  return strided(x, x.shape.with(axis, count), strides, start * strides[axis]);
}

/** The shape that several broadcast to. */
export function commonShape(shapes: readonly Dims[]): Dims {
  return shapes.reduce((a, b) => {
    const shape = broadcastShapes(a, b);
    if (!shape) throw new ShapeError(`${formatShape(a)} and ${formatShape(b)} do not broadcast.`);
    return shape as Dims;
  });
}

/** A function of up to three elements. Which kind they are is for whoever picks it to know. */
export type ItemFunction = (a: never, b: never, c: never) => Item;

/** Applies `f` to the elements of one, two or three tensors, broadcast together. */
export function map(dtype: ElementType, inputs: readonly Tensor[], f: ItemFunction): Tensor {
  const shape = commonShape(inputs.map((x) => x.shape));
  const strides = inputs.map((x) => broadcastStrides(x.shape, shape));
  const [a, b, c] = inputs.map((x) => read<never>(x));
  const apply = f as (...items: never[]) => Item;
  return build(dtype, shape, (out) =>
    walk(shape, strides, (start, end, [i, j, k], [di, dj, dk]) => {
      if (c) for (let at = start; at < end; at++, i += di, j += dj, k += dk) out[at] = f(a[i], b[j], c[k]);
      else if (b) for (let at = start; at < end; at++, i += di, j += dj) out[at] = apply(a[i], b[j]);
      else for (let at = start; at < end; at++, i += di) out[at] = apply(a[i]);
    }),
  );
}
