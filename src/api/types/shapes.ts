/** Shape rules in types. Where the answer is not known it is `Shape`, or `Dim` for one size. */
import type { Dim, Shape } from '../../ir/index.js';
import type { NDArray } from '../array/ndarray.js';
import type { Known, Open } from './open.js';

type IsList<S extends readonly unknown[]> = number extends S['length'] ? true : false;

/** Whether a number is one known value. */
type IsExact<N, All = N> = number extends N
  ? false
  : N extends number
    ? [All] extends [N]
      ? true
      : false
    : false;

/** The shape of an operand. */
export type ShapeOf<A> = A extends NDArray
  ? Extract<A['shape'], Shape>
  : A extends number | bigint | boolean | string | null | undefined
    ? []
    : Shape;

// prettier-ignore
type BroadcastDim<X, Y> =
  [X] extends [1] ? Y
  : [Y] extends [1] ? X
  : [X, Y] extends [Y, X] ? X
  : IsExact<X> extends true ? X
  : IsExact<Y> extends true ? Y
  : Dim;

/** Two shapes broadcast together. */
// prettier-ignore
export type Broadcast<A extends Shape, B extends Shape> =
  A extends readonly [] ? B
  : B extends readonly [] ? A
  : [A, B] extends [readonly [...infer P extends Shape, infer X], readonly [...infer Q extends Shape, infer Y]]
    ? Extract<[...Broadcast<P, Q>, BroadcastDim<X, Y>], Shape>
    : Shape;

/** By rank, a shape in reverse. Unlike a conditional type, a table lets the compiler prove `NDArray` covariant. */
export interface Reversals<S extends Shape> {
  0: [];
  1: [S[0]];
  2: [S[1], S[0]];
  3: [S[2], S[1], S[0]];
  4: [S[3], S[2], S[1], S[0]];
  5: [S[4], S[3], S[2], S[1], S[0]];
  [rank: number]: Open;
}

/** The option `Name` of an argument; or the argument itself, if it is given by position. */
// prettier-ignore
export type Option<Argument, Name extends string, ByPosition = Argument> =
  Argument extends readonly unknown[] | NDArray ? ByPosition
  : Argument extends object ? (Name extends keyof Argument ? Argument[Name] : undefined)
  : ByPosition;

/** The size of one axis, which may count from the end. */
// prettier-ignore
type SizeAt<S extends Shape, Axis, Before extends Shape = []> =
  S extends readonly [infer Size extends Dim, ...infer Rest extends Shape]
    ? `${Axis & number}` extends `${Before['length']}` | `-${S['length']}` ? Size : SizeAt<Rest, Axis, [...Before, Size]>
    : Dim;

/** The shape without some axes, given as text; with `Keep`, they stay with size 1. */
// prettier-ignore
type Without<S extends Shape, Axes, Keep, Before extends Shape = []> =
  S extends readonly [infer Size extends Dim, ...infer Rest extends Shape]
    ? [
        ...([Extract<`${Before['length']}` | `-${S['length']}`, Axes>] extends [never] ? [Size] : Keep extends true ? [1] : []),
        ...Without<Rest, Axes, Keep, [...Before, Size]>,
      ]
    : [];

type AllExact<List extends readonly unknown[]> =
  IsList<List> extends true
    ? false
    : false extends { [I in keyof List]: IsExact<List[I]> }[number]
      ? false
      : true;

/** The option `Name`, if the argument is an object that has it; otherwise `Default`. */
// prettier-ignore
export type Named<Argument, Name extends string, Default> =
  Argument extends readonly unknown[] | NDArray ? Default
  : Argument extends object ? (Name extends keyof Argument ? Argument[Name] : Default)
  : Default;

/** The shape after a reduction with these arguments after the array. */
export type Reduced<S extends Shape, B, C, D> = ReducedBy<
  S,
  Named<D, 'axis', Named<C, 'axis', Option<B, 'axis'>>>,
  Named<D, 'keepdims', Named<C, 'keepdims', Named<B, 'keepdims', false>>>
>;

// prettier-ignore
type ReducedBy<S extends Shape, Axis, Keep> =
  Axis extends null | undefined ? (Keep extends true ? { [I in keyof S]: 1 } : [])
  : IsList<S> extends true ? Shape
  : Axis extends readonly number[] ? (AllExact<Axis> extends true ? Without<S, `${Axis[number]}`, Keep> : Shape)
  : number extends Axis ? Shape
  : Without<S, `${Axis & number}`, Keep>;

/** The shape after `transpose` with these axes. */
export type Transposed<S extends Shape, Axes> = Axes extends readonly number[]
  ? IsList<Axes> extends true
    ? Shape
    : { [I in keyof Axes]: number extends Axes[I] ? Dim : SizeAt<S, Axes[I]> }
  : Known<Reversals<S>[S['length']], Shape>;

type SizeGiven<Size> = Size extends string
  ? Size
  : IsExact<Size> extends true
    ? Size extends -1
      ? Dim
      : Size
    : Dim;

/** The shape that an argument of `reshape` or `zeros` asks for. */
// prettier-ignore
export type ShapeGiven<Sizes> =
  Sizes extends readonly unknown[] ? (IsList<Sizes> extends true ? Shape : Extract<{ [I in keyof Sizes]: SizeGiven<Sizes[I]> }, Shape>)
  : Sizes extends number ? Extract<[SizeGiven<Sizes>], Shape>
  : Shape;

/** The shape of a matrix product. */
// prettier-ignore
export type MatrixProduct<A extends Shape, B extends Shape> =
  B extends readonly [Dim] ? (A extends readonly [...infer Lead extends Shape, Dim] ? Lead : Shape)
  : B extends readonly [...infer Q extends Shape, Dim, infer Columns extends Dim]
    ? A extends readonly [Dim] ? [...Q, Columns]
      : A extends readonly [...infer P extends Shape, infer Rows extends Dim, Dim] ? [...Broadcast<P, Q>, Rows, Columns]
      : Shape
  : Shape;

type Inner<B extends Shape> = B extends readonly [infer Only] ? Only : SizeAt<B, -2>;

/** Nothing, or for inner sizes that certainly differ, a sentence that the compiler then shows. */
export type InnerSizesFit<A extends Shape, B extends Shape, X = SizeAt<A, -1>, Y = Inner<B>> = [
  IsExact<X>,
  IsExact<Y>,
] extends [true, true]
  ? X extends Y
    ? unknown
    : `These do not fit in a matrix product: the inner sizes are ${X & number} and ${Y & number}.`
  : unknown;
