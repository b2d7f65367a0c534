/** Operators that make a tensor from attributes and sizes, or give one another element type. */
import {
  ArgumentError,
  ELEMENTS,
  isFloat,
  ModelError,
  Tensor,
  type ElementType,
  type SparseTensor,
} from '../../ir/index.js';
import { whole } from '../arithmetic.js';
import { axisIn, indexIn } from '../axes.js';
import { cast } from '../cast.js';
import type { KernelContext, Kernels } from '../kernel.js';
import { doubles, fromStorage, generate, itemOf, newStorage, numberOf, storageOf } from '../storage.js';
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

function constant(c: KernelContext): Tensor {
  const list = (dtype: ElementType, items: readonly (number | bigint | string)[]): Tensor =>
    Tensor.of(dtype, [items.length], items);
  if (c.has('value')) return c.tensor('value');
  if (c.has('value_float')) return Tensor.scalar('float32', c.float('value_float'));
  if (c.has('value_floats')) return list('float32', c.floats('value_floats'));
  if (c.has('value_int')) return Tensor.scalar('int64', c.raw('value_int', 'int')!);
  if (c.has('value_ints')) return list('int64', c.raw('value_ints', 'ints')!);
  if (c.has('value_string')) return Tensor.scalar('string', c.string('value_string'));
  if (c.has('value_strings')) return list('string', c.strings('value_strings'));
  if (c.has('sparse_value')) return densify(c.raw('sparse_value', 'sparse_tensor')!);
  throw new ModelError('Constant needs one of its value attributes.');
}

function sequence(inputs: readonly Tensor[]): Tensor {
  const { dtype } = inputs[0];
  const [start, limit, step] = inputs.map((x) => numberOf(x));
  if (step === 0 || Number.isNaN((limit - start) / step)) {
    throw new ArgumentError(`there is no range from ${start} to ${limit} in steps of ${step}.`);
  }
  if (ELEMENTS[dtype].bits < 64 || isFloat(dtype)) {
    const count = Math.max(Math.ceil((limit - start) / step), 0);
    return generate(dtype, [count], (i) => (i === 0 ? start : start + i * step));
  }
  const [first, end, delta] = inputs.map((x) => itemOf(x) as bigint);
  const count = (end - first + delta - (delta > 0n ? 1n : -1n)) / delta;
  return generate(dtype, [Math.max(Number(count), 0)], (i) => first + BigInt(i) * delta);
}

/** The kernels that make tensors or change their element type. */
export const creationKernels: Kernels = {
  Constant: (_, c) => constant(c),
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
    const { bytes } = x;
    return new Tensor(to, x.shape, () => bytes);
  },
};
