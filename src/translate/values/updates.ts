/** Arrays with items replaced. A plain array grows to hold an index past its end; a typed array ignores it. */
import { add, compare, extreme, subtract } from './arithmetic.js';
import {
  broadcastLevels,
  depthOf,
  flattenLanes,
  lift,
  positions,
  resize,
  sharedSizes,
  sizeAlong,
  sizeArgument,
} from './axes.js';
import { toNumber } from './coerce.js';
import { foldAlong } from './folds.js';
import { isIndex, itemOf, joined, occupied, retyped, safeIndex, withElement, within } from './lists.js';
import { call } from './context.js';
import { extent } from './live-lanes.js';
import {
  and,
  arrayAt,
  derivedFacts,
  factsOf,
  isScalar,
  pick,
  same,
  typeFor,
  unionFacts,
  withFacts,
} from './scalars.js';
import { stored } from './typed.js';
import {
  Dense,
  Mixed,
  Scalar,
  Tuple,
  type Bool,
  type List,
  type Num,
  type Primitive,
  type Value,
} from './values.js';
import { combineLeaves, lengthOfList, select, toDense, unpack } from './combine.js';

/** An array that is at least `least` long. The new items are undefined. */
function grown(list: Dense, least: Num): Dense {
  const { length, size } = extent(subtract(least, list.length));
  const depth = Math.max(list.depth, depthOf(length));
  return lift(toDense(joined(list, new Dense(depth, size, length, undefined))), depth);
}

/** `list[index] = value`. With `inside`, the index is known to be in range wherever it matters. */
export function withItem(list: List, index: Num, value: Value, inside = false): List {
  const depth = Math.max(depthOf(list), depthOf(index), depthOf(value));
  if (!list.typed && !inside && same(index, lengthOfList(list))) return joined(list, new Tuple([value]));
  let dense = lift(toDense(list), depth);
  if (!list.typed && !inside && !within(index, dense.length))
    dense = grown(dense, pick<Num>(isIndex(index), add(index, 1), 0));
  if (dense.size === 0) return dense;
  const element = select(compare('===', positions(dense.size, depth), index), unpack(value), dense.element);
  if (element instanceof Mixed) throw element.error;
  return withElement(dense, element);
}

/** The writes of a loop. Each value lies on the axis of `iterations`. */
interface Writes {
  readonly iterations: Dense;
  readonly index: Num;
  readonly value: Value;
}

/** Scatters into an array that has one spare place at its end, which takes the writes that are not `valid`. */
function scattered(
  list: Dense,
  { iterations, index, value }: Writes,
  valid: Bool,
  mode: 'set' | 'add',
): Value {
  const level = list.depth;
  const spare = valid === true ? list : resize(list, add(list.size, 1), 'pad');
  const at = safeIndex(valid, index, list.size);
  const write = ([old, given]: Primitive[]): Scalar => {
    const facts = mode === 'set' ? unionFacts([old, given]) : { ...derivedFacts([old, given]), sized: false };
    const counts = mode === 'add' && factsOf(old).whole && factsOf(given).whole;
    const dtype = counts ? 'float64' : typeFor([old, given], facts);
    const depth = Math.max(level + 1, depthOf(old), depthOf(given));
    const shared = sharedSizes([old, given, at], depth, level);
    const base = broadcastLevels(old, depth, new Map(shared).set(level, spare.size), dtype);
    const along = new Map(shared).set(level, iterations.size);
    const where = broadcastLevels(at, depth, along, 'int64');
    const values = broadcastLevels(given, depth, along, dtype);
    if (mode === 'set')
      return new Scalar(call('putAlongAxis', base, where, values, level - depth), depth, facts);
    const { flat, start } = flattenLanes(base, base.ndim - 1, level);
    const places = start === 0 ? where : call('ravel', call('add', where, arrayAt(start, depth)));
    const shape = base.shape.map((_, axis) => sizeArgument(sizeAlong(base, axis)));
    const sums = call('scatterAdd', flat, places, call('ravel', values));
    return new Scalar(start === 0 ? sums : call('reshape', sums, shape), depth, facts);
  };
  const sides = mode === 'add' ? [toNumber(spare.element), toNumber(value)] : [spare.element, value];
  const element = mode === 'add' ? write(sides as Num[]) : combineLeaves(sides, level + 1, write);
  const written = withElement(spare, mode === 'add' ? stored(element, list.typed) : element);
  return (valid === true ? written : resize(written, list.size, { start: 0 })).element;
}

/** An array after many writes, in order. `entries` holds `[index, value]` pairs. */
export function withItems(list: List, entries: Dense, mode: 'set' | 'add'): List {
  if (entries.size === 0) return list;
  const depth = Math.max(depthOf(list), entries.depth);
  const iterations = lift(entries, depth);
  const [key, value] = [0, 1].map((i) => itemOf(iterations.element as List, i));
  const index = toNumber(key);
  let dense = lift(toDense(list), depth);
  const isCounter =
    isScalar(index) && index.depth === depth + 1 && same(index.facts.positions, iterations.size);
  if (mode === 'set' && isCounter) {
    // The usual case: iteration i writes item i, and the iterations cover the array.
    const covers = same(dense.length, iterations.length) || (dense.length === 0 && !list.typed);
    if (covers) return retyped(withElement(iterations, unpack(value)), list.typed);
  }
  let valid = occupied(iterations);
  if (!within(index, dense.length)) {
    valid = and(valid, isIndex(index));
    if (list.typed) valid = and(valid, compare('<', index, dense.length));
    else {
      const last = foldAlong(iterations, 'max', pick<Num>(valid, index, -1));
      const least = extreme('max', add(last, 1), 0);
      dense = grown(dense, isScalar(least) ? withFacts(least, { sized: factsOf(index).sized }) : least);
    }
  }
  if (dense.size === 0) return dense;
  return withElement(dense, scattered(dense, { iterations, index, value: unpack(value) }, valid, mode));
}
