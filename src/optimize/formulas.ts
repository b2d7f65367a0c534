/** Patterns that several formulas share. */
import { isFloat, type Value } from '../ir/index.js';
import { scalarOf } from '../analysis/values.js';
import { pattern as p } from '../rewrite/pattern/build.js';
import type { AllNames, Pattern, SureNames, Term } from '../rewrite/pattern/pattern.js';

/** A pattern that captures what a term does. */
export type Around<T> = Pattern<SureNames<T>, AllNames<T>>;

/** Two steps of float32. People write constants such as 1 / sqrt(2) to seven or eight digits. */
const NEAR = 2 ** -22;

/** A float constant with one element, near a number. */
export function near(number: number): Pattern {
  return p.constant.where(
    (value) => isFloat(value.dtype) && Math.abs((scalarOf(value as Value) ?? NaN) / number - 1) <= NEAR,
  );
}

/** A term times a number, or over its reciprocal. */
export function times<const T extends Term>(term: T, factor: number): Around<T> {
  return p.either(p.Mul(term, near(factor)), p.Div(term, near(1 / factor))) as Around<T>;
}

/** A quotient, or a product with a reciprocal. */
export function quotient<const A extends Term, const B extends Term>(top: A, bottom: B): Around<A | B> {
  const reciprocal = p.either(p.Reciprocal(bottom), p.Div(1, bottom));
  return p.either(p.Div(top, bottom), p.Mul(top, reciprocal)) as Around<A | B>;
}
