/** Sizes that may be dynamic, and arithmetic on them that adds no node where they are static. */
import { isTypedArray, wholeNumber } from '../../arguments/index.js';
import {
  checkName,
  dtypeOf,
  DynamicShapeError,
  isStatic,
  mergeDims,
  range,
  requireAtMost,
  sameDim,
  ShapeError,
  shapeOf,
  Tensor,
  tensorType,
  Value,
  type Dim,
  type OnnxOpName,
  type Shape,
} from '../../ir/index.js';
import { activeRecorder, composite } from '../../trace/index.js';
import { apply } from './apply.js';
import { axisOf } from './axes.js';
import { cast, toIndices } from './coerce.js';
import { constantOf, describe, NDArray } from './ndarray.js';

/** A whole number, or a traced int64 scalar. */
export type Size = number | NDArray;

/** A size as users give it: a number, an integer scalar such as `x.dim(0)`, or the name of an input's dimension. */
export type SizeLike = Dim | bigint | NDArray;

/** A shape as users give it: one size, a list of sizes, or an integer vector. */
export type ShapeLike = SizeLike | readonly SizeLike[];

/** The size of an axis: a number where it is static. */
export function sizeAt(x: NDArray, axis: number): Size {
  const index = axisOf(x, axis);
  const dim = x.shape[index];
  return typeof dim === 'number' ? dim : apply('Gather', [apply('Shape', [x]), index]);
}

/** The sizes of some axes, by default all. */
export function sizesOf(x: NDArray, axes: readonly number[] = x.shape.map((_, axis) => axis)): Size[] {
  return axes.map((axis) => sizeAt(x, axis));
}

/** The size of an axis that the calling function must know while tracing. `jit` then compiles for exact shapes. */
export function staticSizeAt(x: NDArray, axis: number): number {
  const dim = x.shape[axisOf(x, axis)];
  if (typeof dim === 'number') return dim;
  throw new DynamicShapeError(
    `axis ${axis} of ${describe(x)} must have a fixed size. Give it a number in the signature.`,
  );
}

/** The size of the dimension that has this name among the inputs of the function being traced, if any has. */
export function inputSize(name: string | null): Size | undefined {
  for (const input of name === null ? [] : (activeRecorder()?.root.graph.inputs ?? [])) {
    const axis = shapeOf(input.type)?.indexOf(name) ?? -1;
    if (axis >= 0) return sizeAt(new NDArray(input), axis);
  }
  return undefined;
}

function namedSize(name: string | null): Size {
  const size = inputSize(name);
  if (size !== undefined) return size;
  if (name === null)
    throw new DynamicShapeError('a size is not known while tracing. Use x.dim(i), not x.shape[i].');
  throw new ShapeError(
    `"${name}" is not a size, nor the name of an input's dimension. Use a number or x.dim(i).`,
  );
}

/** Reads a size that a user gave. It may be negative: callers decide what that means. */
export function toSize(size: SizeLike): Size {
  if (typeof size === 'string' || size === null) return namedSize(size);
  if (!(size instanceof NDArray))
    return wholeNumber('a size', typeof size === 'bigint' ? Number(size) : size);
  const scalar = toIndices(size);
  if (scalar.ndim > 0) throw new ShapeError(`a size must be a scalar, not ${describe(size)}.`);
  return scalar.handle instanceof Value ? scalar : Number(scalar.item());
}

/** Reads a shape that a user gave, or with `'pieces'` a list of positions, which may be much longer. */
export function toSizes(shape: ShapeLike, limit: 'axes' | 'pieces' = 'axes'): Size[] {
  const isList = Array.isArray(shape) || isTypedArray(shape);
  if (!isList && !(shape instanceof NDArray && shape.ndim === 1)) return [toSize(shape as SizeLike)];
  const length = requireAtMost(limit, isList ? shape.length : staticSizeAt(shape, 0), 'the list of sizes');
  if (isList) return Array.from(shape as readonly SizeLike[], toSize);
  return range(length).map((i) => toSize(apply('Gather', [shape, i])));
}

