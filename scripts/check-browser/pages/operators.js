// These exports bring in what they need by themselves.
import { convertOpset, Model, nx, op, start } from 'onnx-array';

const built = start({ opset: 21 })
  .vin('X', 'float32', [2, 4])
  .LayerNormalization([1, 2, 3, 4])
  .vout()
  .toOnnx();
globalThis.result = [
  Object.keys(op).length,
  start().vin('X', 'float32', [1, 1, 2]).GlobalMaxPool().shape,
  [...convertOpset(Model.fromBytes(built.toBytes()), 13).toBytes()],
  op.Einsum(nx.array([[1, 2]]), { equation: 'ij->ji' }).toArray(),
];
