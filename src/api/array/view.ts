/** Reads arrays that JS or onnxruntime holds, without a copy. */
import { isImageData, isOrtTensor, typedArrayTensor } from '../../arguments/index.js';
import { Tensor } from '../../ir/index.js';
import { fromOrtTensor } from '../../runtime/session.js';

/** A tensor on the memory of a typed array, an onnxruntime tensor or an `ImageData`, or undefined for anything else. */
export function viewTensor(value: unknown): Tensor | undefined {
  if (isImageData(value)) return typedArrayTensor(value.data)!.reshaped([value.height, value.width, 4]);
  if (!isOrtTensor(value)) return typedArrayTensor(value);
  const tensor = fromOrtTensor(value);
  // Any byte but 0 is true, and kernels expect 1.
  const odd = tensor.dtype === 'bool' && (tensor.data as Uint8Array).some((byte) => byte > 1);
  return odd ? Tensor.of('bool', tensor.shape, tensor.data) : tensor;
}
