/** Applies rules until every node is one that the target can express and the runtime computes rightly. */
import type { Graph, Node } from '../ir/index.js';
import { isStandardDomain } from '../ops/index.js';
import { Rewriter } from '../trace/index.js';
import { blame } from './blame.js';
import type { Rule, Target } from './rule.js';
import { succeed } from './succeed.js';

const NO_RULES: readonly Rule[] = [];

/** Rewrites the nodes under `root` by the first rule that applies, and then the new nodes by the others. False if none did. */
export function legalize(root: Graph, rules: readonly Rule[], target: Target): boolean {
  let changed = false;
  const rewriter = new Rewriter(root);
  const byOperator = new Map<string, readonly Rule[]>();

  function rulesFor({ domain, opType }: Node): readonly Rule[] {
    if (!isStandardDomain(domain)) return NO_RULES;
    let found = byOperator.get(opType);
    if (!found)
      byOperator.set(opType, (found = rules.filter((rule) => rule.operators?.includes(opType) ?? true)));
    return found;
  }

  /** Visits the nodes between two that stay. The depth of recursion is bounded by the number of rules. */
  function visitBetween(first: Node, end: Node, applied: readonly Rule[]): void {
    for (let node = first.after, next = node.after; node !== end; node = next, next = node.after)
      visit(node, applied);
  }

  function visit(node: Node, applied: readonly Rule[]): void {
    const previous = node.before;
    for (const rule of rulesFor(node)) {
      if (applied.includes(rule)) continue;
      let values;
      try {
        values = rule.rewrite(node, rewriter.at(node), target);
      } catch (error) {
        throw blame(error, node);
      }
      if (!values) continue;
      const next = node.after;
      succeed(node, values);
      changed = true;
      return visitBetween(previous, next, [...applied, rule]);
    }
    for (const { returns } of node.subgraphs) visitBetween(returns, returns, applied);
  }

  visitBetween(root.returns, root.returns, NO_RULES);
  return changed;
}
