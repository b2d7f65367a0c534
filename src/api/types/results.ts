/** What each kind of function gives, from the types of its arguments. */
import type { Dim, Shape } from '../../ir/index.js';
import type { NDArray } from '../array/ndarray.js';
import type { Accumulated, Alone, Chosen, Counted, Floating, KindOf, Part, Promoted } from './dtypes.js';
import type { Open, OpenDType, OpenShape } from './open.js';
import type { Broadcast, Option, Reduced, ShapeGiven, ShapeOf, Transposed } from './shapes.js';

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

/** By kind of function, the result for the first three arguments `A`, `B` and `C`. */
export interface Results<A, B, C> {
  same: ArrayWith<DTypeOf<A>, ShapeOf<A>>;
  counted: ArrayWith<Counted<DTypeOf<A>>, ShapeOf<A>>;
  floating: ArrayWith<Floating<DTypeOf<A>>, ShapeOf<A>>;
  part: ArrayWith<Part<DTypeOf<A>>, ShapeOf<A>>;
  test: ArrayWith<'bool', ShapeOf<A>>;
  arithmetic: ArrayWith<Common<A, B>, Both<A, B>>;
  countedArithmetic: ArrayWith<Counted<Common<A, B>>, Both<A, B>>;
  floatingArithmetic: ArrayWith<Floating<Common<A, B>>, Both<A, B>>;
  comparison: ArrayWith<'bool', Both<A, B>>;
  where: ArrayWith<Common<B, C>, Three<A, B, C>>;
  clip: ArrayWith<Alone<Promoted<Promoted<KindOf<A>, KindOf<B>>, KindOf<C>>>, Three<A, B, C>>;
  sum: ArrayWith<Chosen<B, Accumulated<DTypeOf<A>>>, Reduced<ShapeOf<A>, B>>;
  mean: ArrayWith<Floating<Chosen<B, DTypeOf<A>>>, Reduced<ShapeOf<A>, B>>;
  spread: ArrayWith<Part<Floating<Chosen<B, DTypeOf<A>>>>, Reduced<ShapeOf<A>, B>>;
  extreme: ArrayWith<DTypeOf<A>, Reduced<ShapeOf<A>, B>>;
  count: ArrayWith<'int64', Reduced<ShapeOf<A>, B>>;
  truth: ArrayWith<'bool', Reduced<ShapeOf<A>, B>>;
  running: ArrayWith<Chosen<B, Accumulated<DTypeOf<A>>>>;
  order: ArrayWith<'int64'>;
  size: ArrayWith<'int64', []>;
  rearranged: ArrayWith<DTypeOf<A>>;
  reordered: ArrayWith<DTypeOf<A>, ShapeOf<A>>;
  flat: ArrayWith<DTypeOf<A>, [Dim]>;
  reshape: ArrayWith<DTypeOf<A>, ShapeGiven<B>>;
  transpose: ArrayWith<DTypeOf<A>, Transposed<ShapeOf<A>, Option<B, 'axes'>>>;
  astype: ArrayWith<B, ShapeOf<A>>;
  joined: ArrayWith<Joined<A>>;
  array: ArrayWith<
    Chosen<B, DTypeOf<A>>,
    Option<B, 'shape', undefined> extends undefined ? ShapeOf<A> : ShapeGiven<Option<B, 'shape'>>
  >;
  filled: ArrayWith<Chosen<B, 'float32'>, ShapeGiven<A>>;
  full: ArrayWith<Chosen<C, DTypeOf<B>>, ShapeGiven<A>>;
  filledLike: ArrayWith<Chosen<B, DTypeOf<A>>, ShapeOf<A>>;
}
