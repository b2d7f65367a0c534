/** Sizes that may be dynamic: arithmetic that adds no node where they are static, and changes of some axes by them. */
import { DynamicShapeError } from '../ir/errors.js';
import { describe, range } from './arrays.js';
import { fromParts, toSize } from './internals.js';
import { nx, op, type NDArray } from './library.js';

/** A whole number, or a traced int64 scalar. */
export type Size = number | NDArray;

export const sizeArray = (size: Size): NDArray => nx.array(size, 'int64');
export const sizeAt = (x: NDArray, axis: number): Size => toSize(x.dim(axis));
export const sizesOf = (x: NDArray, axes: readonly number[] = range(x.ndim)): Size[] =>
  axes.map((axis) => sizeAt(x, axis));

/** The sizes of the axes from `start` up to `end`, as an int64 vector. It is concrete if they are static. */
export function sizeVector(x: NDArray, start: number, end: number): NDArray {
  const dims = x.shape.slice(start, end);
  return dims.every((dim) => typeof dim === 'number') ? nx.array(dims, 'int64') : op.Shape(x, { start, end });
}

/** The size of an axis that must be known while tracing. On this error `jit` compiles for exact shapes. */
export function staticSizeAt(x: NDArray, axis: number): number {
  const size = sizeAt(x, axis);
  if (typeof size === 'number') return size;
  throw new DynamicShapeError(
    `axis ${axis} of ${describe(x)} must have a fixed size. Give it a number in the signature.`,
  );
}

const combine = (opType: 'Add' | 'Sub' | 'Mul' | 'Div' | 'Max' | 'Min', a: Size, b: Size): Size =>
  toSize(op[opType](sizeArray(a), sizeArray(b)));

export const plus = (a: Size, b: Size): Size => (a === 0 ? b : b === 0 ? a : combine('Add', a, b));
export const minus = (a: Size, b: Size): Size => (b === 0 ? a : combine('Sub', a, b));
export const times = (a: Size, b: Size): Size => (a === 1 ? b : b === 1 ? a : combine('Mul', a, b));
/** Division that truncates toward zero. */
export const over = (a: Size, b: Size): Size => (b === 1 ? a : combine('Div', a, b));
export const larger = (a: Size, b: Size): Size => combine('Max', a, b);
export const smaller = (a: Size, b: Size): Size => combine('Min', a, b);
export const product = (sizes: readonly Size[]): Size => sizes.reduce(times, 1);

/** Gives the last `count` axes new sizes. */
export function reshapeLast(x: NDArray, count: number, sizes: readonly Size[]): NDArray {
  return x.reshape([...sizesOf(x, range(x.ndim - count)), ...sizes]);
}

/** `start:stop` of one axis. */
export function sliceAxis(x: NDArray, axis: number, start: Size, stop?: Size): NDArray {
  return x.slice(...x.shape.map(() => ({})).with(checkedAxis(x, axis), { start, stop }));
}

/** Margins on one axis. The caller knows that they are not negative, which `nx.pad` would check in the graph. */
export function padAxis(
  x: NDArray,
  axis: number,
  before: Size,
  after: Size,
  value?: NDArray | number,
): NDArray {
  if (before === 0 && after === 0) return x;
  if (nx.isdtype(x.dtype, 'complex floating'))
    return fromParts(padAxis(x.real(), axis, before, after), padAxis(x.imag(), axis, before, after));
  const none: Size[] = x.shape.map(() => 0);
  return op.Pad(
    x,
    [before, after].flatMap((width) => none.with(checkedAxis(x, axis), width)),
    value,
  );
}

/** A scalar has no axis to work on, and `dim` throws the error that says so. */
const checkedAxis = (x: NDArray, axis: number): number => (x.ndim === 0 ? Number(x.dim(axis)) : axis);
