/** Reads the arrays that users give to the kits. */
import { DTypeError } from '../ir/errors.js';
import { nx, type ArrayLike, type DType, type NDArray } from './library.js';
import { requireAtMost } from './internals.js';

export const range = (count: number): number[] =>
  Array.from({ length: requireAtMost('listItems', count, 'this') }, (_, i) => i);

/** `float32[N,4]`: an array as messages name it. */
export const describe = (x: NDArray): string => `${x.dtype}[${x.shape.map((dim) => dim ?? '?').join(',')}]`;

export const isFloat = (dtype: DType): boolean => nx.isdtype(dtype, 'real floating');

/** The type of a result that needs fractions: integers and bool become float32. */
export const floatingType = (dtype: DType): DType =>
  nx.isdtype(dtype, ['bool', 'integral']) ? 'float32' : dtype;

/** A concrete array as its elements. Otherwise a large one is saved as the steps that made it, which may be in float64. */
export function stored(x: NDArray): NDArray {
  if (x.dtype === 'float16') return stored(x.astype('float32')).astype('float16');
  return nx.array(x.data, { dtype: x.dtype, shape: x.shape as number[] });
}

/** An array that holds neither strings nor complex numbers. With no bounds, `clip` does nothing but refuse those. */
export const realArray = (x: ArrayLike): NDArray => nx.clip(nx.array(x));

/** As `realArray`, with bool as int8, in which NumPy computes it. */
export function realNumbers(x: ArrayLike): NDArray {
  const a = realArray(x);
  return a.dtype === 'bool' ? a.astype('int8') : a;
}

/** Real arrays in their common float type. Plain numbers are read in that type, so that float64 keeps their digits. */
export function realFloats(...operands: ArrayLike[]): NDArray[] {
  const read = operands.map((x) => (typeof x === 'object' ? nx.array(x) : x));
  // Stacking one element of each promotes as nx does. `resultType` would read a string as the name of a dtype.
  const common = nx.stack(read.map((x) => (typeof x === 'object' ? nx.zeros([], x.dtype) : x)));
  const dtype = floatingType(realArray(common).dtype);
  return operands.map((x, i) => nx.array(Array.isArray(x) && dtype === 'float64' ? x : read[i], dtype));
}

/** Computes a float result in several steps. float16 is widened for the steps, and rounded back once at the end. */
export function inRealFloat(operands: ArrayLike[], compute: (...operands: NDArray[]) => NDArray): NDArray {
  const arrays = realFloats(...operands);
  if (arrays[0].dtype !== 'float16') return compute(...arrays);
  return compute(...arrays.map((x) => x.astype('float32'))).astype('float16');
}

/** Integers as int64. Plain numbers are read as whole numbers, not as float32. */
export function toIndices(x: ArrayLike): NDArray {
  const isPlain = [x as unknown].flat(Infinity).every((item) => typeof item !== 'object');
  const a = nx.array(x, isPlain ? 'int64' : undefined);
  if (nx.isdtype(a.dtype, 'integral')) return a.astype('int64');
  throw new DTypeError(`indices and sizes must be integers, not ${describe(a)}. Use astype('int64').`);
}
