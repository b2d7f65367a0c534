// Plain function: branches
import { spec, toOnnx } from 'onnx-array';
import { translate } from 'onnx-array/translate';

// Ordinary TypeScript on one number. The model applies it to a whole array.
function huber(error: number) {
  const size = Math.abs(error);
  if (size < 1) return 0.5 * error * error;
  return size - 0.5;
}

export const model = toOnnx(translate(huber), [spec('float32', ['N'])]);
export const inputs = { x: [-3, 0.5, 2] };
