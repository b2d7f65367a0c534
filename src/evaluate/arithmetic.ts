/** Arithmetic and order on single elements, for each kind of element. */
import { ELEMENTS, isBigInt, type ElementType } from '../ir/index.js';
import { unsupported, type Item } from './storage.js';

/** One operation for each kind of element that has it. Integers need only be right in the bits of their type. */
export interface Operation {
  readonly float?: (a: number, b: number) => number;
  /** Integers of up to 32 bits. */
  readonly int?: (a: number, b: number) => number;
  readonly big?: (a: bigint, b: bigint) => bigint;
  readonly bool?: (a: number, b: number) => number;
  readonly string?: (a: string, b: string) => string;
}

/** The form of an operation that suits an element type. */
export function forType(operation: Operation, dtype: ElementType): (a: Item, b: Item) => Item {
  const { kind } = ELEMENTS[dtype];
  const f = operation[isBigInt(dtype) ? 'big' : ((kind === 'uint' ? 'int' : kind) as keyof Operation)];
  if (!f) throw unsupported(dtype);
  return f as (a: Item, b: Item) => Item;
}

/** A small whole number as an element of a numeric type. */
export function whole(value: number, dtype: ElementType): Item {
  return isBigInt(dtype) ? BigInt(value) : value;
}

/** Orders strings by code point, as NumPy does and as their UTF-8 bytes do. `<` orders by UTF-16 unit. */
export function compareStrings(a: string, b: string): number {
  let i = 0;
  while (i < a.length && a.charCodeAt(i) === b.charCodeAt(i)) i++;
  return (a.codePointAt(i) ?? -1) - (b.codePointAt(i) ?? -1);
}

/** The order of sorting: NaN is greatest and equals itself, and -0 equals 0. */
export function compare(a: Item, b: Item): number {
  if (typeof a === 'string' || typeof b === 'string') return compareStrings(a as string, b as string);
  return a < b ? -1 : a > b ? 1 : Number(a !== a) - Number(b !== b);
}

/** Addition. That of bools is "or". */
export const ADD: Operation = {
  float: (a, b) => a + b,
  int: (a, b) => (a + b) | 0,
  big: (a, b) => BigInt.asIntN(64, a + b),
  bool: (a, b) => a | b,
};

/** Multiplication. That of bools is "and". */
export const MULTIPLY: Operation = {
  float: (a, b) => a * b,
  int: Math.imul,
  big: (a, b) => BigInt.asIntN(64, a * b),
  bool: (a, b) => a & b,
};

/** The greater of two. NaN wins. */
export const MAX: Operation = {
  float: Math.max,
  int: Math.max,
  big: (a, b) => (a < b ? b : a),
  bool: Math.max,
  string: (a, b) => (compareStrings(a, b) < 0 ? b : a),
};

/** The lesser of two. NaN wins. */
export const MIN: Operation = {
  float: Math.min,
  int: Math.min,
  big: (a, b) => (a > b ? b : a),
  bool: Math.min,
  string: (a, b) => (compareStrings(a, b) > 0 ? b : a),
};

/** Rounds to the nearest whole number, and a half to the even one. */
export function roundEven(x: number): number {
  return Math.abs(x % 1) === 0.5 ? 2 * Math.round(x / 2) : Math.round(x);
}

/** The remainder that has the sign of the divisor. */
export function floorMod(a: number, b: number): number {
  const rest = a % b;
  if (rest === 0) return b < 0 ? -0 : 0;
  return rest < 0 === b < 0 ? rest : rest + b;
}

/** What a running result of some type becomes after each step. */
export type Settle = (x: number) => number;

const asItIs: Settle = (x) => x;
const overflowing: Settle = (x) => (Number.isFinite(Math.fround(x)) ? x : x * Infinity);

/** NumPy accumulates narrow floats in float32. This rounds as that does, for results that hang on each step. */
export const roundingOf = (dtype: ElementType): Settle => (dtype === 'float64' ? asItIs : Math.fround);

/** As `roundingOf`, but it only overflows as float32 does, and keeps the further digits. */
export const rangeOf = (dtype: ElementType): Settle => (dtype === 'float64' ? asItIs : overflowing);

/** Sums `term(i)` over a range by halves, so that rounding error grows with the logarithm of its length. */
export function sumOf(start: number, end: number, term: (i: number) => number, settle = asItIs): number {
  if (end - start > 64) {
    const middle = Math.floor((start + end) / 2);
    return settle(sumOf(start, middle, term, settle) + sumOf(middle, end, term, settle));
  }
  let sum = 0;
  for (let i = start; i < end; i++) sum = settle(sum + settle(term(i)));
  return sum;
}
