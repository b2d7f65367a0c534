/** The methods of arrays that call a function for each item. Each is the loop that defines it. */
import { branch, exitTo, failWhere, NORMAL, type Outcome } from '../flow/branch.js';
import { add, compare, extreme, isNotANumber, subtract } from '../values/arithmetic.js';
import { allocate, readCell, writeCell } from '../values/cells.js';
import { present, strictEqual, truthy, whereNumber } from '../values/coerce.js';
import { contents, deriveList, getItem, kindOf, lengthOf, pushItems } from '../values/heap.js';
import { reversed, spanOf } from '../values/lists.js';
import { context, errorHere, unexpected } from '../values/context.js';
import { and, not, or } from '../values/scalars.js';
import { stored } from '../values/typed.js';
import {
  Dense,
  isConstant,
  Maybe,
  Mixed,
  Ref,
  Tuple,
  type Bool,
  type List,
  type Num,
  type Value,
} from '../values/values.js';
import { boundIn, defined, eachItem, fromEitherEnd, invoke, skip } from './iterate.js';
import { positionAmong } from './lookup.js';

export type Method = (self: Ref, args: readonly Value[]) => Value;

/** Runs `body` with a variable, and gives its last value. */
function withVariable(initial: Value, body: (set: (value: Value) => void, get: () => Value) => void): Value {
  const cell = context().cell(initial);
  body(
    (value) => writeCell(cell, value),
    () => readCell(cell) as Value,
  );
  const result = readCell(cell) as Value;
  cell.dead = true;
  return result;
}

/** A new array of what `emit` pushes for each item. */
export function collectItems(
  self: Ref,
  typed: string | undefined,
  emit: (item: Value, index: Num, out: Ref) => Outcome,
  holes: 'keep' | 'skip' | 'visit',
): Ref {
  const out = allocate(new Tuple([], typed));
  out.sparse = self.sparse && holes === 'keep';
  const atHole = holes === 'visit' ? undefined : holes === 'skip' ? skip : () => push(out, undefined);
  eachItem(self, (item, index) => emit(item, index, out), { allocates: true, atHole });
  return out;
}

export function push(out: Ref, value: Value): Outcome {
  pushItems(out, new Tuple([stored(value, kindOf(out).typed)]));
  return NORMAL;
}

/** Pushes a value, or its items if it is a plain array. */
export function pushFlat(out: Ref, value: Value): Outcome {
  if (value instanceof Mixed)
    return branch(
      value.test,
      () => pushFlat(out, value.yes),
      () => pushFlat(out, value.no),
    );
  if (value instanceof Maybe && value.value instanceof Ref)
    unexpected(undefined, 'an array', 'Give it a default, as in (row ?? []).');
  if (!(value instanceof Ref && kindOf(value).isList && !kindOf(value).typed)) return push(out, value);
  return eachItem(value, (item) => push(out, item), { allocates: true, atHole: skip });
}

const backwards = (self: Ref): Ref => deriveList(reversed(contents(self) as List), self);

/** Steps from one end, and gives `body` each item with its true index. */
function stepping(
  self: Ref,
  fromEnd: boolean,
  body: (item: Value, index: Num) => Outcome,
  how: Parameters<typeof eachItem>[2],
): void {
  const last = fromEnd ? subtract(lengthOf(self), 1) : 0;
  eachItem(
    fromEnd ? backwards(self) : self,
    (item, iteration) => body(item, fromEnd ? subtract(last, iteration) : iteration),
    how,
  );
}

/** The result for the first item that passes a test, or `otherwise`. */
function search(
  self: Ref,
  fromEnd: boolean,
  test: (item: Value, index: Num) => Bool,
  found: (index: Num) => Value,
  otherwise: Value,
  holes = false,
): Value {
  const target = {};
  return withVariable(otherwise, (set) => {
    const hit = (index: Num): Outcome => (set(found(index)), exitTo(target));
    stepping(self, fromEnd, (item, index) => branch(test(item, index), () => hit(index)), {
      target,
      atHole: holes ? undefined : skip,
    });
  });
}

const passes =
  (self: Ref, fn: Value) =>
  (item: Value, index: Num): Bool =>
    truthy(invoke(fn, [item, index, self]));

const findIndex =
  (fromEnd: boolean): Method =>
  (self, [fn]) =>
    search(self, fromEnd, passes(self, fn), (index) => index, -1, true);

