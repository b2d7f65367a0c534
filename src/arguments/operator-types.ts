/** The vocabulary of operator-forms.generated.ts, from which `op` and the builder derive their signatures. */
import type { AttributeType, ElementType } from '../ir/index.js';
import type { SparseTensorLike, TensorLike, TypeLike } from './descriptions.js';
import type { TypedArray } from './from-js.js';

/** What a front end takes in each place. */
export interface Terms {
  /** An input. */
  readonly input: unknown;
  /** A subgraph. */
  readonly graph: unknown;
  /** What may stand for any attribute, such as a reference to a function's. */
  readonly attribute: unknown;
}

/** An attribute that states its type: with a value, or in a function with the name of the caller's attribute. */
export type TypedAttribute =
  | { readonly type: AttributeType; readonly value: unknown }
  | { readonly type: AttributeType; readonly ref: string };

/** The plain values of each type of attribute. `dtype` is an int that names an element type. */
export interface AttributeTerms {
  int: number | bigint | boolean;
  dtype: ElementType | number;
  float: number;
  string: string | Uint8Array;
  ints: readonly (number | bigint)[] | TypedArray;
  floats: readonly number[] | TypedArray;
  strings: readonly (string | Uint8Array)[];
  tensor: TensorLike;
  sparse_tensor: SparseTensorLike;
  type_proto: TypeLike;
}

/** An attribute of the type `K`. */
export type A<T extends Terms, K extends keyof AttributeTerms> = AttributeTerms[K] | T['attribute'];

/** An input. */
export type I<T extends Terms> = T['input'];

/** An input that may be left out. */
export type O<T extends Terms> = T['input'] | null | undefined;

/** Any number of inputs: spread, or as one list. */
export type Many<T extends Terms> = I<T>[] | [list: readonly I<T>[]];

/** Every leading part of a list of optional inputs. */
export type Some<Inputs extends unknown[]> = Inputs extends [...infer Head, unknown]
  ? Inputs | Some<Head>
  : [];

/** What an operator gives by default: `array`, `container`, a number of arrays, or a `list` of any length. */
export type Results = 'array' | 'container' | 'list' | 2 | 3;

/** One form of an operator. */
export interface Form<
  Inputs extends unknown[] = unknown[],
  Attributes = unknown,
  R extends Results = Results,
> {
  inputs: Inputs;
  attributes: Attributes;
  results: R;
}

/** An operator: its newest form, and those of older opsets where they differ. */
export interface Forms<Newest extends Form = Form, Older extends Form = never> {
  newest: Newest;
  all: Newest | Older;
}

/** The arguments of a call. The attributes may be left out if none is required. */
export type Arguments<Inputs extends unknown[], Attributes> =
  [...inputs: Inputs, attributes: Attributes] | (Partial<Attributes> extends Attributes ? Inputs : never);

/** The default results, given what stands for each kind. */
export type ResultOf<R extends Results, Array, Container, List> = R extends 'array'
  ? Array
  : R extends 'container'
    ? Container
    : R extends 2
      ? [Array, Array]
      : R extends 3
        ? [Array, Array, Array]
        : List;
