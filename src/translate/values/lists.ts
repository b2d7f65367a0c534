/** Reading, slicing and joining arrays. The values here hold no `Ref`, but for the items of a `Tuple`. */
import { add, asInteger, compare, extreme, hasNoFraction, multiply, subtract } from './arithmetic.js';
import {
  axisAt,
  broadcastLevels,
  depthOf,
  gather,
  joinAlong,
  LENGTH_FACTS,
  LENGTHS,
  lift,
  positions,
  remap,
  resize,
  sizeAlong,
  sizeArgument,
  variesAt,
} from './axes.js';
import { call, unexpected } from './context.js';
import { extent } from './live-lanes.js';
import { affineOf, and, arrayAt, factsAfterMove, factsOf, isScalar, not, pick, same } from './scalars.js';
import { Dense, isList, NEVER, Scalar, Tuple, type Bool, type List, type Num, type Value } from './values.js';
import {
  combineLeaves,
  isMismatch,
  lengthOfList,
  orMissing,
  select,
  SHORT,
  toDense,
  unpack,
} from './combine.js';

/** Whether an index is sure to be in range. */
export function within(index: Num, length: Num): boolean {
  const { whole, range, below } = factsOf(index);
  if (!whole || range![0] < 0) return false;
  if (range![1] < factsOf(length).range![0]) return true;
  if (!below || !isScalar(length)) return false;
  const limit = affineOf(length);
  return below.root === limit.root && below.scale === limit.scale && below.offset <= limit.offset;
}

export const isIndex = (index: Num): Bool => and(compare('>=', index, 0), hasNoFraction(index));

/** An index that is safe in every lane: the given one where it is `valid`, and else `otherwise`. */
export const safeIndex = (valid: Bool, index: Num, otherwise: Num = 0): Num =>
  asInteger(pick(valid, index, otherwise), LENGTHS);

/** The item at an index that is in range where `valid` holds. Elsewhere it is anything. */
export function itemWhere(list: Dense, valid: Bool, index: Num): Value {
  if (list.size === 0 || valid === false) return NEVER;
  // An empty axis has nothing to read, even for lanes that do not care.
  const padded = isScalar(list.size) ? resize(list, add(list.size, 1), 'pad') : list;
  return gather(padded, safeIndex(valid, index));
}

/** `list[index]`, which is undefined out of range. */
export function itemOf(list: List, index: Num): Value {
  if (list instanceof Tuple && !isScalar(index)) return list.items[index];
  let dense: Dense;
  try {
    dense = toDense(list);
  } catch (error) {
    if (!isMismatch(error) || !(list instanceof Tuple)) throw error;
    return list.items.reduceRight<Value>(
      (later, item, i) => select(compare('===', index, i), item, later),
      undefined,
    );
  }
  if (within(index, dense.length)) return gather(dense, index);
  const valid = and(isIndex(index), compare('<', index, dense.length));
  return orMissing(not(valid), itemWhere(dense, valid, index));
}

/** An array of `count` items, of which `item` gives the one at a position. */
export function tabulate(
  count: Num,
  depth: number,
  item: (position: Scalar, length: Num) => Value,
  typed?: string,
): Dense {
  const { length, size } = extent(count);
  const level = Math.max(depth, depthOf(length));
  return new Dense(level, size, length, size === 0 ? NEVER : item(positions(size, level), length), typed);
}

/** Where an array's axis holds items and not padding. */
export const occupied = (list: Dense): Bool =>
  same(list.length, list.size) || compare('<', positions(list.size, list.depth), list.length);

/** An array without padding, if all lanes have the same length. */
export function trimmed(list: Dense): Dense {
  return same(list.length, list.size) || depthOf(list.length) > 0
    ? list
    : resize(list, list.length, { start: 0 });
}

/** The `count` items from `start`. In every lane they must lie within the array, unless there are none. */
export function spanOf(list: List, start: Num, count: Num): List {
  if (list instanceof Tuple && !isScalar(start) && !isScalar(count))
    return new Tuple(list.items.slice(start, start + Math.max(count, 0)), list.typed);
  const dense = toDense(list);
  if (start === 0 && same(count, dense.length)) return dense;
  const depth = Math.max(dense.depth, depthOf(start), depthOf(count));
  if (depthOf(start) + depthOf(count) === 0) return resize(dense, extent(count).size, { start });
  if (start === 0) return withLength(lift(dense, depth), extreme('max', count, 0));
  return tabulate(
    count,
    depth,
    (j, length) => gather(dense, safeIndex(compare('<', j, length), add(start, j))),
    list.typed,
  );
}

export const withLength = (list: Dense, length: Num): Dense =>
  new Dense(list.depth, list.size, length, list.element, list.typed);

export const withElement = (list: Dense, element: Value): Dense =>
  new Dense(list.depth, list.size, list.length, element, list.typed);

/** The items in the order that `order` gives for each position. */
export const reordered = (list: Dense, order: Num): Dense => withElement(list, gather(list, order));

