/** Patterns: descriptions of a few connected nodes, whose types carry the names that they capture. */
import { isScalarOf, sameAttribute } from '../../analysis/values.js';
import { describeValue, isRecord } from '../../arguments/index.js';
import {
  ArgumentError,
  type ElementType,
  type Node,
  type OpName,
  type Shape,
  type Value,
} from '../../ir/index.js';
import {
  isStandardDomain,
  isStandardOperator,
  newestSchema,
  toAttribute,
  type PlainAttributes,
} from '../../ops/index.js';

/** What a predicate may read of a constant. */
export interface ConstantFacts {
  /** How many elements it has. */
  readonly size: number;
  /** The elements in row-major order. An int64 past 2^53 is rounded. */
  numbers(): number[];
}

/** What a predicate may read of a value. */
export interface ValueFacts {
  /** `'undefined'` where it is not known, or the value is no tensor. */
  readonly dtype: ElementType;
  /** Undefined where even the rank is unknown. */
  readonly shape: Shape | undefined;
  /** The contents, where they are the same in every run. */
  readonly constant: ConstantFacts | undefined;
  /** How many inputs of nodes read it. Being an output of the graph counts as one. */
  readonly useCount: number;
}

/** @internal */
export type Form =
  | { readonly kind: 'any' | 'absent' }
  | { readonly kind: 'either'; readonly options: readonly AnyPattern[] }
  | NodeForm;

/** @internal */
export interface NodeForm {
  readonly kind: 'node';
  readonly domain: string;
  readonly opType: string;
  readonly inputs: readonly AnyPattern[];
  /** Whether the node may have more inputs than those listed. */
  readonly open: boolean;
  readonly commutes: boolean;
  readonly output: number;
}

/** A pattern, whatever it captures. */
export type AnyPattern = Pattern<string, string, string>;

/** What stands for an input: a pattern, a name that captures any value, or a number for a constant scalar. */
export type Term = AnyPattern | string | number;

/** The names that a term captures in every match. */
export type SureNames<T> =
  T extends Pattern<infer Sure, string, string> ? Sure : T extends string ? T : never;

/** The names that a term captures in some match. */
export type AllNames<T> = T extends Pattern<string, infer All, string> ? All : T extends string ? T : never;

function hasAttribute(node: Node, name: string, wanted: unknown): boolean {
  const declared = newestSchema(node.domain, node.opType)?.attributes.get(name);
  const fallback =
    declared?.default === undefined ? undefined : toAttribute(name, declared.default, declared.type);
  const actual = node.attributes.get(name) ?? fallback;
  if (!actual || wanted === undefined) return !actual && wanted === undefined;
  return sameAttribute(actual, toAttribute(name, wanted, actual.type));
}

/**
 * A description of a value, usually by the nodes that make it. Make one with the members of `pattern`. `Sure` are the
 * names that every match captures, `All` those that some match does, and `Inner` those sure of a node's first input.
 */
export class Pattern<Sure extends string = never, All extends string = Sure, Inner extends string = never> {
  /** Never set: it only carries the types. */
  declare readonly captures?: { sure: Sure; all: All; inner: Inner };
  /** @internal */
  readonly form: Form;
  /** @internal */
  readonly names: readonly string[];
  /** @internal */
  readonly tests: readonly ((value: Value) => boolean)[];
  /** @internal */
  readonly isShared: boolean;

  /** @internal */
  constructor(form: Form, names: readonly string[] = [], tests: AnyPattern['tests'] = [], isShared = false) {
    this.form = form;
    this.names = names;
    this.tests = tests;
    this.isShared = isShared;
  }

  /** Captures the value under a name. Wherever one name appears, it must match the same value. */
  as<Name extends string>(name: Name): Pattern<Sure | Name, All | Name, Inner> {
    if (typeof name !== 'string' || name === '')
      throw new ArgumentError(
        `a capture's name must be a string that is not empty, not ${describeValue(name)}.`,
      );
    return new Pattern(this.form, [...this.names, name], this.tests, this.isShared);
  }

