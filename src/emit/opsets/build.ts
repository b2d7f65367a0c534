/** What several adapters need, beyond the builder's own methods. */
import { OpsetError, Tensor, type ElementType, type Value } from '../../ir/index.js';
import { FAR, type Builder } from '../../rewrite/index.js';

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

/** Applies `along` to axis 1 of `[before, size, after]`, for an axis or a rank that only a run knows. */
export function aroundAxis(b: Builder, x: Value, axis: Value, along: (boxed: Value) => Value): Value {
  const shape = b.op('Shape', [x]);
  const at = b.op('Reshape', [b.fromFront(axis, x), [1]]);
  const outer = b.productOfSizes(b.op('Slice', [shape, [0], at]));
  const inner = b.productOfSizes(b.op('Slice', [shape, b.op('Add', [at, 1]), [FAR]]));
  return b.reshape(along(b.reshape(x, b.join(outer, b.op('Gather', [shape, at]), inner))), shape);
}

/** `[batch, positions, heads * size]` as `[batch, positions, heads, size]`. */
export function unpackHeads(b: Builder, x: Value, heads: number): Value {
  return b.reshape(x, b.join(b.sizesOf(x, 0, 2), heads, b.op('Div', [b.sizeAt(x, 2), heads])));
}
