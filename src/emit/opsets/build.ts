/** Small graphs that many adapters need. They fold to constants where shapes are known. */
import { OpsetError, Tensor, type ElementType, type Node, type Value } from '../../ir/index.js';
import type { PlainAttributes } from '../../ops/index.js';
import type { Rewriter, NodeInput } from '../../trace/index.js';

/** A slice's end that reaches the end of any axis. Its negative reaches the start. */
export const FAR = 2n ** 63n - 1n;

/** The node's operator on other inputs, with some attributes changed. Undefined removes one. */
export function restate(
  b: Rewriter,
  node: Node,
  inputs: readonly NodeInput[],
  changes: PlainAttributes = {},
): readonly Value[] {
  const attributes = { ...Object.fromEntries(node.attributes), ...changes };
  return b.opMulti(node.opType, inputs, attributes, { domain: node.domain, outputs: node.outputs.length });
}

/** The inputs of a node. The caller knows which of them may be left out. */
export function inputsOf(node: Node): readonly Value[] {
  return node.inputs as readonly Value[];
}

/** The rank of a value, without which the rewrite cannot be written. */
export function rankOf(x: Value): number {
  if (x.shape) return x.shape.length;
  throw new OpsetError('rewriting it for this opset needs the rank of its input. Declare that shape.');
}

/** The element type of a value, without which the rewrite cannot be written. */
export function typeOf(x: Value): ElementType {
  if (x.dtype !== 'undefined') return x.dtype;
  throw new OpsetError('rewriting it for this opset needs the element type of its input. Declare that type.');
}

/** A number as a scalar of a value's element type. */
export function scalarLike(x: Value, value: number): Tensor {
  return Tensor.scalar(typeOf(x), x.dtype === 'string' ? '' : value);
}

/** The size of an axis, as a scalar. */
export function sizeAt(b: Rewriter, x: Value, axis: number | Value): Value {
  return b.op('Gather', [b.op('Shape', [x]), axis]);
}

/** The sizes of the axes from `start` up to `end`. */
export function sizesOf(b: Rewriter, x: Value, start: number, end: number | bigint = FAR): Value {
  return b.op('Slice', [b.op('Shape', [x]), [start], [end]]);
}

/** An int64 vector of numbers, scalars and vectors, one after another. */
export function joined(b: Rewriter, ...parts: readonly (Value | number | readonly number[])[]): Value {
  const vectors = parts.map((part) => {
    if (typeof part === 'number' || !('type' in part)) return b.constant(Tensor.ints([part].flat()));
    return part.shape?.length === 1 ? part : b.op('Reshape', [part, [-1]]);
  });
  return vectors.length === 1 ? vectors[0] : b.op('Concat', vectors, { axis: 0 });
}

/** The product of a vector of sizes, as a vector of one. */
export function productOfSizes(b: Rewriter, sizes: Value): Value {
  return b.op('ReduceProd', [joined(b, sizes, 1), [0]]);
}

/** A reshape in which 0 is a size like any other. */
export function reshape(b: Rewriter, x: Value, shape: Value): Value {
  return b.op('Reshape', [x, shape], { allowzero: 1 });
}

/** The elements as a vector. */
export function flat(b: Rewriter, x: Value): Value {
  return x.shape?.length === 1 ? x : b.op('Reshape', [x, [-1]]);
}

/** `0, 1, ..., count - 1` for an int64 scalar. */
export function iota(b: Rewriter, count: Value): Value {
  return b.op('Range', [0, count, 1]);
}

/** The axes in another order, with no node where it is the same. */
export function transpose(b: Rewriter, x: Value, perm: readonly number[]): Value {
  return perm.every((axis, i) => axis === i) ? x : b.op('Transpose', [x], { perm });
}

/** Axes counted from the front, as int64. */
export function fromFront(b: Rewriter, axes: Value, x: Value): Value {
  return b.op('Mod', [b.cast(axes, 'int64'), b.op('Size', [b.op('Shape', [x])])]);
}

/** Applies `along` to axis 1 of `[before, size, after]`, for an axis or a rank that only a run knows. */
export function aroundAxis(b: Rewriter, x: Value, axis: Value, along: (boxed: Value) => Value): Value {
  const shape = b.op('Shape', [x]);
  const at = joined(b, fromFront(b, axis, x));
  const outer = productOfSizes(b, b.op('Slice', [shape, [0], at]));
  const inner = productOfSizes(b, b.op('Slice', [shape, b.op('Add', [at, 1]), [FAR]]));
  return reshape(b, along(reshape(b, x, joined(b, outer, b.op('Gather', [shape, at]), inner))), shape);
}

/** `[batch, positions, heads * size]` as `[batch, positions, heads, size]`. */
export function unpackHeads(b: Rewriter, x: Value, heads: number): Value {
  return reshape(b, x, joined(b, sizesOf(b, x, 0, 2), heads, b.op('Div', [sizeAt(b, x, 2), heads])));
}
