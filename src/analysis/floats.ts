/** Which awkward floats a value may hold, as far as constants and its origin prove it. */
import { ELEMENTS, isFloat, type Node, type Value } from '../ir/index.js';
import type { ByOperator } from '../ops/index.js';
import { analysis, sourcesOf } from './derive.js';
import { boundsOf } from './bounds.js';

// A set of these bits tells what may occur.
const NAN = 1;
const NEGATIVE_ZERO = 2;
const NEGATIVE = 4;
const SIGNED = NEGATIVE_ZERO | NEGATIVE;
const ANYTHING = NAN | SIGNED;

function kindsIn({ constant, dtype }: Value): number {
  if (!constant || !isFloat(dtype) || ELEMENTS[dtype].bits < 16) return ANYTHING;
  let kinds = 0;
  for (const x of constant.values() as Iterable<number>)
    kinds |= Number.isNaN(x) ? NAN : x < 0 ? NEGATIVE : Object.is(x, -0) ? NEGATIVE_ZERO : 0;
  return kinds;
}

const union = (kinds: number[]): number => kinds.reduce((a, b) => a | b, 0);
const nanIfNegative = (kinds: number): number => (kinds & (NAN | NEGATIVE) ? NAN : 0);
const mayRoundToZero = (kinds: number): number => (kinds & NEGATIVE ? kinds | NEGATIVE_ZERO : kinds);

type Derive = (operands: number[], node: Node) => number;

const positive: Derive = ([x]) => x & NAN;
const rounding: Derive = ([x]) => mayRoundToZero(x);
const total: Derive = ([x]) => nanIfNegative(x) | (x & NEGATIVE);
const product: Derive = (operands) => (union(operands) & SIGNED ? ANYTHING : NAN);
// Infinities of both signs give NaN, and only a sum of nothing but -0 is -0.
const sum: Derive = (operands, node) =>
  total([union(operands)], node) | operands.reduce((a, b) => a & b, NEGATIVE_ZERO);

const DERIVE: ByOperator<Derive> = {
  Abs: positive,
  Add: sum,
  Cast([x], { inputs: [input], outputs: [output] }) {
    const { kind, bits } = ELEMENTS[input!.dtype];
    if (kind === 'float') return bits < ELEMENTS[output.dtype].bits ? x : mayRoundToZero(x);
    return kind === 'string' || kind === 'undefined' ? ANYTHING : boundsOf(input!)[0] < 0 ? NEGATIVE : 0;
  },
  Ceil: rounding,
  Cos: () => NAN | NEGATIVE,
  Cosh: positive,
  Div: product,
  Exp: positive,
  Floor: ([x]) => x,
  Log: ([x]) => nanIfNegative(x) | NEGATIVE,
  Mul: (operands, node) => (node.inputs[0] === node.inputs[1] ? operands[0] & NAN : product(operands, node)),
  Neg: ([x]) => (x & NAN) | SIGNED,
  ReduceSum: total,
  Round: rounding,
  Sign: ([x]) => x & ~NEGATIVE_ZERO,
  Sqrt: ([x]) => nanIfNegative(x) | (x & NEGATIVE_ZERO),
  Sub: ([x]) => NAN | NEGATIVE | (x & NEGATIVE_ZERO),
  Sum: sum,
};

const kindsOf = analysis<number>(kindsIn, (node, of) => {
  const derive = DERIVE[node.op!];
  if (derive)
    return derive(
      node.inputs.map((input) => (input && isFloat(input.dtype) ? of(input) : 0)),
      node,
    );
  const sources = sourcesOf(node);
  return sources && union(sources.map(of));
});

/** Whether an element may be NaN. */
export function mayBeNaN(value: Value): boolean {
  return (kindsOf(value) & NAN) !== 0;
}

/** Whether an element may be -0. */
export function mayBeNegativeZero(value: Value): boolean {
  return (kindsOf(value) & NEGATIVE_ZERO) !== 0;
}

/** Whether an element may be less than zero. */
export function mayBeNegative(value: Value): boolean {
  return (kindsOf(value) & NEGATIVE) !== 0;
}
