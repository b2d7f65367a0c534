/** Long short-term memory. */
import { ArgumentError, IndexError, Tensor } from '../../ir/index.js';
import type { Kernel, KernelContext, Kernels } from '../kernel.js';
import { dot } from '../product.js';
import { doubles, newDoubles, requireFloat } from '../storage.js';
import { moveAxis } from '../walk.js';
import { ACTIVATIONS } from './activations.js';

/** The defaults of the activations that have parameters: alpha, then beta. */
const PARAMETERS: Readonly<Record<string, readonly number[]>> = {
  Affine: [1, 0],
  Elu: [1],
  HardSigmoid: [0.2, 0.5],
  LeakyRelu: [0.01],
  ScaledTanh: [1, 1],
  ThresholdedRelu: [1],
};

/** Three functions for each direction. Only those that have parameters use up the lists of alphas and betas. */
function activationsOf(c: KernelContext, directions: number): ((x: number) => number)[] {
  const lists = [c.floats('activation_alpha', []).slice(), c.floats('activation_beta', []).slice()];
  const names = c.strings('activations', ['Sigmoid', 'Tanh', 'Tanh', 'Sigmoid', 'Tanh', 'Tanh']);
  if (names.length < 3 * directions)
    throw new ArgumentError('LSTM needs three activations for each direction.');
  return names.map((given) => {
    const name = Object.keys(ACTIVATIONS).find((known) => known.toLowerCase() === given.toLowerCase());
    if (!name) throw new ArgumentError(`LSTM has no activation "${given}".`);
    const [alpha, beta] = (PARAMETERS[name] ?? []).map((fallback, i) => lists[i].shift() ?? fallback);
    return (x) => ACTIVATIONS[name](x, alpha, beta);
  });
}

const lstm: Kernel = ([input, w, r, b, lengthsInput, firstHidden, firstCell, p], c) => {
  const batchFirst = c.flag('layout');
  const batchSecond = (x: Tensor): Tensor => (batchFirst ? moveAxis(x, 0, 1) : x);
  const sequence = batchSecond(input);
  const [steps, batch, width] = sequence.shape;
  const [directions, , size] = r.shape;
  const orZeros = (x: Tensor | undefined, count: number): Float64Array =>
    x ? doubles(x).slice() : newDoubles(directions, count, size);
  const [x, inWeights, weights] = [sequence, w, r].map(doubles);
  const [biases, peepholes] = [orZeros(b, 8), orZeros(p, 3)];
  const [hidden, cell] = [firstHidden, firstCell].map((state) => orZeros(state && batchSecond(state), batch));
  const [y, gates] = [newDoubles(steps, directions, batch, size), newDoubles(4, size)];
  const [functions, limit, coupled] = [
    activationsOf(c, directions),
    c.float('clip', Infinity),
    c.flag('input_forget'),
  ];
  const clip = (value: number): number => Math.min(Math.max(value, -limit), limit);
  const lengths = lengthsInput?.numbers();

  for (let lane = 0; lane < directions * batch; lane++) {
    const [direction, item, state] = [Math.floor(lane / batch), lane % batch, lane * size];
    const [f, g, h] = functions.slice(3 * direction);
    const backwards = direction === 1 || c.string('direction') === 'reverse';
    const length = lengths?.[item] ?? steps;
    if (length < 0 || length > steps)
      throw new IndexError(`a sequence of ${steps} steps cannot have length ${length}.`);
    // ONNX is silent on a sequence of no steps. onnxruntime ends it in a state of zeros.
    if (length === 0) for (const values of [hidden, cell]) values.fill(0, state, state + size);
    for (let n = 0; n < length; n++) {
      const t = backwards ? length - 1 - n : n;
      for (let i = 0, row = direction * gates.length; i < gates.length; i++, row++) {
        const bias = row + direction * gates.length;
        gates[i] = dot(x, (t * batch + item) * width, inWeights, row * width, width) + biases[bias];
        gates[i] += dot(hidden, state, weights, row * size, size) + biases[bias + gates.length];
      }
      for (let i = 0; i < size; i++) {
        // The gates lie in the order input, output, forget, cell.
        const gate = (k: number): number =>
          f(clip(gates[k * size + i] + peepholes[(3 * direction + k) * size + i] * cell[state + i]));
        const opening = gate(0);
        cell[state + i] =
          (coupled ? 1 - opening : gate(2)) * cell[state + i] + opening * g(clip(gates[3 * size + i]));
        y[t * hidden.length + state + i] = hidden[state + i] = gate(1) * h(cell[state + i]);
      }
    }
  }
  const result = (values: Float64Array, shape: number[]): Tensor => {
    const tensor = Tensor.of(requireFloat(input.dtype), shape, values);
    return batchFirst ? moveAxis(tensor, shape.length - 2, 0) : tensor;
  };
  const stateShape = [directions, batch, size];
  return [result(y, [steps, ...stateShape]), result(hidden, stateShape), result(cell, stateShape)];
};

/** The kernel of LSTM. */
export const recurrentKernels: Kernels = { LSTM: lstm };
