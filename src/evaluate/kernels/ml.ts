/** The preprocessing operators of ai.onnx.ml. */
import { ArgumentError, DTypeError, IndexError, isFloat, ShapeError, Tensor } from '../../ir/index.js';
import { compare, whole } from '../arithmetic.js';
import { cast } from '../cast.js';
import type { Kernel, KernelContext, Kernels } from '../kernel.js';
import { build, itemOf, read, type Item } from '../storage.js';
import { map } from '../walk.js';
import { gather } from './indexing.js';
import { max, norm } from './reduce.js';

/** The list in whichever of the attributes `name_tensor`, `name_strings`, `name_int64s` and `name_floats` is set. */
function listOf(c: KernelContext, name: string): Tensor {
  const vector = (dtype: 'string' | 'float32', items: readonly Item[]): Tensor =>
    Tensor.of(dtype, [items.length], items);
  if (c.has(`${name}_tensor`)) return c.tensor(`${name}_tensor`);
  if (c.has(`${name}_strings`)) return vector('string', c.strings(`${name}_strings`));
  if (c.has(`${name}_int64s`)) return Tensor.ints(c.raw(`${name}_int64s`, 'ints')!);
  if (c.has(`${name}_floats`)) return vector('float32', c.floats(`${name}_floats`));
  throw new ArgumentError(`${c.schema.name} needs one of its "${name}_" attributes.`);
}

/** The position of each key. NaN finds NaN, and of equal keys the last counts. */
function positionsOf(keys: Tensor): Map<Item, number> {
  return new Map(Array.from(read(keys), (key, i) => [key, i]));
}

/** A list with one value for each feature, or one for all. */
function perFeature(x: Tensor, list: Tensor): Tensor {
  if (list.size === 1) return list.reshaped([]);
  if (list.size === x.shape.at(-1)) return list;
  throw new ShapeError(`${list.size} values do not fit ${x.shape.at(-1) ?? 1} features.`);
}

function defaultLabel(c: KernelContext, { dtype }: Tensor): Item {
  if (c.has('default_tensor')) return itemOf(cast(c.tensor('default_tensor'), dtype));
  if (dtype === 'string') return c.string('default_string');
  if (isFloat(dtype)) return c.float('default_float');
  return itemOf(cast(Tensor.scalar('int64', c.raw('default_int64', 'int')!), dtype));
}

const labelEncoder: Kernel = ([x], c) => {
  const [keys, values] = [listOf(c, 'keys'), listOf(c, 'values')];
  if (keys.dtype !== x.dtype) throw new DTypeError(`${keys.dtype} keys cannot look up ${x.dtype} values.`);
  if (keys.size !== values.size)
    throw new ArgumentError(`there are ${keys.size} keys for ${values.size} values.`);
  const [positions, labels, fallback] = [positionsOf(keys), read(values), defaultLabel(c, values)];
  return map(values.dtype, [x], (key: Item) => (positions.has(key) ? labels[positions.get(key)!] : fallback));
};

const oneHotEncoder: Kernel = ([x], c) => {
  const categories = listOf(c, 'cats');
  if ((x.dtype === 'string') !== (categories.dtype === 'string')) {
    throw new DTypeError(`${categories.dtype} categories cannot encode ${x.dtype} values.`);
  }
  const [positions, values] = [positionsOf(categories), read(cast(x, categories.dtype))];
  return build('float32', [...x.shape, categories.size], (out) => {
    for (let i = 0; i < values.length; i++) {
      const position = positions.get(values[i]);
      if (position !== undefined) out[i * categories.size + position] = 1;
      else if (!c.flag('zeros')) throw new IndexError(`${values[i]} is not one of the categories.`);
    }
  });
};

const imputer: Kernel = ([x], c) => {
  const missing = isFloat(x.dtype) ? c.float('replaced_value_float') : c.raw('replaced_value_int64', 'int')!;
  const target = itemOf(Tensor.scalar(x.dtype, missing));
  const imputed = perFeature(x, cast(listOf(c, 'imputed_value'), x.dtype));
  return map(x.dtype, [x, imputed], (value: Item, other: Item) =>
    compare(value, target) === 0 ? other : value,
  );
};

const scaler: Kernel = ([x], c) => {
  const [offset, scale] = [c.floats('offset', [0]), c.floats('scale', [1])].map((list) =>
    perFeature(x, Tensor.of('float32', [list.length], list)),
  );
  return map(
    'float32',
    [x, offset, scale],
    (value: Item, by: number, times: number) => (Number(value) - by) * times,
  );
};

const normalizer: Kernel = ([input], c) => {
  const [x, axes, kind] = [
    cast(input, 'float64'),
    [input.shape.length - 1],
    c.oneOf('norm', ['MAX', 'L1', 'L2']),
  ];
  const divisors = kind === 'MAX' ? max(x, axes) : norm('float64', x, axes, kind === 'L1' ? 1 : 2);
  return map('float32', [x, divisors], (value: number, by: number) => (by === 0 ? value : value / by));
};

/** The kernel that `nx` itself needs. */
export const labelKernels: Kernels = { LabelEncoder: labelEncoder };

/** The other kernels of ai.onnx.ml. */
export const mlKernels: Kernels = {
  ArrayFeatureExtractor: ([x, indices]) => {
    const rows = x.shape.length > 1 ? x : x.reshaped([1, x.size]);
    return gather(rows, indices.reshaped([indices.size]), rows.shape.length - 1);
  },
  Binarizer: ([x], c) => {
    const threshold = c.float('threshold');
    return map(x.dtype, [x], (value: number) => whole(Number(value > threshold), x.dtype));
  },
  Imputer: imputer,
  Normalizer: normalizer,
  OneHotEncoder: oneHotEncoder,
  Scaler: scaler,
};
