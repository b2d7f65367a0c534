// Tracing: first steps
import { nx, spec, toOnnx } from 'onnx-array';

// Edit this function, and the graph is redrawn.
function normalize(x: nx.NDArray) {
  const eachRow = { axis: -1, keepdims: true };
  const centered = x.sub(x.mean(eachRow));
  const length = nx.sqrt(centered.square().sum(eachRow));
  return centered.div(length);
}

// 'N' stands for any number of rows.
export const model = toOnnx(normalize, [spec('float32', ['N', 4])]);

// Run and Verify use these.
export const inputs = { x: [[1, 1, 5, 5]] };
