// The first example of docs/browser.md.
import { nx, spec, toOnnx } from 'onnx-array';

const norm = (x) => nx.sqrt(x.mul(x).sum({ axis: -1 }));
globalThis.result = [...toOnnx(norm, [spec('float32', ['N', 2])]).toBytes()];
