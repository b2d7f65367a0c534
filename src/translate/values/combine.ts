/** Combining values of one structure, scalar by scalar: choosing between them, and making an array of them. */
import { TranslationError } from '../error.js';
import { extreme } from './arithmetic.js';
import { blankLike, depthOf, joinAlong, lift, nest, resize } from './axes.js';
import { errorHere, unexpected } from './context.js';
import { isScalar, or, pick, same } from './scalars.js';
import {
  Accumulator,
  Dense,
  describe,
  Fields,
  isList,
  isNullish,
  isPrimitive,
  isWholeArray,
  Maybe,
  Mixed,
  NEVER,
  Tuple,
  typeOf,
  type Bool,
  type List,
  type Num,
  type Primitive,
  type Value,
} from './values.js';

/** Arrays up to this length are handled item by item. */
export const SHORT = 16;

/** The error for values that no array can hold together. */
export function mismatch(a: Value, b: Value): TranslationError {
  if (a instanceof Accumulator) a.demand();
  if (b instanceof Accumulator) b.demand();
  const known = [a, b].find((value) => value instanceof Mixed);
  const error = known
    ? known.error
    : errorHere(
        `a value is ${describe(a)} in one case and ${describe(b)} in another, but an ONNX value has one type.`,
        'Give every branch, iteration and item the same type: for example, write NaN or -1 for "no number".',
      );
  error.isTypeMismatch = true;
  return error;
}

export const isMismatch = (error: unknown): error is TranslationError =>
  error instanceof TranslationError && error.isTypeMismatch === true;

export const lengthOfList = (list: List): Num => (list instanceof Tuple ? list.items.length : list.length);

export function asMaybe(value: Value): Maybe {
  if (value instanceof Maybe) return value;
  return isNullish(value) ? new Maybe(true, value === null, NEVER) : new Maybe(false, false, value);
}

/** A value that is undefined, or null, where `missing` holds. */
export function orMissing(missing: Bool, value: Value, isNull: Bool = false): Value {
  if (missing === false) return value;
  if (missing === true && !isScalar(isNull)) return isNull ? null : undefined;
  const inner = asMaybe(value);
  if (inner.missing === false) return new Maybe(missing, isNull, value);
  return orMissing(or(missing, inner.missing), inner.value, pick(missing, isNull, inner.isNull));
}

/** A whole array of `nx` as a JS array. */
export const unpack = (value: Value): Value =>
  isWholeArray(value) ? nest(value.array, 0, 0, value.facts) : value;

type Combine = (leaves: Primitive[]) => Primitive;

function combineMaybes(values: readonly Value[], depth: number, combine: Combine): Value {
  const parts = values.map(asMaybe);
  const flags = (leaves: Bool[]): Bool =>
    leaves.every((leaf) => leaf === false) ? false : (combine(leaves) as Bool);
  const absent = parts.filter((part) => part.missing !== false);
  const isNull = absent.every((part) => part.isNull === true) || flags(parts.map((part) => part.isNull));
  const inner = parts.map((part) => part.value);
  return orMissing(flags(parts.map((part) => part.missing)), combineLeaves(inner, depth, combine), isNull);
}

function combineLists(values: readonly (List | typeof NEVER)[], depth: number, combine: Combine): Value {
  const lists = values.filter(isList);
  const [first] = lists;
  const odd = lists.find((list) => list.typed !== first.typed);
  if (odd) throw mismatch(first, odd);
  const count = first instanceof Tuple ? first.items.length : Infinity;
  if (count <= SHORT && lists.every((list) => list instanceof Tuple && list.items.length === count)) {
    const column = (i: number): Value[] =>
      values.map((list) => (list instanceof Tuple ? list.items[i] : NEVER));
    const items = (first as Tuple).items.map((_, i) => combineLeaves(column(i), depth, combine));
    return new Tuple(
      items,
      first.typed,
      lists.every((list) => (list as Tuple).literal),
    );
  }
  const dense = values.map((list) => (list === NEVER ? list : lift(toDense(list), depth)));
  const present = dense.filter((list) => list !== NEVER);
  const size = present.map((list) => list.size).reduce((a, b) => (same(a, b) ? a : extreme('max', a, b)));
  const lengths = dense.map((list) => (list === NEVER ? 0 : list.length));
  const even = present.every((list) => same(list.length, size));
  const elements = dense.map((list) => {
    if (list === NEVER || list.size === 0) return NEVER;
    return (same(list.size, size) ? list : resize(list, size, 'pad')).element;
  });
  const length = even ? size : (combine(lengths) as Num);
  return new Dense(depth, size, length, combineLeaves(elements, depth + 1, combine), first.typed);
}

