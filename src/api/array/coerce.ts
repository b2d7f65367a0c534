/** Turns what users pass into arrays of the right type. */
import {
  describeValue,
  isScalar,
  leadingShape,
  listTensor,
  MAX_RANK,
  tooDeep,
  type ImageDataLike,
  type OrtTensor,
  type TypedArray,
} from '../../arguments/index.js';
import {
  ArgumentError,
  DTypeError,
  ELEMENTS,
  integerRange,
  isFloat,
  isInteger,
  requireAtMost,
  requireListable,
  type Scalar,
} from '../../ir/index.js';
import { concedes } from '../../trace/index.js';
import { apply, fromParts, partsOf } from './apply.js';
import { floatingType, isComplex, partType, promoteTypes, type DType } from './dtypes.js';
import { describe, NDArray } from './ndarray.js';
import { viewTensor } from './view.js';

/** Whatever `nx` takes as an array: an array, a scalar, nested lists, a typed array, an onnxruntime tensor or an `ImageData`. */
export type ArrayLike = NDArray | Scalar | TypedArray | OrtTensor | ImageDataLike | readonly ArrayLike[];

function holdsArrays(list: unknown, depth = 0): boolean {
  if (list instanceof NDArray) return true;
  if (!Array.isArray(list)) return false;
  if (depth === 0) requireListable(leadingShape(list), 'the data');
  if (depth === MAX_RANK) throw tooDeep();
  return list.some((item) => typeof item === 'object' && holdsArrays(item, depth + 1));
}

/** `[a, b]` of arrays is their stack, as in NumPy. */
function stackItems(items: readonly ArrayLike[], dtype: DType | undefined): NDArray {
  const rows = dtype ? items.map((item) => toNDArray(item, dtype)) : promote(items);
  return apply(
    'Concat',
    rows.map((row) => apply('Unsqueeze', [row, [0]])),
    { axis: 0 },
  );
}

/** An array of `x`, converted to `dtype` if one is given. Memory that the user can still change is copied. */
export function toNDArray(x: ArrayLike, dtype?: DType): NDArray {
  if (x instanceof NDArray) return dtype ? cast(x, dtype) : x;
  if (x === null) {
    throw new ArgumentError(
      'null is not an array. For the size of a dynamic axis use x.dim(i), not x.shape[i].',
    );
  }
  const view = viewTensor(x);
  if (view) return toNDArray(new NDArray(view.copy()), dtype);
  if (holdsArrays(x)) return stackItems(x as readonly ArrayLike[], dtype);
  return toNDArray(new NDArray(listTensor(x, dtype && partType(dtype))), dtype);
}

/** Converts elements. A complex array gives its real parts to a real type, as in NumPy. */
export function cast(x: NDArray, dtype: DType): NDArray {
  if (x.dtype === dtype) return x;
  if (isComplex(dtype)) {
    const [real, imag] = partsOf(x.imagHandle ? x : cast(x, partType(dtype)));
    return fromParts(cast(real, partType(dtype)), cast(imag, partType(dtype)));
  }
  if (!x.imagHandle) return apply('Cast', [x], { to: dtype });
  if (dtype === 'string') throw new DTypeError('a complex array cannot become strings. Convert its parts.');
  const [real, imag] = partsOf(x);
  return dtype === 'bool' ? apply('Or', [cast(real, dtype), cast(imag, dtype)]) : cast(real, dtype);
}

/** JS scalars are weak: they take the arrays' type where they can. */
function withScalar(dtype: DType | undefined, scalar: Scalar): DType {
  if (typeof scalar === 'string') {
    if (dtype === undefined || dtype === 'string') return 'string';
    throw new DTypeError(
      `the text ${describeValue(scalar)} is not a number. For the size of a dynamic axis use x.dim(i), not x.shape[i].`,
    );
  }
  if (typeof scalar === 'boolean') return promoteTypes(dtype ?? 'bool', 'bool');
  if (dtype === undefined) return typeof scalar === 'bigint' ? 'int64' : 'float32';
  if (dtype === 'string') return promoteTypes(dtype, 'float32');
  if (typeof scalar === 'number' && !Number.isInteger(scalar)) return floatingType(dtype);
  return dtype === 'bool' ? 'int64' : dtype;
}

/** The type in which arrays of these dtypes and these scalars combine. */
export function commonType(dtypes: readonly DType[], scalars: readonly Scalar[]): DType {
  // Floats go first: beside one, uint64 and a signed integer need no common integer type.
  const inexact = dtypes.find((dtype) => isFloat(partType(dtype)));
  let dtype = dtypes.length > 0 ? dtypes.reduce(promoteTypes, inexact ?? dtypes[0]) : undefined;
  // Kind by kind, so that among scalars alone the order of the operands does not matter.
  for (const kind of ['bigint', 'number', 'boolean', 'string']) {
    for (const scalar of scalars) if (typeof scalar === kind) dtype = withScalar(dtype, scalar);
  }
  return dtype ?? 'float32';
}

/** The type in which operands combine. */
export function resultType(operands: readonly ArrayLike[]): DType {
  const dtypes = operands.flatMap((x) => (isScalar(x) ? [] : [toNDArray(x).dtype]));
  return commonType(dtypes, operands.filter(isScalar));
}

