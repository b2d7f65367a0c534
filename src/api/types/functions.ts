/**
 * The exact types of `nx`. The functions themselves take and give plain arrays, which keeps their code free of casts;
 * this table lays the exact types over them. A test compares it with the dtypes and shapes that they really give.
 */
import type { Dim, Shape } from '../../ir/index.js';
import type { ArrayLike } from '../array/coerce.js';
import type { DType } from '../array/dtypes.js';
import type { NDArray } from '../array/ndarray.js';
import type * as functions from '../nx/index.js';
import type { Open } from './open.js';
import type { ArrayWith, Common, Results } from './results.js';
import type { InnerSizesFit, MatrixProduct, ShapeOf } from './shapes.js';
import type { Extended, Forms, FromLoops } from './settings.js';
import type { CastingOptions } from '../calls/casting.js';
import type { Chosen } from './dtypes.js';

type Functions = typeof functions;

/** The functions of each kind that `Results` lists. */
// prettier-ignore
export interface Kinds {
  same: 'negative' | 'positive' | 'sign' | 'floor' | 'ceil' | 'trunc' | 'nanToNum';
  counted: 'square';
  floating:
    | 'exp' | 'exp2' | 'expm1' | 'log' | 'log2' | 'log10' | 'log1p' | 'sqrt' | 'cbrt' | 'erf' | 'sigmoid' | 'logit' | 'sinc'
    | 'sin' | 'cos' | 'tan' | 'asin' | 'acos' | 'atan' | 'sinh' | 'cosh' | 'tanh' | 'asinh' | 'acosh' | 'atanh'
    | 'arcsin' | 'arccos' | 'arctan' | 'deg2rad' | 'rad2deg' | 'softmax' | 'logSoftmax';
  part: 'abs' | 'absolute' | 'real' | 'imag';
  test: 'isnan' | 'isinf' | 'isfinite' | 'signbit' | 'logicalNot';
  arithmetic: 'add' | 'subtract' | 'multiply' | 'maximum' | 'minimum' | 'fmax' | 'fmin';
  countedArithmetic: 'pow' | 'power' | 'floorDivide' | 'remainder' | 'mod' | 'fmod';
  floatingArithmetic: 'divide' | 'atan2' | 'arctan2' | 'hypot' | 'logaddexp' | 'copysign';
  comparison: 'equal' | 'notEqual' | 'less' | 'lessEqual' | 'greater' | 'greaterEqual' | 'logicalAnd' | 'logicalOr' | 'logicalXor' | 'isclose';
  where: 'where';
  clip: 'clip';
  sum: 'sum' | 'prod' | 'nansum' | 'nanprod';
  mean: 'mean' | 'nanmean' | 'median' | 'nanmedian' | 'logsumexp';
  spread: 'std' | 'var' | 'nanstd' | 'nanvar';
  extreme: 'max' | 'min' | 'amax' | 'amin' | 'ptp' | 'nanmax' | 'nanmin';
  count: 'argmax' | 'argmin' | 'countNonzero';
  truth: 'all' | 'any';
  running: 'cumsum' | 'cumprod';
  order: 'argsort';
  size: 'dim' | 'size';
  rearranged: 'slice' | 'take' | 'squeeze' | 'expandDims' | 'swapaxes' | 'moveaxis' | 'repeat' | 'tile' | 'sort' | 'diagonal';
  reordered: 'copy' | 'flip' | 'roll' | 'with';
  flat: 'ravel' | 'flatten';
  reshape: 'reshape' | 'broadcastTo';
  transpose: 'transpose';
  astype: 'astype';
  joined: 'concat' | 'concatenate' | 'stack' | 'vstack' | 'hstack';
  array: 'array' | 'asarray';
  filled: 'zeros' | 'ones';
  full: 'full';
  filledLike: 'zerosLike' | 'onesLike';
}

/** An array of any dtype but string. */
export type ArrayOfNumbers = NDArray<Exclude<DType, 'string'>>;

/** An operand that is not an `NDArray`. */
export type PlainData = Exclude<ArrayLike, NDArray>;

/** The kinds whose first argument must not be strings. */
// prettier-ignore
export type NumericKind =
  | 'same' | 'counted' | 'floating' | 'part' | 'test' | 'arithmetic' | 'countedArithmetic' | 'floatingArithmetic' | 'clip'
  | 'sum' | 'mean' | 'spread' | 'extreme' | 'count' | 'truth' | 'running';