/** The item with which `reduce` starts. An empty array has failed already, so only the items' own gaps count. */
function firstValue(self: Ref, index: Num): Value {
  const list = contents(self) as List;
  const item = getItem(self, index);
  return list instanceof Dense && !(list.element instanceof Maybe) ? present(item) : item;
}

const noFirstValue = (): ReturnType<typeof errorHere> =>
  errorHere('reduce of an empty array has no first value.', 'Give it an initial value.');

/** Without an initial value, `reduce` starts with the first item that is not a hole. */
function reduceSparse(self: Ref, fromEnd: boolean, fn: Value): Value {
  const first = search(
    self,
    fromEnd,
    () => true,
    (index) => index,
    -1,
  ) as Num;
  failWhere(compare('<', first, 0), noFirstValue);
  return withVariable(defined(getItem(self, first)), (set, get) => {
    const step = (item: Value, index: Num): Outcome =>
      branch(not(compare('===', index, first)), () => (set(invoke(fn, [get(), item, index, self])), NORMAL));
    stepping(self, fromEnd, step, { atHole: skip });
  });
}

const reduce =
  (fromEnd: boolean): Method =>
  (self, args) => {
    const length = lengthOf(self);
    const seeded = args.length > 1;
    if (!seeded && self.sparse) return reduceSparse(self, fromEnd, args[0]);
    const rest = extreme('max', subtract(length, 1), 0);
    if (!seeded) failWhere(compare('===', length, 0), noFirstValue);
    const skipped = seeded || fromEnd ? 0 : 1;
    const items = seeded ? self : deriveList(spanOf(contents(self) as List, skipped, rest), self);
    return withVariable(seeded ? args[1] : firstValue(self, fromEnd ? rest : 0), (set, get) => {
      const step = (item: Value, index: Num): Outcome => (
        set(invoke(args[0], [get(), item, add(index, skipped), self])),
        NORMAL
      );
      stepping(items, fromEnd, step, { atHole: skip });
    });
  };

function indexOf(self: Ref, [wanted, from]: readonly Value[], fromEnd: boolean, nan: boolean): Num {
  const list = contents(self) as List;
  if (list instanceof Tuple && from === undefined && !fromEnd && list.items.every(isConstant))
    return positionAmong(list.items, wanted, nan);
  const length = lengthOf(self);
  const start = fromEnd && from !== undefined ? fromEitherEnd(length, from) : boundIn(length, from, 0);
  const test = (item: Value, index: Num): Bool => {
    const bothNaN = nan && and(whereNumber(wanted, isNotANumber), whereNumber(item, isNotANumber));
    const reached = from === undefined || compare(fromEnd ? '<=' : '>=', index, start);
    return and(reached, or(strictEqual(item, wanted), bothNaN));
  };
  return search(self, fromEnd, test, (index) => index, -1, nan) as Num;
}

export const CALLBACK_METHODS: Readonly<Record<string, Method>> = {
  map: (self, [fn]) =>
    collectItems(
      self,
      kindOf(self).typed,
      (item, index, out) => push(out, invoke(fn, [item, index, self])),
      'keep',
    ),
  filter: (self, [fn]) =>
    collectItems(
      self,
      kindOf(self).typed,
      (item, index, out) => branch(passes(self, fn)(item, index), () => push(out, item)),
      'skip',
    ),
  flatMap: (self, [fn]) =>
    collectItems(
      self,
      undefined,
      (item, index, out) => pushFlat(out, invoke(fn, [item, index, self])),
      'skip',
    ),
  forEach: (self, [fn]) =>
    void eachItem(self, (item, index) => (invoke(fn, [item, index, self]), NORMAL), { atHole: skip }),
  reduce: reduce(false),
  reduceRight: reduce(true),
  some: (self, [fn]) => search(self, false, passes(self, fn), () => true, false),
  every: (self, [fn]) =>
    search(
      self,
      false,
      (item, index) => not(passes(self, fn)(item, index)),
      () => false,
      true,
    ),
  findIndex: findIndex(false),
  findLastIndex: findIndex(true),
  find: (self, args) => getItem(self, findIndex(false)(self, args) as Num),
  findLast: (self, args) => getItem(self, findIndex(true)(self, args) as Num),
  indexOf: (self, args) => indexOf(self, args, false, false),
  lastIndexOf: (self, args) => indexOf(self, args, true, false),
  includes: (self, args) => compare('>=', indexOf(self, args, false, true), 0),
};
