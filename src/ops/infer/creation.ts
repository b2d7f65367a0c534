/** Operators that make a tensor from attributes, a shape or a few numbers. */
import { ArgumentError, isBigInt, isInteger, range, Tensor, type Dim, type Shape } from '../../ir/index.js';
import { each } from '../traits.js';
import { MAX_SYMBOLIC, type InferContext, type InferRules, type OutputFacts } from './context.js';
import { productOf } from './dims.js';

/** A list that gives the sizes of a result, so that none may be negative. */
export function sizesFrom(c: InferContext, sizes: Shape | undefined): Shape | undefined {
  const negative = sizes?.find((size) => typeof size === 'number' && size < 0);
  if (negative !== undefined) c.fail(`a size cannot be ${negative}`);
  return sizes;
}

/** The elements of a result of this shape that holds one value throughout, if it is a small vector. */
export function filledElements(shape: Shape | undefined, value: Dim): Shape | undefined {
  const length = shape && shape.length <= 1 ? productOf(shape) : null;
  return typeof length === 'number' && length <= MAX_SYMBOLIC
    ? new Array<Dim>(length).fill(value)
    : undefined;
}

function constantValue(c: InferContext, name: string): Tensor {
  const vector = (dtype: 'float32' | 'string', values: readonly (number | string)[]): Tensor =>
    Tensor.of(dtype, [values.length], values);
  switch (name) {
    case 'value_float':
      return Tensor.scalar('float32', c.float(name));
    case 'value_floats':
      return vector('float32', c.floats(name));
    case 'value_int':
      return Tensor.scalar('int64', c.raw(name, 'int')!);
    case 'value_ints':
      return Tensor.ints(c.raw(name, 'ints')!);
    case 'value_string':
      return Tensor.scalar('string', c.string(name));
    case 'value_strings':
      return vector('string', c.strings(name));
    default:
      return c.tensor(name);
  }
}

function inferConstant(c: InferContext): OutputFacts {
  if (c.attributes.size !== 1) {
    throw new ArgumentError(`Constant needs exactly one of: ${[...c.schema.attributes.keys()].join(', ')}.`);
  }
  const sparse = c.raw('sparse_value', 'sparse_tensor');
  if (sparse) return { dtype: sparse.values.dtype, shape: sparse.shape };
  const [name] = c.attributes.keys();
  const constant = constantValue(c, name);
  return { type: constant.type, constant: constant.isMissing ? undefined : constant };
}

function inferConstantOfShape(c: InferContext): OutputFacts {
  const value = c.raw('value', 'tensor');
  if (value && value.size !== 1) c.badAttribute('value', `one element, not ${value.size}`);
  const shape = sizesFrom(c, c.list(0));
  const symbolic =
    value?.dtype === 'int64' && !value.isMissing ? filledElements(shape, value.numbers()[0]) : undefined;
  return { dtype: value?.dtype ?? 'float32', shape, symbolic };
}

/** The length of a range of int64 constants, which may lie beyond 2^53. */
function wideRangeLength(tensors: readonly Tensor[]): number {
  const [start, limit, delta] = tensors.map((tensor) => tensor.data[0] as bigint);
  const [span, step] = delta > 0n ? [limit - start, delta] : [start - limit, -delta];
  return span > 0n ? Number((span + step - 1n) / step) : 0;
}

function inferRange(c: InferContext): OutputFacts {
  const [start, limit, delta] = range(3).map((i) => c.scalar(i));
  if (delta === 0) c.fail('the step is 0');
  if (typeof start !== 'number' || typeof limit !== 'number' || typeof delta !== 'number') {
    const up = start === 0 && delta === 1 && typeof limit === 'string';
    const down = limit === 0 && delta === -1 && typeof start === 'string';
    return { shape: [up ? limit : down ? start : null] };
  }
  const constants = c.inputs.map((input) => input?.constant);
  const whole = isInteger(c.dtype(0));
  if (whole && ![start, limit, delta, limit - start].every(Number.isSafeInteger)) {
    const exact = constants.every((tensor) => tensor && isBigInt(tensor.dtype));
    return { shape: [exact ? wideRangeLength(constants as Tensor[]) : null] };
  }
  const length = Math.max(Math.ceil((limit - start) / delta), 0);
  if (!Number.isFinite(length)) c.fail(`a range from ${start} to ${limit} by ${delta} has no finite length`);
  const symbolic = whole && length <= MAX_SYMBOLIC ? range(length).map((i) => start + i * delta) : undefined;
  return { shape: [length], symbolic };
}

function inferShape(c: InferContext): OutputFacts {
  const shape = c.shape(0);
  const dims = shape?.slice(c.int('start', 0), c.int('end', shape.length));
  return { shape: [dims?.length ?? null], symbolic: dims };
}

const likeInput = (c: InferContext, shape = c.shape(0)): OutputFacts => ({
  dtype: c.dtypeAttribute('dtype') ?? c.dtype(0),
  shape,
});

export const creationRules = {
  Constant: inferConstant,
  ConstantOfShape: inferConstantOfShape,
  Range: inferRange,
  Shape: inferShape,
  Size: (c) => {
    const shape = c.shape(0);
    return { shape: [], symbolic: shape && [productOf(shape)] };
  },
  OneHot: (c) => {
    const size = c.scalar(1);
    const [depth] = sizesFrom(c, [typeof size === 'number' ? Math.trunc(size) : size])!;
    c.same(c.ranked(2, 1)[0], 2, 'the number of values and the two needed (off, on)');
    const shape = c.shape(0);
    return { shape: shape?.toSpliced(c.axis(c.int('axis'), shape.length + 1), 0, depth) };
  },
  EyeLike: (c) => likeInput(c, c.ranked(0, 2)),
  ...each(['Bernoulli', 'RandomNormalLike', 'RandomUniformLike'], (c) => likeInput(c)),
  ...each(['RandomNormal', 'RandomUniform'], (c) => ({
    dtype: c.dtypeAttribute('dtype'),
    shape: sizesFrom(c, c.ints('shape')),
  })),
  Multinomial: (c) => ({
    dtype: c.dtypeAttribute('dtype'),
    shape: sizesFrom(c, [c.ranked(0, 2)[0], c.int('sample_size')]),
  }),
} satisfies InferRules;
