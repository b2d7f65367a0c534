/** The types of `op`. */
import type { TypeLike } from '../../arguments/index.js';
import type { MlForms, StandardForms } from '../../arguments/operator-forms.generated.js';
import type { Arguments, Form, ResultOf, TypedAttribute } from '../../arguments/operator-types.js';
import type { PlainAttributes } from '../../ops/index.js';
import type { ArrayLike } from '../array/coerce.js';
import type { NDArray } from '../array/ndarray.js';
import type { CustomCallOptions } from './bare-node.js';
import type { Container } from './container.js';

type Input = ArrayLike | Container;
type Omitted = null | undefined;

interface OpTerms {
  input: Input;
  graph: never;
  attribute: NDArray | TypedAttribute;
}

/** What comes out for something that went in. */
type Value<T> = T extends Container ? T : NDArray;
type Values<T> = { -readonly [K in keyof T]: Value<T[K]> };
type Returned = Input | readonly Input[];
type Mirrored<T> = T extends readonly unknown[] ? Values<T> : Value<T>;

/** The function for one operator. With `outputs`, it gives that many as a list. */
export interface OpFunction<F extends Form> {
  (
    ...args: Arguments<F['inputs'], F['attributes'] & { outputs?: undefined }>
  ): ResultOf<F['results'], NDArray, Container<NDArray>, NDArray[]>;
  (
    ...args: Arguments<F['inputs'], F['attributes'] & { outputs: number }>
  ): F['results'] extends 'container' ? Container<NDArray>[] : NDArray[];
}

type Functions<Operators extends Record<keyof Operators, { newest: Form }>> = {
  readonly [K in keyof Operators]: OpFunction<Operators[K]['newest']>;
};

type ScanAttributes = Omit<StandardForms<OpTerms>['Scan']['newest']['attributes'], 'body'>;

/** The operators whose results follow from their inputs or bodies, which the table cannot say. */
export interface GenericOperators {
  /** Gives its input, which may be a container. */
  Identity<T extends Input>(input: T): Value<T>;
  /** An optional that holds `input`. */
  Optional<T extends Input>(input: T, attributes?: { type?: TypeLike }): Container<Value<T>>;
  /** An empty optional. */
  Optional(
    ...args: [input: Omitted, attributes: { type: TypeLike }] | [attributes: { type: TypeLike }]
  ): Container<NDArray>;
  /** What an optional holds. */
  OptionalGetElement<T>(input: Container<T>): T;
  /** An array is its own element. */
  OptionalGetElement(input: ArrayLike): NDArray;
  /** Runs one branch, and gives what it returns: one value, or a list. */
  If<const R extends Returned>(
    cond: ArrayLike,
    attributes: { then_branch: () => R; else_branch: () => Returned },
  ): Mirrored<R>;
  /** The body returns the condition, the next carried values, then any values to stack. The result lacks the condition. */
  Loop<const C extends readonly Input[]>(
    M: ArrayLike | Omitted,
    cond: ArrayLike | Omitted,
    ...rest: [
      ...carried: C,
      attributes: {
        body: NoInfer<
          (
            iteration: NDArray,
            cond: NDArray,
            ...carried: Extract<Values<C>, readonly unknown[]>
          ) => readonly Input[]
        >;
      },
    ]
  ): [...Extract<Values<C>, readonly unknown[]>, ...NDArray[]];
  /** The body takes the states and a slice of each scanned input. It returns the next states, then any values to stack. */
  Scan(
    ...args: [
      ...inputs: ArrayLike[],
      attributes: ScanAttributes & { body: (...inputs: NDArray[]) => Returned },
    ]
  ): NDArray[];
  /** Applies the body to each array of a sequence. Gives a sequence for each value that the body returns. */
  SequenceMap<const R extends Returned>(
    sequence: Container,
    ...rest: [...others: Input[], attributes: { body: (...inputs: NDArray[]) => R }]
  ): R extends readonly unknown[] ? Container<NDArray>[] : Container<NDArray>;
}

type CustomArguments<Types> =
  | [options: CustomCallOptions<Types>]
  | [attributes: PlainAttributes | undefined, options: CustomCallOptions<Types>];

type OfType<T> = T extends { kind: 'sequence' | 'optional' | 'map' } ? Container<NDArray> : NDArray;

/** The type of `op`. */
export interface Op
  extends Omit<Functions<StandardForms<OpTerms>>, keyof GenericOperators>, GenericOperators {
  /** The operators of ai.onnx.ml. */
  readonly ml: Functions<MlForms<OpTerms>>;
  /**
   * Calls an operator of any other domain, given the types of its outputs. The runtime must have its kernel.
   *
   * @example
   * op.custom('Gelu', [x], { domain: 'com.microsoft', types: x });
   */
  custom<const Types extends TypeLike | readonly TypeLike[]>(
    opType: string,
    inputs: readonly (Input | Omitted)[],
    ...rest: CustomArguments<Types>
  ): Types extends readonly unknown[] ? { -readonly [K in keyof Types]: OfType<Types[K]> } : OfType<Types>;
}
