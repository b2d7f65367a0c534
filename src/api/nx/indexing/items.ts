/** Reads the items of an index as users write them. */
import { describeValue, isOrtTensor, isRecord, isTypedArray } from '../../../arguments/index.js';
import { IndexError, isInteger } from '../../../ir/index.js';
import { cast, toNDArray, type ArrayLike } from '../../array/coerce.js';
import { describe, NDArray } from '../../array/ndarray.js';
import { sizeArray, toSize, type Size, type SizeLike } from '../../array/sizes.js';
import { FAR, type Span } from '../shape/spans.js';

/** `start:stop:step`, with bounds that may be traced. */
export interface SliceBounds {
  start?: SizeLike;
  stop?: SizeLike;
  step?: SizeLike;
}

/**
 * One item of an index: an integer; a string in NumPy's syntax, such as `'1:-1'`, `'...'` or `'0, ::2'`; `null` for a
 * new axis; an integer or bool array; or `{ start, stop, step }`.
 */
export type IndexItem = ArrayLike | SliceBounds | null;

/** An item once read. An array is int64, of rank 0 for an integer, or a bool mask. */
export type Item = NDArray | Omit<Span, 'axis'> | 'ellipsis' | 'newaxis';

const SYNTAX =
  "Use an integer, a string such as '1:-1' or '...', null, an integer or bool array, or { start, stop, step }.";

/** A bound beyond any axis, Infinity too, acts as one just beyond it. */
function readBound(bound: unknown): Size | undefined {
  if (bound === undefined || bound === null) return undefined;
  if (typeof bound === 'string' || (bound instanceof NDArray && bound.isTraced)) return toSize(bound);
  const value = bound instanceof NDArray && bound.ndim === 0 && isInteger(bound.dtype) ? bound.item() : bound;
  if (typeof value === 'bigint' || (typeof value === 'number' && Math.floor(value) === value))
    return Math.max(-FAR, Math.min(Number(value), FAR)) + 0;
  const what = bound instanceof NDArray ? describe(bound) : describeValue(bound);
  throw new IndexError(`the bounds of a slice must be whole numbers or integer scalars, not ${what}.`);
}

function readSlice(bounds: readonly unknown[]): Item {
  const [start, stop, step] = bounds.map(readBound);
  if (step === 0) throw new IndexError('the step of a slice cannot be 0.');
  return { start, stop, step };
}

function readInteger(value: number | bigint): NDArray {
  if (Number.isSafeInteger(Number(value))) return sizeArray(Number(value));
  throw new IndexError(`${value} is not an index: it must be a whole number within the axis.`);
}

function parse(text: string): Item[] {
  const parts = text.split(',').map((part) => part.trim());
  if (parts.length > 1 && parts.at(-1) === '') parts.pop();
  return parts.map((part) => {
    if (part === '...') return 'ellipsis';
    if (part === 'None' || part === 'null' || part === 'newaxis') return 'newaxis';
    const fields = part.split(':').map((field) => field.trim());
    if (part === '' || fields.length > 3 || !fields.every((field) => /^([+-]?\d+)?$/.test(field)))
      throw new IndexError(`${describeValue(text)} is not an index. ${SYNTAX}`);
    const numbers = fields.map((field) => (field === '' ? undefined : Number(field)));
    return numbers.length === 1 ? readInteger(numbers[0]!) : readSlice(numbers);
  });
}

function readArray(item: ArrayLike): NDArray {
  let array = toNDArray(item);
  // Plain numbers would be float32, which holds no more than 24 bits of a position.
  if (
    Array.isArray(item) &&
    array.dtype === 'float32' &&
    (item as unknown[]).flat(64).every(Number.isInteger)
  )
    array = toNDArray(item, 'int64');
  if (array.dtype === 'bool') return array;
  if (isInteger(array.dtype)) return cast(array, 'int64');
  throw new IndexError(
    `an index array must hold integers or bool, not ${describe(array)}. Use astype('int64').`,
  );
}

/** The items that one argument stands for. A string may hold several. */
export function readItems(item: IndexItem): Item[] {
  if (item === null) return ['newaxis'];
  if (typeof item === 'string') return parse(item);
  if (typeof item === 'number' || typeof item === 'bigint') return [readInteger(item)];
  if (isRecord(item)) {
    const { start, stop, step, ...others } = item;
    const [stray] = Object.keys(others);
    if (stray !== undefined)
      throw new IndexError(`a slice has a start, a stop and a step, but no "${stray}".`);
    return [readSlice([start, stop, step])];
  }
  if (
    item instanceof NDArray ||
    typeof item === 'boolean' ||
    Array.isArray(item) ||
    isTypedArray(item) ||
    isOrtTensor(item)
  )
    return [readArray(item)];
  throw new IndexError(`${describeValue(item)} is not an index. ${SYNTAX}`);
}
