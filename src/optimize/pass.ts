/** A pass is a named list of rules, and a rule replaces one node. */
import type { Node, Value } from '../ir/index.js';
import type { Editor } from './editor.js';
import { findMatch, type Match } from '../rewrite/pattern/match.js';
import { rootOperators, type AnyPattern, type Pattern } from '../rewrite/pattern/pattern.js';

/** How far results may move. docs/optimizer.md states each level's promise. */
export type Level = 'none' | 'safe' | 'fast';

/** The values for a node's outputs; an output that nothing reads needs none. Undefined leaves the node. */
export type Replacement = Value | readonly (Value | undefined)[] | undefined;

/** When a rule applies. */
export interface Conditions {
  /** It assumes finite values, or reassociates. */
  readonly fast?: boolean;
  /** The opset that has the operator which it makes. Below that, lowering would only take it apart again. */
  readonly since?: number;
}

/** Replaces a node by values of the same meaning. */
export interface Rule extends Conditions {
  /** What reports call it. */
  readonly name: string;
  /** The operators that it looks at; all of them if left out. */
  readonly operators?: readonly string[];
  /** It also looks at nodes of other domains than ai.onnx. */
  readonly anyDomain?: boolean;
  /** Records the replacement on `b`. What it records and does not return is thrown away. */
  rewrite(node: Node, b: Editor): Replacement;
}

/** Rules with one purpose, which users can skip by name. */
export interface Pass {
  readonly name: string;
  readonly rules: readonly Rule[];
}

/** The values that a pattern captured, by name. */
export type Captures<Sure extends string, All extends string, T = Value> = Readonly<
  Record<Sure, T> & Partial<Record<Exclude<All, Sure>, T>>
>;

/** A rule that is a pattern beside its replacement. `replace` may decline a match by returning undefined. */
export function rule<Sure extends string, All extends string>(
  name: string,
  pattern: Pattern<Sure, All, string>,
  replace: (captures: Captures<Sure, All>, b: Editor, match: Match) => Value | undefined,
  conditions?: Conditions,
): Rule {
  const find = (value: Value, b: Editor): Value | undefined =>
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

/** A rule that reads the node for itself, where a pattern would not say it better. */
export function nodeRule(
  name: string,
  operators: readonly string[],
  rewrite: (inputs: readonly Value[], b: Editor, node: Node) => Replacement,
  conditions?: Conditions,
): Rule {
  return {
    name,
    ...conditions,
    operators,
    rewrite: (node, b) => rewrite(node.inputs as readonly Value[], b, node),
  };
}
