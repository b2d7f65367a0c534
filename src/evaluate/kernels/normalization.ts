/** The normalising layers of neural networks. Each works in float64 and rounds once. */
import { range, sizeOf, Tensor } from '../../ir/index.js';
import { sumOf } from '../arithmetic.js';
import { axisIn, mapLanes } from '../axes.js';
import { cast } from '../cast.js';
import type { Kernel, Kernels } from '../kernel.js';
import { requireFloat } from '../storage.js';
import { map } from '../walk.js';
import { mean, norm } from './reduce.js';

/** The mean and the variance over axes, which stay with size 1. */
function moments(x: Tensor, axes: readonly number[]): [mean: Tensor, variance: Tensor] {
  const center = mean(cast(x, 'float64'), axes);
  const squares = map('float64', [x, center], (value: number, middle: number) => (value - middle) ** 2);
  return [center, mean(squares, axes)];
}

function inverseDeviation(variance: Tensor, epsilon: number): Tensor {
  return map('float64', [variance], (value: number) => 1 / Math.sqrt(value + epsilon));
}

/** `(x - center) * factor * scale + bias`. */
function normalize(x: Tensor, center: Tensor, factor: Tensor, scale: Tensor, bias?: Tensor): Tensor {
  const standard = map('float64', [x, center, factor], (a: number, b: number, by: number) => (a - b) * by);
  const terms = [standard, scale, bias ?? Tensor.scalar('float64', 0)];
  return map(requireFloat(x.dtype), terms, (value: number, by: number, added: number) => value * by + added);
}

/** Reshapes vectors to broadcast along axis 1 of `x`. */
function perChannel(x: Tensor, vectors: readonly Tensor[]): Tensor[] {
  return vectors.map((vector) => vector.reshaped([vector.size, ...x.shape.slice(2).map(() => 1)]));
}

const batchNormalization: Kernel = ([x, ...parameters], c) => {
  const [scale, bias, ...running] = perChannel(x, parameters);
  const training = c.flag('training_mode');
  const axes = range(x.shape.length).filter((axis) => axis !== 1);
  const used = training ? perChannel(x, moments(x, axes)) : running;
  const y = normalize(x, used[0], inverseDeviation(used[1], c.float('epsilon')), scale, bias);
  const momentum = c.float('momentum');
  const blend = (old: number, now: number): number => old * momentum + now * (1 - momentum);
  return [y, ...running.map((old, i) => map(old.dtype, [old, used[i]], blend).reshaped([old.size]))];
};

const instanceNormalization: Kernel = ([x, ...parameters], c) => {
  const [scale, bias] = perChannel(x, parameters);
  const [center, variance] = moments(x, range(x.shape.length).slice(2));
  return normalize(x, center, inverseDeviation(variance, c.float('epsilon')), scale, bias);
};

const layerNormalization: Kernel = ([x, scale, bias], c) => {
  const rank = x.shape.length;
  const [center, variance] = moments(x, range(rank).slice(axisIn(c.int('axis'), rank)));
  const factor = inverseDeviation(variance, c.float('epsilon'));
  const stash = c.dtype('stash_type');
  return [normalize(x, center, factor, scale, bias), cast(center, stash), cast(factor, stash)];
};

const groupNormalization: Kernel = ([x, ...parameters], c) => {
  const groups = c.int('num_groups');
  const grouped = x.reshaped([x.shape[0], groups, sizeOf(x.shape.slice(1)) / groups]);
  const [center, variance] = moments(grouped, [2]);
  const terms = [grouped, center, inverseDeviation(variance, c.float('epsilon'))];
  const standard = map('float64', terms, (a: number, b: number, by: number) => (a - b) * by).reshaped(
    x.shape,
  );
  const affine = (value: number, by: number, added: number): number => value * by + added;
  return map(requireFloat(x.dtype), [standard, ...perChannel(x, parameters)], affine);
};

const rmsNormalization: Kernel = ([x, scale], c) => {
  const rank = x.shape.length;
  const squares = map('float64', [x], (value: number) => value * value);
  const power = mean(squares, range(rank).slice(axisIn(c.int('axis'), rank)));
  const terms = [x, inverseDeviation(power, c.float('epsilon')), scale];
  return map(
    requireFloat(scale.dtype),
    terms,
    (value: number, factor: number, by: number) => value * factor * by,
  );
};

/** ONNX defines it as a function, whose body adds this to the deviation. */
const DEVIATION_EPSILON = 1e-9;

const meanVarianceNormalization: Kernel = ([x], c) => {
  const axes = c.ints('axes').map((axis) => axisIn(axis, x.shape.length));
  return map(
    requireFloat(x.dtype),
    [x, ...moments(x, axes)],
    (value: number, center: number, variance: number) =>
      (value - center) / (Math.sqrt(variance) + DEVIATION_EPSILON),
  );
};

const localResponse: Kernel = ([x], c) => {
  const [size, alpha, beta, bias] = [c.int('size'), c.float('alpha'), c.float('beta'), c.float('bias')];
  return mapLanes<number>(requireFloat(x.dtype), x, 1, x.shape[1], (values, start, end, out) => {
    const square = (i: number): number => values[i] * values[i];
    for (let i = start; i < end; i++) {
      const first = i - Math.floor((size - 1) / 2);
      const energy = sumOf(Math.max(first, start), Math.min(first + size, end), square);
      out[i] = values[i] / (bias + (alpha / size) * energy) ** beta;
    }
  });
};

export const normalizationKernels: Kernels = {
  BatchNormalization: batchNormalization,
  InstanceNormalization: instanceNormalization,
  LayerNormalization: layerNormalization,
  GroupNormalization: groupNormalization,
  RMSNormalization: rmsNormalization,
  MeanVarianceNormalization: meanVarianceNormalization,
  LRN: localResponse,
  LpNormalization: ([x], c) => {
    const lengths = norm('float64', x, [axisIn(c.int('axis'), x.shape.length)], c.int('p'));
    return map(requireFloat(x.dtype), [x, lengths], (value: number, by: number) =>
      by === 0 ? 0 : value / by,
    );
  },
};
