/** What shapes and axes prove. A name is a size that may be 0 or 1, and unknown sizes are not equal. */
import { range, sameDim, type Dim, type Node, type Shape, type Value } from '../ir/index.js';
import { attributesOf } from '../ops/index.js';
import { numbersOf } from './values.js';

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

/** The axes that a Reduce node reduces, ascending and counted from the front. Undefined if only a run can tell. */
export function reducedAxes(node: Node): number[] | undefined {
  const [x, given] = node.inputs;
  const [rank, listed] = [x?.shape?.length, given ? numbersOf(given) : []];
  if (rank === undefined || !listed) return undefined;
  const all = listed.length === 0 && !attributesOf(node).flag('noop_with_empty_axes');
  return range(rank).filter((axis) => all || listed.includes(axis) || listed.includes(axis - rank));
}

/** Reads a Reduce node. Undefined if it reduces nothing, or only a run can tell what. */
export function reductionOf(node: Node): Reduction | undefined {
  const [x, axes] = [node.inputs[0]!, reducedAxes(node)];
  return axes?.length
    ? { x, shape: x.shape!, axes, keepdims: attributesOf(node).flag('keepdims') }
    : undefined;
}

/** Whether a reduction's result lines up with its input when the two are broadcast together. */
export function linesUp({ axes, keepdims }: Reduction): boolean {
  return keepdims || axes.every((axis, i) => axis === i);
}

/** Whether any of these axes, or by default any axis, may have size 0. */
export function mayBeEmpty(shape: Shape | undefined, axes?: readonly number[]): boolean {
  const dims = shape && (axes?.map((axis) => shape.at(axis)) ?? shape);
  return dims?.some((dim) => typeof dim !== 'number' || dim === 0) ?? true;
}

/** Whether a value is known to have exactly one element. */
export function isSingle(value: Value): boolean {
  return value.shape?.every((dim) => dim === 1) ?? false;
}
