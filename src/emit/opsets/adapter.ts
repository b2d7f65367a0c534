/** How the rules that go between opsets are declared. */
import type { Node, OpName } from '../../ir/index.js';
import {
  AttributeReader,
  attributesOf,
  schemaAt,
  toAttribute,
  type PlainAttributes,
} from '../../ops/index.js';
import { opsetOf, type Builder, type OpNode, type Replacement, type Rule } from '../../rewrite/index.js';

/** Rewrites a node whose attributes `a` reads, for `opset` of the node's domain. Undefined leaves the node. */
export type Lower = (node: OpNode, b: Builder, a: AttributeReader, opset: number) => Replacement;

/** A rule for going down to an opset below `since`. */
export function before(since: number, operators: readonly OpName[], reason: string, lower: Lower): Rule {
  return {
    name: reason,
    operators,
    until: since,
    rewrite: (node, b) => lower(node, b, attributesOf(node), opsetOf(b.context, node.domain)),
  };
}

/** A rule that spells out operators which came with opset `since`. */
export function decomposed(since: number, operators: readonly OpName[], lower: Lower): Rule {
  return before(since, operators, `It came with opset ${since}.`, lower);
}

/** Brings an old node to its newest form, in place or by a replacement. `old` reads its attributes by the old schema. */
export type Upgrade = (node: OpNode, b: Builder, old: AttributeReader) => Replacement | void;

/** A rule for coming up from an opset below `until`. */
export function upgrade(until: number, operators: readonly OpName[], rewrite: Upgrade): Rule {
  return {
    name: `Its form changed at opset ${until}.`,
    operators,
    until,
    rewrite(node, b) {
      const schema = schemaAt(node.domain, node.opType, opsetOf(b.context, node.domain))!;
      return rewrite(node, b, new AttributeReader(schema, node.attributes));
    },
  };
}

/** Sets attributes in place, from plain values. Undefined removes one. */
export function setAttributes(node: Node, changes: PlainAttributes): void {
  for (const [name, value] of Object.entries(changes))
    node.setAttribute(name, value === undefined ? undefined : toAttribute(name, value));
}
