/** Sequences and optionals. A sequence's element type holds what is true of every element. */
import {
  ArgumentError,
  DTypeError,
  dtypeOf,
  formatType,
  isStatic,
  shapeOf,
  tensorType,
  type Dim,
  type ValueType,
} from '../../ir/index.js';
import type { InferContext, InferRules, OutputFacts } from './context.js';
import { sizesFrom } from './creation.js';
import { checkPartsFill } from './joining.js';
import { eitherType, kindsDiffer } from './types.js';

/** What a sequence, an optional or a map holds. */
export function elementOf(type: ValueType | undefined): ValueType | undefined {
  return type && 'element' in type ? type.element : undefined;
}

/** The facts of a sequence. Operators make none that holds sequences or optionals. */
export function sequenceOf(element: ValueType | undefined): OutputFacts {
  if (element?.kind === 'sequence' || element?.kind === 'optional') {
    throw new DTypeError(`a sequence cannot hold ${formatType(element)}.`);
  }
  return { type: { kind: 'sequence', element } };
}

const held = (c: InferContext): ValueType | undefined => elementOf(c.inputs[0]?.type);

function commonElement(a: ValueType | undefined, b: ValueType | undefined): ValueType | undefined {
  if (kindsDiffer(a, b)) {
    throw new DTypeError(
      `a sequence cannot hold both ${formatType(a)} and ${formatType(b)}. Cast one of them.`,
    );
  }
  return eitherType(a, b);
}

/** The size that all the parts of a SplitToSequence have, if they have one. */
function partSize(c: InferContext, size: Dim): Dim {
  const parts = c.shape(1) && sizesFrom(c, c.list(1));
  if (!isStatic(parts) || parts.length === 0) return null;
  const [part] = parts;
  if (c.shape(1)!.length === 1) {
    checkPartsFill(c, parts, size);
    return parts.every((other) => other === part) ? part : null;
  }
  if (part === 0) c.fail('the parts cannot have size 0');
  if (typeof size !== 'number') return part === 1 ? 1 : null;
  return size % part === 0 ? part : size < part ? size : null;
}

function inferSplitToSequence(c: InferContext): OutputFacts {
  const input = c.shape(0);
  if (!input) return sequenceOf(tensorType(c.dtype(0)));
  const axis = c.axis(c.int('axis'), input.length);
  const size = c.inputs[1] ? partSize(c, input[axis]) : 1;
  const drops = !c.flag('keepdims');
  // With a scalar size, ONNX ignores keepdims and onnxruntime does not.
  if (drops && c.inputs[1] && c.shape(1)?.length !== 1) return sequenceOf(tensorType(c.dtype(0)));
  return sequenceOf(
    tensorType(c.dtype(0), drops && !c.inputs[1] ? input.toSpliced(axis, 1) : input.with(axis, size)),
  );
}

function inferConcatFromSequence(c: InferContext): OutputFacts {
  const shape = shapeOf(held(c));
  const added = c.flag('new_axis') ? 1 : 0;
  return {
    dtype: dtypeOf(held(c)),
    shape: shape?.toSpliced(c.axis(c.int('axis'), shape.length + added), 1 - added, null),
  };
}

function inferOptional(c: InferContext): OutputFacts {
  if (c.inputs[0]?.type?.kind === 'optional') throw new DTypeError('an optional cannot hold an optional.');
  if (!c.inputs[0] && !c.has('type'))
    throw new ArgumentError('Optional needs an input or the attribute "type".');
  return {
    type: { kind: 'optional', element: c.inputs[0] ? c.inputs[0].type : c.raw('type', 'type_proto') },
  };
}

export const containerRules = {
  SequenceEmpty: (c) => sequenceOf(tensorType(c.dtypeAttribute('dtype') ?? 'float32')),
  SequenceConstruct: (c) =>
    sequenceOf(c.inputs.map((input) => input?.type).reduce(commonElement, c.inputs[0]?.type)),
  SequenceInsert: (c) => sequenceOf(commonElement(held(c), c.inputs[1]?.type)),
  SequenceErase: (c) => sequenceOf(held(c)),
  SequenceAt: (c) => ({ type: held(c) }),
  SequenceLength: () => ({ shape: [] }),
  SplitToSequence: inferSplitToSequence,
  ConcatFromSequence: inferConcatFromSequence,
  Optional: inferOptional,
  OptionalHasElement: () => ({ shape: [] }),
  OptionalGetElement: (c) => ({ type: c.inputs[0]?.type?.kind === 'optional' ? held(c) : c.inputs[0]?.type }),
} satisfies InferRules;
