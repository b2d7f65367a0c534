/** Operators that make a tensor from attributes and sizes, or give one another element type. */
import { ArgumentError, ELEMENTS, Tensor, type SparseTensor } from '../../ir/index.js';
import { whole } from '../arithmetic.js';
import { axisIn, indexIn } from '../axes.js';
import { cast } from '../cast.js';
import type { Kernel, Kernels } from '../kernel.js';
import {
  doubles,
  fromStorage,
  generate,
  itemOf,
  newStorage,
  numberOf,
  storageOf,
  unsupported,
} from '../storage.js';
import { stridesOf } from '../walk.js';

/** The dense form of a sparse tensor. */
export function densify({ values, indices, shape }: SparseTensor): Tensor {
  const out = newStorage(values.dtype, shape);
  const [data, places] = [storageOf(values), doubles(indices)];
  const strides = indices.shape.length === 1 ? [1] : stridesOf(shape);
  for (let i = 0; i < data.length; i++) {
    const at = strides.reduce((sum, stride, axis) => sum + stride * places[i * strides.length + axis], 0);
    out[indexIn(at, out.length, 0)] = data[i];
  }
  return fromStorage(values.dtype, shape, out);
}

const sequence: Kernel = ([start, , step], c) => {
  const [first, delta] = [itemOf(start), itemOf(step)];
  if (typeof first === 'string') throw unsupported('string');
  return generate(start.dtype, c.outputShape(), (i) => {
    if (typeof first === 'bigint') return first + BigInt(i) * (delta as bigint);
    return i === 0 ? first : first + i * (delta as number);
  });
};

export const creationKernels: Kernels = {
  Constant: (_, c) => c.outputs[0].constant ?? densify(c.raw('sparse_value', 'sparse_tensor')!),
  ConstantOfShape: ([shape], c) => {
    const value = c.tensor('value', Tensor.scalar('float32', 0));
    const dims = shape.numbers();
    const out = newStorage(value.dtype, dims);
    out.fill(storageOf(value.reshaped([]))[0]);
    return fromStorage(value.dtype, dims, out);
  },
  Range: sequence,
  EyeLike: ([x], c) => {
    const [dtype, k, columns] = [c.dtype('dtype', x.dtype), c.int('k'), x.shape[1]];
    return generate(dtype, x.shape, (i) =>
      whole(Number((i % columns) - Math.floor(i / columns) === k), dtype),
    );
  },
  OneHot: ([indices, depthInput, values], c) => {
    const axis = axisIn(c.int('axis'), indices.shape.length + 1);
    const depth = Math.trunc(numberOf(depthInput));
    const shape = [...indices.shape.slice(0, axis), depth, ...indices.shape.slice(axis)];
    const inner = stridesOf(shape)[axis];
    const out = newStorage(values.dtype, shape);
    const offAndOn = storageOf(values.reshaped([2]));
    out.fill(offAndOn[0]);
    doubles(indices).forEach((value, i) => {
      const index = Math.trunc(value);
      if (!(index >= -depth && index < depth)) return;
      out[(Math.floor(i / inner) * depth + ((index + depth) % depth)) * inner + (i % inner)] = offAndOn[1];
    });
    return fromStorage(values.dtype, shape, out);
  },

  Shape: ([x], c) => Tensor.ints(x.shape.slice(c.int('start'), c.int('end', x.shape.length))),
  Size: ([x]) => Tensor.scalar('int64', x.size),

  Cast: ([x], c) => cast(x, c.dtype('to')),
  CastLike: ([x, like]) => cast(x, like.dtype),
  BitCast: ([x], c) => {
    const to = c.dtype('to');
    if (ELEMENTS[to].bits !== ELEMENTS[x.dtype].bits) {
      throw new ArgumentError(`the bits of ${x.dtype} cannot be read as ${to}, which has another width.`);
    }
    // A bool is stored as 0 or 1, never as another byte.
    if (to === 'bool') return cast(new Tensor('uint8', x.shape, x.bytes), to);
    const { bytes } = x;
    return new Tensor(to, x.shape, () => bytes);
  },
};