/** The operands in their common type, which `adjust` may change first. */
export function promote(operands: readonly ArrayLike[], adjust?: (dtype: DType) => DType): NDArray[] {
  requireAtMost('pieces', operands.length, 'the operands');
  // Most calls pass arrays that agree already.
  const agreed = operands[0] instanceof NDArray ? operands[0].dtype : undefined;
  if (agreed && operands.every((x) => x instanceof NDArray && x.dtype === agreed)) {
    const target = adjust?.(agreed) ?? agreed;
    return operands.map((x) => cast(x as NDArray, target));
  }
  const read = operands.map((x) => (isScalar(x) ? x : toNDArray(x)));
  const common = resultType(read);
  const dtype = adjust ? adjust(common) : common;
  // A plain list is read again, so that float64 keeps the digits that float32 would have dropped.
  const exact = (i: number): boolean =>
    Array.isArray(operands[i]) && partType(dtype) === 'float64' && !holdsArrays(operands[i]);
  return read.map((x, i) => toNDArray(exact(i) ? operands[i] : x, dtype));
}

/** As `promote`, for operands that are only compared: beside integers, a list of whole numbers stays exact. */
export function promoteToCompare(
  operands: readonly ArrayLike[],
  adjust?: (dtype: DType) => DType,
): NDArray[] {
  const integers = operands.find((x) => x instanceof NDArray && isInteger(x.dtype)) as NDArray | undefined;
  if (!integers) return promote(operands, adjust);
  const exact = (x: ArrayLike): ArrayLike => {
    if (!Array.isArray(x) || holdsArrays(x) || toNDArray(x).dtype !== 'float32') return x;
    const numbers = toNDArray(x, 'float64');
    const values = numbers.data as Float64Array;
    const [least, greatest] = integerRange(integers.dtype);
    const fits = values.every((value) => Number.isInteger(value) && value >= least && value <= greatest);
    return fits ? toNDArray(x, integers.dtype) : x;
  };
  return promote(operands.map(exact), adjust);
}

/** Whether each element is not zero. */
export function truthOf(x: ArrayLike): NDArray {
  // As float32, a tiny plain number would become 0.
  return cast(promote([x], (dtype) => (typeof x === 'number' ? 'float64' : numeric(dtype)))[0], 'bool');
}

/** For `promote`: any type but string. */
export function numeric(dtype: DType): DType {
  if (dtype !== 'string') return dtype;
  throw new DTypeError(
    "strings are not numbers. Convert with astype('float32'); for a size, use x.dim(i), not x.shape[i].",
  );
}

/** For `promote`: a type that has an order. */
export function real(dtype: DType): DType {
  if (isComplex(dtype))
    throw new DTypeError('complex arrays are not supported here. Take nx.real or nx.abs first.');
  return numeric(dtype);
}

/** For `promote`: a float or complex type. */
export function floating(dtype: DType): DType {
  return floatingType(numeric(dtype));
}

/**
 * Computes a float result in several steps. float16 operands are widened for the steps, and a float32 result is
 * rounded back once at the end.
 */
export function inFloat(
  operands: readonly ArrayLike[],
  compute: (...operands: NDArray[]) => NDArray,
): NDArray {
  let half = false;
  const wide = promote(operands, (dtype) => {
    half = dtype === 'float16';
    return half ? 'float32' : floating(dtype);
  });
  const result = compute(...wide);
  return half && isFloat(result.dtype) ? cast(result, 'float16') : result;
}

/** Whether it is an array of integers that float32 cannot all hold. */
export function isWideInteger(x: ArrayLike): boolean {
  if (isScalar(x)) return false;
  const { dtype } = toNDArray(x);
  return isInteger(dtype) && ELEMENTS[dtype].bits > 16;
}

/**
 * As `inFloat`, for a result that hangs on differences between the elements of `data`, by default all the operands.
 * Neighbouring timestamps are equal as float32, so wide integers are computed in float64, as NumPy computes them, and
 * only the result is rounded.
 */
export function keepingDigits(
  operands: readonly ArrayLike[],
  compute: (...operands: NDArray[]) => NDArray,
  data = operands,
): NDArray {
  if (!data.some(isWideInteger)) return inFloat(operands, compute);
  const dtype = floating(resultType(operands));
  const result = compute(...promote(operands, () => promoteTypes(dtype, 'float64')));
  return cast(result, isComplex(result.dtype) ? dtype : partType(dtype));
}

/** An array of indices or sizes, as int64. Plain numbers are read as whole numbers, not as float32. */
export function toIndices(x: ArrayLike): NDArray {
  const array = isScalar(x) || (Array.isArray(x) && !holdsArrays(x)) ? toNDArray(x, 'int64') : toNDArray(x);
  if (isInteger(array.dtype)) return cast(array, 'int64');
  throw new DTypeError(`indices and sizes must be integers, not ${describe(array)}. Use astype('int64').`);
}

/** A type whose values have an order. Beyond onnxruntime, uint8 is often allowed only at a model's edge. */
export function orderable(dtype: DType): DType {
  if (dtype !== 'bool') return real(dtype);
  return concedes('corners') ? 'int32' : 'uint8';
}
