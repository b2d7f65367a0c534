/** The types of what goes into a compiled function, and what comes out. */
import type { Shape } from '../../ir/index.js';
import type { ComplexDType } from '../array/dtypes.js';
import type { NDArray } from '../array/ndarray.js';
import type { Spec, SpecLike, Signature } from '../spec.js';
import type { Part } from './dtypes.js';
import type { ArrayWith } from './results.js';
import type { ShapeOf } from './shapes.js';

/** The traced array that a spec gives. */
export type ArrayOf<T> = T extends Spec | NDArray ? ArrayWith<T['dtype'], Extract<T['shape'], Shape>> : never;

/** The arguments that a function with this signature gets. */
export type ArgumentsOf<Sig extends Signature> = Sig extends readonly SpecLike[]
  ? { -readonly [K in keyof Sig]: ArrayOf<Sig[K]> }
  : [{ -readonly [K in keyof Sig]: ArrayOf<Sig[K]> }];

/** After a run, every size is a number. */
type Sized<S extends Shape> = Extract<{ [I in keyof S]: S[I] extends number ? S[I] : number }, Shape>;

/** What `jit` gives for a function that returns `T`. */
export type Computed<T> = T extends NDArray
  ? ArrayWith<T['dtype'], Sized<ShapeOf<T>>>
  : T extends object
    ? { -readonly [K in keyof T]: Computed<T[K]> }
    : NDArray;

/** A complex output crosses a model's edge as pairs of floats. */
type Output<T> = T extends NDArray
  ? [Extract<T['dtype'], ComplexDType>] extends [never]
    ? Computed<T>
    : ArrayWith<Part<T['dtype']>>
  : NDArray;

type ArrayKeys<T> = { [K in keyof T]-?: T[K] extends NDArray ? K : never }[keyof T];

type Positions<T> = Extract<keyof T, `${number}`>;

// prettier-ignore
type ByDefaultName<Result> =
  Result extends NDArray ? { y: Output<Result> }
  : Result extends readonly [NDArray] ? { y: Output<Result[0]> }
  : Result extends readonly NDArray[] ? { [I in Positions<Result> as `y${I}`]: Output<Result[I]> }
  : Result extends readonly unknown[] ? unknown
  : Result extends object ? { [K in ArrayKeys<Result>]: Output<Result[K]> }
  : unknown;

// prettier-ignore
type ByGivenName<Result, Names extends readonly string[]> =
  string extends Names[number] ? unknown
  : Result extends NDArray ? { [Name in Names[0]]: Output<Result> }
  : Result extends readonly NDArray[] ? { [I in Positions<Result> & keyof Names as Names[I] & string]: Output<Result[I]> }
  : unknown;

type InputNames<Sig, Options> = Options extends { inputNames: readonly (infer Name)[] }
  ? Name
  : Sig extends readonly unknown[]
    ? never
    : keyof Sig;

/** The outputs, by name, of the model for a function that returns `Result`; as far as the compiler can tell. */
// prettier-ignore
export type OutputsOf<Result, Sig, Options> =
  Options extends { outputNames: infer Names extends readonly string[] } ? ByGivenName<Result, Names>
  : 'outputNames' extends keyof Options ? unknown
  // An output makes way for an input of the same name.
  : Omit<ByDefaultName<Result>, Extract<InputNames<Sig, Options>, string>>;
