/** Reducing an array to one value for each lane. */
import { add, asInteger, compare, extreme, isStrayNaN, multiply } from './arithmetic.js';
import { broadcastLevels, gather, LENGTHS, positions, sizeAlong, sizeArgument, variesAt } from './axes.js';
import { call, context, EMPTY } from './context.js';
import { itemWhere, occupied, withElement } from './lists.js';
import { and, derivedFacts, factsOf, isScalar, pick, typeFor } from './scalars.js';
import {
  isConstant,
  Scalar,
  type Bool,
  type Dense,
  type Facts,
  type Fold,
  type Num,
  type Value,
} from './values.js';

export type NumberFold = Exclude<Fold, 'last'>;

export const NEUTRAL: Record<NumberFold, number> = {
  '+': 0,
  '*': 1,
  max: -Infinity,
  fmax: -Infinity,
  min: Infinity,
  fmin: Infinity,
};

export function foldStep(fold: NumberFold, acc: Num, term: Num): Num {
  if (acc === NEUTRAL[fold] && fold !== 'fmax' && fold !== 'fmin') return term;
  if (fold === '+') return add(acc, term);
  if (fold === '*') return multiply(acc, term);
  if (fold === 'max' || fold === 'min') return extreme(fold, acc, term);
  return extreme(fold === 'fmax' ? 'max' : 'min', acc, pick<Num>(isStrayNaN(term), NEUTRAL[fold], term));
}

const REDUCTIONS = { '+': 'sum', '*': 'prod', max: 'max', fmax: 'max', min: 'min', fmin: 'min' };

function foldedFacts(fold: NumberFold, terms: Num): Facts {
  const { range, whole } = factsOf(terms);
  if (fold !== '+' || !range) return derivedFacts([terms]);
  return derivedFacts(
    [terms],
    [Math.min(range[0], 0) * LENGTHS[1], Math.max(range[1], 0) * LENGTHS[1]],
    whole,
  );
}

/** Folds `terms`, a value on the axis of an array. */
export function foldAlong(list: Dense, fold: NumberFold, terms: Num): Num {
  const { depth, size } = list;
  if (size === 0 || terms === NEUTRAL[fold]) return NEUTRAL[fold];
  if (fold === '+' && factsOf(terms).range && !isScalar(terms)) return multiply(list.length, terms);
  const masked = pick<Num>(occupied(list), terms, NEUTRAL[fold]);
  const facts = foldedFacts(fold, masked);
  const natural = typeFor([masked], derivedFacts([masked]));
  // Counts are summed in float64, which is exact and which onnxruntime reduces rightly.
  const counts = !facts.native && (factsOf(masked).whole || !isScalar(masked));
  const dtype = counts
    ? 'float64'
    : /int/.test(natural) && fold !== '+' && fold !== '*'
      ? context().float
      : natural;
  let array = broadcastLevels(masked, depth + 1, new Map([[depth, size]]), dtype);
  const dim = String(array.shape.at(-1));
  if (fold !== '+' && fold !== '*' && isScalar(size) && (dim === EMPTY || !context().dims.has(dim))) {
    // On concrete arrays the maximum of an empty axis is an error, so the neutral element is appended.
    const shape = array.shape.map((_, axis) => sizeArgument(sizeAlong(array, axis)));
    array = call('concat', [array, call('full', shape.with(-1, 1), NEUTRAL[fold], dtype)], -1);
  }
  return new Scalar(call(REDUCTIONS[fold], array, -1), depth, facts);
}

/** Whether a test on the axis of an array holds for any item. */
export function anyAlong(list: Dense, test: Bool): Bool {
  if (!isScalar(test) || test.depth <= list.depth) return and(test, compare('>', list.length, 0));
  const mask = broadcastLevels(and(occupied(list), test), list.depth + 1, new Map([[list.depth, list.size]]));
  return new Scalar(call('any', mask, -1), list.depth);
}

/** The first or last position at which a test on the axis holds. If none, the size or -1. */
export function positionAlong(list: Dense, test: Bool, which: 'first' | 'last'): Num {
  const none = which === 'first' ? list.size : -1;
  const [fold, j] = [
    which === 'first' ? ('min' as const) : ('max' as const),
    positions(list.size, list.depth),
  ];
  const found = foldAlong(list, fold, pick(test, j, none));
  const exact = isScalar(found) ? new Scalar(found.array, found.depth, { exact: true, sized: true }) : found;
  return asInteger(extreme(fold, exact, none), [which === 'first' ? 0 : -1, LENGTHS[1]]);
}

/** Of `terms`, a value on the axis of an array, the last at which `when` holds. If none, anything. */
export function lastAlong(list: Dense, when: Bool, terms: Value, found: Bool): Value {
  const items = withElement(list, terms);
  const isInvariant = isConstant(terms) || (isScalar(terms) && !variesAt(terms, list.depth));
  return isInvariant ? gather(items, 0) : itemWhere(items, found, positionAlong(list, when, 'last'));
}
