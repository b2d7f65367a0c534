/** Arithmetic and comparison of numbers, with the meaning that JS gives them. */
import { absolute, atCorners, negated, remainders, type Interval } from '../../analysis/interval.js';
import type { DType } from '../../api/array/dtypes.js';
import { concedes } from '../../trace/composite.js';
import { context } from './context.js';
import {
  affineOf,
  and,
  convert,
  derivedFacts,
  factsOf,
  isScalar,
  lanewise,
  not,
  pick,
  typeFor,
  unionFacts,
} from './scalars.js';
import type { Bool, Facts, Num, Scalar } from './values.js';

/** The facts of `f(a, b)`, for a function whose extremes lie at the corners and that keeps whole numbers whole. */
function combined(a: Num, b: Num, f: (x: number, y: number) => number): Facts {
  const [p, q] = [factsOf(a), factsOf(b)];
  const range = p.range && q.range && atCorners(p.range, q.range, f);
  return derivedFacts([a, b], range, p.whole && q.whole);
}

/**
 * `f(a, b)` by the function of `nx` that has this name. float32 rounds the operands and the result, which may take it
 * just outside the range that JS has. Rounding keeps the order, so the corners, rounded alike, bound it.
 */
function rounded(name: string, a: Num, b: Num, f: (x: number, y: number) => number, facts: Facts): Scalar {
  const dtype = typeFor([a, b], facts);
  if (dtype !== 'float32' || !facts.range) return lanewise(name, [a, b], dtype, facts);
  const { fround } = Math;
  // A whole number is exact, as a count is, and stays so beside a constant that float32 lacks: 100 * 0.15 is 15.
  const [x, other] = isScalar(a) ? [a, b] : [b, a];
  if (factsOf(x).whole && !isScalar(other) && fround(other) !== other)
    return lanewise(name, [a, b], 'float64', facts);
  const { range } = combined(a, b, (x, y) => fround(f(fround(x), fround(y))));
  return lanewise(name, [a, b], dtype, range ? { ...facts, range } : derivedFacts([a, b]));
}

const compute = (name: string, operands: Num[], facts: Facts): Scalar =>
  lanewise(name, operands, typeFor(operands, facts), facts);

/** The dtype for a result that has fractions. */
export function fractionType(operands: readonly Num[]): DType {
  const dtype = typeFor(operands, derivedFacts(operands));
  return /int/.test(dtype) ? context().float : dtype;
}

/** Notes that a whole result is `scale * x + offset`, which is how indices are told apart and proved in range. */
function linear(facts: Facts, x: Num, scale: Num, offset: Num): Facts {
  if (!facts.whole || !isScalar(x) || isScalar(scale) || isScalar(offset)) return facts;
  const [from, { below }] = [affineOf(x), x.facts];
  return {
    ...facts,
    affine: { ...from, scale: from.scale * scale, offset: from.offset * scale + offset },
    below: below && scale === 1 ? { ...below, offset: below.offset + offset } : undefined,
  };
}

export function add(a: Num, b: Num): Num {
  if (!isScalar(a) && !isScalar(b)) return a + b;
  const sum = (p: number, q: number): number => p + q;
  const facts = combined(a, b, sum);
  const [x, other] = isScalar(a) ? [a, b] : [b, a];
  return other === 0 && facts.whole ? x : rounded('add', a, b, sum, linear(facts, x, 1, other));
}

export function subtract(a: Num, b: Num): Num {
  if (!isScalar(a) && !isScalar(b)) return a - b;
  if (Object.is(b, 0)) return a;
  const difference = (p: number, q: number): number => p - q;
  const facts = combined(a, b, difference);
  return rounded('subtract', a, b, difference, isScalar(b) ? facts : linear(facts, a, 1, -b));
}

export function multiply(a: Num, b: Num): Num {
  if (!isScalar(a) && !isScalar(b)) return a * b;
  const [x, other] = isScalar(a) ? [a, b] : [b, a];
  const product = (p: number, q: number): number => p * q;
  const facts = combined(a, b, product);
  return other === 1 ? x : rounded('multiply', a, b, product, linear(facts, x, other, 0));
}

export function divide(a: Num, b: Num): Num {
  if (!isScalar(a) && !isScalar(b)) return a / b;
  const divisor = factsOf(b).range;
  const range = divisor && divisor[0] * divisor[1] > 0 ? combined(a, b, (x, y) => x / y).range : undefined;
  const dtype = fractionType([a, b]);
  // In float32 the quotient could round to just outside the range.
  return lanewise('divide', [a, b], dtype, derivedFacts([a, b], dtype === 'float64' ? range : undefined));
}

export function remainder(a: Num, b: Num): Num {
  if (!isScalar(a) && !isScalar(b)) return a % b;
  const [p, q] = [factsOf(a), factsOf(b)];
  if (!p.whole || !q.whole || q.range![0] <= 0) return compute('fmod', [a, b], derivedFacts([a, b]));
  const facts = derivedFacts([a, b], remainders(p.range!, q.range!), true);
  return lanewise('fmod', [a, b], typeFor([a, b], unionFacts([a, b])), facts);
}

