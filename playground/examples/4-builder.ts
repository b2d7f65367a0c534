// Light builder: a dense layer
import { nx, start } from 'onnx-array';

const weights = nx.array([1, -1, 0.5, 2, 0, -3]).reshape([3, 2]);
const bias = nx.array([0.5, 1]);

// The builder emits exactly the nodes that you write.
export const model = start()
  .vin('X', 'float32', ['N', 3])
  .MatMul(weights)
  .Add(bias)
  .Relu()
  .rename('Y')
  .vout()
  .toOnnx();

// Verify compares the model with this function.
export const reference = (x: nx.NDArray) =>
  nx.maximum(x.matmul(weights).add(bias), 0);
export const inputs = { X: [[1, 2, 3]] };
