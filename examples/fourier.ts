/** The magnitude of each row's discrete Fourier transform, from basic operations and for rows of any length. */
import { nx, spec, toOnnx, verify } from 'onnx-array';
import { isMain } from './is-main.js';

export function fourierMagnitude(x: nx.NDArray) {
  const dim = x.dim(1);
  const n = nx.arange(0, dim).astype('float32');
  const angles = n.reshape([-1, 1]).mul(n.mul(-2 * Math.PI));
  const kn = nx.expandDims(angles.div(dim), 0);
  const t = nx.dot(nx.vstack([nx.cos(kn), nx.sin(kn)]), x.T).pow(2);
  return nx.sqrt(t.slice('0, :, :').add(t.slice('1, :, :'))).T;
}

/** The same as a plain loop, with the sines and cosines tabulated once. */
export function fourierMagnitudeLoop(x: Float32Array, rows: number, length: number): Float32Array {
  const cos = Float64Array.from({ length }, (_, i) => Math.cos((2 * Math.PI * i) / length));
  const sin = Float64Array.from({ length }, (_, i) => Math.sin((2 * Math.PI * i) / length));
  const out = new Float32Array(rows * length);
  for (let start = 0; start < out.length; start += length) {
    for (let k = 0; k < length; k++) {
      let re = 0;
      let im = 0;
      for (let n = 0, turn = 0; n < length; n++, turn = turn + k < length ? turn + k : turn + k - length) {
        re += x[start + n] * cos[turn];
        im -= x[start + n] * sin[turn];
      }
      out[start + k] = Math.sqrt(re * re + im * im);
    }
  }
  return out;
}

export const signature = [spec('float32', ['rows', 'length'])];

if (isMain(import.meta.url)) {
  const model = toOnnx(fourierMagnitude, signature);
  console.log(`${model}\n${model.nodes.length} nodes; ${await verify(fourierMagnitude, model)}`);
  console.log((await model.run({ x: [[1, 0, -1, 0]] })).y);
}
