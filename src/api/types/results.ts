/** What each kind of function gives, from the types of its arguments. */
import type { Dim, Shape } from '../../ir/index.js';
import type { NDArray } from '../array/ndarray.js';
import type { Accumulated, Alone, Chosen, Counted, Floating, KindOf, Part, Promoted } from './dtypes.js';
import type { Open, OpenDType, OpenShape } from './open.js';
import type { Broadcast, Named, Option, Reduced, ShapeGiven, ShapeOf, Transposed } from './shapes.js';

/** The array of this dtype and shape, with whatever is not known left open. */
export type ArrayWith<D, S extends Shape = Shape> = [D] extends [unknown]
  ? NDArray<OpenDType<D>, OpenShape<S>>
  : never;

/** The dtype of one operand. */
export type DTypeOf<A> = Alone<KindOf<A>>;

/** The dtype in which two operands combine. */
export type Common<A, B> = Alone<Promoted<KindOf<A>, KindOf<B>>>;

type Both<A, B> = Broadcast<ShapeOf<A>, ShapeOf<B>>;
type Three<A, B, C> = Broadcast<Both<A, B>, ShapeOf<C>>;

/** Where a list holds several dtypes, any pair of them may decide the result. */
type Joined<List> = List extends readonly (infer Item)[] ? Common<Item, Item> : Open;

/** The dtype that any of three arguments names; otherwise `Default`. */
type ChosenIn<B, C, D, Default> = Chosen<D, Chosen<C, Chosen<B, Default>>>;

type Shaped<A, Sizes> = Sizes extends undefined ? ShapeOf<A> : ShapeGiven<Sizes>;

/** By kind of function, the result for the first four arguments `A` to `D`. */
export interface Results<A, B, C, D> {
  same: ArrayWith<Chosen<B, DTypeOf<A>>, ShapeOf<A>>;
  counted: ArrayWith<Chosen<B, Counted<DTypeOf<A>>>, ShapeOf<A>>;
  floating: ArrayWith<Chosen<B, Floating<DTypeOf<A>>>, ShapeOf<A>>;
  part: ArrayWith<Chosen<B, Part<DTypeOf<A>>>, ShapeOf<A>>;
  test: ArrayWith<'bool', ShapeOf<A>>;
  arithmetic: ArrayWith<Chosen<C, Common<A, B>>, Both<A, B>>;
  countedArithmetic: ArrayWith<Chosen<C, Counted<Common<A, B>>>, Both<A, B>>;
  floatingArithmetic: ArrayWith<Chosen<C, Floating<Common<A, B>>>, Both<A, B>>;
  comparison: ArrayWith<'bool', Both<A, B>>;
  where: ArrayWith<Common<B, C>, Three<A, B, C>>;
  clip: ArrayWith<Chosen<D, Alone<Promoted<Promoted<KindOf<A>, KindOf<B>>, KindOf<C>>>>, Three<A, B, C>>;
  sum: ArrayWith<ChosenIn<B, C, D, Accumulated<DTypeOf<A>>>, Reduced<ShapeOf<A>, B, C, D>>;
  mean: ArrayWith<Floating<ChosenIn<B, C, D, DTypeOf<A>>>, Reduced<ShapeOf<A>, B, C, D>>;
  spread: ArrayWith<Part<Floating<ChosenIn<B, C, D, DTypeOf<A>>>>, Reduced<ShapeOf<A>, B, C, D>>;
  extreme: ArrayWith<DTypeOf<A>, Reduced<ShapeOf<A>, B, C, D>>;
  count: ArrayWith<'int64', Reduced<ShapeOf<A>, B, C, D>>;
  truth: ArrayWith<'bool', Reduced<ShapeOf<A>, B, C, D>>;
  running: ArrayWith<ChosenIn<B, C, D, Accumulated<DTypeOf<A>>>>;
  order: ArrayWith<'int64'>;
  size: ArrayWith<'int64', []>;
  rearranged: ArrayWith<DTypeOf<A>>;
  reordered: ArrayWith<DTypeOf<A>, ShapeOf<A>>;
  flat: ArrayWith<DTypeOf<A>, [Dim]>;
  reshape: ArrayWith<DTypeOf<A>, ShapeGiven<B>>;
  transpose: ArrayWith<DTypeOf<A>, Transposed<ShapeOf<A>, Option<B, 'axes'>>>;
  astype: ArrayWith<B, ShapeOf<A>>;
  joined: ArrayWith<ChosenIn<B, C, D, Joined<A>>>;
  array: ArrayWith<ChosenIn<B, C, D, DTypeOf<A>>, Shaped<A, Named<C, 'shape', Named<B, 'shape', undefined>>>>;
  filled: ArrayWith<ChosenIn<B, C, D, 'float32'>, ShapeGiven<A>>;
  full: ArrayWith<Chosen<C, DTypeOf<B>>, ShapeGiven<A>>;
  filledLike: ArrayWith<ChosenIn<B, C, D, DTypeOf<A>>, ShapeOf<A>>;
}
