/** Operators that work element by element. */
import { DTypeError, ELEMENTS, elementTypeOfCode, isElementType, type ElementType } from '../../ir/index.js';
import { each, operatorsWith } from '../traits.js';
import type { InferContext, InferRules, OutputFacts } from './context.js';
import { castElements, elementwiseElements } from './symbolic.js';

/** The rule of an operator whose result has the shape of its first input. */
export function keepShape(c: InferContext): OutputFacts {
  return { shape: c.shape(0) };
}

function unary(c: InferContext): OutputFacts {
  const shape = c.shape(0);
  return { shape, symbolic: elementwiseElements(c, shape) };
}

function broadcastAll(c: InferContext): OutputFacts {
  let shape = c.shape(0);
  // Before opset 7 only the second input stretches, from an axis of the node's choosing.
  if (c.schema.since < 7 && c.schema.attributes.has('broadcast')) return { shape };
  for (let i = 1; i < c.inputs.length; i++) shape = c.broadcast(shape, c.shape(i));
  return { shape, symbolic: elementwiseElements(c, shape) };
}

function castTo(c: InferContext, dtype: ElementType): OutputFacts {
  const constant = dtype === c.dtype(0) ? c.inputs[0]?.constant : undefined;
  return { dtype, shape: c.shape(0), constant, symbolic: castElements(c.elements(0), dtype) };
}

function castTarget(c: InferContext): ElementType {
  if (c.schema.attributes.get('to')?.type === 'int') {
    return c.dtypeAttribute('to') ?? c.badAttribute('to', 'an element type');
  }
  // Cast's first version spells the type as the file format does.
  const word = c.string('to').toLowerCase();
  const dtype = word === 'float' ? 'float32' : word === 'double' ? 'float64' : word;
  return isElementType(dtype) ? dtype : (elementTypeOfCode(Number(word)) ?? 'undefined');
}

export const elementwiseRules = {
  ...each(
    [
      'Acos',
      'Acosh',
      'Asin',
      'Asinh',
      'Atan',
      'Atanh',
      'BitwiseNot',
      'Ceil',
      'Celu',
      'Clip',
      'Cos',
      'Cosh',
      'Elu',
      'Erf',
      'Exp',
      'Floor',
      'Gelu',
      'HardSigmoid',
      'HardSwish',
      'IsInf',
      'IsNaN',
      'LeakyRelu',
      'Log',
      'Mish',
      'Reciprocal',
      'RegexFullMatch',
      'Relu',
      'Round',
      'Selu',
      'Shrink',
      'Sigmoid',
      'Sign',
      'Sin',
      'Sinh',
      'Softplus',
      'Softsign',
      'Sqrt',
      'Swish',
      'Tan',
      'Tanh',
      'ThresholdedRelu',
    ],
    keepShape,
  ),
  ...each(['Abs', 'Neg', 'Not'], unary),
  ...each([...operatorsWith('broadcasting'), 'StringConcat'], broadcastAll),
  Identity: (c) => {
    const { type, constant, symbolic } = c.inputs[0] ?? {};
    return type?.kind === 'tensor' ? { shape: type.shape, constant, symbolic } : { type };
  },
  Cast: (c) => castTo(c, castTarget(c)),
  CastLike: (c) => castTo(c, c.dtype(1)),
  BitCast: (c) => {
    const [from, dtype] = [c.dtype(0), castTarget(c)];
    if (from !== 'undefined' && ELEMENTS[from].bits !== ELEMENTS[dtype].bits) {
      throw new DTypeError(`BitCast needs types of one width, but has ${from} and ${dtype}.`);
    }
    return { dtype, shape: c.shape(0) };
  },
  PRelu: (c) => {
    if (c.schema.since >= 7) c.stretches(1, c.shape(0));
    return keepShape(c);
  },
  Dropout: (c) => [keepShape(c), keepShape(c)],
} satisfies InferRules;
