/** Users' own rewrite rules: a pattern beside its replacement, which is written with `nx` and `op`. */
import { describeValue } from '../../arguments/index.js';
import {
  ArgumentError,
  DTypeError,
  formatType,
  ShapeError,
  type IrModel,
  type Value,
} from '../../ir/index.js';
import { newestSchema, typesDiffer } from '../../ops/index.js';
import {
  checkOperators,
  Pattern,
  rootOperators,
  rule as patternRule,
  type Builder,
  type Captures,
  type Match,
  type Rule,
} from '../../rewrite/index.js';
import { checkName, withRecorder } from '../../trace/index.js';
import { explain, labelled } from '../array/label.js';
import type { NDArray } from '../array/ndarray.js';
import { heldBy, isOpValue, placeOn, wrap } from '../op/container.js';
import { Splice } from './splice.js';

/** A rule for the `rules` option of `optimize`, `toOnnx` and `jit`. */
export class RewriteRule {
  readonly #name: string;
  /** @internal A replacement may add functions and domains to the model. */
  readonly ruleFor: (model: IrModel) => Rule;

  /** @internal */
  constructor(name: string, ruleFor: (model: IrModel) => Rule) {
    this.#name = name;
    this.ruleFor = ruleFor;
  }

  /** What reports call it. */
  get name(): string {
    return this.#name;
  }
}

/** What a replacement may ask about a match, besides its captures. */
export interface MatchInfo<Name extends string = string> {
  /** An attribute, or its default, of the node that made a capture. Without `capture`, of the pattern's last node. */
  attribute(name: string, capture?: Name): unknown;
}

/** What users may ask about a match. */
export function infoOf({ captures, nodes }: Match): MatchInfo {
  return {
    attribute(name, capture) {
      const node = capture === undefined ? nodes[0] : captures[capture]?.producer;
      if (!node)
        throw new ArgumentError(`the capture ${describeValue(capture)} is not the result of a node.`);
      const declared = newestSchema(node.domain, node.opType)?.attributes.get(name);
      return node.attributes.get(name)?.value ?? declared?.default;
    },
  };
}

type Replace = (arrays: Record<string, NDArray>, match: Match, recorder: Splice) => Value | undefined;

/** A rule whose replacement runs as traced code does, and is checked against the match. */
export function userRule(name: string, pattern: unknown, replace: Replace): RewriteRule {
  if (!(pattern instanceof Pattern))
    throw new ArgumentError(`expected a pattern, such as pattern.Relu('x'), not ${describeValue(pattern)}.`);
  checkOperators(pattern);
  rootOperators(pattern);
  const replaceIn = (model: IrModel, b: Builder, match: Match): Value | undefined => {
    const recorder = new Splice(model, b, match.nodes[0]);
    // A constant comes as a concrete array, so that the replacement can read it.
    const arrays = Object.entries(match.captures).map(([key, value]) => [
      key,
      wrap(value!.constant ?? value!),
    ]);
    try {
      const result = withRecorder(recorder, () => replace(Object.fromEntries(arrays), match, recorder));
      if (result) checkReplacement(match.value, result);
      return result && recorder.commit() ? result : undefined;
    } catch (error) {
      throw explain(error, `rule ${describeValue(name)}`);
    }
  };
  return new RewriteRule(name, (model) =>
    patternRule(name, pattern as Pattern, (_, b, match) => replaceIn(model, b, match)),
  );
}

function checkReplacement(matched: Value, result: Value): void {
  if (!typesDiffer(matched.type, result.type)) return;
  const fault = `the replacement is ${formatType(result.type)}, but the match is ${formatType(matched.type)}.`;
  throw matched.dtype === result.dtype ? new ShapeError(fault) : new DTypeError(`${fault} Use astype.`);
}

function makeRule<Sure extends string, All extends string>(
  name: string,
  pattern: Pattern<Sure, All, string>,
  replace: (
    captures: Captures<Sure, All, NDArray>,
    match: MatchInfo<All>,
  ) => NDArray | readonly NDArray[] | undefined,
): RewriteRule {
  checkName("a rule's name", name);
  if (typeof replace !== 'function')
    throw new ArgumentError(`the replacement must be a function, not ${describeValue(replace)}.`);
  return userRule(name, pattern, (arrays, match, recorder) => {
    const given = replace(arrays as Captures<Sure, All, NDArray>, infoOf(match));
    // `inline` and custom operators give lists.
    const result: unknown = Array.isArray(given) && given.length === 1 ? given[0] : given;
    if (result === undefined) return undefined;
    if (isOpValue(result)) return placeOn(recorder, heldBy(result));
    throw new ArgumentError(
      `the replacement must return an array, or undefined to decline, not ${describeValue(result)}.`,
    );
  });
}

/**
 * A rule that replaces each match of a pattern. `replace` gets the captures as arrays, and may use `nx`, `op`, local
 * functions and custom operators. It declines a match by returning undefined. A rule never meets its own result.
 *
 * @example
 * const swish = rule('relu to swish', pattern.Relu('x'), ({ x }) => x.mul(nx.sigmoid(x)));
 * optimize(model, { rules: [swish] });
 */
export const rule = labelled('rule', makeRule);
