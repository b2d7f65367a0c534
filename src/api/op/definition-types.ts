/** The types of `defineOp`. */
import type { TypeLike } from '../../arguments/index.js';
import type { Arguments, AttributeTerms } from '../../arguments/operator-types.js';
import type { ElementType, Shape, ValueType } from '../../ir/index.js';
import type { AttributeDeclaration, CustomOperator } from '../../trace/index.js';
import type { ArrayLike } from '../array/coerce.js';
import type { NDArray } from '../array/ndarray.js';
import type { Container } from './container.js';

/** An operator's attributes by name. */
export type Declarations = Readonly<Record<string, AttributeDeclaration>>;

/** The type of the one output, or a list with that of each. */
export type InferResult = TypeLike | readonly TypeLike[];

/** The one output, or a list of them. */
export type OpResult = ArrayLike | Container | readonly Container[];

/** An input as `infer` sees it. Return it for an output of the same type. */
export interface InputType {
  /** The element type. */
  readonly dtype: ElementType;
  /** Undefined where even the rank is unknown. */
  readonly shape: Shape | undefined;
  /** For a sequence or an optional: the type of what it holds. */
  readonly element?: ValueType;
}

interface Seen {
  int: number;
  float: number;
  string: string;
  ints: readonly number[];
  floats: readonly number[];
  strings: readonly string[];
  tensor: NDArray;
}

type Guessed<D> = D extends string
  ? 'string'
  : D extends readonly string[]
    ? 'strings'
    : D extends number
      ? 'float'
      : D extends boolean | bigint
        ? 'int'
        : D extends NDArray
          ? 'tensor'
          : 'floats';
type Kind<D> = D extends keyof Seen ? D : D extends { type: infer K } ? K : Guessed<D>;
type IsRequired<D> = D extends keyof Seen
  ? true
  : D extends { default: unknown } | { optional: true }
    ? false
    : D extends { type: string }
      ? true
      : false;
type Lookup<Table, K> = K extends keyof Table ? Table[K] : unknown;

/** The attributes as `infer`, `body` and `evaluate` see them. */
export type AttributeValuesOf<Declared> = {
  readonly [K in keyof Declared]:
    Lookup<Seen, Kind<Declared[K]>> | (Declared[K] extends { optional: true } ? undefined : never);
};

type Given<D> = Lookup<AttributeTerms, Kind<D>> | NDArray;

type CallAttributes<Declared> = { readonly [K in keyof Declared]?: Given<Declared[K]> } & {
  readonly [K in keyof Declared as IsRequired<Declared[K]> extends true ? K : never]: Given<Declared[K]>;
};

/** One `T` for each declared input: perhaps undefined for `name?`, and any number for `...name`. */
export type ForInputs<Names extends readonly string[], T> = Names extends readonly [
  infer First,
  ...infer Rest extends string[],
]
  ? First extends `...${string}`
    ? T[]
    : [First extends `${string}?` ? T | undefined : T, ...ForInputs<Rest, T>]
  : Names extends readonly []
    ? []
    : T[];

/** What `defineOp` takes. */
export interface OpDefinition<
  Names extends readonly string[] = readonly string[],
  Declared extends Declarations = Declarations,
  Inferred extends InferResult = InferResult,
  Computed extends OpResult = OpResult,
> {
  /** A domain of your own, or of the runtime that has the kernel. */
  readonly domain: string;
  /** The `op_type` of its nodes. */
  readonly name: string;
  /** The version of the domain that brought the operator. By default 1. */
  readonly version?: number;
  /** The names of the inputs. `name?` is optional, and a last `...name` is variadic. */
  readonly inputs: Names;
  /** The attributes that calls may give. */
  readonly attributes?: Declared;
  /** The types of the outputs. It may be left out if there is a body. */
  readonly infer?: (inputs: ForInputs<Names, InputType>, attributes: AttributeValuesOf<Declared>) => Inferred;
  /** The operator in terms of `nx` and `op`. It is traced for each set of input types and attribute values. */
  readonly body?: (inputs: ForInputs<Names, NDArray>, attributes: AttributeValuesOf<Declared>) => Computed;
  /** Computes it on concrete arrays, by any means. Without it, `body` does. */
  readonly evaluate?: (
    inputs: ForInputs<Names, NDArray>,
    attributes: AttributeValuesOf<Declared>,
  ) => OpResult;
}

type Output<T> = T extends Container | { kind: 'sequence' | 'optional' | 'map' }
  ? Container<NDArray>
  : NDArray;
type Outputs<T> = T extends readonly unknown[] ? { -readonly [K in keyof T]: Output<T[K]> } : Output<T>;

/** What `defineOp` gives: a function for `nx` code, which the builder and a recorder also take. */
export type DefinedOp<Declared, Inferred, Computed> = CustomOperator &
  ((
    ...args: Arguments<(ArrayLike | Container | null | undefined)[], CallAttributes<Declared>>
  ) => Outputs<[Inferred] extends [never] ? Computed : Inferred>);
