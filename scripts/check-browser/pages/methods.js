// Methods are put on arrays by the module of `nx`, which this page does not import.
import { spec, toOnnx } from 'onnx-array';

globalThis.result = [...toOnnx((x) => x.add(0.1).astype('float32'), [spec('float16', [3])]).toBytes()];
