/** Reads arrays that JS or onnxruntime holds, with or without a copy. */
import {
  copyTypedArray,
  isImageData,
  isOrtTensor,
  isRecord,
  isTypedArray,
  MAX_RANK,
  ortData,
  typedArrayTensor,
} from '../../arguments/index.js';
import { Tensor } from '../../ir/index.js';
import type { RuntimeOptions } from '../../runtime/ort.js';
import { fromOrtTensor } from '../../runtime/session.js';
import { NDArray } from './ndarray.js';

/** A tensor on the memory of a typed array, an onnxruntime tensor or an `ImageData`, or undefined for anything else. */
export function viewTensor(value: unknown): Tensor | undefined {
  if (isImageData(value)) return typedArrayTensor(value.data)!.reshaped([value.height, value.width, 4]);
  if (!isOrtTensor(value)) return typedArrayTensor(value);
  const tensor = fromOrtTensor({ type: value.type, dims: [...value.dims], data: ortData(value) });
  // Any byte but 0 is true, and kernels expect 1.
  const odd = tensor.dtype === 'bool' && (tensor.data as Uint8Array).some((byte) => byte > 1);
  return odd ? Tensor.of('bool', tensor.shape, tensor.data) : tensor;
}

/**
 * A caller's lists, records and buffers as they are now, for a function that reads them only after an `await`.
 * Whatever else is in there is kept by identity.
 */
export function snapshot<T>(given: T): T {
  const copies = new Map<unknown, unknown>();
  function copy(value: unknown, depth: number): unknown {
    // Deeper lists are refused when they are read.
    if (typeof value !== 'object' || depth > MAX_RANK + 2) return value;
    if (copies.has(value)) return copies.get(value);
    const inner = (item: unknown): unknown => copy(item, depth + 1);
    let result: unknown = value;
    if (Array.isArray(value)) result = value.map(inner);
    else if (isRecord(value))
      result = Object.fromEntries(Object.entries(value).map(([key, item]) => [key, inner(item)]));
    else if (isTypedArray(value)) result = copyTypedArray(value);
    else if (isOrtTensor(value) || isImageData(value)) result = new NDArray(viewTensor(value)!.copy());
    copies.set(value, result);
    return result;
  }
  return copy(given, 0) as T;
}

/** A snapshot of options. The onnxruntime module looks like a record, but is kept as it is. */
export function snapshotOptions<T extends RuntimeOptions>({ runtime, ...others }: T): T {
  return { ...snapshot(others), runtime } as T;
}
