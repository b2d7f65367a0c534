/** What rules may take as known of values and nodes. A name is a size that may be 0 or 1; unknown sizes are not equal. */
import {
  ELEMENTS,
  isFloat,
  isInteger,
  range,
  sameDim,
  Tensor,
  tensorsEqual,
  type Attribute,
  type Dim,
  type ElementType,
  type Node,
  type Shape,
  type Value,
} from '../ir/index.js';
import { attributesOf, hasTrait, operatorsWith } from '../ops/index.js';

/** The names in a list that white space separates. */
export const words = (text: string): string[] => text.trim().split(/\s+/);

const COMMUTATIVE = new Set(
  words('Add And BitwiseAnd BitwiseOr BitwiseXor Equal Max Mean Min Mul Or Sum Xor'),
);

/** Operators whose inputs all broadcast against one another, and that compute each element on its own. */
export const BROADCASTING =
  words(`Add And BitShift BitwiseAnd BitwiseOr BitwiseXor Div Equal Greater GreaterOrEqual
  Less LessOrEqual Max Min Mod Mul Or Pow Sub Where Xor`);

/** Operators that compute each element on its own. */
export const ELEMENTWISE = new Set(
  BROADCASTING.concat(
    words(`Abs Acos Acosh Asin Asinh Atan Atanh BitwiseNot Cast Ceil Celu Clip Cos Cosh Elu Erf Exp Floor Gelu
      HardSigmoid HardSwish IsInf IsNaN LeakyRelu Log Mish Neg Not Reciprocal Relu Round Selu Sigmoid Sign Sin Sinh
      Softplus Softsign Sqrt Swish Tan Tanh`),
  ),
);

/** Whether the order of an operator's inputs does not matter. */
export function commutes(opType: string): boolean {
  return COMMUTATIVE.has(opType);
}

/** Whether each element of the node's result depends only on the inputs' elements at that place. */
export function isElementwise(node: Node): boolean {
  // Clip's bounds do not broadcast.
  if (node.is('Clip')) return node.inputs.every((input, i) => i === 0 || !input || input.shape?.length === 0);
  return node.domain === '' && ELEMENTWISE.has(node.opType) && !hasReferences(node);
}

/** Whether an attribute is left to the caller of a local function, so that its value is not known. */
export function hasReferences({ attributes }: Node): boolean {
  if (attributes.size === 0) return false;
  for (const attribute of attributes.values()) if (attribute.ref !== undefined) return true;
  return false;
}

/** Whether it is one of the types that matrix kernels compute in, without a detour through another. */
export function isWideFloat({ dtype }: { readonly dtype: ElementType }): boolean {
  return dtype === 'float32' || dtype === 'float64';
}

/** Whether JS can read elements of this type as numbers. */
export function isPlainNumber(dtype: ElementType): boolean {
  return dtype === 'bool' || ELEMENTS[dtype].bits >= (isFloat(dtype) ? 16 : isInteger(dtype) ? 8 : Infinity);
}

/** The elements of a constant. An int64 past 2^53 is rounded. */
export function numbersOf(value: Value | undefined): number[] | undefined {
  const tensor = value?.constant;
  return tensor && isPlainNumber(tensor.dtype) ? tensor.numbers() : undefined;
}

/** The value of a constant with one element. */
export function scalarOf(value: Value | undefined): number | undefined {
  return value?.constant?.size === 1 ? numbersOf(value)?.[0] : undefined;
}

/** Whether it is a constant with one element, which is `number` as a float of its type would hold it. */
export function isScalarOf(value: Value, number: number): boolean {
  const held = scalarOf(value);
  if (held === undefined) return false;
  const wanted = isFloat(value.dtype) ? Tensor.scalar(value.dtype, number).numbers()[0] : number;
  return held === wanted || Object.is(held, wanted);
}

/** A recipe for a constant is followed this many nodes. */
export const MAX_RECIPE = 64;

