/** What can be read off one value or node: its constant, its kind of work, its reader. */
import {
  ELEMENTS,
  isFloat,
  isInteger,
  Tensor,
  tensorsEqual,
  type Attribute,
  type ElementType,
  type Node,
  type Shape,
  type Value,
} from '../ir/index.js';
import { hasTrait } from '../ops/index.js';

/** Whether each element of the node's result depends only on the inputs' elements at that place. */
export function isElementwise(node: Node): boolean {
  // Clip's bounds do not broadcast.
  if (node.is('Clip')) return node.inputs.every((input, i) => i === 0 || !input || input.shape?.length === 0);
  return hasTrait(node, 'elementwise') && !hasReferences(node);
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

/** The nodes that make a constant are followed this far. */
export const MAX_CONSTANT_NODES = 64;

/** Whether it is a constant, or is made from constants alone. Runtimes compute such a value once, as they load. */
export function isFixed(value: Value): boolean {
  const sources = new Set<Value | undefined>([value]);
  for (const source of sources) {
    if (!source || source.constant) continue;
    const node = source.producer;
    if (!node || node.domain !== '' || hasTrait(node, 'random') || node.subgraphs.length > 0) return false;
    if (sources.size > MAX_CONSTANT_NODES) return false;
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

/** The node that alone reads a value, if there is one. */
export function onlyReader(value: Value): Node | undefined {
  return value.useCount === 1 ? value.uses[0].node : undefined;
}
