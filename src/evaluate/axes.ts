/** Drivers for kernels that work along axes. Each first makes the elements that belong together contiguous. */
import { IndexError, range, ShapeError, sizeOf, type ElementType, type Tensor } from '../ir/index.js';
import {
  build,
  fromStorage,
  generate,
  newStorage,
  read,
  storageOf,
  type Item,
  type Items,
} from './storage.js';
import { moveAxis, transpose } from './walk.js';

/** An axis counted from the front. */
export function axisIn(axis: number, rank: number): number {
  if (axis >= -rank && axis < rank) return axis < 0 ? axis + rank : axis;
  throw new ShapeError(`axis ${axis} is out of range for ${rank} dimensions.`);
}

/** An index counted from the front. */
export function indexIn(index: Item, size: number, axis: number): number {
  const i = Number(index);
  if (i >= -size && i < size) return i < 0 ? i + size : i;
  throw new IndexError(`index ${index} is out of range for axis ${axis}, whose size is ${size}.`);
}

/** Turns the values from `start` up to `end` into one. */
export type Reducer<T = Item> = (values: Items<T>, start: number, end: number) => Item;

/** Reduces over `axes`, which stay in the result with size 1. */
export function reduce<T extends Item = Item>(
  dtype: ElementType,
  x: Tensor,
  axes: readonly number[],
  reducer: Reducer<T>,
): Tensor {
  const all = range(x.shape.length);
  const reduced = all.filter((axis) => axes.includes(axis));
  const values = read<T>(transpose(x, [...all.filter((axis) => !axes.includes(axis)), ...reduced]));
  const count = sizeOf(reduced.map((axis) => x.shape[axis]));
  const shape = x.shape.map((size, axis) => (axes.includes(axis) ? 1 : size));
  return generate(dtype, shape, (i) => reducer(values, i * count, (i + 1) * count));
}

/** Turns the values from `start` up to `end` into those of `out` from `at` on. */
export type LaneFunction<T = Item> = (
  values: Items<T>,
  start: number,
  end: number,
  out: Items,
  at: number,
) => void;

/** Replaces each lane along `axis` by one of `length` elements. */
export function mapLanes<T extends Item = Item>(
  dtype: ElementType,
  x: Tensor,
  axis: number,
  length: number,
  f: LaneFunction<T>,
): Tensor {
  const last = x.shape.length - 1;
  const rows = moveAxis(x, axis, last);
  const values = read<T>(rows);
  const count = x.shape[axis];
  const result = build(dtype, rows.shape.with(last, length), (out) => {
    for (let at = 0, start = 0; at < out.length; at += length, start += count) {
      f(values, start, start + count, out, at);
    }
  });
  return moveAxis(result, last, axis);
}

/** Picks `count` positions along an axis. Where `source` gives -1, the one element of `filler` stands, or zero. */
export function take(
  x: Tensor,
  axis: number,
  count: number,
  source: (position: number) => number,
  filler?: Tensor,
): Tensor {
  const shape = x.shape.with(axis, count);
  const out = newStorage(x.dtype, shape);
  if (filler) out.fill(storageOf(filler)[0]);
  const data = storageOf(x);
  const inner = sizeOf(shape.slice(axis + 1));
  for (let at = 0, block = 0; at < out.length; block += x.shape[axis]) {
    for (let position = 0; position < count; position++, at += inner) {
      const index = source(position);
      if (index < 0) continue;
      for (let i = 0, from = (block + index) * inner; i < inner; i++) out[at + i] = data[from + i];
    }
  }
  return fromStorage(x.dtype, shape, out);
}

/** Joins tensors that differ only along `axis`. */
export function concat(parts: readonly Tensor[], axis: number): Tensor {
  const { dtype } = parts[0];
  const length = parts.reduce((sum, part) => sum + part.shape[axis], 0);
  const shape = parts[0].shape.with(axis, length);
  const out = newStorage(dtype, shape);
  const inner = sizeOf(shape.slice(axis + 1));
  let offset = 0;
  for (const part of parts) {
    const data = storageOf(part);
    const block = part.shape[axis] * inner;
    for (let from = 0, at = offset; from < data.length; at += length * inner) {
      for (let i = 0; i < block; i++) out[at + i] = data[from++];
    }
    offset += block;
  }
  return fromStorage(dtype, shape, out);
}
