/** Follows the elements of shapes and other small vectors through elementwise operators. */
import {
  ELEMENTS,
  isInteger,
  sameDim,
  type Dim,
  type ElementType,
  type OpName,
  type Shape,
} from '../../ir/index.js';
import type { ByOperator } from '../traits.js';
import type { InferContext } from './context.js';
import { addDims, divideDims, mapDim, multiplyDims, subtractDims } from './dims.js';

type Combine = (a: Dim, b: Dim) => Dim;

/** The element if `dtype` certainly holds it unchanged, and otherwise unknown. */
export function heldBy(dtype: ElementType, element: Dim): Dim {
  const { kind, bits } = ELEMENTS[dtype];
  if (typeof element !== 'number') return bits >= 32 ? element : null;
  // Past 2^53 an int64 has been rounded, and arithmetic on it would be wrong.
  if (!Number.isSafeInteger(element)) return null;
  const least = kind === 'int' ? -(2 ** (bits - 1)) : 0;
  return element >= least && element < least + 2 ** bits ? element : null;
}

/** The elements after a cast. */
export function castElements(elements: Shape | undefined, dtype: ElementType): Shape | undefined {
  if (dtype === 'bool') return elements?.map((element) => mapDim(element, (value) => Number(value !== 0)));
  if (!isInteger(dtype) || ELEMENTS[dtype].bits < 8) return undefined;
  return elements?.map((element) => heldBy(dtype, element));
}

/** Whether `a <= b`, given that a name is never negative. Undefined if it may go either way. */
function atMost(a: Dim, b: Dim): boolean | undefined {
  if (typeof a === 'number' && typeof b === 'number') return a <= b;
  if (sameDim(a, b) || (typeof a === 'number' && a <= 0 && typeof b === 'string')) return true;
  return typeof a === 'string' && typeof b === 'number' && b < 0 ? false : undefined;
}

const truth = (known: boolean | undefined): Dim => (known === undefined ? null : Number(known));
const not = (a: Dim): Dim => mapDim(a, (value) => 1 - value);
const and: Combine = (a, b) => multiplyDims(a, b);
const lessOrEqual: Combine = (a, b) => truth(atMost(a, b));

const COMBINE: ByOperator<Combine> = {
  Add: addDims,
  Sub: subtractDims,
  Mul: multiplyDims,
  Div: divideDims,
  // With signs that agree, both kinds of remainder do.
  Mod: (a, b) => (typeof a === 'number' && typeof b === 'number' && a >= 0 && b > 0 ? a % b : null),
  Max: (a, b) => (atMost(a, b) ? b : atMost(b, a) ? a : null),
  Min: (a, b) => (atMost(a, b) ? a : atMost(b, a) ? b : null),
  Equal: (a, b) => and(lessOrEqual(a, b), lessOrEqual(b, a)),
  LessOrEqual: lessOrEqual,
  GreaterOrEqual: (a, b) => lessOrEqual(b, a),
  Less: (a, b) => not(lessOrEqual(b, a)),
  Greater: (a, b) => not(lessOrEqual(a, b)),
  And: and,
  Or: (a, b) => not(and(not(a), not(b))),
};

const TRANSFORM: ByOperator<(a: Dim) => Dim> = {
  Neg: (a) => subtractDims(0, a),
  Abs: (a) => (typeof a === 'number' ? Math.abs(a) : a),
  Not: not,
};

function combineAt(name: OpName, operands: readonly Dim[], dtype: ElementType): Dim {
  if (name === 'Where') {
    const [condition, a, b] = operands;
    return condition === 1 || sameDim(a, b) ? a : condition === 0 ? b : null;
  }
  // onnxruntime orders int64 wrongly from 2^31 on, and a loaded model must go on giving what it gave.
  const exact = operands.map((operand) =>
    heldBy(name === 'Max' || name === 'Min' ? 'int32' : 'int64', operand),
  );
  return heldBy(dtype, TRANSFORM[name] ? TRANSFORM[name](exact[0]) : exact.reduce(COMBINE[name]!));
}

/** The elements of an elementwise operator's result, whose shape is `shape`. */
export function elementwiseElements(c: InferContext, shape: Shape | undefined): Shape | undefined {
  if (!shape || shape.length > 1) return undefined;
  const name = c.schema.op!;
  if (!(name in COMBINE || name in TRANSFORM || name === 'Where')) return undefined;
  const dtype = c.dtype(c.inputs.length - 1);
  // Arithmetic on bools is logic, not counting.
  if (dtype === 'bool' && (name === 'Add' || name === 'Sub' || name === 'Div' || name === 'Neg'))
    return undefined;
  const lists: Shape[] = [];
  for (let i = 0; i < c.inputs.length; i++) {
    const elements = c.elements(i);
    if (!elements) return undefined;
    lists.push(elements);
  }
  const length = shape.length === 0 ? 1 : shape[0];
  if (typeof length !== 'number') return undefined;
  return Array.from({ length }, (_, i) =>
    combineAt(
      name,
      lists.map((list) => list[list.length === 1 ? 0 : i]),
      dtype,
    ),
  );
}
