/** Reads arrays that JS or onnxruntime holds, without a copy. */
import { isImageData, isOrtTensor, typedArrayTensor, type Tensor } from '../../ir/index.js';
import { fromOrtTensor } from '../../runtime/session.js';

export {
  describeValue,
  isOrtTensor,
  isScalar,
  isTypedArray,
  listTensor,
  MAX_RANK,
  type ImageDataLike,
  type TypedArray,
} from '../../ir/index.js';

/** A tensor on the memory of a typed array, an onnxruntime tensor or an `ImageData`, or undefined for anything else. */
export function viewTensor(value: unknown): Tensor | undefined {
  if (isImageData(value)) return typedArrayTensor(value.data)!.reshaped([value.height, value.width, 4]);
  return typedArrayTensor(value) ?? (isOrtTensor(value) ? fromOrtTensor(value) : undefined);
}
