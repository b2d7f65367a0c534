import { choose, failWhere } from '../flow/branch.js';
import { isUnused } from '../source/syntax.js';
import { add, compare, extreme, subtract } from '../values/arithmetic.js';
import { depthOf, lift, positions } from '../values/axes.js';
import { alias, allocate, noteCopies, repeatIf, rootOf } from '../values/cells.js';
import { isMissing, present, toText } from '../values/coerce.js';
import {
  contents,
  deriveList,
  freeze,
  frozenFor,
  getItem,
  joinedFor,
  kindOf,
  lengthOf,
  mapItems,
  pushItems,
  replaceContents,
  setItem,
} from '../values/heap.js';
import { isIndex, joined, retyped, reversed, spanOf, withElement } from '../values/lists.js';
import { context, errorHere, refuse } from '../values/context.js';
import { and, isScalar, not, or } from '../values/scalars.js';
import { stored } from '../values/typed.js';
import {
  Callable,
  Dense,
  isList,
  Mixed,
  Ref,
  Tuple,
  type List,
  type Num,
  type Value,
} from '../values/values.js';
import { lengthOfList, select, toDense, unpack } from '../values/combine.js';
import { CALLBACK_METHODS, collectItems, push, pushFlat, type Method } from './callbacks.js';
import { boundIn, fromEitherEnd, listOf, newArray, toInteger } from './iterate.js';
import { joinText } from './operators.js';
import { sorted } from './sort.js';

const itemsIn = (self: Ref): List => contents(self) as List;

/** The items as an array of this class holds them. */
export const storedAs = (list: List, typed: string | undefined): List =>
  retyped(
    typed && list.typed !== typed && lengthOfList(list) !== 0
      ? mapItems(list, (item) => stored(item, typed))
      : list,
    typed,
  );

/** A span whose bounds may be dynamic needs contents without `Ref`s. */
function between(self: Ref, start: Num, stop: Num): List {
  const list = itemsIn(self);
  const count = extreme('max', subtract(stop, start), 0);
  return spanOf(isScalar(start) || isScalar(count) ? (freeze(list) as List) : list, start, count);
}

function slice(self: Ref, [from, to]: readonly Value[]): Ref {
  const length = lengthOf(self);
  // Past the end a constant start takes nothing, so it needs no limit, and the slice keeps simple bounds.
  const start =
    typeof from === 'number' && Number.isSafeInteger(from) && from >= 0 ? from : boundIn(length, from, 0);
  return deriveList(between(self, start, boundIn(length, to, length)), self);
}

/** A new array of lists one after another. `sources` are the arrays that they come from. */
export function concatenated(parts: readonly List[], sources: readonly Ref[], typed?: string): Ref {
  const holder = allocate(new Tuple([]));
  const list = parts.reduce((a, b) => joinedFor(holder, a, b), new Tuple([], typed));
  const ref = deriveList(list, ...sources);
  noteCopies(ref, [...holder.held]);
  repeatIf(ref, holder.repeats);
  return ref;
}

function concat(self: Ref, args: readonly Value[]): Value {
  const at = args.findIndex((value) => value instanceof Mixed);
  if (at >= 0) {
    const { test, yes, no } = args[at] as Mixed;
    return choose(
      test,
      () => concat(self, args.with(at, yes)),
      () => concat(self, args.with(at, no)),
    );
  }
  const isArray = (value: Value): value is Ref =>
    value instanceof Ref && kindOf(value).isList && !kindOf(value).typed;
  for (const value of args) {
    // An input whose kind is not stated is taken to be an array here.
    context().onMisread(value, 'list?');
    if (!isArray(value) && isArray(present(value)))
      refuse('this array may be undefined.', 'Give it a default, as in (row ?? []).');
  }
  const all = [self, ...args];
  return concatenated(
    all.map((value) => (isArray(value) ? itemsIn(value) : new Tuple([value]))),
    all.filter(isArray),
  );
}

function fill(self: Ref, [given, from, to]: readonly Value[]): Ref {
  const list = itemsIn(self);
  const length = lengthOfList(list);
  const [value, start, stop] = [
    stored(given, list.typed),
    boundIn(length, from, 0),
    boundIn(length, to, length),
  ];
  const everywhere = from === undefined && to === undefined;
  if (everywhere) self.sparse = false;
  repeatIf(rootOf(self), present(value) instanceof Ref);
  if (list instanceof Tuple && !isScalar(start) && !isScalar(stop)) {
    replaceContents(self, new Tuple([...list.items].fill(value, start, stop), list.typed));
    return self;
  }
  const item = unpack(frozenFor(self, value));
  const whole = toDense(frozenFor(self, list));
  const dense = lift(whole, Math.max(whole.depth, depthOf(item), depthOf(start), depthOf(stop)));
  const at = positions(dense.size, dense.depth);
  const element = select(
    everywhere || and(compare('>=', at, start), compare('<', at, stop)),
    item,
    dense.element,
  );
  if (element instanceof Mixed) throw element.error;
  replaceContents(self, withElement(dense, element));
  return self;
}

function replaceSpan(self: Ref, start: Num, stop: Num, items: List): void {
  const parts = [between(self, 0, start), items, between(self, stop, lengthOf(self))];
  replaceContents(
    self,
    parts.reduce((a, b) => joinedFor(self, a, b)),
  );
}