/** Whether it is a constant, or is made from constants alone. Runtimes compute such a value once, as they load. */
export function isFixed(value: Value): boolean {
  const sources = new Set<Value | undefined>([value]);
  for (const source of sources) {
    if (!source || source.constant) continue;
    const node = source.producer;
    if (!node || node.domain !== '' || hasTrait(node, 'random') || node.subgraphs.length > 0) return false;
    if (sources.size > MAX_RECIPE) return false;
    for (const input of node.inputs) sources.add(input);
  }
  return true;
}

/** What is known of the elements of a shape, a list of axes or the like. */
export function elementsOf(value: Value | undefined): Shape | undefined {
  return numbersOf(value) ?? value?.symbolic;
}

/** Whether two values are one, or are equal constants. */
export function sameValue(a: Value, b: Value): boolean {
  return (
    a === b || (a.constant !== undefined && b.constant !== undefined && tensorsEqual(a.constant, b.constant))
  );
}

/** Whether two attributes have the same value. Graphs and types are equal only to themselves. */
export function sameAttribute(a: Attribute, b: Attribute | undefined): boolean {
  const same = (x: unknown, y: unknown): boolean => {
    if (x instanceof Tensor) return y instanceof Tensor && tensorsEqual(x, y);
    if (!Array.isArray(x) || !Array.isArray(y)) return Object.is(x, y);
    return x.length === y.length && x.every((item, i) => same(item, y[i]));
  };
  return a.type === b?.type && a.ref === b.ref && same(a.value, b.value);
}

/** Whether an array of shape `small` certainly broadcasts to `large`, and adds nothing to it. */
export function fitsInto(small: Shape | undefined, large: Shape | undefined): boolean {
  if (small?.length === 0) return true;
  if (!small || !large || small.length > large.length) return false;
  return small.every((dim, i) => dim === 1 || sameDim(dim, large[large.length - small.length + i]));
}

/** A shape with leading 1s up to a rank, as broadcasting reads it. */
export function atRank(shape: Shape, rank: number): Dim[] {
  return new Array<Dim>(rank - shape.length).fill(1).concat(shape);
}

/** An axis counted from the front. */
export function fromFront(axis: number, rank: number): number {
  return axis < 0 ? axis + rank : axis;
}

/** The order of axes that a Transpose makes, if its rank is known. */
export function permOf(node: Node): number[] | undefined {
  const rank = node.inputs[0]?.shape?.length;
  const perm = attributesOf(node).ints('perm', range(rank ?? 0).reverse());
  return rank === undefined && perm.length === 0
    ? undefined
    : perm.map((axis) => fromFront(axis, perm.length));
}

/** Whether a list is in ascending order. */
export function isAscending(list: readonly number[]): boolean {
  return list.every((item, i) => i === 0 || list[i - 1] < item);
}

/** The order that undoes `perm`. */
export function inverseOf(perm: readonly number[]): number[] {
  return perm.map((_, axis) => perm.indexOf(axis));
}

/** What a Reduce node does. */
export interface Reduction {
  readonly x: Value;
  readonly shape: Shape;
  /** Counted from the front, ascending, and at least one. */
  readonly axes: readonly number[];
  readonly keepdims: boolean;
}

/** Reads a Reduce node. Undefined if it reduces nothing, or only a run can tell what. */
export function reductionOf(node: Node): Reduction | undefined {
  const [x, given] = node.inputs;
  const listed = given ? numbersOf(given) : [];
  const shape = x?.shape;
  if (!shape || !listed) return undefined;
  const a = attributesOf(node);
  const all = listed.length === 0 && !a.flag('noop_with_empty_axes');
  const axes = range(shape.length).filter(
    (axis) => all || listed.includes(axis) || listed.includes(axis - shape.length),
  );
  return axes.length > 0 ? { x, shape, axes, keepdims: a.flag('keepdims') } : undefined;
}

/** Whether a reduction's result lines up with its input when the two are broadcast together. */
export function linesUp({ axes, keepdims }: Reduction): boolean {
  return keepdims || axes.every((axis, i) => axis === i);
}

/** The reductions that can be done in parts, one set of axes after another. */
export const SEPARABLE = operatorsWith('separable');

/** The node that alone reads a value, if there is one. */
export function onlyReader(value: Value): Node | undefined {
  return value.useCount === 1 ? value.uses[0].node : undefined;
}