  /** Matches only values that pass a test. */
  where(test: (value: ValueFacts) => boolean): Pattern<Sure, All, Inner> {
    if (typeof test !== 'function')
      throw new ArgumentError(`where takes a function, not ${describeValue(test)}.`);
    return new Pattern(this.form, this.names, [...this.tests, test], this.isShared);
  }

  /** Matches only nodes with these attributes. Defaults count, and attributes that are not named may be anything. */
  with(attributes: PlainAttributes): Pattern<Sure, All, Inner> {
    const { domain, opType } = this.#node('with');
    if (!isRecord(attributes))
      throw new ArgumentError(`with takes an object of attributes, not ${describeValue(attributes)}.`);
    const declared = newestSchema(domain, opType)?.attributes;
    const entries = Object.entries(attributes);
    const stray = entries.find(([name]) => declared && !declared.has(name));
    if (stray) throw new ArgumentError(`${opType} has no attribute "${stray[0]}".`);
    return this.where((value) =>
      entries.every(([name, wanted]) => hasAttribute((value as Value).producer!, name, wanted)),
    );
  }

  /** Matches another output of the node than its first. */
  output(index: number): Pattern<Sure, All, Inner> {
    if (!Number.isInteger(index) || index < 0)
      throw new ArgumentError(
        `an output's index must be a whole number from 0, not ${describeValue(index)}.`,
      );
    return new Pattern({ ...this.#node('output'), output: index }, this.names, this.tests, this.isShared);
  }

  /** Lets nodes outside the match read this value and those that it is made from. They then stay in the graph. */
  shared(): Pattern<Sure, All, Inner> {
    return new Pattern(this.form, this.names, this.tests, true);
  }

  #node(method: string): NodeForm {
    if (this.form.kind === 'node') return this.form;
    throw new ArgumentError(`${method} needs the pattern of a node, such as pattern.Relu('x').`);
  }
}

/** The pattern that a term stands for. */
export function toPattern(term: unknown): AnyPattern {
  if (term instanceof Pattern) return term;
  if (typeof term === 'string') return new Pattern({ kind: 'any' }).as(term);
  if (typeof term === 'number') return new Pattern({ kind: 'any' }, [], [(value) => isScalarOf(value, term)]);
  throw new ArgumentError(`expected a pattern, a name to capture, or a number, not ${describeValue(term)}.`);
}

/** @internal The operators that a pattern's last node may have, or undefined if one is custom. Throws if it is no node. */
export function rootOperators({ form }: AnyPattern): OpName[] | undefined {
  if (form.kind === 'node') return isStandardOperator(form.domain, form.opType) ? [form.opType] : undefined;
  if (form.kind === 'either') {
    const each = form.options.map(rootOperators);
    return each.includes(undefined) ? undefined : (each.flat() as OpName[]);
  }
  throw new ArgumentError(
    "a rule's pattern must end in a node, as pattern.Relu('x') does, in each alternative.",
  );
}

const partsOf = (form: Form): readonly AnyPattern[] =>
  form.kind === 'node' ? form.inputs : form.kind === 'either' ? form.options : [];

/** @internal The names that a pattern may capture, in the order in which it is written. */
export function captureNames({ form, names }: AnyPattern): string[] {
  return [...new Set([...partsOf(form).flatMap(captureNames), ...names])];
}

/** @internal Refuses a misspelt operator, which would never match. The compiler checks our own patterns. */
export function checkOperators({ form }: AnyPattern): void {
  if (form.kind === 'node' && isStandardDomain(form.domain) && !newestSchema(form.domain, form.opType))
    throw new ArgumentError(`${form.domain || 'ai.onnx'} has no operator ${describeValue(form.opType)}.`);
  partsOf(form).forEach(checkOperators);
}
