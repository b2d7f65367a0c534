/** The unary and binary operators of JS, on values of any type. */
import { accumulate } from '../flow/effects.js';
import {
  add,
  compare,
  compareConstants,
  divide,
  multiply,
  negate,
  power,
  remainder,
  subtract,
  type Comparison,
} from '../values/arithmetic.js';
import { bitwise, invert, type BitOperator } from '../values/bits.js';
import { looseEqual, mayBeText, strictEqual, toNumber, toText, truthy } from '../values/coerce.js';
import { context, refuse, unexpected } from '../values/context.js';
import { isScalar, lanewise, not } from '../values/scalars.js';
import {
  Accumulator,
  Callable,
  isConstant,
  isPrimitive,
  isWholeArray,
  Maybe,
  Mixed,
  Namespace,
  NEVER,
  NumberText,
  Ref,
  typeOf,
  type Num,
  type Scalar,
  type Value,
} from '../values/values.js';
import { select } from '../values/combine.js';
import { toWholeArray } from './host.js';
import { hasKey } from './lookup.js';

const ARITHMETIC: Readonly<Record<string, (a: Num, b: Num) => Num>> = {
  '+': add,
  '-': subtract,
  '*': multiply,
  '/': divide,
  '%': remainder,
  '**': power,
};

/** A number. Where the inputs are whole arrays, a JS array counts as one too. */
export function operand(value: Value): Num {
  const { wholeArrays, lanes } = context();
  return toNumber(value instanceof Ref && wholeArrays && lanes.length === 0 ? toWholeArray(value) : value);
}

export function joinText(a: string | Scalar, b: string | Scalar): string | Scalar {
  if (a === '' || b === '') return a === '' ? b : a;
  return isScalar(a) || isScalar(b) ? lanewise('strings.add', [a, b]) : a + b;
}

/** An operator with an accumulator on one side. Only a sum or a product keeps the loop a reduction. */
function onAccumulator(op: string, a: Value, b: Value): Value {
  const [acc, term] = (a instanceof Accumulator ? [a, b] : [b, a]) as [Accumulator, Value];
  if (term instanceof Accumulator || mayBeText(term) || term instanceof Ref || isWholeArray(term))
    acc.demand();
  if (op === '+' || op === '*') return accumulate(op, acc, toNumber(term));
  return op === '-' && acc === a ? accumulate('+', acc, negate(toNumber(term))) : acc.demand();
}

function order(op: Comparison, a: Value, b: Value): Value {
  if (isConstant(a) && isConstant(b)) return compareConstants(op, a, b);
  if (mayBeText(a) && mayBeText(b))
    refuse(
      'ONNX cannot put strings in order.',
      'Look their ranks up in a constant object, and compare those.',
    );
  return compare(op, operand(a), operand(b));
}

export function binary(op: string, a: Value, b: Value): Value {
  if (a instanceof Accumulator || b instanceof Accumulator) return onAccumulator(op, a, b);
  if (op === '===' || op === '!==') return op === '===' ? strictEqual(a, b) : not(strictEqual(a, b));
  if (op === '==' || op === '!=') return op === '==' ? looseEqual(a, b) : not(looseEqual(a, b));
  if (/^[<>]=?$/.test(op)) return order(op as Comparison, a, b);
  if (op === 'in') return hasKey(b, a);
  if (op === '+' && (mayBeText(a) || mayBeText(b))) {
    const sure = [a, b].some(
      (side) => side instanceof NumberText || (isPrimitive(side) && typeOf(side) === 'string'),
    );
    // Where no side is a string after all, JS adds numbers.
    const unsure = [a, b].find((side) => side instanceof Maybe || side instanceof Mixed);
    if (!sure && !(mayBeText(a) && mayBeText(b)))
      unexpected(unsure, 'a value that is sure to be a string', "Give it a default, as in (text ?? '').");
    return joinText(toText(a), toText(b));
  }
  const [x, y] = [operand(a), operand(b)];
  return op in ARITHMETIC ? ARITHMETIC[op](x, y) : bitwise(op as BitOperator, x, y);
}

export function unary(op: string, value: Value): Value {
  if (op === '!') return not(truthy(value));
  const number = operand(value);
  return op === '-' ? negate(number) : op === '~' ? invert(number) : number;
}

export function typeName(value: Value): Value {
  if (value instanceof Maybe)
    return select(value.missing, select(value.isNull, 'object', 'undefined'), typeName(value.value));
  if (value instanceof Mixed) return select(value.test, typeName(value.yes), typeName(value.no));
  if (value instanceof Accumulator) value.demand();
  if (value instanceof Callable || (value instanceof Namespace && value.call)) return 'function';
  if (value instanceof NumberText) return 'string';
  return value === NEVER ? value : isScalar(value) ? typeOf(value) : typeof value;
}
