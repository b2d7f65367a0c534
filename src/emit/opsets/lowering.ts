/** How a rule for an older opset is declared. */
import type { Node } from '../../ir/index.js';
import { attributesOf, type AttributeReader } from '../../ops/index.js';
import type { Rewriter } from '../../trace/index.js';
import { opsetOf, type Rule } from '../rule.js';

/** Rewrites a node whose attributes `a` reads, for `opset` of the node's domain. Undefined leaves the node. */
export type Lower = (
  node: Node,
  b: Rewriter,
  a: AttributeReader,
  opset: number,
) => ReturnType<Rule['rewrite']>;

/** A rule for targets below `since`. `operators` has spaces between the names. */
export function before(since: number, operators: string, reason: string, lower: Lower): Rule {
  return {
    operators: operators.split(' '),
    reason,
    rewrite(node, b, target) {
      const opset = opsetOf(target, node.domain);
      return opset < since ? lower(node, b, attributesOf(node), opset) : undefined;
    },
  };
}

/** A rule that spells out operators which came with opset `since`. */
export function decomposed(since: number, operators: string, lower: Lower): Rule {
  return before(since, operators, `It came with opset ${since}.`, lower);
}
