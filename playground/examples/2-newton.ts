// Tracing: a loop in the graph
import { nx, spec, toOnnx } from 'onnx-array';

// Newton's method. The loop is one node, however many turns it makes.
function cubeRoot(x: nx.NDArray) {
  const improve = (_turn: nx.NDArray, guess: nx.NDArray) =>
    guess.mul(2).add(x.div(guess.square())).div(3);
  return nx.foriLoop(0, 40, improve, x);
}

export const model = toOnnx(cubeRoot, [spec('float32', ['N'])]);
export const inputs = { x: [8, 27, 1000] };
