/** What a node's static shapes say of its axes, and nodes for the sizes that only a run knows. */
import { range, type Node, type Shape, type Value } from '../../../ir/index.js';
import { attributesOf } from '../../../ops/index.js';
import type { Rewriter } from '../../../trace/index.js';

/** The axes that a reduction reduces, ascending and not negative. Undefined if only a run can tell. */
export function reducedAxes(node: Node): number[] | undefined {
  const [x, axes] = node.inputs;
  const rank = x?.shape?.length;
  if (rank === undefined || (axes && !axes.constant)) return undefined;
  const given = axes?.constant?.numbers() ?? [];
  if (given.length === 0) return attributesOf(node).flag('noop_with_empty_axes') ? [] : range(rank);
  return given.map((axis) => (axis < 0 ? axis + rank : axis)).sort((a, b) => a - b);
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

/** `x` with `value` added `count` times at the end of an axis. The rank must be known. */
export function padEnd(b: Rewriter, x: Value, axis: number, count: Value | 1, value: number | bigint): Value {
  const rank = x.shape!.length;
  const one = range(2 * rank).map((i) => Number(i === rank + ((axis + rank) % rank)));
  return b.op('Pad', [x, count === 1 ? one : b.op('Mul', [count, one]), value]);
}
