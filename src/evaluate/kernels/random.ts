/** Random tensors. A seed repeats a draw here, but onnxruntime has another generator. */
import { RunError, type ElementType, type Tensor } from '../../ir/index.js';
import type { Kernel, KernelContext, Kernels } from '../kernel.js';
import { seededRandom } from '../random.js';
import { generate, numberOf, requireFloat } from '../storage.js';
import { map } from '../walk.js';

type Sampler = (dtype: ElementType, shape: readonly number[], next: () => number, c: KernelContext) => Tensor;

const uniform: Sampler = (dtype, shape, next, c) => {
  const [low, high] = [c.float('low'), c.float('high')];
  const drawn = generate(dtype, shape, () => low + (high - low) * next());
  // Rounding can reach the upper end, which the interval leaves out.
  return map(dtype, [drawn], (x: number) => (low < high && x >= high ? low : x));
};

/** The Box-Muller transform. */
const normal: Sampler = (dtype, shape, next, c) => {
  const [mean, scale] = [c.float('mean'), c.float('scale')];
  const standard = (): number => Math.sqrt(-2 * Math.log(1 - next())) * Math.cos(2 * Math.PI * next());
  return generate(dtype, shape, () => mean + scale * standard());
};

const random =
  (sample: Sampler): Kernel =>
  ([like], c) => {
    const dtype = requireFloat(c.dtype('dtype', like?.dtype));
    return sample(dtype, c.outputShape(), seededRandom(c.float('seed', Math.random())), c);
  };

export const randomKernels: Kernels = {
  RandomNormal: random(normal),
  RandomNormalLike: random(normal),
  RandomUniform: random(uniform),
  RandomUniformLike: random(uniform),
  Dropout: ([x, ratio, training], c): Tensor[] => {
    if (numberOf(training) && numberOf(ratio, 0.5) > 0) {
      throw new RunError(
        'Dropout has no reference kernel for training. Call the function through jit or toOnnx.',
      );
    }
    return c.outputs.length > 1 ? [x, generate('bool', x.shape, () => 1)] : [x];
  },
};
