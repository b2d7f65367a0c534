import { spec, toOnnx } from 'onnx-array';

globalThis.result = toOnnx((x) => x.add(1), [spec('float32', [1])])
  .run([[1]])
  .catch(String);
