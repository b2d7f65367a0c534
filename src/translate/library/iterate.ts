/** Calling functions, and stepping through arrays. */
import { branch, choose, failWhere, NORMAL, type Outcome } from '../flow/branch.js';
import { runLoop } from '../flow/loop.js';
import { add, asInteger, compare, extreme, isStrayNaN, toWhole, widen } from '../values/arithmetic.js';
import { LENGTHS } from '../values/axes.js';
import { allocate } from '../values/cells.js';
import { isMissing, present, strictEqual, toNumber } from '../values/coerce.js';
import { contents, getItem, kindOf, lengthOf } from '../values/heap.js';
import { context, errorHere, refuse, unexpected } from '../values/context.js';
import { affineOf, and, factsOf, isScalar, not, pick, withFacts } from '../values/scalars.js';
import {
  Callable,
  isNullish,
  isWholeArray,
  Maybe,
  Mixed,
  Namespace,
  NEVER,
  Ref,
  Table,
  Tuple,
  type Bool,
  type List,
  type Num,
  type Value,
} from '../values/values.js';
import { unpack } from '../values/combine.js';

export const newArray = (items: readonly Value[]): Ref => allocate(new Tuple(items));

/** Uses a value that must not be undefined or null. Where it is, JS throws. */
export function withPresent(value: Value, use: (value: Value) => Value): Value {
  if (value instanceof Mixed)
    return choose(
      value.test,
      () => withPresent(value.yes, use),
      () => withPresent(value.no, use),
    );
  if (value instanceof Maybe || isNullish(value)) {
    failWhere(value instanceof Maybe ? value.missing : true, () =>
      errorHere('this is undefined, so JS throws here.', 'Test for it first, or use ?. and ??.'),
    );
    return withPresent(present(value), use);
  }
  return value === NEVER ? NEVER : use(value);
}

export function asCallable(fn: Value): Callable {
  const callable = fn instanceof Namespace ? fn.call : fn;
  return callable instanceof Callable ? callable : unexpected(fn, 'a function');
}

export const invoke = (fn: Value, args: readonly Value[]): Value =>
  withPresent(fn, (callee) => asCallable(callee).call(args));

export function itemsOf(table: Table): Value[] {
  return Array.from(table.entries, ([key, value]) => (table.isSet ? key : newArray([key, value])));
}

/** An array that stands for an iterator over a Map or Set. */
export function listing(table: Ref, items: readonly Value[]): Ref {
  const array = newArray(items);
  array.iterates = { table, size: items.length };
  return array;
}

/** JS goes on to the keys that a Map or Set gains while it is iterated, which a listing lacks. */
export function refuseGrowth(table: Ref, size: number): void {
  if ((contents(table) as Table).entries.size !== size)
    refuse('this Map or Set grows while it is iterated.', 'Iterate over a copy, or use an array as a queue.');
}

/** Refuses an array from `listing` whose Map or Set has grown since. */
export function requireCurrent({ iterates }: Ref): void {
  if (iterates) refuseGrowth(iterates.table, iterates.size);
}

/** Where an item is undefined, as a hole is. Null is not. */
export const isUndefined = (item: Value): Bool => isMissing(item) !== false && strictEqual(item, undefined);

/** An item in the lanes where it is not undefined. */
export const defined = (item: Value): Value =>
  item instanceof Maybe && item.isNull === false ? item.value : item;

/** The array of the items of anything that JS can iterate. */
export function iterable(given: Value): Ref {
  const array = withPresent(given, (value) => {
    if (typeof value === 'string') return newArray([...value]);
    if (isWholeArray(value)) return allocate(unpack(value) as List);
    if (value instanceof Ref && kindOf(value).isList) return value;
    const data = value instanceof Ref ? contents(value) : value;
    if (data instanceof Table) return listing(value as Ref, itemsOf(data));
    context().onMisread(value, 'list');
    return unexpected(data, 'an array');
  });
  return array === NEVER ? newArray([]) : array instanceof Ref ? array : unexpected(array, 'an array');
}

export const listOf = (value: Value): List => contents(iterable(value)) as List;

/** ToIntegerOrInfinity: the whole part, and 0 for NaN. */
export function toInteger(value: Value): Num {
  const number = toNumber(value);
  return pick<Num>(isStrayNaN(number), 0, toWhole('trunc', number));
}

/** The counter of a loop over `count` items. */
const counterBelow = (count: Num, iteration: Num): Num =>
  isScalar(iteration) && isScalar(count) && factsOf(count).whole
    ? withFacts(iteration, { below: affineOf(count) })
    : iteration;

export interface Stepping {
  /** What `exitTo` takes to end the loop. */
  readonly target?: object;
  readonly allocates?: boolean;
  /** Whether to pass over holes, and what to do there. */
  readonly atHole?: () => Outcome;
}

/** Runs `body` for each item of an array, as far as its length at the start. */
export function eachItem(
  ref: Ref,
  body: (item: Value, index: Num) => Outcome,
  { target = {}, allocates, atHole }: Stepping = {},
): Outcome {
  const count = lengthOf(ref);
  const iteration = (index: Num): Outcome => {
    const item = getItem(ref, index);
    return atHole && ref.sparse
      ? branch(not(isUndefined(item)), () => body(defined(item), index), atHole)
      : body(item, index);
  };
  const loop = {
    count,
    allocates,
    step: 1,
    target,
    iteration,
    counterAt: (at: Num) => counterBelow(count, at),
  };
  return runLoop({ ...loop, over: kindOf(ref).isDense ? 'axis' : 'items' });
}

export const skip = (): Outcome => NORMAL;

/** A position counted as `at` does: from the end if negative. */
export function fromEitherEnd(length: Num, given: Value): Num {
  const at = widen(toInteger(given));
  return pick(compare('<', at, 0), add(length, at), at);
}

/** A position counted as `slice` does: from the end if negative, and kept within the length. */
export function boundIn(length: Num, given: Value, otherwise: Num): Num {
  if (given === undefined) return otherwise;
  const at = widen(toInteger(given));
  const fromEnd = extreme('max', add(length, at), 0);
  const bound = pick(compare('<', at, 0), fromEnd, extreme('min', at, length));
  const whole = asInteger(
    pick(given instanceof Maybe && and(given.missing, not(given.isNull)), otherwise, bound),
    LENGTHS,
  );
  return isScalar(whole) ? withFacts(whole, { sized: true, exact: false }) : whole;
}