/** A size as an int64 scalar array. */
export function sizeArray(size: Size): NDArray {
  return typeof size === 'number' ? new NDArray(Tensor.scalar('int64', size)) : size;
}

/** Sizes as the int64 vector that Reshape, Expand and Slice take. */
export function sizeVector(sizes: readonly Size[]): NDArray {
  if (isStatic(sizes as Dim[])) return new NDArray(Tensor.ints(sizes as number[]));
  const pieces = sizes.map((size) => apply('Unsqueeze', [sizeArray(size), [0]]));
  return pieces.length === 1 ? pieces[0] : apply('Concat', pieces, { axis: 0 });
}

function combine(opType: OnnxOpName, a: Size, b: Size): Size {
  const result = apply(opType, [sizeArray(a), sizeArray(b)]);
  return constantOf(result)?.numbers()[0] ?? result;
}

export const plus = (a: Size, b: Size): Size => (a === 0 ? b : b === 0 ? a : combine('Add', a, b));
export const minus = (a: Size, b: Size): Size => (b === 0 ? a : combine('Sub', a, b));
export const times = (a: Size, b: Size): Size => (a === 1 ? b : b === 1 ? a : combine('Mul', a, b));
/** Division that truncates toward zero. */
export const over = (a: Size, b: Size): Size => (b === 1 ? a : combine('Div', a, b));
export const larger = (a: Size, b: Size): Size => combine('Max', a, b);
export const smaller = (a: Size, b: Size): Size => combine('Min', a, b);
export const product = (sizes: readonly Size[]): Size => sizes.reduce(times, 1);

/** What a type can say of a size: its number, the name of the dimension that it equals, or `null`. */
export function dimOf(size: Size): Dim {
  if (typeof size === 'number') return size;
  return size.handle instanceof Value ? (size.handle.symbolic?.[0] ?? null) : null;
}

/** `[0, 1, ..., count - 1]`, as int64. */
export function positions(count: Size): NDArray {
  return apply('Range', [sizeArray(0), sizeArray(count), sizeArray(1)]);
}

/** Notes sizes that inference cannot see on a result that was just made, such as the N of a rolled [N]. */
export function withKnownShape(x: NDArray, shape: Shape): NDArray {
  const known = x.shape.map((dim, axis) => mergeDims(dim, shape[axis]));
  for (const handle of [x.handle, x.imagHandle]) {
    if (handle instanceof Value && handle.producer) handle.type = tensorType(dtypeOf(handle.type), known);
  }
  return x;
}

/**
 * `size`, provided that the bool scalar `bad` is false. Otherwise `fault` is thrown; or, where only the run can tell,
 * the run fails on an index out of range, since ONNX has no assertion, and quotes the fault's message. So `fault`
 * must not read the elements of a traced array.
 */
export function unless(bad: NDArray, size: Size, fault: () => Error): Size {
  if (!bad.isTraced) {
    if (bad.item()) throw fault();
    return size;
  }
  return composite('checks', { exact: () => checkedAtRunTime(bad, size, fault), native: () => size });
}

function checkedAtRunTime(bad: NDArray, size: Size, fault: () => Error): NDArray {
  const checked = apply('Gather', [sizeVector([size]), cast(bad, 'int64')]);
  const node = checked.handle instanceof Value ? checked.handle.producer : undefined;
  if (node) node.name = checkName(`${node.origin ? `${node.origin.call}: ` : ''}${fault().message}`);
  return checked;
}

/** `size`, which must be at least `least`. See `unless`. */
export function atLeast(size: Size, least: number, fault: () => Error): Size {
  return unless(apply('Less', [sizeArray(size), least]), size, fault);
}

/** The size that `a` and `b` must both be. See `unless`. */
export function agreed(a: Size, b: Size, fault: () => Error): Size {
  if (a === b || sameDim(dimOf(a), dimOf(b))) return a;
  return unless(apply('Not', [apply('Equal', [sizeArray(a), sizeArray(b)])]), a, fault);
}
