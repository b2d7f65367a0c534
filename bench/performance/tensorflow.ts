/** The workloads in TensorFlow.js, on its wasm backend, which has one thread in Node. Constants are made once. */
import '@tensorflow/tfjs-backend-wasm';
import * as tf from '@tensorflow/tfjs-core';
import { MEAN, STD, type Data, type Rival } from './workloads.js';

await tf.setBackend('wasm');

/** It has neither uint8 nor int64. */
const tensorOf = ({ data, shape }: Data): tf.Tensor =>
  tf.tensor(data instanceof Float32Array ? data : Int32Array.from(data, Number), [...shape]);

/** The inputs are in wasm memory before the timing starts. */
function workload(fn: (...inputs: tf.Tensor[]) => tf.Tensor): Rival[string] {
  return (...data) => {
    const inputs = data.map(tensorOf);
    return () => tf.tidy(() => fn(...inputs).dataSync());
  };
}

/** The cosines and the sines of a Fourier transform of `length`, as `[length, bins]`. */
function waves(length: number, bins: number): tf.Tensor[] {
  return [Math.cos, Math.sin].map((wave) => {
    const at = (i: number): number => wave((-2 * Math.PI * Math.floor(i / bins) * (i % bins)) / length);
    return tf.tensor(
      Float32Array.from({ length: length * bins }, (_, i) => at(i)),
      [length, bins],
    );
  });
}

const power = (x: tf.Tensor, [cos, sin]: tf.Tensor[]): tf.Tensor =>
  tf.add(tf.square(tf.matMul(x, cos)), tf.square(tf.matMul(x, sin)));

const [mean, std] = [tf.tensor(MEAN), tf.tensor(STD)];
const [fourier, speech] = [waves(256, 256), waves(400, 201)];

/** The workloads. It has no argsort and this backend no FFT, so `nearest` uses `topk` and `log-mel` a basis. */
export const rival: Rival = {
  standardize: workload((x) => {
    const z = tf.log(tf.add(x, 1));
    const centred = tf.sub(z, tf.mean(z, 0));
    return tf.div(centred, tf.sqrt(tf.mean(tf.square(centred), 0)));
  }),
  image: workload((x) =>
    tf.transpose(tf.div(tf.sub(tf.div(tf.cast(x, 'float32'), 255), mean), std), [2, 0, 1]),
  ),
  'fft-abs': workload((x) => tf.sqrt(power(x, fourier))),
  distances: workload((a, b) => tf.sum(tf.squaredDifference(tf.expandDims(a, 1), tf.expandDims(b, 0)), -1)),
  nearest: workload((a, b) => tf.topk(tf.matMul(a, b, false, true), 10).indices),
  pool: workload((x, mask) => {
    const w = tf.cast(tf.expandDims(mask, 2), 'float32');
    const p = tf.div(tf.sum(tf.mul(x, w), 1), tf.sum(w, 1));
    return tf.div(p, tf.sqrt(tf.sum(tf.square(p), -1, true)));
  }),
  softmax: workload((x) => tf.softmax(x)),
  reduce: workload((x) => tf.mean(x, [1, 3])),
  'log-mel': workload((x, window, filters) => {
    const count = x.size / 160;
    const padded = tf.mirrorPad(x, [[200, 120]], 'reflect');
    const hops = tf.reshape(padded, [count + 2, 160]);
    const frames = tf.concat(
      [160, 160, 80].map((width, i) => tf.slice(hops, [i, 0], [count, width])),
      1,
    );
    const mel = tf.matMul(filters, power(tf.mul(frames, window), speech), false, true);
    const levels = tf.div(tf.log(tf.maximum(mel, 1e-10)), Math.LN10);
    return tf.div(tf.add(tf.maximum(levels, tf.sub(tf.max(levels), 8)), 4), 4);
  }),
  huber: workload((e) => {
    const size = tf.abs(e);
    return tf.where(tf.less(size, 1), tf.mul(tf.square(e), 0.5), tf.sub(size, 0.5));
  }),
};
