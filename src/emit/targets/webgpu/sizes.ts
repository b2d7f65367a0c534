/** Arithmetic on sizes, which onnxruntime keeps on the CPU, and forms of dynamic shapes that need none. */
import { analysis, isSingle, numbersOf, scalarOf } from '../../../analysis/index.js';
import { range, sameDim, Tensor, type ElementType, type Value } from '../../../ir/index.js';
import { attributesOf, hasTrait } from '../../../ops/index.js';
import { inputsOf, nodeRule, type Builder, type Pass } from '../../../rewrite/index.js';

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
  if (x.dtype !== 'uint8') return b.op('Expand', [Tensor.scalar(dtype, 1), sizeByShape(b, x, axis)]);
  // Shape has no kernel for bytes, so one line of them is overwritten.
  const others = range(x.shape!.length).filter((other) => other !== axis);
  const line = others.reduceRight((y, other) => b.op('Gather', [y, 0], { axis: other }), x);
  return b.op('Clip', [b.cast(line, dtype), 1, 1]);
}

/** The array and the axis that a scalar, or a vector of one element, is the size of. */
function sizeSource(size: Value | undefined): { x: Value; axis: number } | undefined {
  const node = size?.producer?.is('Unsqueeze') ? size.producer.inputs[0]!.producer : size?.producer;
  const shape = node?.is('Gather') ? node.inputs[0]!.producer : node;
  const [x, count] = [shape?.inputs[0], shape?.outputs[0].shape?.[0]];
  if (!shape?.is('Shape') || !x?.shape || typeof count !== 'number') return undefined;
  const picked = shape === node ? range(count) : numbersOf(node!.inputs[1]);
  const axes = range(x.shape.length).slice(attributesOf(shape).int('start'));
  const axis = picked?.length === 1 ? axes.slice(0, count).at(picked[0]) : undefined;
  return axis === undefined ? undefined : { x, axis };
}

/** Reshape copies sizes only from the front, so axes that merge before a dynamic one go to the back meanwhile. */
const mergedAxes = nodeRule('axes merged by 0 and -1', ['Reshape'], ([x, target], b, node) => {
  const [from, to] = [x.shape, node.outputs[0].shape];
  const parts = target.producer?.is('Concat') ? inputsOf(target.producer) : undefined;
  if (!from || !to || !parts || from.length <= to.length || node.origin?.foreign) return undefined;
  const isSame = (toAxis: number, fromAxis: number): boolean => {
    const isOwnPart = parts.length === to.length && parts.every(isSingle);
    const source = isOwnPart ? sizeSource(parts[toAxis]) : undefined;
    return sameDim(to[toAxis], from[fromAxis]) || (source?.x === x && source.axis === fromAxis);
  };
  const lost = from.length - to.length;
  const at = range(to.length).find((axis) => !isSame(axis, axis));
  if (at === undefined || !range(to.length).every((axis) => axis <= at || isSame(axis, axis + lost)))
    return undefined;
  const merging = range(lost + 1).map((i) => at + i);
  const others = range(from.length).filter((axis) => !merging.includes(axis));
  const merged = b.op('Reshape', [b.transpose(x, [...others, ...merging]), [...others.map(() => 0), -1]]);
  return b.transpose(merged, range(others.length).toSpliced(at, 0, others.length));
});

/**
 * Places at fixed fractions of an axis, `parts * size / whole`, as a nearest resize picks them. The product may pass
 * int32, so the size is first split into a quotient and a remainder.
 */
const fractionsOfAxis = nodeRule(
  'fractions of an axis in int32',
  ['Gather'],
  ([x, places], b, node) => {
    const [product, divisor] = places.producer?.is('Div') ? inputsOf(places.producer) : [];
    const factors = product?.producer?.is('Mul') ? inputsOf(product.producer) : [];
    const [parts, size] = factors[0]?.constant ? factors : factors.toReversed();
    const [source, whole] = [
      size?.shape?.length === 0 && sizeSource(size),
      divisor?.shape?.length === 0 && scalarOf(divisor),
    ];
    if (!source || !whole || whole > 2 ** 15 || places.dtype !== 'int64' || isSizeArithmetic(x))
      return undefined;
    if (!numbersOf(parts)?.every((part) => part >= 0 && part < whole)) return undefined;
    const { Add, Div, Mul, Sub } = b.ops;
    const count = b.op('ReduceSum', [onesAlong(b, source.x, source.axis, 'int32')], { keepdims: 0 });
    const [quotient, shares] = [Div(count, whole), b.cast(parts, 'int32')];
    const rest = Sub(count, Mul(quotient, whole));
    return b.repeat(node, [x, Add(Mul(shares, quotient), Div(Mul(shares, rest), whole))]);
  },
  { since: 15 },
);

export const sizesByShape: Pass = { name: 'sizes-by-shape', rules: [mergedAxes, fractionsOfAxis] };
