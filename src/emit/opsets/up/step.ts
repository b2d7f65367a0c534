import type { Node, Value } from '../../../ir/index.js';
import { toAttribute, type AttributeReader } from '../../../ops/index.js';
import type { Rewriter } from '../../../trace/index.js';

/**
 * Brings an old node to its newest form. `old` reads its attributes by the old schema. It either edits the node in
 * place, or records newest-form nodes on `b` and returns the values that replace it.
 */
export type Raise = (
  node: Node,
  b: Rewriter,
  old: AttributeReader,
) => Value | readonly (Value | undefined)[] | void;

/** By operator: the opset whose form needs no more raising, and how to raise those before it. */
export type Raisers = Readonly<Record<string, readonly [until: number, raise: Raise]>>;

/** Sets attributes in place, from plain values. Undefined removes one. */
export function setAttributes(node: Node, changes: Readonly<Record<string, unknown>>): void {
  for (const [name, value] of Object.entries(changes))
    node.setAttribute(name, value === undefined ? undefined : toAttribute(name, value));
}