export function negate(a: Num): Num {
  if (!isScalar(a)) return -a;
  const { range, whole } = a.facts;
  return compute('negative', [a], derivedFacts([a], range && negated(range), whole));
}

export function abs(a: Num): Num {
  if (!isScalar(a)) return Math.abs(a);
  const { range, whole } = a.facts;
  return compute('abs', [a], derivedFacts([a], range && absolute(range), whole));
}

export function power(a: Num, b: Num): Num {
  if (!isScalar(a) && !isScalar(b)) return a ** b;
  const integers = derivedFacts([a, b]).native && typeof b === 'number' && Number.isInteger(b) && b >= 0;
  const dtype = integers ? typeFor([a, b], derivedFacts([a, b])) : fractionType([a, b]);
  const result = lanewise('pow', [a, b], dtype);
  // C gives 1 for 1 ** NaN and for (-1) ** Infinity, where JS gives NaN.
  if (factsOf(b).range || (!isScalar(a) && Math.abs(a) !== 1)) return result;
  return pick<Num>(and(compare('===', abs(a), 1), not(isFinite(b))), NaN, result);
}

export function extreme(which: 'max' | 'min', a: Num, b: Num): Num {
  if (!isScalar(a) && !isScalar(b)) return Math[which](a, b);
  const [first, second] = which === 'max' ? [a, b] : [b, a];
  const neutral = which === 'max' ? -Infinity : Infinity;
  if (b === neutral || compareRanges('>=', first, second)) return a;
  if (a === neutral || compareRanges('>=', second, first)) return b;
  let facts = combined(a, b, Math[which]);
  if (which === 'min') {
    const bounded = [a, b].some((x) => isScalar(x) && x.facts.sized);
    facts = { ...facts, sized: facts.sized || bounded, below: factsOf(a).below ?? factsOf(b).below };
  }
  return lanewise(`${which}imum`, [a, b], typeFor([a, b], unionFacts([a, b])), facts);
}

/** `Math.floor`, `Math.ceil` or `Math.trunc`. */
export function toWhole(rounding: 'floor' | 'ceil' | 'trunc', a: Num): Num {
  if (!isScalar(a)) return Math[rounding](a);
  const { range, whole } = a.facts;
  if (whole) return a;
  return lanewise(
    rounding,
    [a],
    undefined,
    derivedFacts([a], range && [Math.floor(range[0]), Math.ceil(range[1])], true),
  );
}

export type Comparison = '<' | '<=' | '>' | '>=' | '===';

const COMPARISONS = { '<': 'less', '<=': 'lessEqual', '>': 'greater', '>=': 'greaterEqual', '===': 'equal' };

export function compareConstants<T>(op: Comparison, a: T, b: T): boolean {
  return op === '<' ? a < b : op === '<=' ? a <= b : op === '>' ? a > b : op === '>=' ? a >= b : a === b;
}

function compareRanges(op: Comparison, a: Num, b: Num): boolean | undefined {
  const [p, q] = [a, b].map((x) => (isScalar(x) && !x.facts.whole ? undefined : factsOf(x).range));
  if (!p || !q) return undefined;
  if (op === '===') return p[1] < q[0] || q[1] < p[0] ? false : undefined;
  const [low, high] = [compareConstants(op, p[0], q[1]), compareConstants(op, p[1], q[0])];
  return low === high ? low : undefined;
}

export function compare(op: Comparison, a: Num, b: Num): Bool {
  if (!isScalar(a) && !isScalar(b)) return compareConstants(op, a, b);
  if (op === '>' && b === 0 && factsOf(a).flag) return factsOf(a).flag!;
  return compareRanges(op, a, b) ?? lanewise(COMPARISONS[op], [a, b], typeFor([a, b], unionFacts([a, b])));
}

export const isNotANumber = (a: Num): Bool =>
  isScalar(a) ? !a.facts.range && lanewise('isnan', [a]) : Number.isNaN(a);

/** For a NaN that the function does not test for itself. A target that assumes finite floats does not look. */
export const isStrayNaN = (a: Num): Bool => (isScalar(a) && concedes('corners') ? false : isNotANumber(a));

export const isFinite = (a: Num): Bool =>
  isScalar(a) ? a.facts.range !== undefined || lanewise('isfinite', [a]) : Number.isFinite(a);

/** Whether a number has no fraction. The infinities have none. */
export const hasNoFraction = (a: Num): Bool => factsOf(a).whole || compare('===', toWhole('floor', a), a);

/** A number as int64. In every lane it must be whole, and within `range`. */
export function asInteger(a: Num, range: Interval): Num {
  if (!isScalar(a)) return a;
  if (a.facts.whole) {
    const known = a.facts.range!;
    const narrow: Interval = [Math.max(known[0], range[0]), Math.min(known[1], range[1])];
    return convert(a, 'int64', { ...a.facts, affine: affineOf(a), range: narrow });
  }
  return convert(a, 'int64', { range, whole: true, sized: a.facts.sized });
}

/** A number in float64, in which arithmetic on counts is exact. */
export const widen = (a: Num): Num =>
  isScalar(a) && !a.facts.whole ? convert(a, 'float64', { ...a.facts, native: false, exact: true }) : a;
