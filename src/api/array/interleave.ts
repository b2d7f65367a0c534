import { allocate, Tensor } from '../../ir/index.js';

/** The parts of complex elements as one tensor of pairs. */
export function interleave(real: Tensor, imag: Tensor): Tensor {
  const pairs = allocate(real.dtype, 2 * real.size);
  [real, imag].forEach(({ data }, part) => {
    for (let i = 0; i < data.length; i++) pairs[2 * i + part] = data[i] as number;
  });
  return new Tensor(real.dtype, [...real.shape, 2], pairs);
}