function splice(self: Ref, args: readonly Value[]): Value {
  const length = lengthOf(self);
  const start = boundIn(length, args[0], 0);
  const stop =
    args.length === 1 ? length : boundIn(length, add(start, extreme('max', toInteger(args[1]), 0)), 0);
  const removed = deriveList(between(self, start, stop), self);
  replaceSpan(self, start, stop, new Tuple(args.slice(2)));
  return removed;
}

/** `array.length = count`, to shorten it. */
export function truncate(self: Ref, count: Num): void {
  const valid = and(isIndex(count), compare('<=', count, lengthOf(self)));
  if (valid !== true)
    refuse(
      'setting the length is translated only where it is sure to shorten the array.',
      'Use slice, or new Array(n).',
    );
  replaceContents(self, between(self, 0, count));
}

/** Gives an array new contents made of its own items. */
function rearrange(self: Ref, list: List): Ref {
  if (list instanceof Dense) frozenFor(self, itemsIn(self));
  replaceContents(self, list);
  return self;
}

function flat(self: Ref, [levels = 1]: readonly Value[]): Value {
  if (typeof levels !== 'number') return refuse('the depth of flat must be a constant.', 'Write it out.');
  const list = freeze(self) as List;
  const nested = (list instanceof Tuple ? list.items : [list.element]).some(
    (item) => isList(item) && !item.typed,
  );
  if (levels < 1 || !nested)
    return self.sparse ? CALLBACK_METHODS.filter(self, [new Callable(() => true)]) : slice(self, []);
  return flat(
    collectItems(self, undefined, (item, _, out) => pushFlat(out, item), 'skip'),
    [levels - 1],
  );
}

/** The length that `push` gives is read only if it is used, since reading it ties a loop's iterations together. */
function pushAll(self: Ref, items: List): Value {
  const { site } = context();
  pushItems(self, items);
  return isUnused(site) ? undefined : lengthOf(self);
}

const METHODS: Readonly<Record<string, Method>> = {
  ...CALLBACK_METHODS,
  slice,
  concat,
  fill,
  flat,
  splice,
  at: (self, [index]) => getItem(self, fromEitherEnd(lengthOf(self), index)),
  keys: (self) => collectItems(self, undefined, (_, index, out) => push(out, index), 'visit'),
  values: (self) => self,
  entries: (self) =>
    collectItems(self, undefined, (item, index, out) => push(out, newArray([index, item])), 'visit'),
  reverse: (self) => rearrange(self, reversed(itemsIn(self))),
  toReversed: (self) => deriveList(reversed(itemsIn(self)), self),
  sort: (self, [fn]) => rearrange(self, sorted(self, fn)),
  toSorted: (self, [fn]) => deriveList(sorted(self, fn), self),
  push: (self, args) => pushAll(self, new Tuple(args)),
  unshift: (self, args) => (replaceSpan(self, 0, 0, new Tuple(args)), lengthOf(self)),
  pop: (self) => getItem(splice(self, [-1]) as Ref, 0),
  shift: (self) => getItem(splice(self, [0, 1]) as Ref, 0),
  toSpliced(self, args) {
    const copy = slice(self, []);
    splice(copy, args);
    return copy;
  },
  with(self, [given, value]) {
    const [copy, length] = [slice(self, []), lengthOf(self)];
    const index = fromEitherEnd(length, given);
    const outside = or(compare('<', index, 0), compare('>=', index, length));
    failWhere(outside, () => errorHere('the index is out of range, so JS throws here.', 'Test it first.'));
    choose(not(outside), () => void setItem(copy, index, value));
    return copy;
  },
  subarray(self, args) {
    const view = slice(self, args);
    alias(view, self);
    return view;
  },
  set(self, [source, offset]) {
    const items = storedAs(freeze(listOf(source)) as List, kindOf(self).typed);
    const [start, length] = [toInteger(offset), lengthOf(self)];
    const stop = add(start, lengthOfList(items));
    failWhere(or(compare('<', start, 0), compare('>', stop, length)), () =>
      errorHere('the items do not fit, so JS throws here.', 'Make the array longer.'),
    );
    const written = joined(
      joined(between(self, 0, boundIn(length, start, 0)), items),
      between(self, boundIn(length, stop, 0), length),
    );
    replaceContents(self, spanOf(written, 0, length));
    return undefined;
  },
  join(self, [separator = ',']) {
    const list = itemsIn(self);
    if (!(list instanceof Tuple))
      return refuse(
        'join needs an array of fixed length.',
        'Return the array, and join it outside the model.',
      );
    const texts = list.items.map((item) => select(isMissing(item), '', toText(present(item))) as string);
    return texts.reduce<ReturnType<typeof toText>>(
      (a, b, i) => (i === 0 ? b : joinText(joinText(a, toText(separator)), b)),
      '',
    );
  },
};

export const isArrayMethod = (name: string): boolean => Object.hasOwn(METHODS, name);

export function arrayMethod(self: Ref, name: string): Callable {
  if (!isArrayMethod(name))
    refuse(
      `the array member "${name}" cannot be translated.`,
      `These can: length, ${Object.keys(METHODS).sort().join(', ')}.`,
    );
  const spread = name === 'push' ? (items: List) => pushAll(self, items) : undefined;
  return new Callable((args) => METHODS[name](self, args), { spread });
}
