import type { Node, OpName, Value } from '../ir/index.js';
import { domainOf } from '../ops/index.js';
import { opsetOf, type Builder, type Context } from './builder.js';
import { findMatch, type Match } from './pattern/match.js';
import { rootOperators, type AnyPattern, type Pattern } from './pattern/pattern.js';

/** The values for a node's outputs; an output that nothing reads needs none. Undefined leaves the node. */
export type Replacement = Value | readonly (Value | undefined)[] | undefined;

/** A node of a standard operator. */
export type OpNode = Node & { readonly opType: OpName };

/** When a rule applies. */
export interface Conditions {
  /** True if it assumes finite values, or reassociates. False if it is needed only where values may not be finite. */
  readonly fast?: boolean;
  /** The first opset at which it applies, such as the one that has the operator which it makes. */
  readonly since?: number;
  /** The first opset at which it no longer applies. Opsets are those of its operators' domain. */
  readonly until?: number;
}

/** Replaces a node by values of the same meaning. Passes, opset adapters, workarounds and users' rules are all these. */
export interface Rule extends Conditions {
  /** What reports call it. For an adapter or a workaround: what the opset lacks, or what the runtime gets wrong. */
  readonly name: string;
  /** The operators that it looks at. If left out, it sees every node, custom ones too. */
  readonly operators?: readonly OpName[];
  /** Records the replacement on `b`, or edits the node in place. What it records and nothing reads is thrown away. */
  rewrite(node: OpNode, b: Builder): Replacement | void;
}

/** Rules with one purpose, which users can skip by name. */
export interface Pass {
  readonly name: string;
  readonly rules: readonly Rule[];
}

/** Whether a rule's conditions hold. */
export function applies({ fast, since = 0, until = Infinity, operators }: Rule, context: Context): boolean {
  if (fast !== undefined && fast !== Boolean(context.fast)) return false;
  if (since === 0 && until === Infinity) return true;
  const opset = opsetOf(context, operators ? domainOf(operators[0]) : '');
  return since <= opset && opset < until;
}

/** The inputs of a node. The caller knows which of them may be left out. */
export const inputsOf = (node: Node): readonly Value[] => node.inputs as readonly Value[];

/** The values that a pattern captured, by name. */
export type Captures<Sure extends string, All extends string, T = Value> = Readonly<
  Record<Sure, T> & Partial<Record<Exclude<All, Sure>, T>>
>;

/** A rule that is a pattern beside its replacement. `replace` may decline a match by returning undefined. */
export function rule<Sure extends string, All extends string>(
  name: string,
  pattern: Pattern<Sure, All, string>,
  replace: (captures: Captures<Sure, All>, b: Builder, match: Match) => Value | undefined,
  conditions?: Conditions,
): Rule {
  const find = (value: Value, b: Builder): Value | undefined =>
    findMatch(pattern as AnyPattern, value, (match) =>
      replace(match.captures as Captures<Sure, All>, b.standingFor(match.nodes), match),
    );
  return {
    name,
    ...conditions,
    operators: rootOperators(pattern),
    rewrite({ outputs }, b) {
      if (outputs.length === 1) return find(outputs[0], b);
      // A pattern stands for one value, so the node's other outputs must be unread.
      const read = outputs.filter((value) => value.useCount > 0);
      const found = read.length === 1 ? find(read[0], b) : undefined;
      return found && outputs.map((value) => (value === read[0] ? found : undefined));
    },
  };
}

/** Records a node's replacement from its inputs. Undefined leaves the node. */
export type Rewrite = (inputs: readonly Value[], b: Builder, node: OpNode) => Replacement;

/** A rule that reads the node for itself, where a pattern would not say it better. */
export function nodeRule(
  name: string,
  operators: readonly OpName[],
  rewrite: Rewrite,
  conditions?: Conditions,
): Rule {
  return {
    name,
    ...conditions,
    operators,
    rewrite: (node, b) => rewrite(inputsOf(node), b, node),
  };
}

/** The rules, with `name` as a scope around the nodes that they make, so that a file shows what those are for. */
export function scoped(name: string, rules: readonly Rule[]): Rule[] {
  return rules.map((each) => ({
    ...each,
    rewrite(node, b) {
      if (b.origin?.scope) b.origin = { ...b.origin, scope: { name, parent: b.origin.scope } };
      return each.rewrite(node, b);
    },
  }));
}
