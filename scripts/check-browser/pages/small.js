// The page that the size budget is for.
import { nx, spec, toOnnx } from 'onnx-array';

const norm = (x) => nx.sqrt(x.mul(x).sum({ axis: -1 }));
globalThis.result = [...toOnnx(norm, [spec('float32', ['N', 2])]).toBytes()];
