import { toOnnx } from 'onnx-array';
import { translateSource } from 'onnx-array/translate';

const source = 'export const f = (x: number) => (x < 0 ? -x : Math.sqrt(x));';
globalThis.result = [...toOnnx(translateSource(source)).toBytes()];
