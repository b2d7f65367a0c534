/** Reads arrays that JS or onnxruntime holds, without a copy. */
import { isOrtTensor, typedArrayTensor, type Tensor } from '../../ir/index.js';
import { fromOrtTensor } from '../../runtime/session.js';

export {
  describeValue,
  isOrtTensor,
  isScalar,
  isTypedArray,
  listTensor,
  MAX_RANK,
  type TypedArray,
} from '../../ir/index.js';

/** A tensor on the memory of a typed array or an onnxruntime tensor, or undefined for anything else. */
export function viewTensor(value: unknown): Tensor | undefined {
  return typedArrayTensor(value) ?? (isOrtTensor(value) ? fromOrtTensor(value) : undefined);
}