/** Combines values that hold no `Ref`, and depend on at most `depth` lane levels. */
export function combineLeaves(values: readonly Value[], depth: number, combine: Combine): Value {
  const present = values.filter((value) => value !== NEVER);
  if (present.length === 0) return NEVER;
  const [first] = present;
  if (present.every((value) => value === first) && !isList(first) && !(first instanceof Fields)) {
    if (!(first instanceof Maybe || first instanceof Mixed || isScalar(first))) return first;
  }
  if (present.some((value) => isNullish(value) || value instanceof Maybe))
    return combineMaybes(values, depth, combine);
  if (present.some(isList)) values = values.map(unpack);
  const kind = (value: Value): unknown =>
    isPrimitive(value) ? typeOf(value) : isList(value) ? Tuple : value instanceof Fields ? Fields : value;
  const sample = values.find((value) => value !== NEVER);
  const odd = values.findIndex((value) => value !== NEVER && kind(value) !== kind(sample));
  if (odd >= 0) throw mismatch(sample, values[odd]);
  if (isPrimitive(sample))
    return combine(values.map((value) => (value === NEVER ? blankLike(sample) : (value as Primitive))));
  if (isList(sample)) return combineLists(values as List[], depth, combine);
  if (!(sample instanceof Fields)) return unexpected(sample, 'a value');
  const records = present as Fields[];
  const keys = new Set(records.flatMap((record) => [...record.entries.keys()]));
  const column = (key: string): Value[] =>
    values.map((value) => (value instanceof Fields ? value.entries.get(key) : NEVER));
  const partial = records.some((record) => record.partial || record.entries.size < keys.size);
  return new Fields(
    new Map(Array.from(keys, (key) => [key, combineLeaves(column(key), depth, combine)])),
    partial,
  );
}

/** An array along an axis. It must hold no `Ref`. */
export function toDense(list: List): Dense {
  if (list instanceof Dense) return list;
  const items = list.items.map(unpack);
  const depth = depthOf(new Tuple(items));
  const ones = items.map(() => 1);
  const element = combineLeaves(items, depth + 1, (leaves) =>
    leaves.every((leaf) => same(leaf, leaves[0])) ? leaves[0] : joinAlong(leaves, ones, depth),
  );
  return new Dense(depth, items.length, items.length, element, list.typed);
}

/** `test ? yes : no`, for values that hold no `Ref`. */
export function select(test: Bool, yes: Value, no: Value): Value {
  if (!isScalar(test)) return test ? yes : no;
  if (no === NEVER || yes === no) return yes;
  if (yes === NEVER) return no;
  const depth = Math.max(test.depth, depthOf(yes), depthOf(no));
  // Beside a missing value, the other side needs no choosing.
  if (isNullish(yes) !== isNullish(no)) {
    const [p, q] = [asMaybe(yes), asMaybe(no)];
    const isNull =
      q.missing === false ? p.isNull : p.missing === false ? q.isNull : pick(test, p.isNull, q.isNull);
    return orMissing(pick(test, p.missing, q.missing), isNullish(yes) ? q.value : p.value, isNull);
  }
  try {
    return combineLeaves([yes, no], depth, ([a, b]) => pick(test, a, b));
  } catch (error) {
    if (!isMismatch(error)) throw error;
    return new Mixed(test, yes, no, error);
  }
}
