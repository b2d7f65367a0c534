/** The rules of dtypes.ts and coerce.ts, in types. Where the answer is not known it is all of `DType`. */
import type {
  ComplexDType,
  DType,
  FloatDType,
  IntegerDType,
  SignedDType,
  UnsignedDType,
} from '../array/dtypes.js';
import type { NDArray } from '../array/ndarray.js';

type Inexact = FloatDType | ComplexDType;

/** The types to which each can be promoted. Two types meet in the least of those that they share. */
interface Above {
  bool: Exclude<DType, 'string'>;
  int8: SignedDType | Inexact;
  int16: Exclude<SignedDType, 'int8'> | Inexact;
  int32: 'int32' | 'int64' | Inexact;
  int64: 'int64' | Inexact;
  uint8: UnsignedDType | Above['int16'];
  uint16: Exclude<UnsignedDType, 'uint8'> | Above['int32'];
  uint32: 'uint32' | 'uint64' | Above['int64'];
  uint64: 'uint64' | Inexact;
  float16: Inexact;
  float32: Exclude<Inexact, 'float16'>;
  float64: 'float64' | 'complex128';
  complex64: ComplexDType;
  complex128: 'complex128';
  string: 'string';
}

type Least<Shared extends DType, Each extends DType = Shared> = Each extends DType
  ? [Shared] extends [Above[Each]]
    ? Each
    : never
  : never;

/** JS scalars are weak: they are known by their kind until they meet an array. `'none'` is an operand left out. */
type Weak = 'whole' | 'fraction' | 'bigint' | 'none';

type Lists<T> = readonly (T | Lists<T>)[];

interface ViewDTypes {
  Float16Array: 'float16';
  Float32Array: 'float32';
  Float64Array: 'float64';
  Int8Array: 'int8';
  Int16Array: 'int16';
  Int32Array: 'int32';
  BigInt64Array: 'int64';
  Uint8Array: 'uint8';
  Uint8ClampedArray: 'uint8';
  Uint16Array: 'uint16';
  Uint32Array: 'uint32';
  BigUint64Array: 'uint64';
}

type NumberKind<N extends number> = number extends N
  ? 'whole' | 'fraction'
  : `${N}` extends `${bigint}`
    ? 'whole'
    : 'fraction';

/** The dtype of an operand, or its kind if it is weak. */
// prettier-ignore
export type KindOf<A> =
  A extends NDArray ? A['dtype']
  : A extends number ? NumberKind<A>
  : A extends bigint ? 'bigint'
  : A extends null | undefined ? 'none'
  : A extends Lists<number> ? 'float32'
  : A extends Lists<boolean> ? 'bool'
  : A extends Lists<bigint> ? 'int64'
  : A extends string | Lists<string> ? 'string'
  : A extends { [Symbol.toStringTag]: infer Tag extends keyof ViewDTypes } ? ViewDTypes[Tag]
  : DType;

/** The dtype that a kind has by itself. */
export type Alone<K> = K extends 'bigint' ? 'int64' : K extends Weak ? 'float32' : Extract<K, DType>;

type WithWeak<D, W> = W extends 'none'
  ? D
  : W extends 'fraction'
    ? Floating<D>
    : D extends 'bool'
      ? 'int64'
      : D;

// prettier-ignore
type Meet<X, Y> =
  X extends DType ? (Y extends DType ? (X extends Y ? X : Least<Above[X] & Above[Y]>) : WithWeak<X, Y>)
  : Y extends DType ? WithWeak<Y, X>
  : X | Y;

/** The kind in which two kinds combine. */
export type Promoted<X, Y> = DType extends X ? DType : DType extends Y ? DType : Meet<X, Y>;

/** The dtype of a result that needs fractions. */
export type Floating<D> = DType extends D ? DType : D extends 'bool' | IntegerDType ? 'float32' : D;

/** The dtype of a complex number's parts. */
export type Part<D> = DType extends D
  ? DType
  : D extends 'complex64'
    ? 'float32'
    : D extends 'complex128'
      ? 'float64'
      : D;

/** The dtype of a sum. */
// prettier-ignore
export type Accumulated<D> = DType extends D ? DType : D extends UnsignedDType ? 'uint64' : D extends SignedDType | 'bool' ? 'int64' : D;

/** The dtype for a function that has no bool form. */
export type Counted<D> = DType extends D ? DType : D extends 'bool' ? 'int8' : D;

type OrElse<Given, Default> = Given extends DType ? Given : Default;

/** The dtype that an argument names, as itself or as the option `dtype`; otherwise `Default`. */
// prettier-ignore
export type Chosen<Argument, Default> =
  Argument extends DType ? Argument
  : Argument extends object ? ('dtype' extends keyof Argument ? OrElse<Argument['dtype'], Default> : Default)
  : Default;
