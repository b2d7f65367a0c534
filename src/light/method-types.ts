/** The types of the builder's operator methods, derived from the forms of every opset. */
import type { TensorLike } from '../arguments/index.js';
import type { MlForms, StandardForms } from '../arguments/operator-forms.generated.js';
import type { Arguments, Form, ResultOf, TypedAttribute } from '../arguments/operator-types.js';
import type { PlainAttributes } from '../ops/index.js';
import type { Builder, Var, Vars } from './chain.js';
import type { NodeOptions } from './options.js';

/** What `bring` takes: a name, a value, a group, or null for an input that is left out. */
export type Member = string | Var | Vars | null | undefined;

/** An input: a value, its name, a group, or a constant. */
export type Operand = Var | Vars | TensorLike;

/** A subgraph: the end of a chain that began with `g()`, or a function that builds on the builder that it is given. */
export type Subgraph = Builder | Var | Vars | ((builder: Builder) => unknown);

type Inputs = (Operand | null | undefined)[] | [list: readonly (Operand | null | undefined)[]];
type AnyAttributes =
  Readonly<Record<string, Subgraph | NonNullable<unknown> | null | undefined>> | PlainAttributes;

/** The arguments of `makeNode` and `call`. */
export type NodeArgumentList =
  | Inputs
  | [...inputs: Inputs, attributesAndOptions: NodeOptions & AnyAttributes]
  | [...inputs: Inputs, attributes: AnyAttributes, options: NodeOptions];

interface BuilderTerms {
  input: Operand;
  graph: Subgraph | TypedAttribute;
  attribute: TypedAttribute;
}

/** How many values a builder step holds. */
export type Held = 'none' | 'one' | 'some';

/** The inputs that are left for the arguments. A group may hold any number, so only the run can count them. */
type Remaining<Inputs extends unknown[], H extends Held> = H extends 'none'
  ? Inputs
  : H extends 'some'
    ? (Operand | null | undefined)[]
    : Inputs extends [unknown, ...infer Rest]
      ? | Rest
        | (Rest extends [unknown, unknown, ...unknown[]] ? [group: Vars] : never)
        | (Inputs extends [readonly unknown[]] ? Inputs : never)
      : Inputs;

/** A value has a `name` too, so `length` keeps it from passing for the options. */
type Options = Omit<NodeOptions, 'domain' | 'version' | 'overload' | 'outputs'> & { length?: never };

type ArgumentsOf<F, H extends Held, More> =
  F extends Form<infer Inputs, infer Attributes>
    ? Arguments<Remaining<Inputs, H>, Attributes & Options & More>
    : never;

type Several = Var & Vars;

/** The method for one operator. It takes the form of any opset; the chosen opset is checked when it is called. */
export interface OperatorMethod<All, Newest extends Form, H extends Held> {
  (
    ...args: ArgumentsOf<All, H, { outputs?: undefined }>
  ): Newest['results'] extends 2 | 3 ? Vars : ResultOf<Newest['results'], Var, Var, Several>;
  (...args: ArgumentsOf<All, H, Required<Pick<NodeOptions, 'outputs'>>>): Several;
}

type MethodsOf<Operators extends Record<keyof Operators, { newest: Form; all: unknown }>, H extends Held> = {
  readonly [K in keyof Operators]: OperatorMethod<Operators[K]['all'], Operators[K]['newest'], H>;
};

/** A method for each operator of ai.onnx. */
export type Methods<H extends Held> = MethodsOf<StandardForms<BuilderTerms>, H>;

export interface Domains<H extends Held> {
  /** The operators of ai.onnx, and under `ml` those of ai.onnx.ml. */
  readonly onnx: Methods<H> & { readonly ml: MethodsOf<MlForms<BuilderTerms>, H> };
}
