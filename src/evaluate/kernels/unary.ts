import { Tensor } from '../../ir/index.js';
import type { Kernel, Kernels } from '../kernel.js';

/** Computes in float64 and rounds once to the input's type. */
const real =
  (f: (x: number) => number): Kernel =>
  ([x]) =>
    Tensor.of(x.dtype, x.shape, Float64Array.from(x.values() as ArrayLike<number>, f));

export const unaryKernels: Kernels = {
  Exp: real(Math.exp),
  Log: real(Math.log),
  Sqrt: real(Math.sqrt),
};
