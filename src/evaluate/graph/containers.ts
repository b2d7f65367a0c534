/** Operators on sequences and optionals. */
import { range, RunError, ShapeError, Tensor } from '../../ir/index.js';
import { newestSchema, toAttributes, type AttributeReader, type ByOperator } from '../../ops/index.js';
import { axisIn, indexIn } from '../axes.js';
import { evaluate } from '../evaluate.js';
import { numberOf } from '../storage.js';
import { narrow } from '../walk.js';
import { asSequence, asTensor, type GraphInputs, type GraphValue } from './values.js';

/** Concat, by way of inference, which checks that the parts fit. */
function join(parts: readonly Tensor[], axis: number): Tensor {
  if (parts.length === 0) throw new ShapeError('an empty sequence cannot be joined.');
  const schema = newestSchema('', 'Concat')!;
  return evaluate(schema, parts, toAttributes(schema, { axis }), 1)[0];
}

/** Joins tensors of one shape along a new axis. */
export function stack(parts: readonly Tensor[], axis: number): Tensor {
  const unsqueezed = parts.map((x) => x.reshaped(x.shape.toSpliced(axisIn(axis, x.shape.length + 1), 0, 1)));
  return join(unsqueezed, axis);
}

/** The slice at one position of an axis, without that axis. */
export function sliceAt(x: Tensor, axis: number, index: number): Tensor {
  return narrow(x, axis, index, 1).reshaped(x.shape.toSpliced(axis, 1));
}

function positionIn(items: readonly Tensor[], position: GraphValue | undefined): number {
  return indexIn(position ? numberOf(asTensor(position)) : -1, items.length, 0);
}

function splitToSequence([input, split]: GraphInputs, c: AttributeReader): Tensor[] {
  const x = asTensor(input);
  const axis = axisIn(c.int('axis'), x.shape.length);
  const size = x.shape[axis];
  if (!split && !c.flag('keepdims')) return range(size).map((i) => sliceAt(x, axis, i));
  const given = split ? asTensor(split) : Tensor.scalar('int64', 1);
  let counts = given.numbers();
  const [each] = counts;
  if (given.shape.length === 0 && each > 0) {
    counts = range(Math.ceil(size / each)).map((i) => Math.min(each, size - i * each));
  }
  if (counts.reduce((sum, count) => sum + count, 0) !== size) {
    throw new ShapeError(`the sizes of the parts do not add up to ${size}, the size of axis ${axis}.`);
  }
  let end = 0;
  return counts.map((count) => narrow(x, axis, (end += count) - count, count));
}

/** The operators whose inputs or output need not be tensors. */
export const CONTAINER_KERNELS: ByOperator<(inputs: GraphInputs, c: AttributeReader) => GraphValue> = {
  Identity: ([x]) => x ?? null,
  Optional: ([x]) => x ?? null,
  OptionalHasElement: ([x]) => Tensor.scalar('bool', Boolean(x)),
  OptionalGetElement: ([x]) => {
    if (!x) throw new RunError('the optional is empty.');
    return x;
  },
  SequenceEmpty: () => [],
  SequenceConstruct: (inputs) => inputs.map(asTensor),
  SequenceLength: ([items]) => Tensor.scalar('int64', asSequence(items).length),
  SequenceAt: ([items, at]) => asSequence(items)[positionIn(asSequence(items), at)],
  SequenceErase: ([items, at]) => asSequence(items).toSpliced(positionIn(asSequence(items), at), 1),
  SequenceInsert: ([sequence, x, at]) => {
    const items = asSequence(sequence);
    const atEnd = !at || numberOf(asTensor(at)) === items.length;
    return items.toSpliced(atEnd ? items.length : positionIn(items, at), 0, asTensor(x));
  },
  SplitToSequence: splitToSequence,
  ConcatFromSequence: ([items], c) => (c.flag('new_axis') ? stack : join)(asSequence(items), c.int('axis')),
};
