/** Gives a stored array the dtype of the input that it feeds, where no more than a float's rounding is lost. */
import { tensorOf, type NDArray } from '../../api/array/ndarray.js';
import type { PortInfo } from '../../api/model.js';
import { warnIfRounded } from '../../arguments/index.js';
import {
  DTypeError,
  integerRange,
  isFloat,
  isInteger,
  Tensor,
  type ElementType,
  type Scalar,
} from '../../ir/index.js';
import { overflowOf } from './cells.js';

function fitTest(dtype: ElementType): (value: number | bigint) => boolean {
  if (isFloat(dtype)) {
    const overflow = overflowOf(dtype);
    return (value) => !Number.isFinite(Number(value)) || Math.abs(Number(value)) < overflow;
  }
  const [least, greatest] = isInteger(dtype) ? integerRange(dtype) : [0, 1];
  return (value) => Number.isInteger(Number(value)) && value >= least && value <= greatest;
}

/** The array as the input takes it. NumPy's defaults, float64 and int64, are seldom a model's. */
export function fitToInput(x: NDArray, { name, dtype }: PortInfo, note: (message: string) => void): Tensor {
  const tensor = tensorOf(x);
  if (tensor.dtype === dtype || dtype === 'undefined') return tensor;
  const mismatch = `the input "${name}" is ${dtype}, but the array is ${x.dtype}`;
  if (dtype === 'string' || tensor.dtype === 'string')
    throw new DTypeError(`${mismatch}. Convert it with astype.`);
  const values = tensor.values() as ArrayLike<number | bigint>;
  const fits = fitTest(dtype);
  for (let i = 0; i < values.length; i++) {
    if (!fits(values[i])) throw new DTypeError(`${mismatch}, and holds ${values[i]}, which does not fit.`);
  }
  warnIfRounded(`the input "${name}"`, dtype, values);
  note(`${mismatch}, and is converted.`);
  return Tensor.of(dtype, tensor.shape, values as ArrayLike<Scalar>);
}
