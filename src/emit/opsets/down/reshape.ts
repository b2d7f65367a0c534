/** Reshape before `allowzero`, where a 0 in the target copies the input's size at that position. */
import { isStatic, sameDim, sizeOf, Tensor, type Shape, type Value } from '../../../ir/index.js';
import { inputsOf, type Builder } from '../../../rewrite/index.js';
import { before } from '../adapter.js';
import { flattenedSoftmax } from '../flattened-softmax.js';

/** No tensor that holds anything has a multiple of this many elements. */
const TOO_MANY = 2 ** 40;

/** Whether two shapes certainly hold equally many elements. */
function sameCount(a: Shape | undefined, b: Shape | undefined): boolean {
  if (!a || !b || a.includes(null) || b.includes(null)) return false;
  const factors = (shape: Shape): string =>
    JSON.stringify([
      sizeOf(shape.filter((dim) => typeof dim === 'number')),
      shape.filter((dim) => typeof dim === 'string').sort(),
    ]);
  return factors(a) === factors(b);
}

/** Gives an empty `x` a 0 wherever the target has one, so that copying a size copies 0. The data moves once. */
function withZerosOf(b: Builder, x: Value, target: Value, mayNotFit: boolean): Value {
  const nonzero = b.cast(b.cast(target, 'bool'), 'int64');
  if (mayNotFit) {
    // Expand would silently empty an input that holds something. This makes the run fail instead.
    const trials = Tensor.of('int64', [2, 2], [-1, TOO_MANY, -1, 1]);
    const flags = typeof target.shape?.[0] === 'number' ? nonzero : b.join(nonzero, 1);
    const choice = b.op('ReduceMin', [flags], { keepdims: 0 });
    x = b.op('Reshape', [x, b.op('Gather', [trials, choice])]);
  }
  return b.op('Expand', [b.flatten(x), nonzero]);
}

/** The rule for `allowzero`. */
export const reshapeRule = before(14, ['Reshape'], '"allowzero" came with opset 14.', (node, b, a, opset) => {
  if (!a.flag('allowzero') || (opset < 13 && flattenedSoftmax(node))) return undefined;
  const [x, target] = inputsOf(node);
  const sizes = target.constant?.numbers() ?? target.symbolic;
  const isPlain = (size: Shape[number]): boolean => typeof size === 'number' && size !== 0;
  // The runtime cannot work out a -1 beside a copied size that turns out 0, so a known one is stated.
  const stated = sizes?.map((size, i) => (size === -1 ? (node.outputs[0].shape?.[i] ?? null) : size));
  if (
    sizes?.includes(-1) &&
    !isStatic(sizes) &&
    stated!.every((size, i) => isPlain(size) || (sizes[i] !== -1 && sameDim(size, x.shape?.[i] ?? null)))
  )
    return b.op('Reshape', [x, stated!.map((size) => (isPlain(size) ? size! : 0))]);
  // Beside a -1, a size of 0 is not allowed.
  const harmless =
    sizes?.includes(-1) || sizes?.every((size, i) => isPlain(size) || sameDim(size, x.shape?.[i] ?? null));
  if (harmless) return b.op('Reshape', [x, target]);
  const fits = sameCount(x.shape, sizes);
  if (fits && sizes!.filter((size) => !isPlain(size)).length === 1)
    return b.op('Reshape', [x, sizes!.map((size) => (isPlain(size) ? size! : -1))]);
  if (isStatic(x.shape) && !x.shape.includes(0)) {
    // A 0 cannot fit, and -2 fails the run as it should.
    return b.op('Reshape', [x, b.op('Where', [b.op('Equal', [target, 0]), -2, target])]);
  }
  return b.op('Reshape', [withZerosOf(b, x, target, !fits), target]);
});