export function reversed(list: List): List {
  if (list instanceof Tuple) return new Tuple(list.items.toReversed(), list.typed);
  const back = subtract(subtract(list.length, 1), positions(list.size, list.depth));
  return list.size === 0 ? list : reordered(list, safeIndex(occupied(list), back));
}

const sumOfSizes = (a: Num, b: Num): Num => asInteger(add(a, b), LENGTHS);

/** `a` followed by `b`, as an array of the class of `a`. */
export function joined(a: List, b: List): List {
  if (a instanceof Tuple && b instanceof Tuple) return new Tuple(a.items.concat(b.items), a.typed);
  if (lengthOfList(b) === 0) return a;
  if (lengthOfList(a) === 0) return retyped(b, a.typed);
  const depth = Math.max(depthOf(a), depthOf(b));
  // A short fixed size is worth keeping: a loop can then collect the array from each iteration.
  const [p, q] = [a, b]
    .map(toDense)
    .map((list) => lift(!isScalar(list.size) && list.size <= SHORT ? list : trimmed(list), depth));
  const size = sumOfSizes(p.size, q.size);
  const element = combineLeaves([p.element, q.element], depth + 1, (leaves) =>
    joinAlong(leaves, [p.size, q.size], depth),
  );
  const even = same(p.length, p.size) && same(q.length, q.size);
  const both = new Dense(depth, size, even ? size : sumOfSizes(p.length, q.length), element, a.typed);
  if (same(p.length, p.size)) return both;
  const j = positions(size, depth);
  const skipped = add(j, pick<Num>(compare('<', j, p.length), 0, subtract(p.size, p.length)));
  return reordered(both, safeIndex(occupied(both), skipped));
}

/** The same items in an array of another class, which can hold them. */
export function retyped(list: List, typed: string | undefined): List {
  return list instanceof Tuple
    ? new Tuple(list.items, typed)
    : new Dense(list.depth, list.size, list.length, list.element, typed);
}

/** The items for which `keep`, a value on the array's axis, holds. */
export function compacted(list: Dense, keep: Bool): Dense {
  const { depth, size, typed } = list;
  const kept = and(occupied(list), keep);
  if (keep === true) return list;
  if (!isScalar(kept)) return new Dense(depth, 0, 0, NEVER, typed);
  const mask = broadcastLevels(kept, depth + 1, new Map([[depth, size]]));
  if (mask.ndim === 1) {
    const count = sizeAlong(call('compress', mask, positions(size, depth).array), 0);
    const element = remap(list.element, depth, 0, (leaf) => {
      if (!variesAt(leaf, depth)) return leaf;
      return new Scalar(
        call('compress', mask, leaf.array, axisAt(leaf, depth)),
        leaf.depth,
        factsAfterMove(leaf.facts),
      );
    });
    return new Dense(depth, count, count, element, typed);
  }
  // Lanes keep different numbers of items. A stable sort moves those to the front.
  const order = call('argsort', call('astype', call('logicalNot', mask), 'float32'), -1);
  const count = call('astype', call('sum', call('astype', mask, 'float64'), -1), 'int64');
  return withLength(
    reordered(list, new Scalar(order, depth + 1, LENGTH_FACTS)),
    new Scalar(count, depth, LENGTH_FACTS),
  );
}

export function flattened(list: Dense): Dense {
  const { depth, element } = list;
  if (element === NEVER) return list;
  if (!isList(element)) return unexpected(element, 'an array');
  if (element instanceof Tuple && element.items.length === 1)
    return withElement(list, unpack(element.items[0]));
  const inner = lift(toDense(element), depth + 1);
  if (inner.size === 0) return new Dense(depth, 0, 0, NEVER);
  if (inner.size === 1) return compacted(withElement(list, gather(inner, 0)), compare('>', inner.length, 0));
  const sizes = new Map([
    [depth, list.size],
    [depth + 1, inner.size],
  ]);
  const product = multiply(list.size, inner.size);
  const size = isScalar(product) ? new Scalar(arrayAt(product, 0, 'int64'), 0, LENGTH_FACTS) : product;
  const merge = (leaf: Scalar): Scalar => {
    const reach = Math.max(leaf.depth, depth + 2);
    const array = broadcastLevels(leaf, reach, sizes);
    const own = array.shape.map((_, axis) => sizeAlong(array, axis));
    const shape = own.toSpliced(depth - reach + array.ndim, 2, size).map(sizeArgument);
    return new Scalar(call('reshape', array, shape), reach - 1, factsAfterMove(leaf.facts));
  };
  // An item's own arrays must lie below both axes before these become one.
  const items = combineLeaves([inner.element], depth + 2, ([leaf]) => leaf);
  const keep = and(occupied(list), occupied(inner));
  const all = new Dense(depth, size, size, remap(items, depth, -1, merge));
  return compacted(all, isScalar(keep) ? merge(keep) : keep);
}
