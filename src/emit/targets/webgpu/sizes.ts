/** Arithmetic on sizes, which onnxruntime keeps on the CPU, and forms of dynamic shapes that need none. */
import { analysis, numbersOf } from '../../../analysis/index.js';
import { Tensor, type ElementType, type Value } from '../../../ir/index.js';
import { hasTrait } from '../../../ops/index.js';
import { nodeRule, type Builder, type Pass } from '../../../rewrite/index.js';

/** Whether a value is computed from sizes and constants alone. Moving that to the GPU would only add copies. */
export const isSizeArithmetic = analysis<boolean>(
  ({ constant }) => constant !== undefined,
  (node, of) => {
    if (node.isOneOf(['Shape', 'Size'])) return true;
    // These make whole arrays out of sizes.
    if (node.isOneOf(['Expand', 'ConstantOfShape']) || hasTrait(node, 'random')) return false;
    return node.subgraphs.length === 0 && node.inputs.every((input) => !input || of(input));
  },
);

/** The size of an axis as a vector, with no node but a Shape. It needs opset 15. */
function sizeByShape(b: Builder, x: Value, axis: number): Value {
  return b.op('Shape', [x], { start: axis, end: axis + 1 });
}

/** A 1 for each place along an axis. Its sums count that axis on the GPU. */
export function onesAlong(b: Builder, x: Value, axis: number, dtype: ElementType): Value {
  return b.op('Expand', [Tensor.scalar(dtype, 1), sizeByShape(b, x, axis)]);
}

/** The array and the axis that a scalar, or a vector of one element, is the size of. */
function sizeSource(size: Value): { x: Value; axis: number } | undefined {
  const gather = size.producer?.is('Unsqueeze') ? size.producer.inputs[0]!.producer : size.producer;
  const shape = gather?.is('Gather') ? gather.inputs[0]!.producer : undefined;
  if (!shape?.is('Shape') || shape.attributes.size > 0) return undefined;
  const [x, picked] = [shape.inputs[0]!, numbersOf(gather!.inputs[1])];
  if (!x.shape || picked?.length !== 1 || picked[0] >= x.shape.length || picked[0] < -x.shape.length)
    return undefined;
  return { x, axis: (picked[0] + x.shape.length) % x.shape.length };
}

const oneSize = nodeRule(
  'one size from Shape',
  ['Gather', 'Unsqueeze'],
  (_, b, { outputs: [size] }) => {
    const source = size.shape?.length === 1 ? sizeSource(size) : undefined;
    return source && sizeByShape(b, source.x, source.axis);
  },
  { since: 15 },
);

export const sizesByShape: Pass = { name: 'sizes-by-shape', rules: [oneSize] };
