/** The forms of a call that the check of calls allows beyond the declared one: options by position, then by name. */
import type { CASTS, CastingOptions } from '../calls/casting.js';
import type { POSITIONAL } from '../calls/positional.js';

type Positional = typeof POSITIONAL;

/** The members of a parameter's type that are options, and not arrays, lists, tables or single settings. */
// prettier-ignore
type OptionsIn<T> =
  T extends { readonly ndim: number } | readonly unknown[] | ArrayBufferView | { readonly data: unknown } ? never
  : T extends object ? T
  : never;

/** A place for each of some options. The rest may be given by name in any place, or after the last. */
// prettier-ignore
type Places<Names, Options> =
  Names extends readonly [infer Name, ...infer Rest]
    ? [setting?: (Name extends keyof Options ? Options[Name] : never) | null | Options, ...Places<Rest, Options>]
    : [options?: Options];

/** The declared parameters `P`, with all that are optional replaced by `Places`. */
// prettier-ignore
type WithPlaces<P extends unknown[], Names, Added> =
  P extends [infer Operand, ...infer Rest] ? [operand: Operand, ...WithPlaces<Rest, Names, Added>]
  : Places<Names, ([OptionsIn<P[number]>] extends [never] ? unknown : OptionsIn<P[number]>) & Added>;

/** The functions whose overloads or type parameters tell the result from the arguments. They stay as declared. */
type AsDeclared =
  'linspace' | 'unique' | 'gradient' | 'intersect1d' | 'setdiff1d' | 'setxor1d' | 'scan' | 'audio.frames';

/** The functions that have further forms. */
export type Extended = Exclude<keyof Positional | keyof typeof CASTS, AsDeclared>;

/** Every form of the function `Name`, whose declared parameters are `P`. */
// prettier-ignore
export type Forms<Name, P extends unknown[]> =
  Name extends 'copy' | 'astype' | 'nanToNum' ? P
  : Name extends keyof Positional ? WithPlaces<P, Positional[Name], Name extends keyof typeof CASTS ? CastingOptions : unknown>
  : Name extends keyof typeof CASTS ? [...P, options?: CastingOptions]
  : P;

/** What `map`, `Array.from` and `reduce` pass after the first operand, where the function has nothing more to take. */
// prettier-ignore
export type FromLoops<Rest extends unknown[]> =
  [] extends Rest ? [index: number, list?: readonly unknown[]]
  : [item: Rest[0], index: number, list?: readonly unknown[]] | [index: Rest[0] & number, list: readonly unknown[]];
