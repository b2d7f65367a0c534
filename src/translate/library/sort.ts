/** Stable sorting, by any comparator. */
import { choose } from '../flow/branch.js';
import { compare } from '../values/arithmetic.js';
import { broadcastLevels, LENGTH_FACTS, lift } from '../values/axes.js';
import { toNumber } from '../values/coerce.js';
import { contents, freeze } from '../values/heap.js';
import { occupied, reordered } from '../values/lists.js';
import { call, context, refuse } from '../values/context.js';
import { and, isScalar, not, or, pick } from '../values/scalars.js';
import {
  Callable,
  isConstant,
  Scalar,
  Tuple,
  type Constant,
  type List,
  type Num,
  type Ref,
  type Value,
} from '../values/values.js';
import { toDense } from '../values/combine.js';
import { NotConstant } from '../program/builder.js';
import { CALLBACK_METHODS, collectItems, push } from './callbacks.js';
import { asCallable, defined, isUndefined } from './iterate.js';
import { binary } from './operators.js';

/** JS's own sort, if every comparison gives a constant. */
function onConstants(list: Tuple, comparator: Callable | undefined): List | undefined {
  if (!comparator) {
    if (!list.items.every(isConstant)) return undefined;
    return new Tuple(
      list.typed
        ? [...Float64Array.from(list.items as number[]).sort()]
        : (list.items as Constant[]).toSorted(),
      list.typed,
    );
  }
  const order = (a: Value, b: Value): number => {
    const result = toNumber(comparator.call([a, b]));
    if (isScalar(result)) throw new NotConstant();
    return result;
  };
  return context().builder.tryOnConstants(() => new Tuple(list.items.toSorted(order), list.typed));
}

/** A number for an item. JS shows no comparator an undefined item, and puts it last, where NaN goes too. */
const unlessUndefined = (item: Value, number: (item: Value) => Value): Num =>
  toNumber(
    choose(
      isUndefined(item),
      () => NaN,
      () => toNumber(number(defined(item))),
    ),
  );

/** For any comparator: an item's place is the number of items that go before it. That takes n * n comparisons. */
function placeBy(self: Ref, comparator: Callable): (item: Value, index: Num) => Value {
  return (item, index) => {
    const counted = new Callable(([count, other, position]) => {
      const order = unlessUndefined(other, (given) => comparator.call([given, item]));
      const tied = and(
        not(or(isUndefined(other), compare('>', order, 0))),
        compare('<', position as Num, index),
      );
      return binary('+', count, or(compare('<', order, 0), tied));
    });
    return CALLBACK_METHODS.reduce(self, [counted, 0]);
  };
}

export function sorted(self: Ref, fn: Value): List {
  const list = contents(self) as List;
  const comparator = fn === undefined ? undefined : asCallable(fn);
  const known = list instanceof Tuple ? onConstants(list, comparator) : undefined;
  if (known) return known;
  if (!comparator && !list.typed)
    refuse(
      'sort() without a comparator puts numbers in the order of their texts.',
      'Write sort((a, b) => a - b).',
    );
  const keyOf: (item: Value, index: Num) => Value = comparator
    ? (comparator.more.sortKey ?? placeBy(self, comparator))
    : (item: Value) => item;
  const keyAt = (item: Value, index: Num): Num => unlessUndefined(item, (given) => keyOf(given, index));
  const keyList = collectItems(self, undefined, (item, index, out) => push(out, keyAt(item, index)), 'visit');
  const keys = toDense(contents(keyList) as List);
  const items = toDense(freeze(list) as List);
  const depth = Math.max(keys.depth, items.depth);
  const [by, dense] = [lift(keys, depth), lift(items, depth)];
  if (dense.size === 0) return dense;
  // NaN sorts last, and so keeps the padding there.
  const key = pick<Num>(occupied(dense), by.element as Num, NaN);
  const order = call('argsort', broadcastLevels(key, depth + 1, new Map([[depth, dense.size]])), -1);
  return reordered(dense, new Scalar(order, depth + 1, LENGTH_FACTS));
}
