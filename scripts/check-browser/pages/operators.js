import { convertOpset, Model, nx, op, start } from 'onnx-array';

const built = start({ opset: 21 })
  .vin('X', 'float32', [2, 4])
  .LayerNormalization([1, 2, 3, 4])
  .vout()
  .toOnnx();
// protobufjs has no Buffer here. Long text, text beyond ASCII and 64-bit integers each take a path of their own.
const wide = start()
  .vin('größe😀', 'int64', [1])
  .Add([-(2n ** 62n)])
  .vout()
  .toOnnx()
  .withMetadata({ note: 'é'.repeat(5000) });
globalThis.result = [
  [...Model.fromBytes(wide.toBytes()).toBytes()],
  Object.keys(op).length,
  start().vin('X', 'float32', [1, 1, 2]).GlobalMaxPool().shape,
  [...convertOpset(Model.fromBytes(built.toBytes()), 13).toBytes()],
  op.Einsum(nx.array([[1, 2]]), { equation: 'ij->ji' }).toArray(),
];