/** The kind of each function in `Kinds`. */
export type KindByName = { [Kind in keyof Kinds as Kinds[Kind]]: Kind };

/** The parameters after the first, in every form. A loop's arguments are let in, so that `list.map(nx.abs)` compiles. */
type RestOf<Name, Rest extends unknown[]> = Name extends Extended
  ? Forms<Name, Rest> | FromLoops<Rest>
  : Rest;

type Exact<F, Name extends keyof KindByName> = F extends (first: infer First, ...rest: infer Rest) => NDArray
  ? <
      const A extends (KindByName[Name] extends NumericKind ? ArrayOfNumbers | PlainData : First),
      const R extends RestOf<Name, Rest>,
    >(
      x: A,
      ...rest: R
    ) => Results<A, R[0], R[1], R[2]>[KindByName[Name]]
  : never;

/** A function as declared, and then in its further forms. */
type WithForms<F, Name> = Name extends Extended
  ? F extends (...args: infer P) => infer Result
    ? F & ((...args: Forms<Name, P>) => Result)
    : F
  : F;

/** The members of a module within `nx`. */
type Module<Members, Prefix extends string> = {
  readonly [Name in keyof Members]: WithForms<Members[Name], `${Prefix}.${Name & string}`>;
};

/** The result of `matmul`; or of `dot`, which is the same where `b` has one axis or two. */
export type Product<A, B, IsDot, Options = undefined> = ArrayWith<
  Chosen<Options, Common<A, B>>,
  ShapeOf<B> extends (IsDot extends true ? readonly [Dim, Dim?] : Shape)
    ? MatrixProduct<ShapeOf<A>, ShapeOf<B>>
    : Shape
>;

/** The right operand of a matrix product whose left one has the shape `Left`. */
export type RightOperand<Left extends Shape, D extends DType, S extends Shape> =
  (NDArray<D, S> & InnerSizesFit<ShapeOf<NDArray<Open, Left>>, ShapeOf<NDArray<Open, S>>>) | PlainData;

type ProductOptions<IsDot> = [options?: IsDot extends true ? undefined : CastingOptions] | FromLoops<[]>;

type ProductFunction<IsDot> = <
  DA extends DType = Open,
  SA extends Shape = Open,
  DB extends DType = Open,
  SB extends Shape = Open,
  const R extends ProductOptions<IsDot> = [],
>(
  a: NDArray<DA, SA> | PlainData,
  b: RightOperand<SA, DB, SB>,
  ...rest: R
) => Product<NDArray<DA, SA>, NDArray<DB, SB>, IsDot, R[0]>;

/** The members of `nx` as users see them. */
export type Nx<Members> = {
  readonly [Name in keyof Members]: Name extends keyof KindByName
    ? Exact<Members[Name], Name>
    : Name extends 'matmul' | 'dot'
      ? ProductFunction<Name extends 'dot' ? true : false>
      : Name extends 'fft' | 'linalg' | 'strings' | 'audio' | 'image' | 'nn' | 'tabular'
        ? Module<Members[Name], Name>
        : WithForms<Members[Name], Name>;
};

/** The function `Name` of `nx`, as a method of its first argument. */
export type Method<Name extends keyof Functions> = Functions[Name] extends (
  first: never,
  ...rest: infer Rest
) => infer Result
  ? Name extends keyof KindByName
    ? <
        A extends (KindByName[Name] extends NumericKind ? ArrayOfNumbers : NDArray),
        const R extends Forms<Name, Rest>,
      >(
        this: A,
        ...rest: R
      ) => Results<A, R[0], R[1], R[2]>[KindByName[Name]]
    : (...rest: Forms<Name, Rest>) => Result
  : never;

/** `matmul` or `dot` as a method. */
export type ProductMethod<IsDot> = <
  DA extends DType,
  SA extends Shape,
  DB extends DType = Open,
  SB extends Shape = Open,
  const R extends ProductOptions<IsDot> = [],
>(
  this: NDArray<DA, SA>,
  b: RightOperand<SA, DB, SB>,
  ...rest: R
) => Product<NDArray<DA, SA>, NDArray<DB, SB>, IsDot, R[0]>;
