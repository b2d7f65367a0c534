/** Fourier transforms and window functions. */
import { ShapeError, Tensor } from '../../ir/index.js';
import { axisIn, mapLanes } from '../axes.js';
import { cast } from '../cast.js';
import { fourier, type Transform } from '../fourier.js';
import type { Kernel, Kernels } from '../kernel.js';
import { generate, newDoubles, numberOf, requireFloat } from '../storage.js';
import { map, moveAxis, strided, stridesOf } from '../walk.js';

/**
 * The transform of length `n` along an axis of `x`, whose last axis holds a real value or a complex pair. The
 * result is cut to `shape`. If that holds real values, `x` is one half of a conjugate-symmetric spectrum.
 */
function transformAxis(
  x: Tensor,
  axis: number,
  n: number,
  inverse: boolean,
  shape: readonly number[],
): Tensor {
  if (n < 1) throw new ShapeError(`a Fourier transform needs at least one point, not ${n}.`);
  const last = shape.length - 1;
  const [parts, outParts] = [x.shape[last], shape[last]];
  const moved = moveAxis(x, axis, last - 1);
  const batch = moved.shape.slice(0, -2);
  const rows = moved.reshaped([...batch, x.shape[axis] * parts]);
  const used = Math.min(x.shape[axis], outParts === 1 ? Math.floor(n / 2) + 1 : n);
  // The inverse is the conjugate of the conjugate's transform, scaled.
  const [sign, scale] = inverse ? [-1, n] : [1, 1];
  const work = newDoubles(n, 2);
  let transform: Transform | undefined;
  const result = mapLanes<number>(
    x.dtype,
    rows,
    last - 1,
    shape[axis] * outParts,
    (values, start, _, out, at) => {
      work.fill(0);
      for (let k = 0; k < used; k++) {
        work[2 * k] = values[start + k * parts];
        if (parts === 2) work[2 * k + 1] = sign * values[start + 2 * k + 1];
        if (outParts === 2 || k === 0 || 2 * k === n) continue;
        work[2 * (n - k)] = work[2 * k];
        work[2 * (n - k) + 1] = -work[2 * k + 1];
      }
      const spectrum = (transform ??= fourier(n))(work);
      for (let k = 0; k < shape[axis]; k++) {
        out[at++] = spectrum[2 * k] / scale;
        if (outParts === 2) out[at++] = (sign * spectrum[2 * k + 1]) / scale + 0;
      }
    },
  );
  return moveAxis(result.reshaped([...batch, shape[axis], outParts]), last - 1, axis);
}

const dft: Kernel = ([x, length, axisInput], c) => {
  requireFloat(x.dtype);
  const axis = axisIn(numberOf(axisInput, -2), x.shape.length);
  const [shape, inverse] = [c.outputShape(), c.flag('inverse')];
  return transformAxis(x, axis, inverse ? shape[axis] : numberOf(length, x.shape[axis]), inverse, shape);
};

const stft: Kernel = ([signal, step, window, frameLength], c) => {
  const shape = c.outputShape();
  const n = window?.size ?? numberOf(frameLength, signal.shape[1]);
  const [batchStride, parts] = stridesOf(signal.shape);
  const strides = [batchStride, numberOf(step) * parts, parts, 1];
  const frames = strided(signal, [shape[0], shape[1], n, parts], strides);
  const weights = window?.reshaped([n, 1]) ?? Tensor.scalar('float64', 1);
  const windowed = map('float64', [frames, weights], (value: number, weight: number) => value * weight);
  return cast(transformAxis(windowed, 2, n, false, shape), requireFloat(signal.dtype));
};

const cosineWindow =
  (a0: number, a1: number, a2: number): Kernel =>
  ([sizeInput], c) => {
    const size = numberOf(sizeInput);
    const period = c.flag('periodic') ? size : size - 1;
    const window = generate('float64', [size], (i) => {
      const angle = (2 * Math.PI * i) / period;
      // A symmetric window of one point has no period. NumPy makes it 1.
      return period === 0 ? 1 : a0 - a1 * Math.cos(angle) + a2 * Math.cos(2 * angle);
    });
    return cast(window, c.dtype('output_datatype'));
  };

export const signalKernels: Kernels = {
  DFT: dft,
  STFT: stft,
  HannWindow: cosineWindow(0.5, 0.5, 0),
  HammingWindow: cosineWindow(25 / 46, 21 / 46, 0),
  BlackmanWindow: cosineWindow(0.42, 0.5, 0.08),
};
