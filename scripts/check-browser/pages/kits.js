import { nx, spec, toOnnx } from 'onnx-array';

const shrink = (picture) => nx.image.resize(picture, [2, 2]);
globalThis.result = [
  nx.nn.relu([-1, 2]).toArray(),
  shrink(nx.arange(16).astype('float32').reshape([4, 4])).toArray(),
  [...toOnnx(shrink, [spec('float32', ['H', 'W'])], { opset: 13 }).toBytes()],
];
