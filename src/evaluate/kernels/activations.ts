/** The activation functions of neural networks. */
import { forType, MAX, MULTIPLY, whole } from '../arithmetic.js';
import type { Kernel, KernelContext, Kernels } from '../kernel.js';
import { erfc, sigmoid, softplus } from '../special.js';
import { requireFloat, type Item } from '../storage.js';
import { map } from '../walk.js';

const unit = (x: number): number => Math.min(Math.max(x, 0), 1);

/** The activations that recurrent operators may name, as functions of x and two parameters. */
export const ACTIVATIONS: Readonly<Record<string, (x: number, alpha: number, beta: number) => number>> = {
  Affine: (x, alpha, beta) => alpha * x + beta,
  Elu: (x, alpha) => (x < 0 ? alpha * Math.expm1(x) : x),
  HardSigmoid: (x, alpha, beta) => unit(alpha * x + beta),
  LeakyRelu: (x, alpha) => (x < 0 ? alpha * x : x),
  Relu: (x) => Math.max(x, 0),
  ScaledTanh: (x, alpha, beta) => alpha * Math.tanh(beta * x),
  Sigmoid: sigmoid,
  Softplus: softplus,
  Softsign: (x) => x / (1 + Math.abs(x)),
  Tanh: Math.tanh,
  ThresholdedRelu: (x, alpha) => (x > alpha ? x : 0),
};

/** A kernel whose second and third arguments are the float attributes with these names. */
const activation =
  (f: (x: number, first: number, second: number) => number, ...names: string[]): Kernel =>
  ([x], c) => {
    const [first, second] = names.map((name) => c.float(name));
    return map(requireFloat(x.dtype), [x], (value: number) => f(value, first, second));
  };

function gelu(c: KernelContext): (x: number) => number {
  if (c.oneOf('approximate', ['none', 'tanh']) === 'none') return (x) => 0.5 * x * erfc(-x / Math.SQRT2);
  // (1 + tanh(y)) / 2 is sigmoid(2y), which keeps its digits far below zero.
  return (x) => x * sigmoid(2 * Math.sqrt(2 / Math.PI) * (x + 0.044715 * x ** 3));
}

export const activationKernels: Kernels = {
  Celu: activation((x, alpha) => (x < 0 ? alpha * Math.expm1(x / alpha) : x), 'alpha'),
  Elu: activation(ACTIVATIONS.Elu, 'alpha'),
  Gelu: ([x], c) => map(requireFloat(x.dtype), [x], gelu(c)),
  HardSigmoid: activation(ACTIVATIONS.HardSigmoid, 'alpha', 'beta'),
  HardSwish: activation((x) => x * unit(x / 6 + 0.5)),
  LeakyRelu: activation(ACTIVATIONS.LeakyRelu, 'alpha'),
  Mish: activation((x) => x * Math.tanh(softplus(x))),
  Selu: activation((x, alpha, gamma) => gamma * (x < 0 ? alpha * Math.expm1(x) : x), 'alpha', 'gamma'),
  Shrink: activation((x, bias, edge) => (x < -edge ? x + bias : x > edge ? x - bias : 0), 'bias', 'lambd'),
  Sigmoid: activation(sigmoid),
  Softplus: activation(softplus),
  Softsign: activation(ACTIVATIONS.Softsign),
  Swish: activation((x, alpha) => x * sigmoid(alpha * x), 'alpha'),
  ThresholdedRelu: activation(ACTIVATIONS.ThresholdedRelu, 'alpha'),

  Relu: ([x]) => {
    const [max, zero] = [forType(MAX, x.dtype), whole(0, x.dtype)];
    return map(x.dtype, [x], (value: Item) => max(value, zero));
  },
  PRelu: ([x, slope]) => {
    const multiply = forType(MULTIPLY, x.dtype);
    return map(x.dtype, [x, slope], (value: number, by: Item) => (value < 0 ? multiply(value, by) : value));
  },
};
