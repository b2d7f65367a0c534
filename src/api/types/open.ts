/** How types say "not known". */
import type { Dim, Shape } from '../../ir/index.js';
import type { DType } from '../array/dtypes.js';

/**
 * A dtype, shape or size that the compiler does not know. It is `any`, so that such an array is accepted wherever a
 * more exact one is wanted. `Known` keeps the `any` from reaching `x.dtype` and `x.shape`.
 */
// eslint-disable-next-line @typescript-eslint/no-explicit-any
export type Open = any;

/** `T`, or `Widest` if `T` is open. Of dtypes, shapes and sizes, only an open one passes for a symbol. */
export type Known<T, Widest> = [T] extends [symbol] ? Widest : T;

/** A shape with whatever is open in it at its widest. */
export type KnownShape<S> = [S] extends [symbol] ? Shape : { readonly [I in keyof S]: Known<S[I], Dim> };

/** `Exact`, or open if `IsOpen`. As a lookup, not a condition, it also counts as open inside a generic function. */
type OpenIf<IsOpen extends 'yes' | 'no', Exact> = { yes: Open; no: Exact }[IsOpen];

/** The reverse of `Known` for a dtype. */
export type OpenDType<D> = OpenIf<DType extends D ? 'yes' : 'no', Extract<D, DType>>;

/** The reverse of `KnownShape`. */
export type OpenShape<S extends Shape> = OpenIf<
  number extends S['length'] ? 'yes' : 'no',
  { -readonly [I in keyof S]: Dim extends S[I] ? Open : S[I] }
>;
