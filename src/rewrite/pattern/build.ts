/** The words in which patterns are written. */
import { ArgumentError, type OnnxOpName } from '../../ir/index.js';
import { isStandardOperator, traitsOf } from '../../ops/index.js';
import { Pattern, toPattern, type AllNames, type SureNames, type Term } from './pattern.js';

/** The pattern of a node with these inputs. */
export type NodePattern<Inputs extends readonly Term[]> = Pattern<
  SureNames<Inputs[number]>,
  AllNames<Inputs[number]>,
  SureNames<Inputs[0]>
>;

type SureInEach<Options> = Options extends readonly [infer First, ...infer Others]
  ? SureNames<First> & SureInEach<Others>
  : string;

/** The members of `pattern` that are not operators. */
export interface PatternWords {
  /** Any value. */
  readonly any: Pattern;
  /** Any constant. */
  readonly constant: Pattern;
  /** As a node's last input: whatever inputs remain, if any. */
  readonly rest: Pattern;
  /** The first of these that leads to a match. */
  either<const Options extends readonly [Term, ...Term[]]>(
    ...options: Options
  ): Pattern<SureInEach<Options>, AllNames<Options[number]>>;
  /** Given a node: that node, or else its first input alone. Given a name: an input that may be left out. */
  optional<const T extends Term>(
    term: T,
  ): Pattern<T extends Pattern<string, string, infer Inner> ? Inner : never, AllNames<T>>;
  /** A node of any domain, such as a custom operator or a call of a local function. */
  node<const Inputs extends readonly Term[]>(
    domain: string,
    opType: string,
    inputs: Inputs,
  ): NodePattern<Inputs>;
}

/** The type of `pattern`: the words, and a function for each operator of ai.onnx. */
export type Patterns = PatternWords & {
  readonly [Operator in OnnxOpName]: <const Inputs extends readonly Term[]>(
    ...inputs: Inputs
  ) => NodePattern<Inputs>;
};

const any = new Pattern({ kind: 'any' });
const rest = new Pattern({ kind: 'any' });

function node(domain: string, opType: string, terms: readonly Term[]): Pattern {
  if (typeof domain !== 'string' || typeof opType !== 'string' || !Array.isArray(terms))
    throw new ArgumentError(
      "pattern.node takes a domain, an operator and a list, as in ('com.example', 'F', ['x']).",
    );
  const open = terms.at(-1) === rest;
  const inputs = (open ? terms.slice(0, -1) : terms).map(toPattern);
  if (inputs.includes(rest)) throw new ArgumentError("pattern.rest must be a node's last input.");
  const swaps =
    inputs.length === 2 && isStandardOperator(domain, opType) && traitsOf(opType).has('commutative');
  return new Pattern({ kind: 'node', domain, opType, inputs, open, commutes: swaps, output: 0 });
}

function either(...options: Term[]): Pattern {
  if (options.length === 0) throw new ArgumentError('pattern.either needs at least one alternative.');
  return new Pattern({ kind: 'either', options: options.map(toPattern) });
}

function optional(term: Term): Pattern {
  const present = toPattern(term);
  const inner = present.form.kind === 'node' ? present.form.inputs[0] : undefined;
  return either(present, inner ?? new Pattern({ kind: 'absent' }));
}

const words = {
  any,
  constant: any.where((value) => value.constant !== undefined),
  rest,
  either,
  optional,
  node,
};

/**
 * Makes patterns: `pattern.Relu('x')` matches a Relu, and captures its input as `x`. Operators are in their newest
 * form, whatever the model's opset, and commutative ones match their operands in either order.
 *
 * @example
 * const p = pattern;
 * const affine = p.Add(p.Mul('x', p.constant.as('scale')), p.constant.as('shift'));
 */
export const pattern = new Proxy(words, {
  get: (target, key) =>
    typeof key === 'string' && /^[A-Z]/.test(key)
      ? (...inputs: Term[]) => node('', key, inputs)
      : Reflect.get(target, key),
}) as unknown as Patterns;
