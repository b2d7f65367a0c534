import { requireAtMost } from './limits.js';

/** One dimension: a size, a name (equal names are equal sizes), or `null` for unknown. */
export type Dim = number | string | null;

/** The dimensions of an array, outermost first. */
export type Shape = readonly Dim[];

export function isStatic(shape: Shape | undefined): shape is readonly number[] {
  return shape !== undefined && shape.every((dim) => typeof dim === 'number');
}

export function sizeOf(shape: readonly number[]): number {
  let size = 1;
  for (const dim of shape) size *= dim;
  return size;
}

/** Whether two dimensions are known to be equal. Two unknown ones are not. */
export function sameDim(a: Dim, b: Dim): boolean {
  return a !== null && a === b;
}

/** Whether two shapes are known to be equal. */
export function sameShape(a: Shape | undefined, b: Shape | undefined): boolean {
  return a !== undefined && a.length === b?.length && a.every((dim, i) => sameDim(dim, b[i]));
}

/** Whether two dimensions are known to differ. */
export function dimsDiffer(a: Dim, b: Dim): boolean {
  return typeof a === 'number' && typeof b === 'number' && a !== b;
}

/** The better known of two descriptions of one dimension. */
export function mergeDims(a: Dim, b: Dim): Dim {
  return typeof b === 'number' ? b : (a ?? b);
}

/** NumPy's broadcast of two shapes, or undefined where they certainly do not fit. */
export function broadcastShapes(a: Shape, b: Shape): Shape | undefined {
  if (a === b || b.length === 0) return a;
  if (a.length === 0) return b;
  const rank = Math.max(a.length, b.length);
  const result: Dim[] = [];
  for (let fromEnd = rank; fromEnd > 0; fromEnd--) {
    const x = fromEnd > a.length ? 1 : a[a.length - fromEnd];
    const y = fromEnd > b.length ? 1 : b[b.length - fromEnd];
    if (x === y || y === 1) result.push(x);
    else if (x === 1) result.push(y);
    else if (dimsDiffer(x, y)) return undefined;
    // Either of two different dynamic sizes may turn out to be 1.
    else result.push(typeof x === 'number' ? x : typeof y === 'number' ? y : null);
  }
  return result;
}

/** `[N,4]`, with `?` for an unknown size. */
export function formatShape(shape: Shape | undefined): string {
  return shape ? `[${shape.map((dim) => dim ?? '?').join(',')}]` : '[...]';
}

/** `[0, 1, ..., count - 1]`. */
export function range(count: number): number[] {
  return Array.from({ length: requireAtMost('listItems', count, 'this') }, (_, i) => i);
}

/** The index of the element at a row-major offset. */
export function unravel(offset: number, shape: readonly number[]): number[] {
  const index = shape.map(() => 0);
  for (let axis = shape.length - 1; axis >= 0; axis--) {
    index[axis] = offset % shape[axis];
    offset = Math.floor(offset / shape[axis]);
  }
  return index;
}

/** The first position and the number of elements of a slice, clamped as ONNX does it. */
export function sliceSpan(
  size: number,
  start: number,
  end: number,
  step: number,
): [first: number, count: number] {
  const clamp = (at: number, least: number): number =>
    Math.min(Math.max(at < 0 ? at + size : at, least), step > 0 ? size : size - 1);
  const first = clamp(start, 0);
  return [first, Math.max(Math.ceil((clamp(end, step > 0 ? 0 : -1) - first) / step), 0)];
}
